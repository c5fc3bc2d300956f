"""Building a record from a table's columns of ECG or pulse-wave samples."""

import dataclasses
import re
from functools import partial

import numpy as np

from analysis.arrays import Floats, Integers
from analysis.beats.detection import HIGHEST_RATE_HZ, LOWEST_RATE_HZ
from analysis.reader_types import Choices, ReadError
from analysis.readers.channels import Channel, read_channels
from analysis.readers.limits import check_samples
from analysis.readers.questions import choose_rate
from analysis.readers.refusals import NO_NUMBERS
from analysis.readers.tables.body import RowState, read_body
from analysis.readers.tables.cells import Kind
from analysis.readers.tables.clocks import MS_IN_TIME_UNIT, is_named_clock
from analysis.readers.tables.layout import Column, TableLayout
from analysis.readers.tables.names import ColumnRole
from analysis.record import Record
from analysis.text import Text

_MAX_SILENCE_S = 1.5
"""The silence beyond which samples are lost, where they are stamped as their packets arrive (ours)."""
_STATED_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|\bfs\b|частота(?: [а-я]+)?)\W*(?:hz|гц)?\W*(\d+(?:[.,]\d+)?)"
    r"\s*(k|к)?",
    re.IGNORECASE,
)

_NAME = Text("Waveform in a table", "Сигнал в таблице")
_WHICH_RATE = Text(
    "The file does not say how many samples a second it holds. What was the sampling rate?",
    "В файле не указано число отсчётов в секунду. Какой была частота дискретизации?",
)
_BACKWARDS = Text(
    "The time goes back on line {line}, so this is not one recording. Save each recording as a file of its own.",
    "В строке {line} время идёт назад, поэтому это не одна запись. Сохраните каждую запись в отдельный файл.",
)


def has_sampling_clock(table: TableLayout) -> bool:
    """Whether the rows follow each other much faster than beats do."""
    clock = _clock(table)
    if clock is None or len(clock[0].sample) < 100:
        return False
    # Unless the unit is stated, a step of 0.8 or 5 may be a beat or a trend in seconds, not a sample in milliseconds.
    return bool(clock[0].unit or clock[1] == 1 or (_step(clock[0]) > 2.5 and table.with_role(ColumnRole.WAVE)))


def read_waveform(table: TableLayout, choices: Choices, chosen: Column | None = None) -> Record:
    """Find the beats in a table's waveform. `chosen` is the column that the user named, if any."""
    waves = [
        column
        for column in table.columns
        if column.kind is Kind.NUMBER and not column.rises and column.role in (ColumnRole.WAVE, None)
    ]
    waves = [chosen] if chosen else waves
    if not waves:
        raise ReadError(NO_NUMBERS)
    clock, stated = _clock(table), _stated_rate(table)
    asks = choices.rate is not None or (clock is None and stated is None)
    rate, question = choose_rate(_WHICH_RATE, choices.rate) if asks else (stated, None)
    first = next((column for column in waves if column.role is ColumnRole.WAVE), waves[0])
    # One pass reads the clock and the columns that are likeliest to be needed.
    loaded = [first, *[column for column in waves if column.role is ColumnRole.WAVE and column is not first][:1]]
    body = read_body(table, [*loaded, clock[0]] if clock else loaded, check_samples)
    rows = body.states != RowState.TEXT
    positions = np.arange(np.count_nonzero(rows))
    if clock:
        positions, measured = _positions(body.columns[-1][rows] * clock[1], body.lines[rows])
        rate = rate or measured

    def samples(column: Column) -> Floats:
        if column in loaded:
            values = body.columns[loaded.index(column)]
        else:
            values = read_body(table, [first, column], check_samples).columns[1]
        placed = np.full(positions[-1] + 1, np.nan)
        placed[positions] = values[rows]
        return placed

    if not positions.size or not rate:
        raise ReadError(NO_NUMBERS)
    channels = [Channel(_label(table, column), rate, partial(samples, column)) for column in waves]
    record = read_channels(channels, _with_channel_label(table, waves, choices), table.sheet.format, _NAME)
    assert record.reading
    count, lines = body.skipped(table)
    questions = (*record.reading.questions, *([question] if question else []))
    reading = dataclasses.replace(record.reading, skipped_count=count, skipped_lines=lines, questions=questions)
    return dataclasses.replace(record, reading=reading)


