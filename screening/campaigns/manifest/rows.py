"""Turning rows of cells, from a manifest or from paths, into entries with their problems and remarks."""

import datetime as dt
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import TypeVar

from analysis.reader_types import Option, Question
from analysis.readers.sheets import Cell
from analysis.text import Text
from screening.campaigns.manifest import days, values
from screening.campaigns.manifest.entries import Entry, NamedPerson
from screening.campaigns.manifest.header import FIELDS, NAME_FIELDS
from screening.campaigns.roster import cells, names
from screening.campaigns.roster.cells import as_text
from screening.campaigns.roster.classes import class_name
from screening.campaigns.roster.dates import OLDEST_YEARS
from screening.campaigns.roster.details import DetailReader, ListedIdentifier, Reading, is_identifier
from screening.campaigns.roster.header import CLASS
from screening.campaigns.roster.reading import DATE_ORDERS, NAME_ORDERS, NAMES, question_about
from screening.campaigns.roster.rows import SEX_DOUBTED, TOO_LONG
from screening.campaigns.roster.staff_list import CellError
from screening.campaigns.roster.titles import title_words

T = TypeVar("T")

EARLIEST_YEAR = 1960
"""The first year in which a recording can have been made (ours). An earlier date is a slip, or a date of birth."""
EARLIEST_USUAL_YEAR = 2000
"""The year before which a date that is not labelled may be a date of birth (ours)."""
_BORN = r"[гд]\. ?р\.?|род\.|born|b\."
_AFTER_A_NAME = re.compile(
    rf"(?P<name>\D*?[^\W\d]\.?)[ ,(]+(?:(?P<before>{_BORN}) ?)?(?:(?P<born>(?:\d\d?\.\d\d\.)?\d{{4}})"
    rf" ?(?P<after>{_BORN}|года? рождения)?|(?P<age>\d\d?) ?(?:лет|года?|years?))\)?"
)
# The lengths are those of the fields that take the values.
LONGEST = dict.fromkeys(("last_name", "first_name", "middle_name", "device", "group", "visit"), 100)
LONGEST |= {"number": 40, "employer": 200, "department": 200, "medication": 1000, "complaints": 1000}
_NONE = re.compile(
    r"(none|no|nil|0|нет|не принима\w+|не предъявля\w+|отрица\w+|(жалоб )?нет( жалоб)?)\.?", re.IGNORECASE
)

_DATES = Text("What does a date such as {example} mean here?", "Что здесь означает дата вида {example}?")
_ORDERS = (
    Option(DATE_ORDERS[0].value, Text("The day comes first", "Сначала день")),
    Option(DATE_ORDERS[1].value, Text("The month comes first", "Сначала месяц")),
    Option(days.YEAR_FIRST, Text("The year comes first", "Сначала год")),
)
_SWAP = Text(
    "The spreadsheet holds some dates as text, and may have swapped the day and the month in the others. Has it?",
    "Часть дат таблица хранит как текст, а в остальных могла поменять местами день и месяц. Это так?",
)
_SWAPS = (
    Option(days.AS_SHOWN, Text("No, the dates are right", "Нет, даты верны")),
    Option(days.SWAPPED, Text("Yes, swap them back", "Да, поменять обратно")),
)
_NO_FILE = Text("The file is not named.", "Не указан файл.")
_GIVEN_TWICE = Text(
    "{field}: it stands beside the name and in its own column, and the two differ.",
    "{field}: рядом с именем и в своём столбце записаны разные значения.",
)
_MARKED = Text(
    "The row is marked as a problem. Correct it, and clear the mark.",
    "Строка отмечена как ошибочная. Исправьте её и очистите ячейку с ошибкой.",
)
_NO_PERSON = Text("The person is not named.", "Не указано, чья это запись.")
_NO_DATE = Text("The date of the recording is missing.", "Не указана дата записи.")
_EITHER = Text("{field}: “{value}” may be {one} or {other}.", "{field}: «{value}» может означать {one} или {other}.")
_IMPOSSIBLE = Text(
    "{field}: {value} is in the future or too long ago.", "{field}: {value} в будущем или слишком давно."
)
_NOT_AFTER_BIRTH = Text(
    "The date of the recording, {value}, is not after the date of birth.",
    "Дата записи {value} не позже даты рождения.",
)
_ONLY_A_YEAR = Text("Only the year of birth is given: {year}.", "Указан только год рождения: {year}.")
_OTHER_AGE = Text(
    "The age is given as {stated}, but the dates make it {age}.", "Указан возраст {stated}, а по датам выходит {age}."
)


