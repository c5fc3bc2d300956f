"""Detection of stress episodes in the sliding spectrum, and of the beat at which each begins. Every threshold is ours.

StressMonitor's sign is a fall of TP together with a surge of LF/HF. Alone it misses most abrupt reactions, because
the heart's acceleration itself adds slow power. So a lasting acceleration counts too, if one of the two signs joins it.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.ndimage import maximum_filter1d

from analysis.arrays import Floats
from analysis.dynamics.smoothing import SLOW_WINDOW
from analysis.dynamics.stress.sliding import STEP_S, WINDOW_S, SlidingSpectrum
from analysis.indices import Beats

TP_FALL, LF_HF_SURGE = 0.5, 3.0
"""The ratios of TP and LF/HF, in the window after a moment to the one before it, that together mark an episode."""
SLOWING = 0.01
"""The share by which the interval may lengthen in an episode. More is no stress, whatever the spectrum does."""
ACCELERATION, LASTING_ACCELERATION = 0.075, 0.025
"""The shortening of the interval that marks an episode.

The first is the mean of its first 20 s and of its whole window; the second is of that window alone.
"""
ABRUPT_S = 20
SLIGHT_TP_FALL, SLIGHT_SURGE = 0.7, 1.3
"""The ratios of TP and LF/HF, of which one must accompany an acceleration."""
LONGEST_S = 1800
"""The length at which an episode is cut off. A change that lasts longer is a new state."""

_STEPS_PER_WINDOW = WINDOW_S // STEP_S
_EXTRA_WINDOWS = 3  # So many further windows are searched for a sign, to let the transient pass.


REACH_S = 40
"""How far from the windows' estimate an onset is looked for (ours)."""
_EDGE_BEATS = 8


@dataclass(frozen=True)
class Episode:
    onset_s: float
    """The time of the beat that ends the last interval of the earlier rhythm."""
    beat: int
    """The position in the record of the next interval, which is the episode's first."""
    end_s: float
    sign: Literal["spectrum", "acceleration"]
    """How the episode showed: `spectrum` if it has StressMonitor's full sign."""
    hr_before: float
    hr_after: float
    tp_ratio: float
    """The lowest TP of the first windows, over the TP before."""
    lf_hf_ratio: float
    """The highest LF/HF of the first windows, over that before."""


@dataclass(frozen=True, eq=False)
class _Changes:
    """The changes from the window before each moment to those after it.

    Moment `n` ends window `n` and begins window `n + 10`.
    """

    moments_s: Floats
    shortening: Floats
    acceleration: Floats
    spectral: Floats
    """The LF/HF ratio over the TP ratio where both pass their thresholds, else 0."""
    lowest_tp: Floats
    highest_lf_hf: Floats


def find_episodes(beats: Beats, spectrum: SlidingSpectrum) -> tuple[Episode, ...]:
    if len(spectrum.tp) <= _STEPS_PER_WINDOW:
        return ()
    changes = _changes(beats, spectrum)
    joined = (changes.lowest_tp <= SLIGHT_TP_FALL) | (changes.highest_lf_hf >= SLIGHT_SURGE)
    accelerates = joined & (changes.acceleration >= ACCELERATION) & (changes.shortening >= LASTING_ACCELERATION)
    # An acceleration outranks any spectral change near it, since it places the onset more exactly.
    strength = np.where(accelerates, 1 + changes.acceleration, changes.spectral / (1 + changes.spectral))
    peaks = np.flatnonzero((strength > 0) & (strength == maximum_filter1d(strength, 2 * _STEPS_PER_WINDOW + 1)))
    peaks = peaks[np.diff(peaks, prepend=-2 * _STEPS_PER_WINDOW) > _STEPS_PER_WINDOW].tolist()
    # An abrupt reaction often begins with a movement that costs some beats, so it dates from the last beat before it.
    lasts = np.flatnonzero(beats.normal)[[_onset(beats, changes, peak) - 1 for peak in peaks]]
    firsts, onsets_s = (lasts + 1).tolist(), beats.times_s[lasts].tolist()
    limits_s = [*onsets_s[1:], float(beats.times_s[-1])]
    return tuple(
        _episode(
            spectrum,
            changes,
            peak,
            first,
            onset_s,
            min(_recovery_s(spectrum, peak, by_level=accelerates[peak]), limit_s),
        )
        for peak, first, onset_s, limit_s in zip(peaks, firsts, onsets_s, limits_s, strict=False)
        if limit_s > onset_s
    )


def _episode(
    spectrum: SlidingSpectrum, changes: _Changes, peak: int, first: int, onset_s: float, end_s: float
) -> Episode:
    """Build an episode, measured from the last window that ends before its onset if that one could be judged."""
    before = max(0, int(np.searchsorted(changes.moments_s, onset_s, side="right")) - 1)
    at = peak if np.isnan(changes.shortening[before]) else before
    tp_ratio, lf_hf_ratio = round(float(changes.lowest_tp[at]), 2), round(float(changes.highest_lf_hf[at]), 2)
    return Episode(
        onset_s=round(onset_s, 3),
        beat=first,
        end_s=round(max(end_s, onset_s), 3),
        sign="spectrum" if tp_ratio <= TP_FALL and lf_hf_ratio >= LF_HF_SURGE else "acceleration",
        hr_before=round(60_000 / float(spectrum.mean_ms[at]), 1),
        hr_after=round(60_000 / float(spectrum.mean_ms[peak] * (1 - changes.shortening[peak])), 1),
        tp_ratio=tp_ratio,
        lf_hf_ratio=lf_hf_ratio,
    )


