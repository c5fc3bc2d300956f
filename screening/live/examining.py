"""The one examination of a live recording: making it, and giving it what arrives late."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from analysis.beats import BeatEditError
from analysis.devices.assembly import Assembled
from patients.audit import audit
from patients.models import Action
from screening.dynamics.guiding import leave_for_examination
from screening.examinations.analyses import request_analysis
from screening.examinations.models import Cause, Examination
from screening.examinations.recipe import Corrections, Recipe
from screening.examinations.uploads import ReadFile
from screening.live.models import LiveRecording

SAME_START_S = 0.1
"""Two records whose first beats lie so close share a time axis, and so a user's edits fit both."""


def examine(live: LiveRecording, file: ReadFile, assembled: Assembled) -> Examination:
    """Save the file as the original of the recording's examination. Call it with the recording's row locked."""
    changes = leave_for_examination(live, assembled.zero_s, assembled.record.duration_s)
    file.recording.patient = live.patient
    if examination := locked_examination(live):
        return _extend(examination, live, file, _unfit_edits(examination.analysis.recipe, live, assembled) | changes)
    examination = Examination(
        recorded_at=live.started_at + timedelta(seconds=assembled.zero_s),
        time_is_known=True,
        posture=live.posture,
        purpose=live.purpose,
        device=live.device.label.in_language(live.patient.organization.language),
    )
    return file.examine(examination, live.started_by, **changes)


def locked_examination(live: LiveRecording) -> Examination | None:
    return (
        Examination.objects.select_for_update().filter(id=live.examination_id).first() if live.examination_id else None
    )


def _extend(examination: Examination, live: LiveRecording, file: ReadFile, changes: dict[str, Any]) -> Examination:
    """The new original begins with every chunk of the earlier one, so nothing is lost when that is discarded."""
    if examination.annulled_at or file.recording.fingerprint == examination.recording.fingerprint:
        return examination
    file.save()
    examination.recording = file.recording
    examination.save(update_fields=["recording"])
    with translation.override(examination.organization.language):
        reason = _("The rest of the recording arrived from the station.")
    # It has no author, so a finding that the fuller record lacks waits for a physician's review.
    request_analysis(examination, Cause.REPEATED, None, reason=reason, **changes)
    audit(live.started_by, Action.CHANGED, examination)
    return examination


def _unfit_edits(recipe: Recipe, live: LiveRecording, assembled: Assembled) -> dict[str, Any]:
    """The changes that take out of a recipe what a user placed on the shorter record and does not fit this one."""
    if abs(assembled.zero_s - live.zero_s) > SAME_START_S:
        return {"corrections": Corrections(), "trial": None}
    try:
        recipe.prepare(assembled.record)
    except BeatEditError:
        return {"corrections": replace(recipe.corrections, beats=())}
    return {}
