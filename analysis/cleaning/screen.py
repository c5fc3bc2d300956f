"""The rhythm screen and the alerts, applied to as much of a record as they speak for."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from analysis.arrays import Marks, Mask
from analysis.cleaning.alerts import Alert, find_pauses, has_dropped_beats, rate_alerts
from analysis.cleaning.fragment import Fragment, covering_parts, is_ambulatory
from analysis.cleaning.rhythm import Rhythm, has_frequent_ectopy, is_irregular
from analysis.record import Mark, Record


@dataclass(frozen=True)
class Findings:
    rhythm: Rhythm
    alerts: tuple[Alert, ...]
    elsewhere: tuple[str, ...]
    dismissed_pauses: int


def screen(record: Record, automatic: Marks, marks: Marks, fragment: Fragment, dismissed: Mask) -> Findings:
    """One sitting is screened whole. Of an ambulatory record only the fragment counts; the rest earns a caution.

    `marks` has the user's edits, which can add premature beats to the screen but cannot take any from it.
    `dismissed` holds the intervals that the user marked as a lost signal.
    """
    ambulatory = is_ambulatory(record)
    scope = fragment.part if ambulatory else slice(0, len(record))
    others = [part for part in covering_parts(record) if part != fragment.part]
    counted = [fragment.part] if ambulatory else [fragment.part, *others]
    suspected = np.where(marks == Mark.ECTOPIC.value, marks, automatic)

    rhythm: Rhythm = "sinus"
    if any(is_irregular(record.intervals[part]) for part in counted):
        rhythm = "irregular"
    elif has_frequent_ectopy(suspected[fragment.part]) or has_frequent_ectopy(suspected[scope]):
        rhythm = "ectopic"

    found_pauses = find_pauses(record)
    pauses = found_pauses[~dismissed[found_pauses]]
    pauses_in_scope = np.count_nonzero((pauses >= scope.start) & (pauses < scope.stop))
    alerts = {alert for part in counted for alert in rate_alerts(record.intervals[part], marks[part])}
    if pauses_in_scope:
        alerts.add("pause")
    if rhythm != "irregular" and has_dropped_beats(record.times_s[scope], marks[scope]):
        alerts.add("dropped_beats")

    elsewhere = {
        "irregular": ambulatory and rhythm != "irregular" and any(is_irregular(record.intervals[p]) for p in others),
        "ectopic": rhythm == "sinus" and any(has_frequent_ectopy(suspected[part]) for part in others),
        "pause": len(pauses) > pauses_in_scope,
    }
    return Findings(
        rhythm=rhythm,
        alerts=tuple(alert for alert in get_args(Alert) if alert in alerts),
        elsewhere=tuple(finding for finding, present in elsewhere.items() if present),
        dismissed_pauses=len(found_pauses) - len(pauses),
    )
