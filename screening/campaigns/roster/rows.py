"""Turning a staff list's rows into lines, each with its person, heading or problems."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from analysis.readers.sheets import Cell, Row
from analysis.text import Text
from patients.text_folding import fold
from screening.campaigns.roster import cells, dates, names
from screening.campaigns.roster.cells import as_text, texts_of
from screening.campaigns.roster.details import Reading, is_identifier
from screening.campaigns.roster.header import FIELDS, SCHOOL_FIELDS
from screening.campaigns.roster.kinds import class_heading, continuations, heading_in, kinds_of
from screening.campaigns.roster.layout import Layout
from screening.campaigns.roster.repeats import CONTINUES, joined, without_repeats
from screening.campaigns.roster.staff_list import CellError, Line, ListedPerson, RowKind

T = TypeVar("T")

LONGEST = {"last_name": 100, "first_name": 100, "middle_name": 100, "personnel_number": 40, "department": 200}
DITTO = re.compile(r'[-—– ]*(//|["“”»]|то ?же|ditto|same)[-—– ]*')
LONGEST_DITTO = 11

_NO_SEX = Text("The sex is missing.", "Не указан пол.")
_SEX_INFERRED = Text("The sex is taken from the patronymic.", "Пол определён по отчеству.")
SEX_DOUBTED = Text("The sex does not agree with the patronymic.", "Пол не соответствует отчеству.")
_UNUSUAL_AGE = Text(
    "An unusual age for this list: check the year.", "Необычный для этого списка возраст: проверьте год."
)
_UNGROUPED = Text("The personnel number is read as {number}.", "Табельный номер прочитан как {number}.")
TOO_LONG = Text("“{field}” is longer than {limit} characters.", "Поле «{field}» длиннее {limit} знаков.")


def read_lines(rows: Iterable[Row], layout: Layout, chosen: Mapping[int, str] | None = None) -> tuple[Line, ...]:
    """Return a line for each row that holds something. `chosen` has the user's decisions, by row number."""
    return without_repeats(lines_of_sheet(rows, layout, chosen or {}))


def lines_of_sheet(rows: Iterable[Row], layout: Layout, chosen: Mapping[int, str]) -> list[Line]:
    """Do as `read_lines`, but leave a person who is repeated in both rows."""
    rows = [row for row in rows if texts_of(row)]
    own = {number - layout.offset: choice for number, choice in chosen.items()}
    continuing = continuations(rows, layout) - set(own)
    kinds = kinds_of([row for row in rows if row.number not in continuing], layout, own)
    cells = _filled_down([row for row in rows if kinds.get(row.number) != RowKind.HEADING], layout)
    read = [row.number for row in rows if kinds.get(row.number, RowKind.PERSON) == RowKind.PERSON]
    readings: dict[int, Reading] = {}
    if layout.reader and layout.titles:
        readings = dict(zip(read, layout.reader.read([(cells[at], layout.titles) for at in read]), strict=True))
    lines: list[Line] = []
    heading = department = layout.department
    above = 0
    for row in rows:
        text, kind = " · ".join(texts_of(row))[:200], kinds.get(row.number)
        line = Line(row.number + layout.offset, text, choice=own.get(row.number, ""), sheet=layout.sheet)
        stated = layout.text(row, "department")
        is_filled_down = row.number in layout.merged_rows or DITTO.fullmatch(fold(stated))
        # A person whom the user leaves out may still hold the top of a merged cell.
        if not is_filled_down and (kind == RowKind.PERSON or line.choice):
            department = stated or heading
        if kind == RowKind.HEADING:
            heading = department = class_heading(row, layout) or heading_in(row)
            line = replace(line, heading=heading)
        elif kind == RowKind.PERSON:
            letter = as_text(cells[row.number].get("class_letter", ""))
            line = _with_person(line, row, layout, _with_letter(department, letter, layout))
        if (reading := readings.get(row.number)) and (line.person or not kind):
            remarks = line.remarks + reading.remarks
            line = replace(line, details=reading.details, remarks=remarks, refused_cells=reading.refused)
        if kind:
            above = len(lines)
        else:
            lines[above], line = joined(lines[above], line, CONTINUES)
        lines.append(line)
    return lines


def _with_letter(department: str, letter: str, layout: Layout) -> str:
    """Return the department's name, and in a school the class's. The letter's column may hold the whole class."""
    if not layout.is_school:
        return department
    both = f"{department} {letter}".strip()
    whole = layout.class_in(letter) if not letter.isdecimal() else ""
    is_in_both = fold(department).endswith(fold(letter)) and not letter.isdecimal()
    return layout.class_in(both) or whole or (layout.class_in(department) or department if is_in_both else both)


def _filled_down(rows: Sequence[Row], layout: Layout) -> dict[int, dict[str, Cell]]:
    """Return each row's optional cells, with the value above for a merged cell or a ditto mark.

    An identifier is one person's, so it is never filled down.
    """
    columns = [*layout.titles, *(name for name in SCHOOL_FIELDS if name in layout.columns)]
    filled: dict[int, dict[str, Cell]] = {}
    above: dict[str, Cell] = {}
    for row in rows:
        own = filled[row.number] = {name: layout.cell(row, name) for name in columns}
        for name, cell in own.items():
            if is_identifier(name) or not isinstance(cell, str) or len(cell) > LONGEST_DITTO:
                continue
            if (top := layout.top_of(row, name)) in filled:
                own[name] = filled[top][name]
            elif cell and DITTO.fullmatch(fold(cell)):
                own[name] = above.get(name, "")
        above = own if layout.text(row, "birth_date") and not _is_titles(own, layout) else above
    return filled


def _is_titles(cells: Mapping[str, Cell], layout: Layout) -> bool:
    """Return whether the cells repeat the header, as on a new page."""
    return any(title and cells[name] == title for name, title in layout.titles.items())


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
        (_UNUSUAL_AGE, layout.today.year - born.year not in layout.usual_ages),
    )
    return replace(line, person=person, remarks=tuple(text for text, applies in remarks if applies))
