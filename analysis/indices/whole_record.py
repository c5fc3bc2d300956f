"""Computations on the whole of a long record: its five-minute segments, SDANN and its spectrum."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import digamma

from analysis.arrays import Floats, Integers
from analysis.indices.beats import Beats, cached_on_beats
from analysis.indices.length import USABLE_SHARE
from analysis.indices.nonlinear import slope
from analysis.indices.periodogram import Band, Spectrum
from analysis.indices.statistical import centred, mean_nn, sample_sd, sdnn
from analysis.indices.tachogram import resample
from analysis.indices.undefined import NEGLIGIBLE, NO_VARIABILITY, require
from analysis.text import Text

SEGMENT_S = 300
DAY_LONG_S = 18 * 3600  # The Task Force asks for 18 hours that can be analysed.
ANALYSABLE_SHARE = 0.9  # Ours: of those 18 hours, this much must be normal intervals.
LONGEST_S = 31 * 24 * 3600  # Ours. Files stop at 150 hours; this bounds the work for a record built in code.
STEP_S = 0.5
BANDS = {"ulf": Band(0, 0.003), "vlf": Band(0.003, 0.04), "lf": Band(0.04, 0.15), "hf": Band(0.15, 0.4)}
SLOPE_BAND = Band(1e-4, 1e-2)  # Second-hand: the range in common use. The Task Force's table is not exact about it.
BINS_PER_DECADE = 20

FEW_SEGMENTS = Text(
    "Fewer than three five-minute segments are clean enough. Record again.",
    "Пригодных пятиминутных сегментов меньше трёх. Повторите запись.",
)
TOO_LONG = Text(
    "The record spans more than a month. Check the unit of its intervals and gaps.",
    "Запись охватывает больше месяца. Проверьте единицу измерения интервалов и пропусков.",
)
NOT_DAY_LONG = Text(
    "The record is too short for this: 18 hours of normal rhythm are needed.",
    "Запись слишком короткая: нужно 18 часов нормального ритма.",
)


@dataclass(frozen=True, eq=False)
class Segment:
    start_s: float
    beats: Beats

    @property
    def is_analysable(self) -> bool:
        return self.beats.normal_s >= USABLE_SHARE * SEGMENT_S and len(self.beats.nn) > 1


@cached_on_beats
def segments(beats: Beats) -> list[Segment]:
    """Split the time axis into five-minute segments, empty ones too. An interval belongs where it ends."""
    require(beats.times_s[-1] <= LONGEST_S, TOO_LONG)
    count = max(1, round(float(beats.times_s[-1]) / SEGMENT_S))
    bounds = np.searchsorted(beats.times_s, SEGMENT_S * np.arange(count + 1) + 1e-6).tolist()
    return [Segment(SEGMENT_S * k, beats.part(slice(bounds[k], bounds[k + 1]))) for k in range(count)]


@cached_on_beats
def _analysable_segments(beats: Beats) -> list[Beats]:
    found = [segment.beats for segment in segments(beats) if segment.is_analysable]
    require(len(found) >= 3, FEW_SEGMENTS)
    return found


def sdann(beats: Beats) -> float:
    return sample_sd(np.array([mean_nn(segment) for segment in _analysable_segments(beats)]))


def sdnn_index(beats: Beats) -> float:
    return float(np.mean([sdnn(segment) for segment in _analysable_segments(beats)]))


def require_day_long(beats: Beats) -> None:
    require(beats.duration_s >= DAY_LONG_S and beats.normal_s >= ANALYSABLE_SHARE * DAY_LONG_S, NOT_DAY_LONG)


@cached_on_beats
def spectrum(beats: Beats) -> Spectrum:
    """Compute one periodogram of the whole record, with no taper.

    A window would weigh some hours over others, and the power would not be SDNN².
    """
    from scipy.fft import next_fast_len  # Slow to import, and a resting record never needs it.

    require_day_long(beats)
    series = centred(resample(beats, STEP_S))
    points = next_fast_len(len(series), real=True)
    transform = np.fft.rfft(series, points)
    density = (transform.real**2 + transform.imag**2) * (2 * STEP_S / len(series))
    return Spectrum(np.arange(len(density)) / (points * STEP_S), density)


@dataclass(frozen=True, eq=False)
class LogSpectrum:
    """The mean density, in ms²/Hz, in bins of equal width on a logarithmic axis."""

    frequencies_hz: Floats
    density: Floats
    points: Integers
    """How many of the periodogram's points each bin averages."""


@cached_on_beats
def log_spectrum(beats: Beats) -> LogSpectrum:
    full = spectrum(beats).up_to(BANDS["hf"].high_hz)
    decades = math.log10(len(full.density) - 1)
    firsts = np.unique(np.logspace(0, decades, round(BINS_PER_DECADE * decades), endpoint=False).astype(np.intp))
    counts = np.diff(firsts, append=len(full.density))
    frequencies_hz, density = (
        np.add.reduceat(column, firsts) / counts for column in (full.frequencies_hz, full.density)
    )
    require(density.min() > NEGLIGIBLE**2, NO_VARIABILITY)
    return LogSpectrum(frequencies_hz, density, counts)


def spectral_slope(beats: Beats) -> float:
    """Return the log-log slope of the spectrum. It is fitted to the binned one, so that each decade weighs the same."""
    binned = log_spectrum(beats)
    inside = slice(*np.searchsorted(binned.frequencies_hz, SLOPE_BAND))
    # The logarithm of a mean of few points is low on average, which would flatten the slope by a tenth.
    bias = digamma(binned.points[inside]) - np.log(binned.points[inside])
    return slope(np.log(binned.frequencies_hz[inside]), np.log(binned.density[inside]) - bias)
