"""Removing false peaks and recovering missed ones, by the rhythm around them. The thresholds are ours."""

import numpy as np
from scipy import ndimage

from analysis.arrays import Floats, Integers, Mask
from analysis.beats.signal import local_median

ONE_INTERVAL = 1.4
"""The multiple of the usual interval under which two intervals together may be one, split by noise."""
WEAKER_SHARE = 0.7
DOUBLE_S, DOUBLE_SHARE = 0.3, 0.4
LONG_INTERVAL = 1.5
FAINT_OVER_NOISE = 2.0
LONGEST_MOVEMENT = 16
"""The longest disturbance, in beats, that is searched again. Beyond it the rhythm no longer says where to look."""
DUE_SHARE = 0.2
"""How far from its due time a beat is looked for, as a share of the usual interval."""
STEADY_SHARE = 0.08


def without_doubles(beats: Integers, strength: Floats, rate: float) -> Integers:
    """Of two peaks far closer than the rhythm allows, keep the stronger. The other is a tall P or T wave, or noise."""
    intervals = np.diff(beats)
    # Where every beat is doubled, the median interval is itself a short one.
    usual = ndimage.percentile_filter(intervals, 70, size=min(31, len(intervals)), mode="mirror")
    kept = np.ones(len(beats), dtype=np.bool_)
    # Several short intervals in a row are a tachycardia.
    fast = np.pad(intervals < 1.3 * DOUBLE_S * rate, 1)
    double = np.flatnonzero((intervals < np.minimum(DOUBLE_S * rate, DOUBLE_SHARE * usual)) & ~fast[:-2] & ~fast[2:])
    kept[double + (strength[beats[double + 1]] < strength[beats[double]])] = False
    return beats[kept]


def without_extra(beats: Integers, strength: Floats, odd: Mask) -> Integers:
    """Drop weak or oddly shaped peaks that the rhythm has no room for. A tall interpolated premature beat stays."""
    usual = local_median(np.diff(beats).astype(np.float64), 31)
    heights, kept = strength[beats], np.ones(len(beats), dtype=np.bool_)
    # Dropping a peak only makes more room, so no other can become crowded.
    for i in (np.flatnonzero(beats[2:] - beats[:-2] < ONE_INTERVAL * usual[1:]) + 1).tolist():
        before = i - 1
        while not kept[before]:
            before -= 1
        crowded = beats[i + 1] - beats[before] < ONE_INTERVAL * usual[i]
        neighbour = min(heights[before], heights[i + 1])
        kept[i] = not (crowded and heights[i] < neighbour * (1 if odd[i] else WEAKER_SHARE))
    return beats[kept]


def with_faint(beats: Integers, faint: Integers, strength: Floats) -> Integers:
    """Add the faint peaks found in long intervals.

    One must stand out of the noise, so that a true pause stays a pause.
    """
    intervals = np.diff(beats).astype(np.float64)
    usual = local_median(intervals)
    found: list[int] = []
    for i in np.flatnonzero(intervals > LONG_INTERVAL * usual):
        first, stop = np.searchsorted(faint, beats[i : i + 2])
        inside = faint[first:stop]
        inside = inside[strength[inside] > FAINT_OVER_NOISE * np.median(strength[beats[i] : beats[i + 1]])]
        taken = list(beats[i : i + 2])
        for peak in inside[np.argsort(-strength[inside])]:
            if np.abs(np.array(taken) - peak).min() > usual[i] / 2:
                taken.append(peak)
        found += taken[2:]
    return np.sort(np.concatenate([beats, np.array(found, dtype=np.intp)]))


def recover_beats_in_movement(
    beats: Integers, doubtful: Mask, faint: Integers, strength: Floats
) -> tuple[Integers, Mask]:
    """Where doubtful peaks upset a steady rhythm, take instead the faint peaks that come when a beat is due.

    No beat is put where the signal has no peak, and every beat taken stays doubtful.
    """
    intervals = np.diff(beats).astype(np.float64)
    usual = local_median(intervals, 31)
    is_steady = local_median(np.abs(intervals - usual), 31) < STEADY_SHARE * usual
    kept, found = np.ones(len(beats), dtype=np.bool_), []
    on_time = np.pad(np.abs(intervals / usual - 1) < DUE_SHARE, 1, constant_values=True)
    anchors = np.flatnonzero(~doubtful & (on_time[:-1] | on_time[1:]))
    for at in np.flatnonzero(np.diff(anchors) > 1).tolist():
        first, last = anchors[at : at + 2].tolist()
        count = round((beats[last] - beats[first]) / usual[first])
        is_disturbed = doubtful[first:last].any() and not on_time[first + 1 : last + 1].all()
        if is_disturbed and is_steady[first] and 2 <= count <= LONGEST_MOVEMENT:
            due = np.linspace(beats[first], beats[last], count + 1)[1:-1]
            if taken := _strongest_near(due, DUE_SHARE * usual[first], faint, strength):
                kept[first + 1 : last] = False
                found += taken
    merged = np.concatenate([beats[kept], np.array(found, dtype=np.intp)])
    order = np.argsort(merged)
    return merged[order], np.append(doubtful[kept], np.ones(len(found), dtype=np.bool_))[order]


def _strongest_near(due: Floats, reach: float, peaks: Integers, strength: Floats) -> list[int]:
    spans = zip(np.searchsorted(peaks, due - reach), np.searchsorted(peaks, due + reach), strict=True)
    return [int(peaks[first + strength[peaks[first:stop]].argmax()]) for first, stop in spans if stop > first]
