"""The types that file readers share with their callers: choices, questions, the reading report and errors."""

from dataclasses import dataclass

from analysis.text import Text


@dataclass(frozen=True)
class Choices:
    """Answers to a reader's questions. `None` leaves the matter to the reader."""

    member: str | None = None
    """The name of a file inside an archive."""
    sheet: str | None = None
    """The name of a workbook's sheet."""
    column: str | None = None
    """A table's column, by name or by number from 1."""
    unit: str | None = None
    """The unit of the intervals: `ms`, `s` or `1/1024s`."""
    channel: str | None = None
    """The waveform to find beats in, or the event of a log, by label or by number from 1."""
    signal: str | None = None
    """What an unlabelled column or channel holds: `intervals`, `ecg` or `ppg`."""
    rate: str | None = None
    """Samples per second, where the file does not say."""
    reading: str | None = None
    """Which of a table's recordings or devices, or of an Apple Health export's readings, by number from 1."""


@dataclass(frozen=True)
class Option:
    value: str
    label: Text


@dataclass(frozen=True)
class Question:
    """A question about how to read a file.

    It is answered by putting an option's value into the `field` of `Choices`.
    """

    field: str
    text: Text
    options: tuple[Option, ...]
    answer: str | None = None
    """The value that was used, whether chosen or defaulted. `None` while the question is open."""


@dataclass(frozen=True)
class Reading:
    """A report of how a file was read: its format, column, unit, skipped lines and settled questions."""

    format_name: Text
    column: str | None = None
    """The column or channel that was read."""
    unit: Text | None = None
    skipped_count: int = 0
    """The number of lines that are neither blank nor data: titles, headers, comments, totals and unreadable rows."""
    skipped_lines: tuple[int, ...] = ()
    """The line numbers of the first few skipped lines, from 1."""
    questions: tuple[Question, ...] = ()


class ReadError(Exception):
    """A file cannot be read. The sentence names the cause and says what to do."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text


class AmbiguousFileError(ReadError):
    """A file can be read in several ways, and a guess could be a misread."""

    def __init__(self, question: Question) -> None:
        super().__init__(question.text)
        self.args = (question,)
        self.question = question

    def __str__(self) -> str:
        values = ", ".join(option.value for option in self.question.options)
        return f"{self.text} Choose the {self.question.field}: {values}."
