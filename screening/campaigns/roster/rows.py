"""Turning a staff list's rows into lines, each with its person, heading or problems."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from analysis.readers.sheets import Row
from analysis.text import Text
from patients.text_folding import fold
from screening.campaigns.roster import cells, dates, names
from screening.campaigns.roster.cells import as_text, number_key, texts_of
from screening.campaigns.roster.header import FIELDS
from screening.campaigns.roster.kinds import heading_in, kinds_of
from screening.campaigns.roster.layout import Layout
from screening.campaigns.roster.staff_list import USUAL_AGES, CellError, Line, ListedPerson, RowKind

T = TypeVar("T")

LONGEST = {"last_name": 100, "first_name": 100, "middle_name": 100, "personnel_number": 40, "department": 200}
DITTO = re.compile(r'[-—– ]*(//|["“”»]|то ?же|ditto|same)[-—– ]*')

_NO_SEX = Text("The sex is missing.", "Не указан пол.")
_SEX_INFERRED = Text("The sex is taken from the patronymic.", "Пол определён по отчеству.")
SEX_DOUBTED = Text("The sex does not agree with the patronymic.", "Пол не соответствует отчеству.")
_UNUSUAL_AGE = Text(
    "An unusual age for an employee: check the year.", "Необычный для работника возраст: проверьте год."
)
_UNGROUPED = Text("The personnel number is read as {number}.", "Табельный номер прочитан как {number}.")
TOO_LONG = Text("“{field}” is longer than {limit} characters.", "Поле «{field}» длиннее {limit} знаков.")
REPEATS = Text("The same person as in row {row}.", "Тот же человек, что и в строке {row}.")
_NUMBER_TAKEN = Text(
    "Row {row} gives the same personnel number to another person.",
    "В строке {row} тот же табельный номер у другого человека.",
)


def read_lines(rows: Iterable[Row], layout: Layout, chosen: Mapping[int, str] | None = None) -> tuple[Line, ...]:
    """Return a line for each row that holds something. `chosen` has the user's decisions, by row number."""
    return tuple(_without_repeats(_lines([row for row in rows if texts_of(row)], layout, chosen or {})))


def _lines(rows: Sequence[Row], layout: Layout, chosen: Mapping[int, str]) -> Iterator[Line]:
    kinds = kinds_of(rows, layout, chosen)
    heading = department = ""
    for row in rows:
        line = Line(row.number, " · ".join(texts_of(row))[:200], choice=chosen.get(row.number, ""))
        stated = layout.text(row, "department")
        is_filled_down = row.number in layout.merged_rows or DITTO.fullmatch(fold(stated))
        if kinds[row.number] == RowKind.HEADING:
            heading = department = heading_in(row)
            yield replace(line, heading=heading)
            continue
        # A person whom the user leaves out may still hold the top of a merged cell.
        if not is_filled_down and (kinds[row.number] == RowKind.PERSON or line.choice):
            department = stated or heading
        yield _with_person(line, row, layout, department) if kinds[row.number] == RowKind.PERSON else line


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
    written = layout.cell(row, "personnel_number")
    number = attempt(cells.personnel_number, written, width)
    implied = names.sex_by(name[2]) if name else ""
    if stated == "" and not implied:
        problems.append(_NO_SEX)
    if problems or not name or not born:
        return replace(line, problems=tuple(problems))
    person = ListedPerson(*name, born, stated or implied, number or "", department)
    if too_long := [key for key, limit in LONGEST.items() if len(getattr(person, key)) > limit]:
        return replace(line, problems=tuple(TOO_LONG.format(field=FIELDS[key], limit=LONGEST[key]) for key in too_long))
    remarks = (
        (_SEX_INFERRED, not stated and "sex" in layout.columns),
        (SEX_DOUBTED, implied and person.sex != implied),
        (_UNGROUPED.format(number=number), cells.is_grouped(written) and " " not in as_text(written)),
        (_UNUSUAL_AGE, layout.today.year - born.year not in USUAL_AGES),
    )
    return replace(line, person=person, remarks=tuple(text for text, applies in remarks if applies))


def _without_repeats(lines: Iterable[Line]) -> Iterator[Line]:
    """Yield the lines, taking the person off any that repeats an earlier row's person or personnel number.

    Namesakes with different numbers are different people, even if born on one day.
    """
    seen: dict[object, tuple[int, object]] = {}
    for line in lines:
        if not line.person:
            yield line
            continue
        identity = fold(line.person.full_name), line.person.birth_date
        key = number_key(line.person.personnel_number) or identity
        row, holder = seen.setdefault(key, (line.number, identity))
        seen.setdefault(identity, (line.number, identity))
        if row == line.number or (key == identity and line.choice not in ("", RowKind.PERSON)):
            yield line
        elif holder == identity:
            yield replace(line, person=None, remarks=(REPEATS.format(row=row),), repeats=row)
        else:
            yield replace(line, person=None, problems=(_NUMBER_TAKEN.format(row=row),))
