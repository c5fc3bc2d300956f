"""Running the rhythm screen and the alerts over a record, or over an ambulatory record's fragment."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from analysis.arrays import Marks, Mask
from analysis.cleaning.alerts import LOW_SPO2_PCT, Alert, find_fast_runs, find_pauses, has_dropped_beats, rate_alerts
from analysis.cleaning.fragment import Fragment, covering_parts, five_minute_parts, is_ambulatory
from analysis.cleaning.rhythm import Rhythm, has_frequent_ectopy, rhythm_of
from analysis.record import Record


@dataclass(frozen=True)
class Findings:
    rhythm: Rhythm
    rhythms: tuple[Rhythm, ...]
    alerts: tuple[Alert, ...]
    elsewhere: tuple[str, ...]
    dismissed_pauses: int


def screen(record: Record, suspected: Marks, marks: Marks, fragment: Fragment, dismissed: Mask) -> Findings:
    """Classify the rhythm and find the alerts.

    One sitting is screened whole. Of an ambulatory record only the fragment counts; the rest earns a caution.

    The rhythm is judged by `suspected`, the alerts by the final `marks`. `dismissed` holds the intervals that a user
    marked as a lost signal.
    """
    ambulatory = is_ambulatory(record)
    scope = fragment.part if ambulatory else slice(0, len(record))
    parts = covering_parts(record)
    rhythms = [rhythm_of(record.intervals[part], suspected[part]) for part in parts]
    whole = parts == [fragment.part]
    rhythm = rhythms[0] if whole else rhythm_of(record.intervals[fragment.part], suspected[fragment.part])
    if not ambulatory and "irregular" in rhythms:
        rhythm = "irregular"
    elif rhythm == "sinus" and has_frequent_ectopy(suspected[scope]):
        rhythm = "ectopic"

    every_pause = find_pauses(record)
    pauses = every_pause[~dismissed[every_pause]]
    pauses_in_scope = np.count_nonzero((pauses >= scope.start) & (pauses < scope.stop))
    rated = [fragment.part] if ambulatory or whole else [fragment.part, *parts]
    alerts = {alert for part in rated for alert in rate_alerts(record.intervals[part], marks[part])}
    if pauses_in_scope:
        alerts.add("pause")
    runs = find_fast_runs(record, marks).tolist() if rhythm != "irregular" else []
    runs_in_scope = sum(scope.start <= start < scope.stop for start in runs)
    if runs_in_scope:
        alerts.add("fast_run")
    if rhythm != "irregular" and has_dropped_beats(record.times_s[scope], marks[scope]):
        alerts.add("dropped_beats")
    if record.spo2 and record.spo2.mean_pct < LOW_SPO2_PCT:
        alerts.add("low_spo2")

    elsewhere = {
        "irregular": rhythm != "irregular" and "irregular" in rhythms,
        "ectopic": rhythm == "sinus" and "ectopic" in rhythms,
        "pause": len(pauses) > pauses_in_scope,
        "fast_run": len(runs) > runs_in_scope and "irregular" not in rhythms,
    }
    return Findings(
        rhythm=rhythm,
        rhythms=tuple(rhythms[: len(five_minute_parts(record))]) if ambulatory else (),
        alerts=tuple(alert for alert in get_args(Alert) if alert in alerts),
        elsewhere=tuple(finding for finding, present in elsewhere.items() if present),
        dismissed_pauses=len(every_pause) - len(pauses),
    )