@dataclass
class Line:
    """A recording's cells by field, before they are read."""

    number: int
    text: str
    cells: dict[str, Cell]
    titles: Mapping[str, str] = field(default_factory=dict)
    """The title of each field's column, which may give a unit or explain a code."""
    problems: tuple[Text, ...] = ()
    is_after_a_heading: bool = False
    """Whether a row that is no recording parts it from the line above, whose person is then not its own."""

    def text_of(self, name: str) -> str:
        return as_text(self.cells[name]) if name in self.cells else ""


def read_entries(
    lines: Sequence[Line], choices: Mapping[str, str], today: dt.date, optional: DetailReader | None = None
) -> tuple[tuple[Entry, ...], list[Question]]:
    """Return an entry for each line, and the questions about whole columns. Open on names, they leave no entries."""
    questions = []
    order = ""
    for line in lines:
        _part_from_name(line)
    if written := {re.sub(r"\S*\d\S*|_", " ", line.text_of("full_name")).strip() for line in lines} - {""}:
        found = names.order_in(sorted(written), lines[0].titles.get("full_name", ""))
        if found != "":
            questions.append(question_about("names", NAMES, NAME_ORDERS, choices.get("names", ""), found))
            if not (order := questions[-1].answer or ""):
                return (), questions
    reader = _Reader(lines, choices, today, order)
    readings = optional.read([(line.cells, line.titles) for line in lines]) if optional else [Reading()] * len(lines)
    return tuple(map(reader.entry, lines, readings)), [*questions, *reader.questions]


def _part_from_name(line: Line) -> None:
    """Move a date of birth or an age that follows the name into its own cell, unless that says something else."""
    if not (match := _AFTER_A_NAME.fullmatch(line.text_of("full_name"))):
        return
    name, value = ("age", match["age"]) if match["age"] else ("birth_date", match["born"])
    # Unlabelled, a year may be a number, and a date the recording's.
    is_early_day = len(value) > 4 and int(value[-4:]) < EARLIEST_USUAL_YEAR and line.text_of("date")
    is_meant = match["age"] or match["before"] or match["after"] or is_early_day
    if is_meant and line.text_of(name) in ("", value):
        line.cells |= {"full_name": match["name"], name: value}
    elif is_meant:
        line.cells["full_name"] = match["name"]
        line.problems += (_GIVEN_TWICE.format(field=FIELDS[name]),)


