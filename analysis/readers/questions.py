"""Building a reader's questions, and matching the user's answers to their options."""

import dataclasses
import math
from collections.abc import Iterable, Sequence

from analysis.reader_types import AmbiguousFileError, Option, Question, ReadError
from analysis.record import Record
from analysis.text import Text

_MAX_OPTIONS = 300
_USUAL_RATES_HZ = (25, 50, 60, 64, 75, 100, 125, 128, 130, 200, 250, 256, 360, 500, 512, 1000)

_NO_SUCH = Text("“{answer}” is not among the choices for this file.", "Варианта «{answer}» для этого файла нет.")
_HERTZ = Text("{rate:g} Hz", "{rate:g} Гц")
_BAD_RATE = Text(
    "The sampling rate must be a positive number of hertz, not “{answer}”.",
    "Частота дискретизации должна быть положительным числом герц, а указано «{answer}».",
)


def plain_options(values: Iterable[str]) -> tuple[Option, ...]:
    return tuple(Option(value, Text(value, value)) for value in values)


def choose(
    field: str, text: Text, options: Sequence[Option], answer: str | None, default: int | None = None
) -> tuple[int, Question]:
    """Return the position of the chosen option, and the settled question.

    The answer is a value, or a number from 1. Without an answer or a default, raise `AmbiguousFileError`.
    """
    question = Question(field, text, tuple(options[-_MAX_OPTIONS:]))
    at = default if answer is None else position_of(answer, [option.value for option in options])
    if at is None:
        raise AmbiguousFileError(question if answer is None else unknown_answer(question, answer))
    offered = question.options if options[at] in question.options else (options[at], *question.options)
    return at, Question(field, text, offered, options[at].value)


def position_of(answer: str, values: Sequence[str]) -> int | None:
    if answer in values:
        return values.index(answer)
    wanted, folded = answer.strip().casefold(), [value.strip().casefold() for value in values]
    if wanted in folded:
        return folded.index(wanted)
    is_number = wanted.isdecimal() and len(wanted) < 10
    return int(wanted) - 1 if is_number and 1 <= int(wanted) <= len(values) else None


def unknown_answer(question: Question, answer: str) -> Question:
    return dataclasses.replace(question, text=_NO_SUCH.format(answer=answer))


def choose_rate(text: Text, answer: str | None) -> tuple[float, Question]:
    """Return the sampling rate that the user gave, or ask for it. Any rate may be given; the usual ones are offered."""
    options = tuple(Option(str(rate), _HERTZ.format(rate=rate)) for rate in _USUAL_RATES_HZ)
    if answer is None:
        raise AmbiguousFileError(Question("rate", text, options))
    try:
        rate = float(str(answer).replace(",", "."))
    except ValueError:
        rate = math.nan
    if not 0.001 < rate < 1e9:
        raise ReadError(_BAD_RATE.format(answer=answer))
    given = Option(f"{rate:g}", _HERTZ.format(rate=rate))
    return rate, Question("rate", text, options if given in options else (given, *options), given.value)


def with_question(record: Record, question: Question, *notes: Text) -> Record:
    """Add a question that was settled before the record was read. One with a single option is not worth showing."""
    if len(question.options) < 2 or not record.reading:
        return record
    reading = dataclasses.replace(record.reading, questions=(question, *record.reading.questions))
    return dataclasses.replace(record, reading=reading, notes=(*notes, *record.notes))
