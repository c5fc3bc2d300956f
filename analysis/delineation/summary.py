"""The result's `waves` section: the fragment's PQ, QRS, QT, QTc and ST series, and its averaged beat."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.cleaning import Cleaned
from analysis.cleaning.p_waves import lacks_p_waves
from analysis.delineation import wording
from analysis.delineation.wording import WAVE_MEASURES
from analysis.inputs import Circumstances
from analysis.record import AVERAGE_MS, ECG_COLUMNS, EcgBeats, Mark, Record
from analysis.text import Text

# All ours.
LOWEST_RATE_HZ, LOWEST_RATE_FOR_VARIABILITY_HZ = 100, 125
FEWEST_BEATS, FEWEST_BEATS_FOR_VARIABILITY = 5, 20
LEAST_MEASURED_SHARE = 0.5
FASTEST_HR_FOR_ST = 110
_SHOWN_MS = (-320, 560)
_MARGIN_MS = 60


@dataclass(frozen=True)
class WaveSeries:
    median: float
    sd: float | None
    iqr: float | None
    count: int
    """The number of beats measured."""
    values: tuple[float | None, ...]
    """One for each of `Waves.times_s`; `None` where the beat could not be measured."""


@dataclass(frozen=True)
class AverageBeat:
    """The fragment's median beat, with its median boundaries. Times are in ms from the R peak."""

    start_ms: float
    step_ms: float
    samples: tuple[float, ...]
    calibrated: bool
    """Whether the samples are in mV. If not, the largest deflection is 1."""
    p_onset_ms: float | None
    qrs_onset_ms: float
    qrs_end_ms: float | None
    t_end_ms: float | None


@dataclass(frozen=True)
class Waves:
    rate_hz: float
    times_s: tuple[float, ...]
    """The fragment's normal beats."""
    series: Mapping[str, WaveSeries | None]
    """By the keys of `WAVE_MEASURES`."""
    average_beat: AverageBeat | None


def summarize_waves(
    record: Record, cleaned: Cleaned, circumstances: Circumstances
) -> tuple[Waves | None, dict[str, Text]]:
    """Return the section, and the reasons for what is withheld, by their keys in `Result.withheld`.

    A record that is no ECG has neither.
    """
    ecg, part = record.ecg, cleaned.fragment.part
    if ecg is None:
        return None, {"waves": wording.NOT_MEASURED} if record.source == "ecg" else {}
    if "pacemaker" in circumstances.flags:
        return None, {"waves": wording.PACED}
    if ecg.rate < LOWEST_RATE_HZ:
        return None, {"waves": wording.TOO_COARSE.format(rate=ecg.rate, needed=LOWEST_RATE_HZ)}
    normal = cleaned.marks[part] == Mark.NORMAL.value
    times_s, cycles_s = record.times_s[part][normal], record.intervals[part][normal] / 1000
    if cleaned.quality.rhythm is None or len(times_s) < FEWEST_BEATS:
        return None, {"waves": wording.TOO_NOISY}

    columns = {name: ecg.column(name, times_s) for name in ECG_COLUMNS}
    values = {
        "pq": columns["pq_ms"],
        "qrs": columns["qrs_ms"],
        "qt": columns["qt_ms"],
        "qtc_bazett": columns["qt_ms"] / np.sqrt(cycles_s),
        "qtc_fridericia": columns["qt_ms"] / np.cbrt(cycles_s),
        "st": columns["st_uv"] / 1000,
    }
    fewest = max(FEWEST_BEATS, LEAST_MEASURED_SHARE * len(times_s))
    absent = {key: wording.UNCLEAR for key, series in values.items() if np.isfinite(series).sum() < fewest}
    is_irregular = "fibrillation" in circumstances.flags or (
        cleaned.quality.rhythm == "irregular" and not cleaned.quality.overruled
    )
    if is_irregular:
        absent |= dict.fromkeys(("qtc_bazett", "qtc_fridericia"), wording.IRREGULAR)
    if is_irregular or "pq" in absent or lacks_p_waves(columns["p_match_pct"]):
        absent["pq"] = wording.NO_P_WAVE
    if np.median(cycles_s) * FASTEST_HR_FOR_ST < 60:
        absent["st"] = wording.TOO_FAST.format(limit=FASTEST_HR_FOR_ST)
    if not ecg.calibrated:
        absent["st"] = wording.UNCALIBRATED

    withheld = {f"waves.{key}": reason for key, reason in absent.items()}
    series: dict[str, WaveSeries | None] = dict.fromkeys(WAVE_MEASURES)
    for key in series.keys() - absent.keys():
        series[key], no_variability = _series(values[key], WAVE_MEASURES[key].precision + 1, ecg.rate)
        if no_variability:
            withheld[f"waves.{key}.sd"] = no_variability
    if not any(series.values()):
        return None, {"waves": wording.TOO_NOISY}
    average = _average_beat(ecg, times_s, float(np.nanmedian(columns["onset_ms"])), series)
    if average is None:
        withheld["waves.average_beat"] = wording.TOO_NOISY
    return Waves(ecg.rate, tuple(times_s.round(3).tolist()), series, average), dict(sorted(withheld.items()))