class _Reader:
    """Reads lines by what their columns show as a whole."""

    def __init__(self, lines: Sequence[Line], choices: Mapping[str, str], today: dt.date, name_order: str) -> None:
        self._today = today
        self._name_and_code = cache(lambda text: values.name_and_code(text, name_order))
        self._name_from_columns = cache(values.name_from_columns)
        self._names_people = any(
            line.text_of(name)
            for line in lines
            for name in line.cells
            if name in (*NAME_FIELDS, "number") or is_identifier(name)
        )
        self._dates: dict[str, dict[Cell, days.DateCell | Text]] = {}
        self._columns: dict[str, days.DateColumn] = {}
        self.questions: list[Question] = []
        order, swap = choices.get("dates", ""), choices.get("swapped_dates", "")
        for name, latest_year in (("date", today.year), ("birth_date", today.year - 1)):
            read = self._dates[name] = {}
            for cell in dict.fromkeys(line.cells[name] for line in lines if line.text_of(name)):
                try:
                    read[cell] = days.read_date(cell, latest_year)
                except CellError as error:
                    read[cell] = error.text
            dated = [each for each in read.values() if isinstance(each, days.DateCell)]
            self._columns[name] = days.DateColumn(dated, order, swap)
        if orders := {each for column in self._columns.values() for each in column.open_orders}:
            text = _DATES.format(example="03-04-15" if days.YEAR_FIRST in orders else "03/04/2015")
            options = tuple(option for option in _ORDERS if option.value in orders)
            self.questions.append(question_about("dates", text, options, order, None))
        if any(column.may_be_swapped for column in self._columns.values()):
            self.questions.append(question_about("swapped_dates", _SWAP, _SWAPS, swap, None))

    def entry(self, line: Line, reading: Reading) -> Entry:
        problems = list(line.problems)
        remarks: list[Text] = []
        if line.text_of("problem"):
            problems.append(_MARKED)
        file = values.label(line.cells.get("file", "")) if line.text_of("file") else ""
        if not file:
            problems.append(_NO_FILE)
        elif folder := values.label(line.cells.get("folder", "")):
            file = f"{folder}/{file}"
        person = self._person(line, reading.details.identifiers, problems, remarks)
        possible, time = self._when(line, person, remarks)
        day = possible[0] if len(possible) == 1 else None
        if person.age is not None and abs((age := person.age_on(day) or 0) - person.age) > 1:
            remarks.append(_OTHER_AGE.format(stated=person.age, age=age))
        texts = {name: line.text_of(name) for name in ("medication", "complaints", "device", "conclusion")}
        texts |= {name: "" for name in ("medication", "complaints") if _NONE.fullmatch(texts[name])}
        texts |= {name: values.label(line.cells.get(name, "")) for name in ("group", "visit")}
        for name, limit in LONGEST.items():
            if len(texts.get(name) or getattr(person, name, "")) > limit:
                problems.append(TOO_LONG.format(field=FIELDS[name], limit=limit))
        systolic, diastolic = _pressures(line, remarks)
        return Entry(
            line.number,
            line.text,
            file,
            person=person,
            day=day,
            possible_days=() if day else possible,
            has_unusable_date=bool(line.text_of("date")) and not possible,
            time=time,
            posture=_attempt(line, "posture", values.posture, remarks) or "",
            systolic_mmhg=systolic,
            diastolic_mmhg=diastolic,
            height_cm=_measure(line, "height", remarks),
            weight_kg=_measure(line, "weight", remarks),
            medication=texts["medication"],
            complaints=texts["complaints"],
            device=texts["device"],
            group=texts["group"],
            visit=texts["visit"],
            conclusion=texts["conclusion"],
            problems=tuple(problems),
            remarks=(*remarks, *reading.remarks),
            values=reading.details.values,
        )

    def _person(
        self, line: Line, identifiers: tuple[ListedIdentifier, ...], problems: list[Text], remarks: list[Text]
    ) -> NamedPerson:
        name, code, known = ("", "", ""), "", len(problems)
        whole, last, first, middle, initials = map(line.text_of, NAME_FIELDS)
        try:
            if whole:
                name, code = self._name_and_code(whole)
                if not name[1] and name[0] and initials:
                    name = self._name_from_columns(name[0], "", middle, initials)
            elif last or first:
                name = self._name_from_columns(last, first, middle, initials)
        except CellError as error:
            problems.append(error.text)
        number = _attempt(line, "number", _number, problems) or (code and cells.personnel_number(code))
        if self._names_people and not (name[0] or number or identifiers or problems[known:]):
            problems.append(_NO_PERSON)
        stated, implied = _attempt(line, "sex", cells.sex, problems), names.sex_by(name[2])
        if stated and implied and stated != implied:
            remarks.append(SEX_DOUBTED)
        person = NamedPerson(
            *name,
            number=number,
            age=_attempt(line, "age", lambda cell: values.age(cell, line.titles.get("age", "")), remarks),
            sex=stated or implied,
            employer=line.text_of("employer"),
            department=_department(line),
            identifiers=identifiers,
        )
        if not (born := line.text_of("birth_date")):
            return person
        earliest = dt.date(self._today.year - OLDEST_YEARS, 1, 1)
        year = re.fullmatch(r"(\d{4})(?:[.,]0+)? ?(?:г\.? ?р?\.?)?", born)
        if year and earliest.year <= int(year[1]) <= self._today.year:
            remarks.append(_ONLY_A_YEAR.format(year=year[1]))
            return replace(person, birth_year=int(year[1]))
        possible = self._days(line, "birth_date", earliest, problems)
        return replace(person, birth_date=possible[0]) if len(possible) == 1 else person

    def _when(self, line: Line, person: NamedPerson, remarks: list[Text]) -> tuple[tuple[dt.date, ...], dt.time | None]:
        """Return the days on which the recording may have been made, and its time."""
        time = _attempt(line, "time", days.read_time, remarks)
        if not line.text_of("date"):
            remarks += [_NO_DATE] * ("date" in line.titles)
            return (), time
        possible = self._days(line, "date", dt.date(EARLIEST_YEAR, 1, 1), remarks)
        if possible and person.birth_date and possible[-1] <= person.birth_date:
            remarks.append(_NOT_AFTER_BIRTH.format(value=values.shown_day(possible[-1])))
            return (), time
        read = self._dates["date"][line.cells["date"]]
        return possible, time or (read.time if isinstance(read, days.DateCell) else None)

    def _days(self, line: Line, name: str, earliest: dt.date, notes: list[Text]) -> tuple[dt.date, ...]:
        """Return the days that a date can mean, and note why there is not just one."""
        read = self._dates[name][line.cells[name]]
        if isinstance(read, Text):
            notes.append(read)
            return ()
        possible = self._columns[name].days(read)
        if not any(earliest <= day <= self._today for day in possible):
            notes.append(_IMPOSSIBLE.format(field=FIELDS[name], value=values.shown_day(possible[0])))
            return ()
        if len(possible) > 1:
            one, other = map(values.shown_day, (possible[0], possible[-1]))
            notes.append(_EITHER.format(field=FIELDS[name], value=values.label(line.cells[name]), one=one, other=other))
        return possible


