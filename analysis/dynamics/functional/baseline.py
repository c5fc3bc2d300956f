"""Cleaning of a test's resting baseline, independently of the stages that follow it."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from analysis.cleaning import Cleaned, clean_record, is_ambulatory
from analysis.cleaning.alerts import Alert
from analysis.cleaning.fragment import LONGEST_WHOLE_S, STANDARD_S
from analysis.cleaning.occurrences import joined
from analysis.inputs import Edits
from analysis.record import Record

_ALARMING_UNDER_LOAD = ("pause", "fast_run", "dropped_beats")


@dataclass(frozen=True, eq=False)
class RestingStage:
    record: Record
    edits: Edits
    cleaned: Cleaned


def cut_baseline(record: Record, end_s: float, edits: Edits, *, clean: bool, age: float | None = None) -> RestingStage:
    """Cut out and clean a test's baseline.

    Its fragment is the last five minutes before the load, unless a user chose others or these are unusable.
    """
    stop = int(np.searchsorted(record.times_s, end_s + 1e-6))
    rest = replace(
        record, intervals=record.intervals[:stop], gaps=record.gaps[:stop], known_marks=record.known_marks[:stop]
    )
    marks = tuple(replace(mark, last=min(mark.last, stop - 1)) for mark in edits.marks if mark.first < stop)
    edits = replace(edits, marks=marks)
    if edits.fragment_start_s is None and rest.duration_s > LONGEST_WHOLE_S:
        latest = replace(edits, fragment_start_s=rest.duration_s - STANDARD_S)
        cleaned = clean_record(rest, latest, clean=clean, age=age)
        if cleaned.quality.grade != "unusable" or is_ambulatory(rest):
            return RestingStage(rest, latest, cleaned)
    return RestingStage(rest, edits, clean_record(rest, edits, clean=clean, age=age))


def with_dismissed_pauses(rest: Cleaned, whole: Cleaned) -> Cleaned:
    """Return the baseline's cleaning with the whole record's count of dismissed pauses.

    A pause that a user dismissed under load then gets the same caution as one at rest.
    """
    return replace(rest, quality=replace(rest.quality, dismissed_pauses=whole.quality.dismissed_pauses))


def with_later_stages(rest: Cleaned, whole: Cleaned) -> Cleaned:
    """Return the baseline's quality with the whole record's marks.

    A pause under load is an alert; a fast heart is not.
    """
    later = ({*whole.quality.alerts, *whole.quality.elsewhere} & {*_ALARMING_UNDER_LOAD}) | {*rest.quality.alerts}
    occurrences = dict(rest.quality.occurrences)
    for alert in _ALARMING_UNDER_LOAD:
        if found := [where for code, where in whole.quality.occurrences.items() if code.startswith(alert)]:
            occurrences[alert] = joined(found)
    alerts = tuple(alert for alert in get_args(Alert) if alert in later)
    quality = replace(rest.quality, alerts=alerts, occurrences=occurrences)
    return Cleaned(np.concatenate((rest.marks, whole.marks[len(rest.marks) :])), rest.fragment, quality)
