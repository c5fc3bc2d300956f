"""Measuring an ECG once, when its beats are found: each beat's intervals and P wave, and the averaged beats."""

import math

import numpy as np

from analysis.arrays import Floats
from analysis.delineation.boundaries import find_boundaries
from analysis.delineation.fitting import unit_rows
from analysis.record import AVERAGE_MS, EcgBeats, Wave

BLOCK_S, LONG_BLOCK_S, LONG_S = 60, 300, 1800
"""The time over which beats are averaged, and that in an ECG of `LONG_S` or more."""
_FEWEST_BEATS = 5
# All ours.
_SMOOTHING_MS = 10
_P_WINDOW_MS, _P_MARGIN_MS, _USUAL_PQ_MS = 140, 20, 170
_SHORTEST_PQ_MS, _LOWEST_P_SHARE, _RETURN_SHARE, _MOST_WITHOUT_WAVE = 100, 0.02, 0.7, 0.5
_QRS_MS, _QRS_ALIKE = 80, 0.8
_FLUTTER_LAGS_MS, _FLUTTER_MISFIT = (160, 280), 0.5
_STEP_MS = AVERAGE_MS.step
_TIMES_MS = np.array(AVERAGE_MS, dtype=np.float64)


def measure_ecg(wave: Wave, r_s: Floats, zero_s: float) -> EcgBeats:
    """Measure the beats at `r_s`. These times and `zero_s`, the record's first beat, count from the first sample."""
    found = find_boundaries(wave, r_s)
    onset_ms = 1000 * (found.qrs_onset - r_s)
    pq_ms = 1000 * (found.qrs_onset - found.p_onset)
    cycles_ms = 1000 * np.diff(r_s, prepend=-math.inf)
    p_match = np.full(len(r_s), np.nan)
    middles_s, averages = [], []
    span_s = float(r_s[-1] - r_s[0]) if len(r_s) else 0.0
    blocks = round(span_s / (LONG_BLOCK_S if span_s >= LONG_S else BLOCK_S))
    edges = np.searchsorted(r_s - r_s[:1], np.linspace(0, span_s, max(blocks, 1) + 1)[1:-1])
    for block in np.split(np.arange(len(r_s)), edges):
        block = block[np.isfinite(onset_ms[block])]
        if len(block) < _FEWEST_BEATS:
            continue
        rows = _beat_rows(wave, r_s[block])
        whole = np.isfinite(rows).all(axis=1)
        block, rows = block[whole], rows[whole]
        if len(block) < _FEWEST_BEATS:
            continue
        onset = round((np.median(onset_ms[block]) - AVERAGE_MS.start) / _STEP_MS)
        rows -= rows[:, onset - 4 : onset].mean(axis=1, keepdims=True)
        average = np.median(rows, axis=0)
        p_match[block] = _p_wave_match(rows, average, onset, pq_ms[block], cycles_ms[block])
        middles_s.append(r_s[block].mean() - zero_s)
        averages.append(average)
    scale = wave.mv_per_unit or 1.0
    values = (
        onset_ms,
        pq_ms,
        1000 * (found.qrs_end - found.qrs_onset),
        1000 * (found.t_end - found.qrs_onset),
        1000 * found.st * (wave.mv_per_unit or math.nan),
        100 * p_match,
    )
    return EcgBeats(
        rate=wave.rate,
        calibrated=bool(wave.mv_per_unit),
        times_s=(r_s - zero_s).round(3),
        values=np.column_stack(values).round(1).astype(np.float32),
        average_times_s=np.array(middles_s, dtype=np.float64).round(3),
        averages=(np.reshape(averages, (-1, len(AVERAGE_MS))) * scale).astype(np.float32),
    )