def _attempt(line: Line, name: str, read: Callable[[Cell], T], notes: list[Text]) -> T | None:
    """Return a field's value. For an empty cell return `None`, and for an unreadable one also note why."""
    if not line.text_of(name):
        return None
    try:
        return read(values.decoded(line.cells[name], line.titles.get(name, "")))
    except CellError as error:
        notes.append(error.text)
        return None


def _department(line: Line) -> str:
    """Return the department. Under the title of a class, all spellings of one are alike."""
    text, title = line.text_of("department"), line.titles.get("department", "")
    is_a_class = text and re.fullmatch(CLASS, title_words(title))
    return (is_a_class and class_name(text, in_cyrillic=not title.isascii())) or text


def _number(cell: Cell) -> str:
    values.refuse_a_date(cell, FIELDS["number"])
    return cells.personnel_number(cell)


def _measure(line: Line, name: str, remarks: list[Text]) -> float | None:
    return _attempt(line, name, lambda cell: values.measure(cell, name, line.titles.get(name, "")), remarks)


def _pressures(line: Line, remarks: list[Text]) -> tuple[int | None, int | None]:
    high, low = _attempt(line, "pressure", values.pressure, remarks) or (
        _measure(line, "systolic", remarks),
        _measure(line, "diastolic", remarks),
    )
    try:
        values.check_pressures(high, low)
    except CellError as error:
        remarks.append(error.text)
        return None, None
    return (round(high), round(low)) if high and low else (None, None)
