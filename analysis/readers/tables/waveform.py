"""Building a record from a table's columns of ECG or pulse-wave samples."""

import dataclasses
from functools import partial

import numpy as np

from analysis.arrays import Floats, Integers
from analysis.beats.detection import HIGHEST_RATE_HZ, LOWEST_RATE_HZ
from analysis.reader_types import Choices, ReadError
from analysis.readers.channels import Channel, read_channels
from analysis.readers.limits import check_samples
from analysis.readers.questions import choose_rate
from analysis.readers.refusals import NO_NUMBERS
from analysis.readers.tables.body import Body, RowState, read_body
from analysis.readers.tables.cells import Kind
from analysis.readers.tables.clocks import MS_IN_TIME_UNIT, is_named_clock
from analysis.readers.tables.header import is_ecg_strip, stated_mv_per_unit, stated_rate, stated_wave
from analysis.readers.tables.layout import Column, TableLayout
from analysis.readers.tables.names import ColumnRole
from analysis.readers.tables.parts import choose_part, find_device_column
from analysis.readers.tables.sampling import (
    Placement,
    filled,
    is_counter,
    place_by_clock,
    positions_by_counter,
    rows_once,
)
from analysis.record import Record
from analysis.text import Text

_MAX_STEP_BACK_S = 1.5
_MAX_LOADED = 16
_MAX_RATE_ERROR = 0.05
"""The share by which the rate that the clock gives may differ from the stated one (ours)."""
_SINCE_1970 = {"ms": 1e12, "us": 1e15, "ns": 1e18}
"""The size of a time since 1970, or since 2000, in each unit."""

_NAME = Text("Waveform in a table", "Сигнал в таблице")
_WHICH_RATE = Text(
    "The file does not say how many samples a second it holds. What was the sampling rate?",
    "В файле не указано число отсчётов в секунду. Какой была частота дискретизации?",
)
_OFF_RATE = Text(
    "The file states {stated:g} samples a second, but by its clock it holds {found:.0f}, so samples are missing or "
    "repeated. Export the signal again, or give the true sampling rate.",
    "В файле указана частота {stated:g} Гц, а по его часам выходит {found:.0f} Гц: отсчёты пропущены или повторяются. "
    "Выгрузите сигнал заново или укажите верную частоту дискретизации.",
)
_REPEATS = Text(
    "Rows that repeat earlier samples were left out: {count}.",
    "Исключены строки, повторяющие уже записанные отсчёты: {count}.",
)
_BACKWARDS = Text(
    "The time goes back on line {line}, so this is not one recording. Save each recording as a file of its own.",
    "В строке {line} время идёт назад, поэтому это не одна запись. Сохраните каждую запись в отдельный файл.",
)


def has_sampling_clock(table: TableLayout) -> bool:
    """Whether the rows follow each other much faster than beats do."""
    clock = _clock(table)
    if clock is None or len(clock[0].cells) < 100:
        return False
    # Unless the unit is stated, a step of 0.8 or 5 may be a beat or a trend in seconds, not a sample in milliseconds.
    return bool(_unit(clock[0]) or clock[1] == 1 or (_step(clock[0]) > 2.5 and table.with_role(ColumnRole.WAVE)))