def _changes(beats: Beats, spectrum: SlidingSpectrum) -> _Changes:
    count = len(spectrum.tp) - _STEPS_PER_WINDOW
    moments_s, before_ms = spectrum.middles_s[:count] + WINDOW_S / 2, spectrum.mean_ms[:count]
    sums = np.concatenate(([0], np.cumsum(beats.nn)))

    def shortening_within(length_s: float) -> Floats:
        first, stop = np.searchsorted(beats.nn_times_s, (moments_s, moments_s + length_s))
        return np.asarray(1 - (sums[stop] - sums[first]) / np.where(stop > first, stop - first, np.nan) / before_ms)

    def following(values: Floats, offsets: range) -> Floats:
        padded = np.append(values, np.full(_EXTRA_WINDOWS, np.nan))
        return np.array([padded[offset : offset + count] / values[:count] for offset in offsets])

    tp = following(spectrum.tp, range(_STEPS_PER_WINDOW, _STEPS_PER_WINDOW + _EXTRA_WINDOWS + 1))
    lf_hf = following(spectrum.lf_hf, range(_STEPS_PER_WINDOW - _EXTRA_WINDOWS, _STEPS_PER_WINDOW + _EXTRA_WINDOWS + 1))
    lowest_tp = np.fmin.reduce(tp)
    shortening = np.where(np.isnan(lowest_tp), np.nan, shortening_within(WINDOW_S))
    # Against the window before that one too, or the end of any passing burst would look like a fall.
    fall = np.fmax(tp[0], tp[0] * spectrum.tp[:count] / _previous_window(spectrum.tp)[:count])
    surge = np.fmin(
        lf_hf[_EXTRA_WINDOWS], lf_hf[_EXTRA_WINDOWS] * spectrum.lf_hf[:count] / _previous_window(spectrum.lf_hf)[:count]
    )
    both = (fall <= TP_FALL) & (surge >= LF_HF_SURGE) & (shortening >= -SLOWING)
    return _Changes(
        moments_s=moments_s,
        shortening=shortening,
        acceleration=(shortening + shortening_within(ABRUPT_S)) / 2,
        spectral=np.where(both, lf_hf[_EXTRA_WINDOWS] / tp[0], 0),
        lowest_tp=lowest_tp,
        highest_lf_hf=np.fmax.reduce(lf_hf),
    )


def _previous_window(values: Floats) -> Floats:
    """Return, for each window, the value of the one that ends where it begins."""
    return np.append(np.full(_STEPS_PER_WINDOW, np.nan), values)


def _onset(beats: Beats, changes: _Changes, peak: int) -> int:
    locate = onset_by_level if changes.shortening[peak] >= LASTING_ACCELERATION else onset_by_variability
    return locate(beats, float(changes.moments_s[peak]))


def _recovery_s(spectrum: SlidingSpectrum, peak: int, *, by_level: bool) -> float:
    """Return an episode's end: the middle of the first window that has come halfway back, or cannot be judged."""
    later = slice(peak + _STEPS_PER_WINDOW, peak + _STEPS_PER_WINDOW // 2 + LONGEST_S // STEP_S + 1)
    values = spectrum.mean_ms if by_level else spectrum.tp
    halfway = (values[peak] + np.fmin.reduce(values[later][: _EXTRA_WINDOWS + 1])) / 2
    over = ~(values[later] < halfway)
    over[:_EXTRA_WINDOWS] = False
    if over.any():
        return float(spectrum.middles_s[later][over.argmax()])
    return float(spectrum.middles_s[later][-1]) if later.stop <= len(values) else np.inf


def onset_by_level(beats: Beats, near_s: float) -> int:
    """The first normal interval after the steepest fall of the slow component, as a position in `beats.nn`."""
    first, stop = np.searchsorted(beats.nn_times_s, (near_s - REACH_S, near_s + REACH_S)).tolist()
    first = max(0, first - SLOW_WINDOW)
    nn = beats.nn[first : stop + SLOW_WINDOW]
    width = min(SLOW_WINDOW, len(nn) // 2)
    sums = np.concatenate(([0], np.cumsum(nn)))
    slow = sums[width:] - sums[:-width]
    start = int(np.argmax(slow[:-width] - slow[width:]))
    # The slow component also moves when a wave enters its window's far end, so a fitted step has the last word.
    return first + start + _best_step(nn[start : start + 2 * width])


def _best_step(nn: Floats) -> int:
    """Return the position at which a step down fits the intervals best, by least squares."""
    before = np.arange(1, len(nn))
    return 1 + int(np.argmax(np.cumsum(nn - nn.mean())[:-1] / np.sqrt(before * before[::-1])))


def onset_by_variability(beats: Beats, near_s: float) -> int:
    """Return the likeliest change point in the size of the successive differences, as a position in `beats.nn`.

    It serves where the mean interval hardly moves.
    """
    first, stop = np.searchsorted(beats.nn_times_s, (near_s - 2 * REACH_S, near_s + 2 * REACH_S)).tolist()
    squares = np.diff(beats.nn[first:stop]) ** 2 + 1
    before = np.arange(_EDGE_BEATS, len(squares) - _EDGE_BEATS + 1)
    sums, after = np.cumsum(squares)[before - 1], len(squares) - before
    misfit = before * np.log(sums / before) + after * np.log((squares.sum() - sums) / after)
    return int(first + before[np.argmin(misfit)])
