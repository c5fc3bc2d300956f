"""The timetable of a guided test, and its conversion to the `Trial` that the examination is analysed with."""

import math
from dataclasses import dataclass
from typing import Any

from analysis.dynamics.functional import Stage, Trial
from analysis.dynamics.functional.protocol import SHORTEST_STAGE_S
from analysis.text import Text
from screening.dynamics.models import Guide, PhaseWatch
from screening.live.models import LiveRecording

GUIDED_LENGTH_S = 7200
"""The planned length of a test's recording, which its timetable ends long before the countdown would."""
_LAST_BEAT_S = 2
SPARE_S = 8
"""Time added to the baseline, since the first beats are found only after some seconds."""
LEAD_IN_S = 3
"""The time between the operator's press and the first command."""
_CUT_SHORT = Text("The recording ended before the test did.", "Запись закончилась раньше, чем проба.")


@dataclass(frozen=True)
class Slot:
    """A stage in the timetable, in seconds of the recording. The baseline ends only when the operator says so."""

    stage: Stage
    start_s: float
    end_s: float | None


def timetable(guide: Guide) -> list[Slot]:
    """Return the stages whose starts are known so far.

    An open-ended stage that the operator does not end lasts its longest.
    """
    baseline, *later = guide.protocol.stages
    slots = [Slot(baseline, guide.recording.settling_s, guide.given_s.get(baseline.key))]
    for stage in later:
        if (start_s := slots[-1].end_s) is not None:
            slots.append(Slot(stage, start_s, guide.given_s.get(stage.key, start_s + stage.length_s)))
    return slots


def ready_s(guide: Guide) -> float:
    """Return the second of the recording at which the baseline is long enough."""
    return guide.recording.settling_s + guide.protocol.stages[0].length_s + SPARE_S


def end_of_test_s(live: LiveRecording) -> float:
    """Return the second at which a test's recording ends.

    It is infinite unless the recording is a test that was stopped or whose load has begun.
    """
    guide = Guide.objects.filter(recording=live).first() if live.length_s == GUIDED_LENGTH_S else None
    if guide is None:
        return math.inf
    guide.recording = live
    stopped_s = math.inf if guide.stopped_s is None else guide.stopped_s
    return min(timetable(guide)[-1].end_s or math.inf, stopped_s) + _LAST_BEAT_S


def is_test_stopped(live: LiveRecording) -> bool:
    return Guide.objects.filter(recording=live, aborted__isnull=False).exists()


def recipe_changes_for_test(live: LiveRecording, zero_s: float, duration_s: float) -> dict[str, Any]:
    """Return the changes that add a guided test's trial to the recipe of a recording that is being closed.

    Its record starts at `zero_s`. The recording's `PhaseWatch`, if any, is deleted.
    """
    PhaseWatch.objects.filter(recording=live).delete()
    guide = Guide.objects.filter(recording=live).first()
    return {"trial": trial_of(guide, zero_s, duration_s)} if guide else {}


def trial_of(guide: Guide, zero_s: float, duration_s: float) -> Trial:
    """Return the test as a `Trial` on the axis of a record that starts at `zero_s`.

    The timetable counts only until a stop.
    """
    slots = timetable(guide)
    stopped_s = None if guide.stopped_s is None else round(guide.stopped_s - zero_s, 3)
    end_s = duration_s if stopped_s is None else min(duration_s, stopped_s)
    starts_s = {slot.stage.key: round(slot.start_s - zero_s, 3) for slot in slots[1:]}
    marks = {key: at_s for key, at_s in starts_s.items() if at_s < end_s}
    if marks and min(marks.values()) < SHORTEST_STAGE_S:
        marks = {}
    is_whole = bool(marks) and zero_s + duration_s >= (slots[-1].end_s or 0) - SPARE_S
    aborted = None
    if guide.aborted:
        aborted = Text(**guide.aborted)
    elif not is_whole:
        aborted = _CUT_SHORT
    return Trial(guide.protocol, marks, aborted, stopped_s=stopped_s)