def _beat_rows(wave: Wave, r_s: Floats) -> Floats:
    """Return each beat's signal at `AVERAGE_MS`, a row each. It is NaN beyond the wave."""
    from scipy.ndimage import uniform_filter1d

    positions = (r_s[:, None] + _TIMES_MS / 1000) * wave.rate
    first = max(0, int(positions[0, 0]))
    samples = wave.samples[first : int(positions[-1, -1]) + 2].astype(np.float64)
    lost = np.isnan(samples)
    smooth = uniform_filter1d(np.where(lost, 0, samples), int(wave.rate * _STEP_MS / 1000) | 1)
    smooth[lost] = np.nan
    return np.interp(positions - first, np.arange(len(smooth)), smooth, left=np.nan, right=np.nan)


def _p_wave_match(rows: Floats, average: Floats, onset: int, pq_ms: Floats, cycles_ms: Floats) -> Floats:
    """Return the correlation of the stretch before each QRS complex with the mean of that stretch in the other beats.

    Fibrillation's waves keep no step with the complexes, so they give about 0. A complex of another shape gives NaN,
    and so do flutter waves, which keep step but repeat. A filter's ripple and a fast heart's T wave keep step too, so
    the match is held low unless the stretch holds a wave of its own.
    """
    from scipy.ndimage import gaussian_filter1d

    qrs = np.abs(_TIMES_MS) <= _QRS_MS
    alike = unit_rows(rows[:, qrs]) @ unit_rows(average[None, qrs])[0] >= _QRS_ALIKE
    measured = pq_ms[np.isfinite(pq_ms)]
    is_measured = 2 * len(measured) > len(pq_ms)
    usual_ms = float(np.median(measured)) if is_measured else _USUAL_PQ_MS
    first = max(0, onset - round((usual_ms + _P_MARGIN_MS) / _STEP_MS))
    # Only the signal before the complex is smoothed, so that none of the complex leaks into it.
    before = slice(onset - _P_MARGIN_MS // _STEP_MS)
    # After a short interval the P wave rides on the T wave before it, which is taken away.
    next_p_ms = max(0, np.median(cycles_ms) + _TIMES_MS[first])
    t_wave = slice(np.searchsorted(_TIMES_MS, next_p_ms, side="right"))
    earlier_t = np.interp(_TIMES_MS[before] + cycles_ms[:, None], _TIMES_MS[t_wave], average[t_wave])
    own, slopes = (
        np.diff(gaussian_filter1d(signal, _SMOOTHING_MS / _STEP_MS, mode="nearest"))
        for signal in (average[before], rows[:, before] - earlier_t)
    )
    window = slice(first, first + _P_WINDOW_MS // _STEP_MS)
    if np.count_nonzero(alike) < _FEWEST_BEATS or _repeats(own, window):
        return np.full(len(rows), np.nan)
    # Scaled before they are summed, so that a jolt does not outweigh the other beats.
    waves = unit_rows(slopes[:, window])
    others = unit_rows(waves[alike].sum(axis=0) - waves)
    match = np.where(alike, (waves * others).sum(axis=1), np.nan)
    is_wave = is_measured and usual_ms >= _SHORTEST_PQ_MS and _is_hump(own[first:], float(np.ptp(average[qrs])))
    return match if is_wave else np.minimum(match, _MOST_WITHOUT_WAVE)


def _is_hump(slope: Floats, qrs_height: float) -> bool:
    """Whether the signal before the complex leaves the baseline by a visible height, and returns to it."""
    level = np.cumsum(slope)
    height = float(np.ptp(level))
    return height > _LOWEST_P_SHARE * qrs_height and abs(level[-1]) < _RETURN_SHARE * height


def _repeats(slope: Floats, window: slice) -> bool:
    """Whether the wave in the window has its like one flutter cycle earlier."""
    wave = slope[window]
    lags = range(_FLUTTER_LAGS_MS[0] // _STEP_MS, min(_FLUTTER_LAGS_MS[1] // _STEP_MS, window.start) + 1)
    misfits = [np.linalg.norm(slope[window.start - lag :][: len(wave)] - wave) for lag in lags]
    return bool(min(misfits, default=math.inf) < _FLUTTER_MISFIT * np.linalg.norm(wave))
