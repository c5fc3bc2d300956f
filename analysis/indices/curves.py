"""The data series for the charts. Each function gives `None` where the record does not support its curve."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from analysis.arrays import Floats
from analysis.indices import autocorrelation as correlation
from analysis.indices import chaos, guidelines_spectrum, pulsometry, spectra, waves
from analysis.indices.beats import Beats
from analysis.indices.filters import FIRST_ORDER_BEATS, SECOND_ORDER_BEATS, Trace, moving_average
from analysis.indices.histogram import Histogram
from analysis.indices.length import require_length
from analysis.indices.options import Options
from analysis.indices.periodogram import Band, Spectrum
from analysis.indices.undefined import UndefinedError

Curve = TypeVar("Curve")

PLOTTED_HZ = 0.5
_SHORTEST_S = 30
_DEFAULTS = Options()


def _if_defined(beats: Beats, curve: Callable[[Beats], Curve], shortest_s: float = _SHORTEST_S) -> Curve | None:
    try:
        require_length(beats, shortest_s)
        return curve(beats)
    except UndefinedError:
        return None


def histogram(beats: Beats) -> Histogram | None:
    """The 50 ms histogram of variational pulsometry."""
    return _if_defined(beats, pulsometry.histogram)


def spectrum(beats: Beats, options: Options = _DEFAULTS) -> Spectrum | None:
    """The density by the chosen method, which by default is the guidelines'."""

    def chosen(beats: Beats) -> Spectrum:
        if options.method == "guidelines":
            return guidelines_spectrum.spectrum(beats).up_to(PLOTTED_HZ)
        found = spectra.estimate(beats, options.method, options)
        return found.spectrum.up_to(max(PLOTTED_HZ, options.band_edges_hz[-1]))

    return _if_defined(beats, chosen, guidelines_spectrum.SHORTEST_S["hf"])


def bands(options: Options = _DEFAULTS) -> Mapping[str, Band]:
    """The bands that go with `spectrum`, slowest first."""
    return guidelines_spectrum.BANDS if options.method == "guidelines" else options.bands


def autocorrelation(beats: Beats) -> correlation.Autocorrelation | None:
    return _if_defined(beats, correlation.autocorrelation)


def digital_filters(beats: Beats) -> Mapping[int, Trace] | None:
    """The moving averages, by their width in beats."""
    widths = (*FIRST_ORDER_BEATS, *SECOND_ORDER_BEATS)
    return _if_defined(beats, lambda beats: {width: moving_average(beats, width) for width in widths})


def demodulation(beats: Beats) -> Mapping[str, Trace] | None:
    """The amplitude of the LF and of the HF wave along the record."""
    bands = waves.DEMODULATED_BANDS
    return _if_defined(
        beats,
        lambda beats: {band: waves.amplitude(beats, band) for band in bands},
        guidelines_spectrum.SHORTEST_S["lf"],
    )


def singular_values(beats: Beats) -> Floats | None:
    """The singular-value spectrum, in ms, largest first."""
    return _if_defined(beats, chaos.singular_values, chaos.SHORTEST_S)
