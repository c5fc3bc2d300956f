"""Working out from its file when a recording was made. Every way of uploading decides it here."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import islice, pairwise
from typing import Self

from django.utils import timezone

from analysis.readers import ReadError
from analysis.readers.archives import IGNORED_MEMBERS
from analysis.readers.dates import find_moment
from analysis.readers.decoding import decode
from analysis.readers.sheets import open_sheets
from analysis.readers.sheets.workbook import workbook_format
from analysis.readers.zips import ZIP_SIGNATURE, extract, member_name, open_zip
from analysis.record import Record
from patients.models import Patient
from screening.examinations.models import Recording
from screening.examinations.written_dates import dates_in

CLOCK_SLACK = timedelta(hours=14)
"""How far in the future a recording's time may lie, since a device may keep the time of another zone."""
EARLIEST_SURE_YEAR = 2000
"""The first year in which a bare date is taken for the recording's (ours). An earlier one is more likely a birthday."""
TITLE_LINES, TITLE_BYTES, LARGEST_REOPENED_BYTES = 30, 4096, 2_000_000
_SHORTEST_DATE = len("1.01.17")
_OF_THE_RECORDING = re.compile(r"date|дата|record|запис|обследов|измер|start|начал", re.IGNORECASE)
_OF_SOMETHING_ELSE = re.compile(
    r"birth|born|\bdob\b|рожд|\b[дг]\.? ?р\b|export|выгруз|экспорт|print|печат|creat|создан|versi|верси", re.IGNORECASE
)
_CELL_BORDER = re.compile(r'[;,\t|"]')


@dataclass(frozen=True)
class RecordingTime:
    """When a recording was made, and whether the time of day is known or only the date."""

    at: datetime
    time_is_known: bool

    @classmethod
    def on(cls, day: date, received_at: datetime) -> Self:
        """Return the value for a day with no time: the moment of receipt if that falls on it, or else its noon."""
        noon = datetime.combine(day, time(12), timezone.get_current_timezone())
        return cls(received_at if day == timezone.localdate(received_at) else noon, False)

    @property
    def day(self) -> date:
        return timezone.localdate(self.at)

    def is_possible_for(self, patient: Patient) -> bool:
        return is_plausible_time(self.at, patient) and (self.time_is_known or self.day <= timezone.localdate())


class UnclearDateError(Exception):
    """Raised when the file's date is ambiguous or impossible, so that a person must enter it.

    `days` are the file's possible readings, if it has any.
    """

    def __init__(self, days: list[date]) -> None:
        super().__init__("The date of the recording is unclear.")
        self.days = days


@dataclass(frozen=True)
class _Clue:
    """A date found in a name or a title: the days that it can mean, and whether it is surely the recording's."""

    days: frozenset[date]
    is_sure: bool


def recorded_at_of(record: Record) -> datetime | None:
    """Return the time that the file states, if any. A time with no zone is the clinic's."""
    stated = record.recorded_at
    return timezone.make_aware(stated) if stated and timezone.is_naive(stated) else stated


def is_plausible_time(moment: datetime, patient: Patient) -> bool:
    """Return whether the moment lies between the patient's birth and now, allowing for `CLOCK_SLACK`."""
    # Compared as moments, since a typed year 1 or 9999 cannot be moved to another zone.
    born = datetime.combine(patient.birth_date, time(), timezone.get_current_timezone())
    return born <= moment <= timezone.now() + CLOCK_SLACK


@dataclass(frozen=True)
class FileDates:
    """What in a file may say when it was recorded. It can be kept, and judged once the file's person is known."""

    file_name: str = ""
    moment: datetime | None = None
    """The time that the reader found."""
    member: str = ""
    """The name of the file that was read out of an archive."""
    titles: tuple[str, ...] = ()
    """Those of its first lines that hold a date."""

    @classmethod
    def of(cls, record: Record, content: bytes, file_name: str) -> Self:
        member, lines = "", list[str]()
        with suppress(ReadError):
            member, lines = _member_and_titles(record, content)
        titles = (line.replace("\0", " ") for line in lines if len(line) >= _SHORTEST_DATE and dates_in(line))
        return cls(file_name, record.recorded_at, member, tuple(titles))

    def time_for(self, patient: Patient, received_at: datetime, path: str, usual: date | None) -> RecordingTime | None:
        """Do as `stated_time`. With no `usual` day, nothing settles a date that can be read in two ways."""
        if self.moment and not _is_misread_from_the_name(self, patient):
            when = RecordingTime(
                timezone.make_aware(self.moment) if timezone.is_naive(self.moment) else self.moment, True
            )
        elif clues := _clues(self, patient, path):
            when = RecordingTime.on(_agreed_day(clues, usual, patient), received_at)
        else:
            return None
        if not when.is_possible_for(patient):
            raise UnclearDateError([])
        return when