def _label(table: TableLayout, column: Column) -> str:
    """Return a channel's label. A watch's ECG file names its lead above the samples, and has no header."""
    leads = [line for line in table.title_lines if re.match(r"(lead|отведение)\b", line, re.IGNORECASE)]
    return leads[0] if leads and len(table.columns) == 1 else column.label


def _with_channel_label(table: TableLayout, waves: list[Column], choices: Choices) -> Choices:
    """Replace a channel chosen by number with its label. The number counts every column of the table."""
    labels = {str(column.position + 1): _label(table, column) for column in waves}
    return dataclasses.replace(choices, channel=labels.get(choices.channel or "", choices.channel))


def _stated_rate(table: TableLayout) -> float | None:
    for line in table.title_lines:
        if (match := _STATED_RATE.search(line[:500])) and not re.search(
            r"пульс|сердеч|фильтр|срез|сети", line, re.IGNORECASE
        ):
            rate = float(match[1].replace(",", ".")) * (1000 if match[2] else 1)
            if rate >= LOWEST_RATE_HZ["ppg"]:
                return rate
    return None


def _step(column: Column) -> float:
    reach = max(1, len(column.sample) // 3)
    return float(np.median(column.sample[reach:] - column.sample[:-reach])) / reach


def _clock(table: TableLayout) -> tuple[Column, float] | None:
    """The steadiest column that ticks at a sampling rate, with the seconds in its unit."""
    found = []
    for column in table.columns:
        is_clock = is_named_clock(column) or (column.role is None and (column.position == 0 or column.unit))
        if not is_clock or not column.rises or (column.counts_rows and column.unit != "ms"):
            continue
        for unit in [column.unit] if column.unit else ["s", "ms"]:
            seconds = MS_IN_TIME_UNIT.get(unit, 0) / 1000
            if 1 / HIGHEST_RATE_HZ <= _step(column) * seconds <= 1.01 / LOWEST_RATE_HZ["ppg"]:
                found.append((column, seconds))
                break
    return min(found, key=lambda clock: np.std(np.diff(clock[0].sample)) * clock[1], default=None)


def _positions(times_s: Floats, lines: np.typing.NDArray[np.int32]) -> tuple[Integers, float]:
    """Each row's place among evenly spaced samples, with room for those that were lost; and their rate."""
    known = np.flatnonzero(np.isfinite(times_s))
    if len(known) < 3:
        raise ReadError(NO_NUMBERS)
    steps_s, rows = np.diff(times_s[known]), np.diff(known)
    if (back := np.flatnonzero(steps_s < -_MAX_SILENCE_S)).size:
        raise ReadError(_BACKWARDS.format(line=lines[known[back[0] + 1]]))
    usual_s = float(np.median(steps_s / rows))
    is_steady = np.mean(np.abs(steps_s / rows - usual_s) <= 0.4 * usual_s) > 0.97 and usual_s > 0
    jumps = steps_s > ((rows + 0.75) * usual_s if is_steady else _MAX_SILENCE_S + rows * usual_s)
    passed_s = float(steps_s[~jumps].sum())
    if not passed_s > 0:
        raise ReadError(NO_NUMBERS)
    rate = float(rows[~jumps].sum()) / passed_s
    lost = np.zeros(len(times_s))
    lost[known[1:][jumps]] = (np.rint(steps_s[jumps] * rate) - rows[jumps]).clip(0)
    check_samples(len(times_s) + lost.sum())
    # Rounded stamps blur a whole rate slightly.
    rate = float(round(rate)) if abs(rate - round(rate)) < 2e-5 * rate else rate
    return np.arange(len(times_s)) + np.cumsum(lost).astype(np.intp), rate
