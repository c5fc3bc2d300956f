"""The end of a live recording: from its chunks to an examination, or to a reason why there is none."""

from collections.abc import Callable
from dataclasses import asdict
from datetime import timedelta

from django.db import transaction
from django.db.models import Model
from django.utils import timezone

from analysis.devices.assembly import Assembled, assemble
from analysis.devices.capture import Capture, Chunk
from analysis.devices.monitor import Monitor
from analysis.readers import ReadError, require_length
from analysis.text import Text
from screening.dynamics.guiding import leave_for_examination
from screening.examinations.models import Examination
from screening.examinations.uploads import ReadFile
from screening.jobs.models import Status
from screening.live.models import Closing, Ending, LiveRecording

ABANDONED_AFTER = timedelta(minutes=10)
CAPTURE_SUFFIX = ".capture.jsonl"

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
    """Call this in the transaction that ends the recording. One that was reopened ends, and is closed, again."""
    afresh = {"status": Status.QUEUED, "attempts": 0, "failure": None, "touched_at": timezone.now()}
    Closing.objects.update_or_create(recording=live, defaults=afresh)[0].send()


def close_abandoned() -> None:
    for live in LiveRecording.objects.running().filter(closed=False, heard_at__lt=timezone.now() - ABANDONED_AFTER):
        stop(live, Ending.ABANDONED)


def capture_of(live: LiveRecording) -> Capture:
    chunks = live.chunks.filter(number__lt=live.chunk_count).values_list("content", flat=True)
    start_s = Monitor.from_json(live.monitor).record_start_s(live.plan)
    return Capture(live.protocol, tuple(map(Chunk.from_plain, chunks)), start_s, live.simulated)


def file_name(live: LiveRecording) -> str:
    return f"{timezone.localtime(live.started_at):%Y-%m-%d-%H%M}-{live.protocol}{CAPTURE_SUFFIX}"


def close(closing: Closing) -> list[Model]:
    """Safe to repeat, and to run in two processes at once."""
    live = closing.recording
    if live.closed or not live.ending:
        return []
    capture = capture_of(live)
    outcome = live.refusal_text or _assemble(capture)
    # Packing is done before the transaction, in which every other station's chunks wait on SQLite.
    examine = None if isinstance(outcome, Text) else _prepare_examination(live, capture, outcome)
    with transaction.atomic():
        row = LiveRecording.objects.filter(id=live.id)
        if row.filter(closed=False, ending=live.ending, chunk_count=live.chunk_count).update(closed=True):
            if isinstance(outcome, Text):
                row.update(refusal=asdict(outcome))
            elif examine:
                row.update(examination=examine(), zero_s=outcome.zero_s)
                # An abandoned recording keeps its chunks, since its station may yet come back with more.
                if live.ending != Ending.ABANDONED:
                    live.chunks.all().delete()
                    row.update(monitor="")
    return []


def _assemble(capture: Capture) -> Assembled | Text:
    if not capture.chunks:
        return _NO_DATA
    try:
        assembled = assemble(capture)
        require_length(assembled.record)
    except ReadError as error:
        return error.text
    return assembled


def _prepare_examination(live: LiveRecording, capture: Capture, assembled: Assembled) -> Callable[[], Examination]:
    """Build the rows, and give the function that saves them."""
    file = ReadFile.of(
        assembled.record,
        capture.to_bytes(),
        patient=live.patient,
        uploaded_by=live.started_by,
        file_name=file_name(live),
    )
    examination = Examination(
        recorded_at=live.started_at + timedelta(seconds=assembled.zero_s),
        time_is_known=True,
        posture=live.posture,
        purpose=live.purpose,
        device=live.device.label.in_language(live.patient.organization.language),
    )

    def save() -> Examination:
        changes = leave_for_examination(live, assembled.zero_s, assembled.record.duration_s)
        return file.examine(examination, live.started_by, **changes)

    return save
