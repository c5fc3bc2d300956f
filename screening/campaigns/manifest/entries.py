"""The types of a manifest's reader: the user's answers that go in, and the entries that come out."""

import datetime as dt
from dataclasses import dataclass, field

from analysis.reader_types import Question
from analysis.text import Text
from screening.campaigns.roster.details import Details, ListedIdentifier, ListedValue, UnreadColumn


@dataclass(frozen=True)
class ManifestAnswers:
    """The user's decisions on how to read a manifest. What is not given is left to the reader."""

    choices: dict[str, str] = field(default_factory=dict)
    """An option's value, by the `field` of a question in `Manifest.questions`."""
    columns: dict[str, int] = field(default_factory=dict)
    """The column of a field of `FIELDS`, or an optional column, from 1; 0 for none."""


@dataclass(frozen=True)
class NamedPerson:
    """What a row says of its person. Any part may be missing: a number or a last name alone is usual."""

    last_name: str = ""
    first_name: str = ""
    """The name, or its initial with a dot. So is the patronymic."""
    middle_name: str = ""
    number: str = ""
    """A personnel number, a card's number or a study's code."""
    birth_date: dt.date | None = None
    birth_year: int | None = None
    """Set where the row gives only the year."""
    age: int | None = None
    """In full years on the day of the recording, as the row states it."""
    sex: str = ""
    """`F` or `M`, as stated or by the patronymic."""
    employer: str = ""
    department: str = ""
    identifiers: tuple[ListedIdentifier, ...] = ()

    @property
    def full_name(self) -> str:
        return " ".join(filter(None, (self.last_name, self.first_name, self.middle_name)))

    @property
    def label(self) -> str:
        """The name, or else the number or an identifier. Empty if the row names nobody."""
        return self.full_name or self.number or next((each.value for each in self.identifiers), "")

    @property
    def is_enough_for_a_card(self) -> bool:
        return bool((self.full_name or self.number) and self.birth_date and self.sex)

    def age_on(self, day: dt.date | None) -> int | None:
        """Return the age by the date of birth where both dates are known, or else the stated one."""
        if not (day and (born := self.birth_date)) or day < born:
            return self.age
        return day.year - born.year - ((day.month, day.day) < (born.month, born.day))


@dataclass(frozen=True)
class Entry:
    """One recording of a manifest. Its values are within the limits of a card's and an examination's fields."""

    number: int
    """The row's number in the sheet, or the path's place from 1. A row with two files gives two entries."""
    text: str
    """The row as written, shortened, for a preview."""
    file: str = ""
    """The file as the row names it."""
    path: str = ""
    """The one existing file that it means, once `locate` or a pattern has found it."""
    candidates: tuple[str, ...] = ()
    """The existing files that it may mean, where a person must choose."""
    person: NamedPerson = NamedPerson()
    day: dt.date | None = None
    """The day of the recording. `None` if it is missing, unreadable or ambiguous."""
    possible_days: tuple[dt.date, ...] = ()
    """The readings of an ambiguous date, in order."""
    has_unusable_date: bool = False
    """Whether the row gives a date that is unreadable or impossible, so that no other may silently replace it."""
    time: dt.time | None = None
    """The time of day. It has a zone only if the row gives one."""
    posture: str = ""
    """`supine`, `seated` or `standing`."""
    systolic_mmhg: int | None = None
    diastolic_mmhg: int | None = None
    height_cm: float | None = None
    weight_kg: float | None = None
    medication: str = ""
    complaints: str = ""
    device: str = ""
    group: str = ""
    visit: str = ""
    conclusion: str = ""
    """The old conclusion's text."""
    problems: tuple[Text, ...] = ()
    """Why the entry must not be used as it is: its file or its person is in doubt."""
    remarks: tuple[Text, ...] = ()
    """What was left out or inferred. The entry can be used; one with no `day` waits for a date."""
    values: tuple[tuple[str, ListedValue], ...] = ()
    """The contacts and the extra fields, of the card and of the examination, by the names of their columns."""

    @property
    def details(self) -> Details:
        return Details(self.person.identifiers, self.values)


@dataclass(frozen=True)
class SkippedRow:
    """A row below the header that is no recording: a heading, a note or a total."""

    number: int
    text: str


@dataclass(frozen=True)
class Manifest:
    entries: tuple[Entry, ...] = ()
    """Empty while there is a `blocking_question`."""
    titles: tuple[str, ...] = ()
    columns: dict[str, int] = field(default_factory=dict)
    """The column of each field that was found, from 1."""
    questions: tuple[Question, ...] = ()
    """Each choice in the reading, with the answer that was used. An open one about dates leaves those dates missing."""
    skipped: tuple[SkippedRow, ...] = ()
    remarks: tuple[Text, ...] = ()
    """What to tell the user of the whole table, such as the columns that were not read."""
    unread: tuple[UnreadColumn, ...] = ()

    @property
    def blocking_question(self) -> Question | None:
        """The open question that keeps any row from being read: the sheet, the file's column or the order in names."""
        return None if self.entries else next((each for each in self.questions if each.answer is None), None)
