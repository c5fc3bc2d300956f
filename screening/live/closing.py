"""Ending a live recording, and turning its chunks into an examination or a reason why there is none."""

from dataclasses import asdict, replace
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Model, Q
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from analysis.beats import BeatEditError
from analysis.devices.assembly import Assembled, assemble
from analysis.devices.capture import Capture, Chunk
from analysis.devices.monitor import Monitor
from analysis.readers import ReadError, require_length
from analysis.record import Record
from analysis.text import Text
from patients.audit import audit
from patients.models import Action
from screening.examinations.analyses import request_analysis
from screening.examinations.models import Cause, Examination
from screening.examinations.uploads import ParsedFile
from screening.jobs.base_model import requeue_fields
from screening.live.guided_timetable import is_test_stopped, recipe_changes_for_test
from screening.live.models import Closing, Ending, LiveRecording
from screening.live.pulse_losses import without_left_out
from screening.recipe import Corrections, Recipe

ABANDONED_AFTER = timedelta(minutes=10)
REOPENED_ABANDONED_AFTER = timedelta(seconds=30)
"""Silence after which a reopened recording is abandoned again.

It is short because a station that has come back sends only what waited, and sends it at once.
"""
CAPTURE_SUFFIX = ".capture.jsonl"
SAME_START_S = 0.1
"""The largest gap between two records' first beats at which they share a time axis, so a user's edits fit both."""

_NO_DATA = Text(
    "No data came from the device. Check that it is switched on and connected, and record again.",
    "От прибора не поступило данных. Проверьте, включён ли он и подключён ли, и повторите запись.",
)


@transaction.atomic
def stop(live: LiveRecording, ending: Ending) -> None:
    """End the recording unless it has ended already."""
    changes = {"until_s": live.until_s or live.elapsed_s} if ending == Ending.ABANDONED else {}
    if LiveRecording.objects.running().filter(id=live.id).update(ending=ending, **changes):
        request_closing(live)
    live.refresh_from_db()


def request_closing(live: LiveRecording) -> None:
    """Queue the job that closes the recording. Call this in the transaction that ends it.

    A recording that was reopened ends, and is closed, again.
    """
    Closing.objects.update_or_create(recording=live, defaults=requeue_fields())[0].send()


def close_abandoned() -> None:
    """End as abandoned the recordings whose stations have been silent for too long."""
    now = timezone.now()
    reopened = Q(until_s__isnull=False, heard_at__lt=now - REOPENED_ABANDONED_AFTER)
    for live in LiveRecording.objects.running().filter(Q(heard_at__lt=now - ABANDONED_AFTER) | reopened, closed=False):
        stop(live, Ending.ABANDONED)


def capture_of(live: LiveRecording) -> Capture:
    """Return the recording's stored chunks as a capture, without the spans in which the pulse was lost."""
    chunks = live.chunks.filter(number__lt=live.chunk_count).values_list("content", flat=True)
    start_s = Monitor.from_json(live.monitor).record_start_s(live.plan)
    kept = without_left_out(map(Chunk.from_plain, chunks), live.left_out)
    return Capture(live.protocol, tuple(kept), start_s, live.simulated)


def capture_file_name(live: LiveRecording) -> str:
    return f"{timezone.localtime(live.started_at):%Y-%m-%d-%H%M}-{live.protocol}{CAPTURE_SUFFIX}"


def close(closing: Closing) -> list[Model]:
    """Make an ended recording's examination, or store why there is none.

    Safe to repeat, and to run in two processes at once.
    """
    live = closing.recording
    if live.closed or not live.ending:
        return []
    capture = capture_of(live)
    assembled, refusal = _assemble(capture, live.refusal_text)
    # Packing is done before the transaction, in which every other station's chunks wait on SQLite.
    file = ParsedFile.of(
        assembled.record, capture.to_bytes(), uploaded_by=live.started_by, file_name=capture_file_name(live)
    )
    with transaction.atomic():
        row = LiveRecording.objects.filter(id=live.id)
        if not row.filter(closed=False, ending=live.ending, chunk_count=live.chunk_count).update(closed=True):
            return []
        live.refresh_from_db()
        # Why a test was stopped must reach a physician, however little was recorded.
        if refusal and (live.examination_id or not is_test_stopped(live)):
            row.update(refusal=asdict(refusal))
            return []
        examination = examine(live, file, assembled)
        if examination.annulled_at:
            return []  # It stays as it was annulled, and the chunks stay with the recording.
        row.update(examination=examination, zero_s=assembled.zero_s, height_cm=None, medication="")
        # An abandoned recording keeps its chunks, since its station may yet come back with more.
        if live.ending != Ending.ABANDONED:
            live.chunks.all().delete()
            row.update(monitor="")
    return []


def _assemble(capture: Capture, refusal: Text | None) -> tuple[Assembled, Text | None]:
    """Return the record, empty if nothing can be read, and any reason why it is not enough for an examination."""
    if not refusal and capture.chunks:
        try:
            assembled = assemble(capture)
        except ReadError as error:
            refusal = error.text
        else:
            return assembled, _too_short_refusal(assembled.record)
    refusal = refusal or _NO_DATA
    empty = replace(Record.from_intervals([]), format=capture.protocol, simulated=capture.simulated, notes=(refusal,))
    return Assembled(empty, 0), refusal


def _too_short_refusal(record: Record) -> Text | None:
    try:
        require_length(record)
    except ReadError as error:
        return error.text
    return None


def examine(live: LiveRecording, file: ParsedFile, assembled: Assembled) -> Examination:
    """Save the file as the original of the recording's examination. Call it with the recording's row locked."""
    changes = recipe_changes_for_test(live, assembled.zero_s, assembled.record.duration_s)
    file.recording.patient = live.patient
    if examination := locked_examination(live):
        dropped = _changes_dropping_unfit_edits(examination.analysis.recipe, live, assembled)
        return _extend(examination, live, file, dropped | changes)
    examination = Examination(
        recorded_at=live.started_at + timedelta(seconds=assembled.zero_s),
        time_is_known=True,
        posture=live.posture,
        purpose=live.purpose,
        height_cm=live.height_cm,
        medication=live.medication,
        device=live.device.label.in_language(live.patient.organization.language),
    )
    return file.examine(examination, live.started_by, **changes)


def locked_examination(live: LiveRecording) -> Examination | None:
    if not live.examination_id:
        return None
    return Examination.objects.select_for_update().filter(id=live.examination_id).first()


def _extend(examination: Examination, live: LiveRecording, file: ParsedFile, changes: dict[str, Any]) -> Examination:
    """Replace the examination's original with the longer one, and queue a new analysis.

    The new original begins with every chunk of the earlier one, so nothing is lost when that is discarded.
    """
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


def _changes_dropping_unfit_edits(recipe: Recipe, live: LiveRecording, assembled: Assembled) -> dict[str, Any]:
    """Return the recipe changes that drop the edits made on the shorter record that do not fit this one."""
    if abs(assembled.zero_s - live.zero_s) > SAME_START_S:
        return {"corrections": Corrections(), "trial": None}
    try:
        recipe.prepare(assembled.record)
    except BeatEditError:
        return {"corrections": replace(recipe.corrections, beats=())}
    return {}