def stated_time(recording: Recording, *, path: str = "", usual: date | None = None) -> RecordingTime | None:
    """Return the date in the file, its name or its folders' in `path`, or None if there is none.

    `usual` is the day that a file with no date would get. It settles a date that can be read as that day or another.
    Raises `UnclearDateError`.
    """
    dates = FileDates(recording.file_name, recording.record.recorded_at)
    if not dates.moment or _is_misread_from_the_name(dates, recording.patient):
        dates = FileDates.of(recording.record, bytes(recording.original.content), recording.file_name)
    usual = usual or timezone.localdate(recording.uploaded_at)
    return dates.time_for(recording.patient, recording.uploaded_at, path, usual)


def _is_misread_from_the_name(dates: FileDates, patient: Patient) -> bool:
    """Return whether the reader took a personnel number or a second date in the file's name for the time.

    It takes any digits after a day for its time, also in `2017-03-15_100123` and `1980-05-17_2017-03-15`.
    """
    name, number, moment = dates.file_name, patient.personnel_number, dates.moment
    if moment != find_moment(name):
        return False
    if len(number) >= 4 and name.count(number) == 1:
        name = re.sub(rf"(?<!\d){re.escape(number)}(?!\d|[-.]\d\d[-.])", "#", name)
    starts = [0, *(written.start for written in dates_in(name) if written.is_plain), len(name)]
    return all(find_moment(name[start:end]) != moment for start, end in pairwise(starts))


def _agreed_day(clues: list[_Clue], usual: date | None, patient: Patient) -> date:
    """Return the day that all the clues allow, or raise `UnclearDateError`."""
    common = frozenset.intersection(*(clue.days for clue in clues))
    if usual and usual in common:
        return usual
    if len(common) == 1 and any(clue.is_sure for clue in clues):
        return min(common)
    mentioned = {day for clue in clues for day in clue.days}
    raise UnclearDateError(sorted(day for day in mentioned if patient.birth_date <= day <= timezone.localdate()))


def _clues(dates: FileDates, patient: Patient, path: str) -> list[_Clue]:
    """Return the file's own dates, or else those of its nearest dated folder, or else its archive's.

    An archive's date is never sure: it may only say when the archive was packed.
    """
    *inner_folders, inner_name = dates.member.split("/")
    own = [
        *_clues_in_name(dates.file_name, patient),
        *_clues_in_name(inner_name, patient),
        *_clues_in_titles(dates.titles, patient),
    ]
    if own:
        return own
    archive, *folders = path.split("/")[:-1] or [""]
    for folder in reversed([*folders, *inner_folders]):
        if clues := list(_clues_in_name(folder, patient)):
            return clues
    return [_Clue(clue.days, False) for clue in _clues_in_name(archive, patient)]


def _clues_in_name(name: str, patient: Patient) -> Iterator[_Clue]:
    for written in dates_in(name):
        earliest = min(written.days)
        is_a_time = not written.has_century and earliest > timezone.localdate()
        if not (is_a_time or patient.birth_date in written.days or written.text == patient.personnel_number):
            yield _Clue(written.days, written.has_century and earliest.year >= EARLIEST_SURE_YEAR)


def _clues_in_titles(lines: Iterable[str], patient: Patient) -> Iterator[_Clue]:
    """Yield the dates in title lines. One is sure when it is labelled as the recording's, or fills a cell."""
    for line in lines:
        end = 0
        for written in dates_in(line):
            label = line[end : written.start]
            end = written.start + len(written.text)
            is_labelled = bool(_OF_THE_RECORDING.search(label))
            if _OF_SOMETHING_ELSE.search(label) or patient.birth_date in written.days:
                continue
            if written.is_plain or is_labelled:
                fills_a_cell = written.text in (cell.strip("# ") for cell in _CELL_BORDER.split(line))
                is_recent = min(written.days).year >= EARLIEST_SURE_YEAR
                yield _Clue(written.days, (is_labelled or fills_a_cell) and is_recent and written.has_century)


def _member_and_titles(record: Record, content: bytes) -> tuple[str, list[str]]:
    """Return the name of the file that was read out of an archive, if any, and the first lines of what was read."""
    member = ""
    answers = {question.field: question.answer for question in record.reading.questions} if record.reading else {}
    if content.startswith(ZIP_SIGNATURE) and not workbook_format(content):
        archive = open_zip(content)
        entries = {member_name(entry): entry for entry in archive.infolist() if entry.file_size}
        names = [name for name in entries if not IGNORED_MEMBERS.search(name)]
        member = answers.get("member") or (names[0] if len(names) == 1 else "")
        is_small = member in entries and entries[member].file_size <= LARGEST_REOPENED_BYTES
        content = extract(archive, entries[member]) if is_small else b""
    if not content or record.format.startswith(("edf", "bdf")):
        return member, []
    if not workbook_format(content):
        return member, decode(content[:TITLE_BYTES]).split("\n")[:TITLE_LINES]
    sheets = open_sheets(content) if len(content) <= LARGEST_REOPENED_BYTES else []
    rows = (row for sheet in sheets if answers.get("sheet") in (None, sheet.name) for row in sheet.rows())
    return member, [";".join(map(str, row.cells))[:TITLE_BYTES] for row in islice(rows, TITLE_LINES)]
