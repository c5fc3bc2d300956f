"""What goes into the reading of a staff list, and what comes out."""

from dataclasses import dataclass, field
from datetime import date

from analysis.reading import Question
from analysis.text import Text

MOST_ROWS = 50_000


@dataclass(frozen=True)
class Answers:
    """The user's decisions. An empty one leaves the matter to the reader."""

    sheet: str = ""
    dates: str = ""
    """`day-first` or `month-first`."""
    names: str = ""
    """`last-first` or `first-last`."""
    columns: dict[str, int] = field(default_factory=dict)
    """A field's column, from 1; 0 for none."""


@dataclass(frozen=True)
class Person:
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
    """A row below the header: a person, a person's row with problems, or neither, such as a total."""

    number: int
    text: str
    person: Person | None = None
    problems: tuple[Text, ...] = ()
    remarks: tuple[Text, ...] = ()


@dataclass(frozen=True)
class StaffList:
    titles: tuple[str, ...]
    columns: dict[str, int]
    questions: tuple[Question, ...]
    lines: tuple[Line, ...]
    """Empty while a question is open."""

    @property
    def open_question(self) -> Question | None:
        return next((question for question in self.questions if question.answer is None), None)


class CellError(Exception):
    def __init__(self, text: Text) -> None:
        super().__init__(text.en)
        self.text = text
