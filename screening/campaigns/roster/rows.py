"""The rows below the header, as people."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import TypeVar

from analysis.readers.sheets import Cell, Row
from analysis.text import Text
from patients.folding import fold
from screening.campaigns.roster import cells, dates, names
from screening.campaigns.roster.cells import as_text, number_key
from screening.campaigns.roster.header import FIELDS, columns_named
from screening.campaigns.roster.staff_list import CellError, Line, Person

T = TypeVar("T")

USUAL_AGES = range(14, 91)
LONGEST = {"last_name": 100, "first_name": 100, "middle_name": 100, "personnel_number": 40, "department": 200}
_CLOSING = re.compile(
    r"^(итого|всего|количество|численность|(grand |sub ?)?total|count|signature|prepared|approved|generated|exported"
    r"|подпись|исполнитель|исп\.|составил|утвержда|дата|м\. ?п\.|начальник|руководитель|директор|главный"
    r"|стр\.|page)\b|__"
)
_DITTO = re.compile(r'[-—– ]*(//|["“”»]|то ?же|ditto|same)[-—– ]*')

_NO_SEX = Text("The sex is missing.", "Не указан пол.")
_SEX_INFERRED = Text("The sex is taken from the patronymic.", "Пол определён по отчеству.")
_SEX_DOUBTED = Text("The sex does not agree with the patronymic.", "Пол не соответствует отчеству.")
_UNUSUAL_AGE = Text(
    "An unusual age for an employee: check the year.", "Необычный для работника возраст: проверьте год."
)
_TOO_LONG = Text("“{field}” is longer than {limit} characters.", "Поле «{field}» длиннее {limit} знаков.")
_REPEATS = Text("The same person as in row {row}.", "Тот же человек, что и в строке {row}.")
_NUMBER_TAKEN = Text(
    "Row {row} gives the same personnel number to another person.",
    "В строке {row} тот же табельный номер у другого человека.",
)


@dataclass(frozen=True)
class Layout:
    columns: Mapping[str, int]
    dates: str
    names: str
    number_widths: Mapping[int, int]
    merged_rows: set[int]
    """Those whose department is the one above."""
    today: date

    def cell(self, row: Row, name: str) -> Cell:
        return row.cell(self.columns[name] - 1) if name in self.columns else ""

    def text(self, row: Row, name: str) -> str:
        return as_text(self.cell(row, name))

    def name(self, row: Row) -> str:
        parts = ("full_name",) if "full_name" in self.columns else ("last_name", "first_name", "middle_name")
        return " ".join(filter(None, (self.text(row, part) for part in parts)))


def read_lines(rows: Iterable[Row], layout: Layout) -> tuple[Line, ...]:
    return tuple(_without_repeats(_lines(rows, layout)))


def _lines(rows: Iterable[Row], layout: Layout) -> Iterator[Line]:
    heading = department = ""
    for row in rows:
        texts = [text for cell in row.cells if (text := as_text(cell))]
        line = Line(row.number, " · ".join(texts)[:200])
        if _is_about_a_person(row, texts, layout):
            stated = layout.text(row, "department")
            if not (row.number in layout.merged_rows or _DITTO.fullmatch(fold(stated))):
                department = stated or heading
            yield _with_person(line, row, layout, department)
            continue
        # A list with no column for departments often has a row above each of them.
        if len(texts) == 1 and "department" not in layout.columns and not _CLOSING.search(fold(texts[0])):
            heading = re.sub(r"(?i)^(подразделение|department):\s*", "", texts[0])
        if texts:
            yield line


def _is_about_a_person(row: Row, texts: list[str], layout: Layout) -> bool:
    """False for a total, a signature, a heading, the columns' numbers and the header repeated on a new page."""
    name, has_date = layout.name(row), dates.looks_like_a_date(layout.cell(row, "birth_date"))
    if has_date and names.looks_like_a_person(name):
        return True
    if not texts or any(_CLOSING.search(fold(text)) for text in (texts[0], name)):
        return False
    if len(columns_named(texts)) > 1 or all(text.isdecimal() and len(text) < 3 for text in texts):
        return False
    return len(texts) > 1 or names.looks_like_a_person(name)


def _with_person(line: Line, row: Row, layout: Layout, department: str) -> Line:
    problems: list[Text] = []

    def attempt(read: Callable[..., T], *arguments: object) -> T | None:
        try:
            return read(*arguments)
        except CellError as error:
            problems.append(error.text)
            return None

    if "full_name" in layout.columns:
        name = attempt(names.split, layout.text(row, "full_name"), layout.names)
    else:
        name = attempt(names.from_columns, *(layout.text(row, f"{part}_name") for part in ("last", "first", "middle")))
    born = attempt(dates.birth_date, layout.cell(row, "birth_date"), layout.dates, layout.today)
    stated = attempt(cells.sex, layout.cell(row, "sex"))
    width = layout.number_widths.get(row.number, 0)
    number = attempt(cells.personnel_number, layout.cell(row, "personnel_number"), width)
    implied = names.sex_by(name[2]) if name else ""
    if stated == "" and not implied:
        problems.append(_NO_SEX)
    if problems or not name or not born:
        return replace(line, problems=tuple(problems))
    person = Person(*name, born, stated or implied, number or "", department)
    if too_long := [key for key, limit in LONGEST.items() if len(getattr(person, key)) > limit]:
        return replace(
            line, problems=tuple(_TOO_LONG.format(field=FIELDS[key], limit=LONGEST[key]) for key in too_long)
        )
    remarks = (
        (_SEX_INFERRED, not stated and "sex" in layout.columns),
        (_SEX_DOUBTED, implied and person.sex != implied),
        (_UNUSUAL_AGE, layout.today.year - born.year not in USUAL_AGES),
    )
    return replace(line, person=person, remarks=tuple(text for text, applies in remarks if applies))


def _without_repeats(lines: Iterable[Line]) -> Iterator[Line]:
    """Namesakes with different numbers are different people, even if born on one day."""
    seen: dict[object, tuple[int, object]] = {}
    for line in lines:
        if not line.person:
            yield line
            continue
        identity = fold(line.person.full_name), line.person.birth_date
        key = number_key(line.person.personnel_number) or identity
        row, holder = seen.setdefault(key, (line.number, identity))
        seen.setdefault(identity, (line.number, identity))
        if row == line.number:
            yield line
        elif holder == identity:
            yield replace(line, person=None, remarks=(_REPEATS.format(row=row),))
        else:
            yield replace(line, person=None, problems=(_NUMBER_TAKEN.format(row=row),))
