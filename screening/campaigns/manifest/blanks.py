"""Filling the cells that stand for the one above: ditto marks, and blanks where a value is written only once."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from analysis.reader_types import Option, Question
from analysis.text import Text
from patients.text_folding import fold
from screening.campaigns.manifest.header import FIELDS, NAME_FIELDS
from screening.campaigns.manifest.rows import Line
from screening.campaigns.manifest.values import PERSON
from screening.campaigns.roster.details import CONTACTS, IDENTIFIERS, SECOND_PARENT
from screening.campaigns.roster.reading import question_about
from screening.campaigns.roster.rows import DITTO

ABOVE, EMPTY = "above", "empty"
IDENTITY = (*NAME_FIELDS, "number", *IDENTIFIERS)
_OF_THE_PERSON = (*IDENTITY, "birth_date", "sex", "employer", "department", "group", *CONTACTS, *SECOND_PARENT)
_WRITTEN_ONCE = ("folder", "employer", "department", "group", "visit", "date")
_BLANK = Text("{field}: what does an empty cell mean?", "{field}: что означает пустая ячейка?")
_MEANINGS = (
    Option(ABOVE, Text("The same as in the row above", "То же, что строкой выше")),
    Option(EMPTY, Text("It is not known", "Значение неизвестно")),
)


def fill_blanks(lines: Sequence[Line], choices: Mapping[str, str], on_card: Sequence[str] = ()) -> list[Question]:
    """Fill the lines' cells in place, and return a question for each column where a blank may mean “as above”.

    Unasked, a blank means that only where the column shows the habit, and never for a date or a visit.
    `on_card` are the clinic's own columns that belong to the person.
    """
    for above, line in pairwise(lines):
        for name, cell in line.cells.items():
            if isinstance(cell, str) and len(cell) < 12 and name != "file" and DITTO.fullmatch(fold(cell)):
                line.cells[name] = above.cells.get(name, "")
    questions: list[Question] = []
    if lines and "problem" in lines[0].titles:  # An import wrote this table, and left out only what is not known.
        return questions
    people = [_written(line, IDENTITY) for line in lines]
    columns = {name: [_written(line, (name,)) for line in lines] for name in _WRITTEN_ONCE}
    if question := _question("person", PERSON, people, choices, is_habit=_is_habit(people) and _are_bare(lines)):
        questions.append(question)
    for above, line in pairwise(lines):
        if _is_the_same_person(above, line, blank_is_ditto=bool(question and question.answer == ABOVE)):
            same_day = line.cells.get("date") == above.cells.get("date")
            for name in (*_OF_THE_PERSON, *on_card, *(("age",) if same_day else ())):
                if line.cells.get(name, "") == "" and name in above.cells:
                    line.cells[name] = above.cells[name]
    for name in _WRITTEN_ONCE:
        is_habit = name not in ("date", "visit") and _heads_blocks(columns[name], people)
        if question := _question(
            name, FIELDS[name], [_written(line, (name,)) for line in lines], choices, is_habit=is_habit
        ):
            questions.append(question)
            for above, line in pairwise(lines) if question.answer == ABOVE else ():
                if line.cells.get(name, "") == "":
                    line.cells[name] = above.cells.get(name, "")
    return questions


def _written(line: Line, fields: Sequence[str]) -> str:
    """Return the cells as written. A dash is not blank: it says that there is no value."""
    return " ".join(str(cell) for name in fields if (cell := line.cells.get(name, "")) != "")


def _question(
    name: str, title: Text, column: Sequence[str], choices: Mapping[str, str], *, is_habit: bool
) -> Question | None:
    if not any(above and not cell for above, cell in pairwise(column)):
        return None
    field = f"blank_{name}"
    found = ABOVE if is_habit else EMPTY
    return question_about(field, _BLANK.format(field=title), _MEANINGS, choices.get(field, ""), found)


def _is_habit(column: Sequence[str]) -> bool:
    """Return whether each value is written once over its rows: none is repeated, and a third of the cells are blank."""
    filled = [cell for cell in column if cell]
    blanks = len(column) - len(filled)
    return bool(column[0]) and blanks > 1 and 3 * blanks >= len(column) and all(a != b for a, b in pairwise(filled))


def _heads_blocks(column: Sequence[str], people: Sequence[str]) -> bool:
    """Return whether several values are each written just once, over the rows of more than one person."""
    filled = [cell for cell in column if cell]
    covers_others = sum(bool(person) and not cell for cell, person in zip(column, people, strict=True)) >= len(filled)
    return _is_habit(column) and covers_others and 1 < len(filled) == len(set(filled))


def _are_bare(lines: Sequence[Line]) -> bool:
    """Return whether the rows with no person give no date of birth or sex either, as a forgotten name's row would."""
    return not any(_written(line, ("birth_date", "sex")) for line in lines if not _written(line, IDENTITY))


def _is_the_same_person(above: Line, line: Line, *, blank_is_ditto: bool) -> bool:
    """Return whether the line repeats the name or the number above, or leaves them blank, and contradicts nothing."""
    given = [name for name in (*IDENTITY, "birth_date", "sex") if line.cells.get(name, "") != ""]
    is_named = any(line.text_of(name) for name in given if name in IDENTITY)
    return (is_named or (blank_is_ditto and not line.is_after_a_heading)) and all(
        line.cells[name] == above.cells.get(name) for name in given
    )
