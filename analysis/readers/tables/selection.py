"""Selecting the column to read, and telling whether it holds intervals, beat times or a waveform."""

import dataclasses
import re
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from analysis.arrays import Floats
from analysis.reader_types import AmbiguousFileError, Choices, Option, Question, ReadError
from analysis.readers.questions import choose, position_of, unknown_answer
from analysis.readers.refusals import HEART_RATE_TREND, NO_NUMBERS, SUMMARY
from analysis.readers.strays import find_strays
from analysis.readers.tables.cells import Kind, numbers
from analysis.readers.tables.header import stated_rate
from analysis.readers.tables.layout import Column, TableLayout
from analysis.readers.tables.names import ColumnRole, names_beats
from analysis.readers.tables.repeats import is_held
from analysis.readers.tables.waveform import has_sampling_clock
from analysis.readers.timing import exact_gaps
from analysis.readers.units import MS_IN, evident_unit, in_one_unit, is_heart_rate, not_intervals
from analysis.text import Text

ALL_COLUMNS = "all"
_WHICH_COLUMN = Text("Which column holds the intervals?", "В каком столбце записаны интервалы?")
_COLUMN = Text("{label}: {values} …", "{label}: {values} …")
_ALL = Text("All of them, as one series", "Все, как один ряд")
_ONLY_RISES = Text(
    "This column only rises, but not by the steps of a heartbeat: it is a clock or a count, not intervals or beat "
    "times. Export the R-R intervals.",
    "Значения в столбце только растут, но не с шагом сердечного ритма: это часы или счётчик, а не интервалы и не "
    "моменты сокращений. Выгрузите интервалы R-R.",
)
_NO_VALUES = Text(
    "The column “{name}” holds no numbers. Export the R-R intervals again.",
    "В столбце «{name}» нет чисел. Выгрузите интервалы R-R заново.",
)


class Content(Enum):
    INTERVALS = auto()
    BEAT_TIMES = auto()
    WAVE = auto()
    WRAPPED = auto()
    """One series of intervals that runs through all the columns."""


@dataclass(frozen=True)
class Selection:
    content: Content
    column: Column
    question: Question | None = None


def select(table: TableLayout, choices: Choices) -> Selection:
    columns = [column for column in table.columns if column.kind is not Kind.WORD and column.sample.size]
    if not columns:
        raise ReadError(NO_NUMBERS)
    options = [_option(table, column) for column in columns]
    if len(columns) > 1 and all(not column.name and _can_be_intervals(column) for column in columns):
        options.append(Option(ALL_COLUMNS, _ALL))
    answer = _answer(table, columns, options, choices.column)
    if answer is None and _holds_waves(table, columns, choices):
        return Selection(Content.WAVE, columns[-1])
    default = None if answer else _default_column(table, columns)
    at, question = choose("column", _WHICH_COLUMN, options, answer, columns.index(default) if default else None)
    if at == len(columns):
        return Selection(Content.WRAPPED, columns[0], question)
    return Selection(_content(table, columns[at], choices), columns[at], question if len(options) > 1 else None)


def _option(table: TableLayout, column: Column) -> Option:
    is_unique = [other.name for other in table.columns].count(column.name) == 1 and not column.name.isdecimal()
    values = "; ".join([str(cell).removesuffix(".0")[:24] for cell in column.cells if cell != ""][:3])
    value = column.label if is_unique else str(column.position + 1)
    return Option(value, _COLUMN.format(label=column.label, values=values))


def _answer(table: TableLayout, columns: list[Column], options: list[Option], answer: str | None) -> str | None:
    """Return the value of the option that the user's answer names.

    A number counts every column of the table, those of words too. A name may come without its unit.
    """
    values = [option.value for option in options]
    if answer is None or answer in values:
        return answer
    at = position_of(answer, [column.name for column in table.columns])
    if at is None:
        at = position_of(answer, [re.split(r"[(\[,]", column.name)[0] for column in table.columns])
    if at is None or table.columns[at] not in columns:
        raise AmbiguousFileError(unknown_answer(Question("column", _WHICH_COLUMN, tuple(options)), answer))
    return values[columns.index(table.columns[at])]


