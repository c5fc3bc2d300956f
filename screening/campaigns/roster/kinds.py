"""Classifying a staff list's rows: people, departments' headings, and titles, totals and signatures to skip."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from analysis.readers.sheets import Row
from patients.text_folding import fold
from screening.campaigns.roster import dates, names
from screening.campaigns.roster.cells import as_text, texts_of
from screening.campaigns.roster.classes import class_within
from screening.campaigns.roster.details import CONTACTS
from screening.campaigns.roster.header import FIELDS, columns_named
from screening.campaigns.roster.layout import Layout
from screening.campaigns.roster.staff_list import CellError, RowKind

CLOSING = re.compile(
    r"^(итого?|всего|количество|численность|(grand |sub ?)?total|count|signature|prepared|approved|generated|exported"
    r"|подпись|исполнитель|составила?|утвержд(аю|ено?)|согласовано|примечание|продолжение|дата(?![- ]центр)"
    r"|страница|лист|page|continued)\b|^(исп|стр|м\. ?п)\."
)
_TEACHER = re.compile(r"\b(кл(ассн\w+)?[. ]+рук\w*|учитель(ница)?|воспитатель|teacher|tutor)\b")
_JOB = re.compile(
    r"\b(начальник|руководитель|директор|бухгалтер|инспектор|главный (инженер|бухгалтер|врач|механик|специалист)"
    r"|director|manager|head of|chief)\b"
)
_HEADCOUNT = re.compile(r"(всего:? )?\d{1,6} ?(чел(овека?)?|people|persons|employees)\.?", re.IGNORECASE)
_TRAILING_HEADCOUNT = re.compile(rf"[ ,:(—–-]{{1,4}}{_HEADCOUNT.pattern}\)?$", re.IGNORECASE)
_LABEL = re.compile(r"(?i)^((структурное )?подразделение|department)(: *|$)")


def kinds_of(rows: Sequence[Row], layout: Layout, chosen: Mapping[int, str]) -> dict[int, RowKind]:
    """Return each row's kind by its number. `chosen` holds the user's decisions, which stand."""
    people = {row.number for row in rows if _is_a_person(row, layout)}
    last = max((row.number for row in rows if row.number in people and _has_birth_date(row, layout)), default=0)
    states_departments = any(layout.text(row, "department") for row in rows if row.number in people)
    first_heading = _heading_above_the_header(rows, layout)
    kinds = {}
    for row in rows:
        if choice := chosen.get(row.number):
            kind = RowKind(choice) if choice in tuple(RowKind) else RowKind.PERSON
        elif row.number in people:
            kind = RowKind.SKIP if 0 < last < row.number and _is_a_signature(row, layout) else RowKind.PERSON
        else:
            is_in_place = layout.header_end < row.number < last or row.number == first_heading
            # Beside a filled column of departments, a lone text in another column is more likely a note.
            is_in_column = not states_departments or layout.text(row, "department")
            kind = RowKind.HEADING if is_in_place and is_in_column and _is_a_heading(row, layout) else RowKind.SKIP
        kinds[row.number] = kind
    # A job title alone in a row is a vacancy or a signature, unless the list has other headings.
    headings = [row for row in rows if kinds[row.number] == RowKind.HEADING]
    if all(_JOB.match(fold(heading_in(row))) for row in headings):
        kinds |= {row.number: RowKind.SKIP for row in headings if row.number not in chosen}
    if layout.is_school:
        kinds |= {number: kind for number, kind in _in_a_school(rows, kinds, layout).items() if number not in chosen}
    return kinds


def _in_a_school(rows: Sequence[Row], kinds: Mapping[int, RowKind], layout: Layout) -> dict[int, RowKind]:
    """Return the kinds that differ in a school's list. Where classes are named, “Girls” or a teacher is no heading."""
    others = [row for row in rows if not _has_birth_date(row, layout)]
    classes = {row.number for row in others if class_heading(row, layout)}
    has_classes = bool(classes or layout.department)
    return {
        row.number: RowKind.HEADING if row.number in classes else RowKind.SKIP
        for row in others
        if row.number in classes
        or (has_classes and kinds[row.number] == RowKind.HEADING)
        or _TEACHER.search(fold(" ".join(texts_of(row))))
    }


def class_heading(row: Row, layout: Layout) -> str:
    """Return the class that a row names for the pupils below it, with or without their teacher, or an empty string."""
    texts = texts_of(row)
    if not (layout.is_school and texts) or CLOSING.search(fold(texts[0])):
        return ""
    whole = " ".join(dict.fromkeys(texts))
    is_below_header = row.number > layout.header_end
    if is_below_header and names.looks_like_a_person(layout.name(row)) and not _TEACHER.search(fold(whole)):
        return ""
    first = _TRAILING_HEADCOUNT.sub("", texts[0]).partition(",")[0]
    bare = "" if first.isdecimal() else layout.class_in(first)
    return bare or class_within(whole, in_cyrillic=layout.in_cyrillic)