def _series(values: Floats, digits: int, rate: float) -> tuple[WaveSeries, Text | None]:
    """Summarize one measure. Also return the reason, if its variability is withheld."""
    measured = values[np.isfinite(values)]
    reason = None
    if rate < LOWEST_RATE_FOR_VARIABILITY_HZ:
        reason = wording.TOO_COARSE.format(rate=rate, needed=LOWEST_RATE_FOR_VARIABILITY_HZ)
    elif len(measured) < FEWEST_BEATS_FOR_VARIABILITY:
        reason = wording.FEW_BEATS.format(needed=FEWEST_BEATS_FOR_VARIABILITY)
    low, median, high = np.percentile(measured, (25, 50, 75)).tolist()
    series = WaveSeries(
        median=round(median, digits),
        sd=None if reason else round(float(measured.std(ddof=1)), digits + 1),
        iqr=None if reason else round(high - low, digits + 1),
        count=len(measured),
        values=tuple(np.where(np.isnan(values), np.array(None), values.round(digits)).tolist()),
    )
    return series, reason


def _average_beat(
    ecg: EcgBeats, times_s: Floats, onset_ms: float, series: Mapping[str, WaveSeries | None]
) -> AverageBeat | None:
    """Join the averaged beats of the blocks that lie among these beats, or else take the nearest block's."""
    if not len(ecg.averages):
        return None
    distance_s = np.maximum(times_s[0] - ecg.average_times_s, ecg.average_times_s - times_s[-1]).clip(0)
    beat = np.median(ecg.averages[distance_s == distance_s.min()].astype(np.float64), axis=0)
    p_onset, qrs_end, t_end = (
        round(onset_ms + sign * one.median, 1) if (one := series[key]) else None
        for key, sign in (("pq", -1), ("qrs", 1), ("qt", 1))
    )
    times_ms = np.array(AVERAGE_MS)
    from_ms, to_ms = min(_SHOWN_MS[0], (p_onset or 0) - _MARGIN_MS), max(_SHOWN_MS[1], (t_end or 0) + _MARGIN_MS)
    shown = (times_ms >= from_ms) & (times_ms <= to_ms)
    samples = beat[shown] / (1 if ecg.calibrated else np.abs(beat[shown]).max() or 1)
    return AverageBeat(
        start_ms=float(times_ms[shown][0]),
        step_ms=float(AVERAGE_MS.step),
        samples=tuple(samples.round(4).tolist()),
        calibrated=ecg.calibrated,
        p_onset_ms=p_onset,
        qrs_onset_ms=round(onset_ms, 1),
        qrs_end_ms=qrs_end,
        t_end_ms=t_end,
    )
