"""The self-test that both standards ask for: control records of known variability, through the whole path."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

from analysis.indices import CATALOGUE
from analysis.indices.options import METHOD_NAMES
from analysis.pipeline import analyze
from analysis.record import Record, WaveKind
from analysis.simulation.files import WAVE_RATES
from analysis.simulation.rhythms import LINES, simulate_rest
from analysis.simulation.waveforms import simulate_wave
from analysis.text import Text

HEART_RATE = 72
POWERS_MS2: Mapping[str, float] = {"vlf": 600, "lf": 800, "hf": 450}
SINES_HZ: Mapping[str, float] = {"lf": 0.1, "hf": 0.25}
PREMATURE_BEATS = 3
# Ours. A finite record holds no whole number of waves, and a spline loses a few per cent of the fastest ones.
TOLERANCES_PCT: Mapping[str, float] = {"hr": 0.5, "sdnn": 3, "rmssd": 3, "vlf": 5, "lf": 5, "hf": 5}

_INTERVALS = Text("Simulated intervals, 5 minutes", "Смоделированные интервалы, 5 минут")
_PREMATURE = Text(
    "Simulated intervals with {count} premature beats", "Смоделированные интервалы с {count} экстрасистолами"
)
_SINES = Text("Simulated intervals with two sine waves", "Смоделированные интервалы с двумя синусоидами")
_HISTOGRAM = Text("Simulated intervals with a known histogram", "Смоделированные интервалы с известной гистограммой")
_DAY = Text("Simulated intervals, 24 hours", "Смоделированные интервалы, 24 часа")
_WAVES: Mapping[WaveKind, Text] = {
    "ecg": Text("Simulated ECG, {rate} Hz", "Смоделированная ЭКГ, {rate} Гц"),
    "ppg": Text("Simulated pulse wave, {rate} Hz", "Смоделированная пульсовая волна, {rate} Гц"),
}


@dataclass(frozen=True)
class Check:
    """One row of the self-test."""

    control: Text
    key: str
    """The index's key in the catalogue."""
    label: Text
    unit: Text
    expected: float
    measured: float | None
    tolerance_pct: float

    @property
    def error_pct(self) -> float | None:
        return None if self.measured is None else 100 * (self.measured / self.expected - 1)

    @property
    def passed(self) -> bool:
        return self.error_pct is not None and abs(self.error_pct) <= self.tolerance_pct


def expected_indices(hr: float, powers_ms2: Mapping[str, float]) -> dict[str, float]:
    """Return the theoretical indices of `simulate_rest`.

    Over one interval T, a sine of power P changes by 4P·sin²(πfT) in square.
    """
    lines = [(hz, share * powers_ms2[band]) for band in LINES for hz, share in LINES[band]]
    rmssd = math.sqrt(sum(4 * power * math.sin(math.pi * hz * 60 / hr) ** 2 for hz, power in lines))
    return {"hr": hr, "sdnn": math.sqrt(sum(powers_ms2.values())), "rmssd": rmssd, **powers_ms2}


def _check(control: Text, key: str, expected: float, measured: float | None, tolerance_pct: float) -> Check:
    return Check(control, key, CATALOGUE[key].label, CATALOGUE[key].unit, expected, measured, tolerance_pct)


def _checks_against_theory(control: Text, measured: Mapping[str, float | None], prefix: str = "") -> Iterator[Check]:
    for key, expected in expected_indices(HEART_RATE, POWERS_MS2).items():
        yield _check(control, prefix + key, expected, measured[key], TOLERANCES_PCT[key])


def _rest(duration_s: float = 300, premature_beats: int = 0) -> Record:
    vlf, lf, hf = POWERS_MS2.values()
    return simulate_rest(hr=HEART_RATE, vlf=vlf, lf=lf, hf=hf, duration_s=duration_s, premature_beats=premature_beats)


def _interval_checks() -> Iterator[Check]:
    yield from _checks_against_theory(_INTERVALS, analyze(_rest()).indices)


def _spectrum_checks() -> Iterator[Check]:
    """Check the three Task Force spectra on two sines.

    A model of order 16 cannot hold the resting control's eight waves.
    """
    intervals, time_s = [], 0.0
    while time_s < 300:
        waves = (math.sqrt(2 * POWERS_MS2[band]) * math.sin(2 * math.pi * hz * time_s) for band, hz in SINES_HZ.items())
        intervals.append(60_000 / HEART_RATE + sum(waves))
        time_s += intervals[-1] / 1000
    spectra = analyze(Record.from_intervals(intervals)).spectra
    for (method, name), band in product(METHOD_NAMES.items(), SINES_HZ):
        if method in spectra:
            check = _check(_SINES, band, POWERS_MS2[band], getattr(spectra[method], band), TOLERANCES_PCT[band])
            label = Text("{band}: {name}", "{band}: {name}").format(band=check.label, name=name)
            yield dataclasses.replace(check, label=label)


def _histogram_checks() -> Iterator[Check]:
    # Of every ten intervals four are 825 ms, and the range is 200 ms: SI = 40 / (2 × 0.825 × 0.2).
    cycle = [725, 775, 825, 825, 875, 925, 875, 825, 825, 775]
    measured = analyze(Record.from_intervals(cycle * 36), clean=False).indices
    for key, expected in {"mo": 825, "amo": 40, "mxdmn": 200, "si": 40 / 0.33}.items():
        yield _check(_HISTOGRAM, key, expected, measured[key], 0.1)


def _premature_beat_checks() -> Iterator[Check]:
    record = _rest(premature_beats=PREMATURE_BEATS)
    control, measured = _PREMATURE.format(count=PREMATURE_BEATS), analyze(record).indices
    yield from _checks_against_theory(control, measured)
    yield _check(control, "narr_pct", 100 * PREMATURE_BEATS / len(record), measured["narr_pct"], 0.1)


def _waveform_checks() -> Iterator[Check]:
    for kind, rate in WAVE_RATES.items():
        samples = simulate_wave(_rest(), kind, rate=rate)
        record = Record.from_waveforms(
            rate=rate, ecg=samples if kind == "ecg" else None, ppg=samples if kind == "ppg" else None
        )
        yield from _checks_against_theory(_WAVES[kind].format(rate=rate), analyze(record).indices)


def _day_checks() -> Iterator[Check]:
    long_term = analyze(_rest(24 * 3600)).long_term
    yield from _checks_against_theory(_DAY, long_term.indices if long_term else dict.fromkeys(TOLERANCES_PCT), "long_")


def self_test() -> list[Check]:
    """Run the checks at the guidelines' three levels.

    They are the indices alone, cleaning and indices, and everything from the waveform on.
    """
    return [
        *_interval_checks(),
        *_spectrum_checks(),
        *_histogram_checks(),
        *_premature_beat_checks(),
        *_waveform_checks(),
        *_day_checks(),
    ]
