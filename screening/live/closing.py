"""The end of a live recording: from its chunks to an examination, or to a reason why there is none."""

from dataclasses import asdict, replace
from datetime import timedelta

from django.db import transaction
from django.db.models import Model, Q
from django.utils import timezone

from analysis.devices.assembly import Assembled, assemble
from analysis.devices.capture import Capture, Chunk
from analysis.devices.monitor import Monitor
from analysis.readers import ReadError, require_length
from analysis.record import Record
from analysis.text import Text
from screening.dynamics.guiding import is_test_stopped
from screening.examinations.uploads import ReadFile
from screening.jobs.models import Status
from screening.live.examining import examine
from screening.live.losses import without_left_out
from screening.live.models import Closing, Ending, LiveRecording

ABANDONED_AFTER = timedelta(minutes=10)
REOPENED_ABANDONED_AFTER = timedelta(seconds=30)
"""A station that has come back sends only what waited, and sends it at once."""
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
    now = timezone.now()
    reopened = Q(until_s__isnull=False, heard_at__lt=now - REOPENED_ABANDONED_AFTER)
    for live in LiveRecording.objects.running().filter(Q(heard_at__lt=now - ABANDONED_AFTER) | reopened, closed=False):
        stop(live, Ending.ABANDONED)


def capture_of(live: LiveRecording) -> Capture:
    chunks = live.chunks.filter(number__lt=live.chunk_count).values_list("content", flat=True)
    start_s = Monitor.from_json(live.monitor).record_start_s(live.plan)
    kept = without_left_out(map(Chunk.from_plain, chunks), live.left_out)
    return Capture(live.protocol, tuple(kept), start_s, live.simulated)


def file_name(live: LiveRecording) -> str:
    return f"{timezone.localtime(live.started_at):%Y-%m-%d-%H%M}-{live.protocol}{CAPTURE_SUFFIX}"


def close(closing: Closing) -> list[Model]:
    """Safe to repeat, and to run in two processes at once."""
    live = closing.recording
    if live.closed or not live.ending:
        return []
    capture = capture_of(live)
    assembled, refusal = _assemble(capture, live.refusal_text)
    # Packing is done before the transaction, in which every other station's chunks wait on SQLite.
    file = ReadFile.of(assembled.record, capture.to_bytes(), uploaded_by=live.started_by, file_name=file_name(live))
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
        row.update(examination=examination, zero_s=assembled.zero_s)
        # An abandoned recording keeps its chunks, since its station may yet come back with more.
        if live.ending != Ending.ABANDONED:
            live.chunks.all().delete()
            row.update(monitor="")
    return []


def _assemble(capture: Capture, refusal: Text | None) -> tuple[Assembled, Text | None]:
    """The record, which is empty if nothing can be read, and why it is not enough for an examination."""
    if not refusal and capture.chunks:
        try:
            assembled = assemble(capture)
        except ReadError as error:
            refusal = error.text
        else:
            return assembled, _lack_of_length(assembled.record)
    refusal = refusal or _NO_DATA
    empty = replace(Record.from_intervals([]), format=capture.protocol, simulated=capture.simulated, notes=(refusal,))
    return Assembled(empty, 0), refusal


def _lack_of_length(record: Record) -> Text | None:
    try:
        require_length(record)
    except ReadError as error:
        return error.text
    return None
