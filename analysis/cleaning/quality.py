"""The quality of a fragment: its grade, rhythm, alerts and share of left-out intervals."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats, Marks, Mask
from analysis.cleaning.alerts import Alert
from analysis.cleaning.doubtful import find_doubtful
from analysis.cleaning.fragment import Fragment
from analysis.cleaning.grade import Grade, grade_of
from analysis.cleaning.rhythm import Rhythm
from analysis.cleaning.screen import Findings
from analysis.cleaning.stationarity import is_stationary
from analysis.record import Mark, Record

_MAX_INTERPOLATED_SHARE = 0.10
"""The largest share of a usable fragment's time that may be left out or lost (ours).

A few very long intervals are a small share of the count, yet leave too much of the time unseen.
"""
_REBOUND = 1.2


@dataclass(frozen=True)
class Quality:
    grade: Grade
    rhythm: Rhythm
    """The rhythm that the screen found, even when it is overruled."""
    excluded_pct: float
    """The share of the fragment's intervals that were left out. A gap counts as the intervals that would fill it."""
    stationary: bool
    alerts: tuple[Alert, ...]
    premature_beats: int
    interpolated_count: int
    interpolated_s: float
    """The time of the left-out intervals and the gaps."""
    overruled: bool
    """Whether a physician has confirmed sinus rhythm where the screen did not find it."""
    elsewhere: tuple[str, ...] = ()
    """The findings outside the fragment, which do not withhold PARS: irregular, ectopic, pause, fast_run."""
    dismissed_pauses: int = 0
    """The number of pauses that raise no alert because a user marked them as a lost signal."""
    doubtful: tuple[int, ...] = ()
    """Positions of lone long intervals on which the verdict would rest. They withhold it until a user marks them."""


def judge_quality(
    record: Record, marks: Marks, fragment: Fragment, findings: Findings, *, decided: Mask, confirmed: bool
) -> Quality:
    intervals, inside = record.intervals[fragment.part], marks[fragment.part]
    normal = inside == Mark.NORMAL.value
    nn = intervals[normal]
    left_out = len(intervals) - len(nn)
    gaps_ms = float(record.gaps[fragment.part][1:].sum())
    varies = len(nn) > 1 and nn.min() < nn.max()
    unrecorded = gaps_ms / float(nn.mean()) if varies else 0.0
    excluded_pct = 100 * (left_out + unrecorded) / (len(intervals) + unrecorded) if len(intervals) else 100.0
    interpolated_s = (float(intervals[~normal].sum()) + gaps_ms) / 1000
    mostly_seen = interpolated_s <= _MAX_INTERPOLATED_SHARE * fragment.duration_s
    return Quality(
        grade=grade_of(excluded_pct) if varies and mostly_seen else "unusable",
        rhythm=findings.rhythm,
        excluded_pct=excluded_pct,
        stationary=is_stationary(nn),
        alerts=findings.alerts,
        premature_beats=count_premature(intervals, inside),
        interpolated_count=left_out,
        interpolated_s=round(interpolated_s, 3),
        overruled=confirmed and findings.rhythm != "sinus",
        elsewhere=findings.elsewhere,
        dismissed_pauses=findings.dismissed_pauses,
        doubtful=tuple(fragment.first + at for at in find_doubtful(intervals, normal, decided[fragment.part])),
    )


def count_premature(intervals: Floats, marks: Marks) -> int:
    """Count the premature beats.

    An ectopic interval ends in a premature beat unless it is a pause: the last of its run, or a clear rebound.
    """
    ectopic = marks == Mark.ECTOPIC.value
    if not ectopic.any():
        return 0
    continues = ectopic[1:] & ectopic[:-1]
    ends = np.append(~ectopic[2:], True)[: len(continues)]
    pauses = continues & (ends | (intervals[1:] > _REBOUND * intervals[:-1]))
    return int(np.count_nonzero(ectopic) - np.count_nonzero(pauses))
