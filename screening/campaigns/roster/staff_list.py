"""The types of a staff list's reader: the user's answers that go in, and the lines and people that come out."""

import re
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

from analysis.reader_types import Question
from analysis.text import Text
from screening.campaigns.roster.details import Details, UnreadColumn

MAX_ROWS = 50_000
USUAL_AGES = range(14, 91)
SCHOOL_AGES = range(2, 91)
ALL_SHEETS = "*"
"""The answer that reads every sheet. No sheet can have this name."""
SHEET_STEP = 10_000_000
"""What each sheet after the first adds to the numbers of its lines. No sheet has as many rows."""
NEW_CARD, SAME_CARD, UPDATE_CARD = "new", "same", "update"
"""The user's choices of a card for a row.

The last two take a card's id after a colon: one leaves the card's name, date of birth, sex and number alone, and the
other writes the row over them.
"""


class RowKind(StrEnum):
    PERSON = "person"
    HEADING = "heading"
    SKIP = "skip"


def is_a_choice(text: str) -> bool:
    card = re.fullmatch(rf"({SAME_CARD}|{UPDATE_CARD}):[0-9a-f]{{8}}(-[0-9a-f]{{4}}){{3}}-[0-9a-f]{{12}}", text)
    return bool(card) or text in (*RowKind, NEW_CARD)


@dataclass(frozen=True)
class Answers:
    """The user's decisions on how to read a staff list. An empty one leaves the matter to the reader."""

    sheet: str = ""
    dates: str = ""
    """The order within dates: `day-first` or `month-first`."""
    names: str = ""
    """The order within names: `last-first` or `first-last`."""
    columns: dict[str, int] = field(default_factory=dict)
    """A field's column, from 1; 0 for none."""
    rows: dict[int, str] = field(default_factory=dict)
    """The decision on each row, by its number: a `RowKind`, or a choice of card."""


@dataclass(frozen=True)
class ListedPerson:
    last_name: str
    first_name: str
    middle_name: str
    birth_date: date
    sex: str
    personnel_number: str
    department: str

    @property
    def full_name(self) -> str:
        return " ".join(filter(None, (self.last_name, self.first_name, self.middle_name)))


@dataclass(frozen=True)
class Line:
    """A row: a person, a person's row with problems, a heading, or none of them, such as a total."""

    number: int
    text: str
    person: ListedPerson | None = None
    problems: tuple[Text, ...] = ()
    remarks: tuple[Text, ...] = ()
    heading: str = ""
    """The department that it names for the rows below."""
    repeats: int | None = None
    """The row that has this person already."""
    choice: str = ""
    """The user's decision, from `Answers.rows`."""
    details: Details = field(default_factory=Details)
    refused_cells: int = 0
    """The number of the person's optional cells that are not imported. Each has a remark."""
    sheet: str = ""
    """The name of its sheet, where several are read."""

    @property
    def place(self) -> str:
        """The row's number as the spreadsheet shows it, after the sheet's name where several are read."""
        return f"{self.sheet}!{self.number % SHEET_STEP}" if self.sheet else str(self.number)


@dataclass(frozen=True)
class StaffList:
    titles: tuple[str, ...]
    columns: dict[str, int]
    questions: tuple[Question, ...]
    lines: tuple[Line, ...]
    """The rows that were read. Empty while a question is open."""
    title_lines: tuple[Line, ...] = ()
    """The rows above the header that are neither a person nor a heading."""
    unread: tuple[UnreadColumn, ...] = ()
    unread_sheets: tuple[str, ...] = ()
    """The sheets that hold no table of people, where all are to be read."""
    is_school: bool = False

    @property
    def sheet(self) -> str:
        """The name of the sheet that was read, where the file has several."""
        return next((question.answer or "" for question in self.questions if question.field == "sheet"), "")

    @property
    def all_lines(self) -> list[Line]:
        return sorted((*self.title_lines, *self.lines), key=lambda line: line.number)

    @property
    def open_question(self) -> Question | None:
        return next((question for question in self.questions if question.answer is None), None)


class CellError(Exception):
    """Raised when a cell cannot be read as its field. `text` says why."""

    def __init__(self, text: Text) -> None:
        super().__init__(text.en)
        self.text = text