def read_waveform(table: TableLayout, choices: Choices, chosen: Column | None = None) -> Record:
    """Find the beats in a table's waveform. `chosen` is the column that the user named, if any."""
    clock = _clock(table)
    counters = [column for column in table.columns if is_counter(column) and not (clock and column is clock[0])]
    waves = [
        column
        for column in table.columns
        if column.kind is Kind.NUMBER and column.role in (ColumnRole.WAVE, None)
        if not (column.rises or column in counters or (clock and column is clock[0]))
    ]
    waves = [chosen] if chosen else waves
    if not waves:
        raise ReadError(NO_NUMBERS)
    # One pass reads the clock and the columns that are likeliest to be needed.
    loaded = [column for column in waves if column.role is ColumnRole.WAVE][:_MAX_LOADED] or waves[:1]
    stated = stated_rate(table, loaded[0])
    asks = choices.rate is not None or (clock is None and stated is None)
    rate, question = choose_rate(_WHICH_RATE, choices.rate) if asks else (stated, None)
    owners = [owner for owner in [find_device_column(table)] if owner and owner.position != loaded[0].position]
    columns = [*loaded, *owners, *counters[:2], *(clock[:1] if clock else ())]
    whole = read_body(table, columns, check_samples)
    body, part_question = choose_part(whole, columns, choices.reading) if owners else (whole, None)
    rows, placement = _place(body, columns, counters[:2], clock)
    if rate and not asks and placement.rate and abs(placement.rate / rate - 1) > _MAX_RATE_ERROR:
        raise ReadError(_OFF_RATE.format(stated=rate, found=placement.rate))
    # Rounded stamps blur a whole rate slightly.
    is_whole = abs(placement.rate - round(placement.rate)) < 2e-5 * placement.rate
    rate = rate or (float(round(placement.rate)) if is_whole else placement.rate)
    if not rate:
        raise ReadError(NO_NUMBERS)

    def samples(column: Column) -> Floats:
        if column in loaded:
            values = body.columns[loaded.index(column)]
        else:
            values = read_body(table, [loaded[0], column], check_samples).columns[1]
            values = values[np.searchsorted(whole.lines, body.lines)]
        placed = np.full(placement.positions[-1] + 1, np.nan)
        placed[placement.positions] = np.where(placement.doubtful, np.nan, values[rows])
        return placed

    labels = {column.position: _label(table, column, waves) for column in waves}
    channels = [
        Channel(labels[column.position], rate, partial(samples, column), stated_mv_per_unit(table, column))
        for column in waves
    ]
    # A channel's number counts every column of the table.
    by_number = {str(position + 1): label for position, label in labels.items()}
    choices = dataclasses.replace(choices, channel=by_number.get(choices.channel or "", choices.channel))
    record = read_channels(channels, choices, table.sheet.format, _NAME)
    assert record.reading
    count, lines = body.skipped(table)
    questions = (*record.reading.questions, *filter(None, (question, part_question)))
    reading = dataclasses.replace(record.reading, skipped_count=count, skipped_lines=lines, questions=questions)
    repeated = np.count_nonzero(body.states != RowState.TEXT) - len(rows)
    notes = (*record.notes, *([_REPEATS.format(count=repeated)] if repeated else []))
    return dataclasses.replace(record, reading=reading, notes=notes)


def _label(table: TableLayout, column: Column, waves: list[Column]) -> str:
    """Return a channel's label. The lines above the table may say what its only wave is."""
    if is_ecg_strip(table) or (len(waves) == 1 and column.role is not ColumnRole.WAVE):
        return stated_wave(table) or column.label
    return column.label


def _step(column: Column) -> float:
    """Return the clock's step from one row to the next. Only one row of each packet may have a stamp."""
    reach = max(1, len(column.sample) // 3)
    step = float(np.median(column.sample[reach:] - column.sample[:-reach]) or np.ptp(column.sample) / 3) / reach
    return step * len(column.sample) / len(column.cells)


def _unit(clock: Column) -> str | None:
    by_size = (unit for unit, size in _SINCE_1970.items() if 0.5 * size < clock.sample[0] < 4 * size)
    return clock.unit or next(by_size, None)


def _clock(table: TableLayout) -> tuple[Column, float] | None:
    """The steadiest column that ticks at a sampling rate, with the seconds in its unit."""
    found = []
    for column in table.columns:
        is_clock = is_named_clock(column) or (column.role is None and (column.position == 0 or column.unit))
        if not is_clock or not column.runs_forward:
            continue
        unit = _unit(column)
        if is_counter(column) and unit != "ms":
            continue
        for guess in [unit] if unit else ["s", "ms", "us", "ns"] if is_named_clock(column) else ["s", "ms"]:
            seconds = MS_IN_TIME_UNIT.get(guess, 0) / 1000
            if 1 / HIGHEST_RATE_HZ <= _step(column) * seconds <= 1.01 / LOWEST_RATE_HZ["ppg"]:
                found.append((column, seconds))
                break
    return min(found, key=lambda clock: np.std(np.diff(clock[0].sample)) * clock[1], default=None)


def _place(
    body: Body, columns: list[Column], counters: list[Column], clock: tuple[Column, float] | None
) -> tuple[Integers, Placement]:
    """Return the rows that hold samples, and their places in time by the counters and the clock."""
    rows = np.flatnonzero(body.states != RowState.TEXT)
    if len(rows) < 3:
        raise ReadError(NO_NUMBERS)
    for column in clock[:1] if clock else counters[:1]:
        rows = rows[rows_once(filled(body.columns[columns.index(column)][rows]), body.columns[0][rows])]
    # A logger's own row numbers hide the losses that the device's counter shows.
    counted = (positions_by_counter(body.columns[columns.index(c)][rows], has_clock=bool(clock)) for c in counters)
    positions = max(counted, key=lambda found: found[-1], default=np.arange(len(rows)))
    if not clock:
        return rows, Placement(positions, np.zeros(len(rows), dtype=np.bool_), 0)
    times = filled(body.columns[-1][rows])
    times_s = (times - times[0]) * clock[1]
    if (back := np.flatnonzero(np.diff(times_s) < -_MAX_STEP_BACK_S)).size:
        raise ReadError(_BACKWARDS.format(line=body.lines[rows[back[0] + 1]]))
    return rows, place_by_clock(times_s, positions)