def _content(table: TableLayout, column: Column, choices: Choices) -> Content:
    if (
        column.role not in (ColumnRole.INTERVAL, ColumnRole.CORRECTED)
        and choices.signal != "intervals"
        and not column.rises
    ):
        is_named_wave = column.role is ColumnRole.WAVE and not _can_be_intervals(column)
        if choices.signal or is_named_wave or has_sampling_clock(table):
            return Content.WAVE
    once = dataclasses.replace(column, cells=list(dict.fromkeys(column.cells)))
    if _can_be_beat_times(column) or (column.runs_forward and len(once.cells) > 50 and _can_be_beat_times(once)):
        return Content.BEAT_TIMES
    if column.kind is Kind.CLOCK or _rises_widely(column):
        raise ReadError(_ONLY_RISES)
    return Content.INTERVALS


def _rises_widely(column: Column) -> bool:
    """Whether the values rise through a wider range than the intervals of a heart that slows down would."""
    steps = np.diff(column.sample)
    is_wide = column.sample.size and (column.sample[-1] > 2.5 * column.sample[0] or not evident_unit(column.sample))
    return bool(len(steps) >= 8 and np.mean(steps > 0) >= 0.9 and is_wide)


def _holds_waves(table: TableLayout, columns: list[Column], choices: Choices) -> bool:
    if choices.signal == "intervals":
        return False
    named = [column for column in columns if column.role is ColumnRole.INTERVAL and _can_be_intervals(column)]
    waves = [column for column in columns if column.role is ColumnRole.WAVE and not column.rises]
    if named:
        # Beside a waveform, an interval is repeated, or left out, until the next beat.
        return bool(waves and np.count_nonzero(np.diff(named[0].sample)) < 0.2 * len(waves[0].sample))
    if all(column.rises or column.role is ColumnRole.HEART_RATE for column in columns):
        return False
    if choices.signal or choices.channel or has_sampling_clock(table):
        return True
    if waves and len(columns) > 1 and stated_rate(table, waves[0]):
        return True
    has_intervals = any(column.role is not ColumnRole.WAVE and _can_be_intervals(column) for column in columns)
    return not has_intervals and any(not _can_be_intervals(wave) and len(wave.sample) > 100 for wave in waves)


def _default_column(table: TableLayout, columns: list[Column]) -> Column | None:
    """The one column that can be meant, or `None` if the user must say."""
    is_summary = bool(table.with_role(ColumnRole.SUMMARY))
    named = table.with_role(ColumnRole.INTERVAL) or table.with_role(ColumnRole.CORRECTED)
    if usable := [column for column in named if column in columns and _is_usable(column)]:
        is_doubtful = is_summary and not _is_confirmed(usable[0], columns, is_summary)
        return usable[0] if len(usable) == 1 and not is_doubtful else None
    if named and not any(column in columns for column in named):
        raise ReadError(_NO_VALUES.format(name=named[0].name))
    candidates = [
        column for column in columns if column.role not in (ColumnRole.SUMMARY, ColumnRole.LOST, ColumnRole.PART)
    ]
    possible = [column for column in columns if _can_be_intervals(column) and not _can_be_beat_times(column)]
    if len(confirmed := [column for column in possible if _is_confirmed(column, columns, is_summary)]) == 1:
        return confirmed[0]
    plausible = [column for column in possible if column in candidates]
    if any(column.role is ColumnRole.HEART_RATE and is_heart_rate(column.sample) for column in columns) or is_summary:
        return _ask_or_refuse_trend(table, columns, plausible)
    others = [column for column in candidates if not column.counts_rows]
    values = [column for column in others if not column.rises or _can_be_intervals(column)]
    if plausible:
        is_alone = len(values) == 1 or not any(column.name for column in values)
        is_sure = is_alone and not named and not any(_rates_disagree(column, plausible[0]) for column in others)
        return plausible[0] if len(plausible) == 1 and is_sure else None
    if beats := [column for column in others if _can_be_beat_times(column)]:
        return _default_beat_times(beats, values)
    if len(values) > 1 and not named and not any(is_heart_rate(column.sample) for column in values):
        return None
    rates = [column for column in values if is_heart_rate(column.sample)]
    return next(column for column in (*named, *rates, *values, *others, *columns) if column in columns)