def continuations(rows: Sequence[Row], layout: Layout) -> set[int]:
    """Return the rows that only add to the person above, as a second hazard or a second parent does."""
    own = layout.reader.own_columns if layout.reader else ()
    listed = {*CONTACTS, *(column.name for column in own if column.takes_several)} & set(layout.titles)
    optional = {layout.columns[name] for name in layout.titles}
    found: set[int] = set()
    for above, row in pairwise(rows if optional else ()):
        if any(layout.text(row, name) for name in FIELDS):
            continue
        texts = [text for name in listed if (text := layout.text(row, name))]
        is_listed = texts and all(at in optional for at, cell in enumerate(row.cells, 1) if as_text(cell))
        is_other = any(names.names_a_place(text) or CLOSING.search(fold(text)) or "__" in text for text in texts)
        is_merged = layout.top_of(row, "full_name") or layout.top_of(row, "last_name")
        is_adjacent = row.number == above.number + 1 and (above.number in found or _has_birth_date(above, layout))
        if is_adjacent and (is_merged or (is_listed and not is_other and not class_heading(row, layout))):
            found.add(row.number)
    return found


def heading_in(row: Row) -> str:
    """Return the department that a row names."""
    return next(iter(_heading_parts(row) or texts_of(row)), "")


def _heading_parts(row: Row) -> list[str]:
    """Return a row's different texts, without numbering, a headcount or the label “Department:”."""
    words = (text for text in texts_of(row) if re.search(r"[^\W\d]", text) and not _HEADCOUNT.fullmatch(text))
    bare = (_TRAILING_HEADCOUNT.sub("", _LABEL.sub("", text)).rstrip(":") for text in words)
    return list(dict.fromkeys(filter(None, bare)))


def _is_a_person(row: Row, layout: Layout) -> bool:
    """Return whether the row is a person's.

    A name with a date of birth is a person, whatever else the row says: a job title, or a surname such as Page.
    """
    texts, name = texts_of(row), layout.name(row)
    is_closing = any(CLOSING.search(fold(text)) for text in (*texts[:1], name))
    if _has_birth_date(row, layout):
        return names.looks_like_a_person(name) or not is_closing
    if row.number <= layout.header_end or not texts or is_closing or _is_a_header(row):
        return False
    if all(text.isdecimal() and len(text) < 3 for text in texts):
        return False
    if layout.text(row, "birth_date") not in ("", name) and names.looks_like_a_person(name):
        return True
    parts = _heading_parts(row)
    if _has_a_blank_to_sign(row):
        return False
    if len(parts) > 1:
        return not _is_a_place_with_notes(row, layout)
    # A row with no date is a person's if it is numbered as one, or if its text can only be a name.
    is_numbered = layout.text(row, "personnel_number").isdecimal() and not names.names_a_place(name)
    is_dated = dates.looks_like_a_date(layout.cell(row, "birth_date"))
    return is_dated or (is_numbered and bool(name or not parts)) or names.is_surely_a_person(name)


def _has_birth_date(row: Row, layout: Layout) -> bool:
    """Return whether the row holds a plausible date of birth.

    A recent date is the day of signing, and a small number is a total rather than a spreadsheet's serial.
    """
    try:
        born = dates.birth_date(layout.cell(row, "birth_date"), layout.dates, layout.today)
    except CellError:
        return False
    return layout.today.year - born.year >= layout.usual_ages.start


def _has_a_blank_to_sign(row: Row) -> bool:
    return any("__" in text for text in texts_of(row))


def _is_a_place_with_notes(row: Row, layout: Layout) -> bool:
    first, *notes = _heading_parts(row)
    is_nameless = layout.name(row) in ("", first) and not any(map(names.looks_like_a_person, notes))
    return is_nameless and names.names_a_place(first) and not _JOB.match(fold(first))


def _is_a_header(row: Row) -> bool:
    return len(columns_named(texts_of(row))) > 1


def _is_a_signature(row: Row, layout: Layout) -> bool:
    """Return whether a row below the last date of birth is a job title and a name, with no details of an employee."""
    details = (layout.text(row, field) for field in ("sex", "personnel_number", "birth_date"))
    has_details = any(len(text) == 1 or re.search(r"\d", text) for text in details)
    return bool(_JOB.search(fold(texts_of(row)[0]))) and not has_details


def _is_a_heading(row: Row, layout: Layout) -> bool:
    parts = _heading_parts(row)
    if not parts or CLOSING.search(fold(parts[0])) or _is_a_header(row) or _has_a_blank_to_sign(row):
        return False
    if len(parts) > 1 and not _is_a_place_with_notes(row, layout):
        return False
    is_signed = _JOB.match(fold(parts[0])) and re.search(r"\b\w\. ?\w\.|ович\b|евич\b|[ое]вна\b", parts[0])
    return not is_signed and not dates.looks_like_a_date(layout.cell(row, "birth_date"))


def _heading_above_the_header(rows: Sequence[Row], layout: Layout) -> int | None:
    """Return the number of the row above the first header, if it is a heading and not the title.

    It is one where each department has a table of its own.
    """
    above = [row for row in rows if row.number <= layout.header_end]
    first = next((at for at, row in enumerate(above) if _is_a_header(row)), 0)
    below = rows[len(above) :]
    repeats = (before for before, row in pairwise(below) if _is_a_header(row))
    if first and any(_is_a_heading(row, layout) and not _is_a_person(row, layout) for row in repeats):
        return above[first - 1].number
    return None