def _ask_or_refuse_trend(table: TableLayout, columns: list[Column], plausible: list[Column]) -> Column | None:
    """Return `None` to ask for the column, or refuse the table as a heart-rate trend or a summary.

    Speed, altitude or power may lie in the range of intervals, and a trend's clock ticks much as a heart does.
    """
    if any(names_beats(column.name) and _can_be_beat_times(column) for column in columns):
        return None
    if len(columns) <= 3 and not table.with_role(ColumnRole.SUMMARY) and any(not column.role for column in plausible):
        return None
    is_trend = bool(table.with_role(ColumnRole.HEART_RATE)) and len(table.with_role(ColumnRole.SUMMARY)) <= 1
    raise ReadError(HEART_RATE_TREND if is_trend else SUMMARY)


def _default_beat_times(beats: list[Column], values: list[Column]) -> Column | None:
    named = [column for column in beats if names_beats(column.name)]
    if rates := [column for column in values if is_heart_rate(column.sample) and not named]:
        raise not_intervals(rates[0].sample)
    likeliest = [column for column in named or beats if column.role is not ColumnRole.SAMPLE] or named or beats
    return likeliest[0] if len(likeliest) == 1 and (named or not values) else None


def _rates_disagree(times: Column, intervals: Column) -> bool:
    """Whether two columns give different heart rates, as beat times do beside, say, the beats' heights."""
    steps = np.diff(times.sample)
    if not _can_be_beat_times(times) or not (unit := evident_unit(steps)):
        return False
    mean_ms = intervals.sample.mean() * MS_IN[evident_unit(intervals.sample) or "ms"]
    return not 0.9 < mean_ms / (steps[steps < 3 * np.median(steps)].mean() * MS_IN[unit]) < 1.1


def _is_usable(column: Column) -> bool:
    return _can_be_intervals(column) or _can_be_beat_times(column)


def _can_be_intervals(column: Column) -> bool:
    values = column.sample[column.sample != 0] if column.role is ColumnRole.INTERVAL else column.sample
    is_counter = column.counts_rows and column.role is not ColumnRole.INTERVAL
    if column.kind is not Kind.NUMBER or is_counter or _rises_widely(column):
        return False
    return bool(evident_unit(values) or (not column.runs_forward and evident_unit(as_intervals(values))))


def as_intervals(values: Floats) -> Floats:
    """Return the values as they would be read as intervals: in one unit, without strays or held values."""
    in_ms = in_one_unit(values)
    values = values if in_ms is None else in_ms
    values = values[~find_strays(values)]
    return values[np.append(True, np.diff(values) != 0)] if evident_unit(values) and is_held(values) else values


def _can_be_beat_times(column: Column) -> bool:
    """Whether a column can be beat times. One that ticks evenly is a clock, or counts rows."""
    steps = np.diff(column.sample)
    if len(steps) < 2 or np.mean(steps > 0) < 0.9 or column.counts_rows:
        return False
    step = float(np.median(steps))
    if len(steps) > 3 and np.mean(np.isclose(steps, step, rtol=0.0015, atol=0)) >= 0.9 and not names_beats(column.name):
        return False
    if column.unit == "s":
        return evident_unit(steps) == "s"
    in_samples = len(steps) >= 20 and 40 <= step <= 5000 and not (steps % 0.5).any()
    return evident_unit(steps) is not None or in_samples


def _is_confirmed(column: Column, columns: list[Column], is_summary: bool) -> bool:
    """Whether another column is the running sum of this one, or its heart rate. In a summary the means agree so too."""
    intervals_ms = numbers(column.cells) * MS_IN[evident_unit(column.sample) or "ms"]
    for other in columns:
        values = numbers(other.cells)
        if other.rises and not other.counts_rows and other is not column:
            if any(exact_gaps(values * scale, intervals_ms) is not None for scale in MS_IN.values()):
                return True
        elif not is_summary and np.mean(np.abs(values * intervals_ms / 60_000 - 1) < 0.02) > 0.9:
            return True
    return False
