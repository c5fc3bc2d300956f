"""Building a record from a table's column of intervals or of beat times, without the totals around it."""

import dataclasses
import re
from collections.abc import Iterator

import numpy as np

from analysis.arrays import Floats, Integers, Marks, Mask
from analysis.reader_types import Choices, Question, ReadError, Reading
from analysis.readers.limits import check_duration
from analysis.readers.questions import choose_rate
from analysis.readers.refusals import NO_NUMBERS
from analysis.readers.strays import STRAYS_LEFT_OUT, find_strays
from analysis.readers.tables.body import Body, RowState, read_body
from analysis.readers.tables.cells import Kind
from analysis.readers.tables.clocks import (
    STRAP_PACE,
    clock_columns,
    clocks_at,
    gaps_by_clocks,
    is_named_clock,
    rows_of_beats,
)
from analysis.readers.tables.header import stated_rate
from analysis.readers.tables.labels import Beat, find_label_column, labelled_beats, marks_beside, marks_between
from analysis.readers.tables.layout import Column, TableLayout
from analysis.readers.tables.names import ColumnRole
from analysis.readers.tables.parts import choose_part, find_owner_column
from analysis.readers.tables.repeats import is_held
from analysis.readers.timing import assemble
from analysis.readers.units import (
    MS_IN,
    UNIT_NAMES,
    WHICH_UNIT,
    choose_unit,
    evident_unit,
    in_one_unit,
    require_intervals,
    typical,
)
from analysis.record import Mark, Record
from analysis.text import Text

TABLE = Text("Text or table", "Текст или таблица")
_MAX_DAMAGED_SHARE = 0.2
_LIKELY_SAMPLES_BELOW = 500
_IN_SAMPLES = re.compile(r"samples|отсч[её]т|ticks", re.IGNORECASE)
_NOT_CLOCKS = (ColumnRole.LOST, ColumnRole.PART, ColumnRole.LABEL)

_SAMPLE = Text("1/{n:g} s", "1/{n:g} с")
_COUNTED_IN_SAMPLES = Text(
    "The intervals are counted in samples. What was the sampling rate?",
    "Интервалы заданы числом отсчётов. Какой была частота дискретизации?",
)
_UNIT_CONFLICT = Text(
    "The column's name gives one unit, and its values suggest another. In which unit are the intervals?",
    "В названии столбца указаны одни единицы, а значения похожи на другие. В каких единицах записаны интервалы?",
)
_STRAP_UNIT = Text(
    "The intervals run 2.4% ahead of the file's clock, as they do when counted in 1/1024 s. In which unit are they?",
    "Сумма интервалов на 2,4% больше времени по часам в файле, как бывает при счёте в 1/1024 с. "
    "В каких единицах они записаны?",
)
_SAMPLE_NUMBERS = Text(
    "The beats seem to be given as sample numbers. What was the sampling rate (1000 Hz if they are times in ms)?",
    "Похоже, сокращения заданы номерами отсчётов. Какой была частота дискретизации (1000 Гц, если это время в мс)?",
)
_UNREADABLE = Text(
    "{count} of {total} values cannot be read as intervals, the first on line {line}. "
    "Correct them, or export the file again.",
    "Не удаётся прочитать как интервалы {count} из {total} значений, первое — в строке {line}. "
    "Исправьте их или выгрузите файл заново.",
)
_BACKWARDS = Text(
    "The beat times go back on line {line}. Correct that line, or export the file again.",
    "В строке {line} время сокращения меньше предыдущего. Исправьте эту строку или выгрузите файл заново.",
)
_DAMAGED = Text(
    "Values that are missing or cannot be read: {count}, the first on line {line}. Their places are kept as gaps.",
    "Пропущенных или нечитаемых значений: {count}, первое — в строке {line}. На их месте оставлены пропуски.",
)
_GROUPED = Text(
    "Values such as 1,012 or 1.012 were read as thousands of milliseconds, like the others in the column.",
    "Значения вида 1,012 или 1.012 прочитаны как тысячи миллисекунд, по образцу остальных в столбце.",
)
_BEAT_TIMES = Text(
    "The file gives the times of beats; the intervals are their differences.",
    "В файле записаны моменты сокращений; интервалы вычислены как их разности.",
)
_TWO_UNITS = Text(
    "Some of the intervals are in seconds and others in milliseconds; each was read in its own unit. "
    "Check that the file holds one recording.",
    "Часть интервалов записана в секундах, а часть — в миллисекундах; каждая прочитана в своих единицах. "
    "Проверьте, что в файле одна запись.",
)
_REPEATS = Text(
    "Rows that repeat a beat, as the file's clock shows, were left out: {count}.",
    "Исключены строки, которые, судя по часам в файле, повторяют уже записанное сокращение: {count}.",
)
_SORTED = Text(
    "Some rows were out of order, and were sorted by their time.",
    "Часть строк шла не по порядку; они упорядочены по времени.",
)
_EXCESS = Text(
    "In places the intervals add up to more than the file's clock allows, as if beats were repeated or came from "
    "another sensor. Intervals marked as artefacts there: {count}, the first on line {line}.",
    "Местами сумма интервалов больше времени по часам в файле, как если бы сокращения повторялись или поступали с "
    "другого датчика. Интервалов, отмеченных там как артефакты: {count}, первый — в строке {line}.",
)
_HELD = Text(
    "Each interval is repeated on several rows, and the table has no time column by which to count the beats. "
    "Export the beat-to-beat intervals, one row for each beat, or the waveform.",
    "Каждый интервал повторяется в нескольких строках, а столбца времени, по которому можно сосчитать сокращения, нет. "
    "Выгрузите интервалы по строке на сокращение или сам сигнал.",
)

_MAX_TOTALS = 6
_MIN_VALUES = 20
_TOLERANCE = 0.001


def load(table: TableLayout, column: Column) -> tuple[Body, list[Column]]:
    """Read a column, and after it the clocks, lost-beat flags, recording names and beat labels beside it."""
    owner, labels = find_owner_column(table, column), find_label_column(table)
    marks = [*table.with_role(ColumnRole.LOST)[:1], owner]
    if labels and not (owner and owner.position == labels.position):
        marks.append(dataclasses.replace(labels, found_role=ColumnRole.LABEL))
    columns = [column, *clock_columns(table, column), *(other for other in marks if other and other is not column)]
    return read_body(table, columns), columns


def read_intervals(table: TableLayout, body: Body, columns: list[Column], choices: Choices) -> Record:
    _bring_clocks_to_one_unit(body, columns)
    body, part_question = choose_part(body, columns, choices.reading)
    body = _oldest_first(body, columns)
    drop_bare_totals(body)
    has_two_units, notes = _mend_values(body, columns)
    _mark_missing_values(body, columns[0])
    data = np.flatnonzero(_data_rows(body))
    values = body.columns[0][data]
    if _IN_SAMPLES.search(columns[0].name) and not choices.unit:
        rate, unit_question = choose_rate(_COUNTED_IN_SAMPLES, choices.rate or _rate_answer(table, columns[0]))
        values, unit, unit_name = values * 1000 / rate, "ms", _SAMPLE.format(n=rate)
        require_intervals(values, unit)
    else:
        unit, unit_question = _unit(columns[0], values, "ms" if has_two_units else choices.unit)
        unit_name = UNIT_NAMES[unit]
    beside = [(column, found[data]) for column, found in zip(columns[1:], body.columns[1:], strict=True)]
    clocks = [(column, found) for column, found in beside if column.role not in _NOT_CLOCKS]
    rows = rows_of_beats(clocks, values * MS_IN[unit])
    intervals_ms = values[rows] * MS_IN[unit]
    timing = gaps_by_clocks(clocks_at(clocks, values * MS_IN[unit], rows), intervals_ms)
    # A running sum of the rows keeps pace with them, whatever they are.
    if timing.pace is None and not timing.gaps_ms.any() and is_held(intervals_ms):
        raise ReadError(_HELD)
    has_strap_pace = timing.pace and STRAP_PACE[0] < timing.pace < STRAP_PACE[1] and not timing.total_excess_ms
    if not choices.unit and columns[0].unit is None and has_strap_pace and intervals_ms.sum() > 120_000:
        choose_unit(_STRAP_UNIT, None, None)
    gaps_ms = timing.gaps_ms
    if not timing.is_exact:
        gaps_ms = np.where(gaps_ms == 0, _lost_before_each(body, timing.pace)[rows] * typical(intervals_ms), gaps_ms)
    check_duration((intervals_ms.sum() + gaps_ms.sum()) / 1000)
    notes += (*_notes(body, timing.pace), *_notes_on_rows(rows, len(data)))
    marks = np.zeros(len(rows), dtype=np.uint8)
    if (beats := _beats(body, columns)) is not None:
        marks, on_labels = marks_beside(beats[data][rows], intervals_ms)
        notes += on_labels
    if timing.excess_ms is not None and (at := np.flatnonzero(timing.excess_ms)).size:
        marks[at] = Mark.ARTEFACT
        notes += (_EXCESS.format(count=len(at), line=body.lines[data[rows[at[0]]]]),)
    flags = next((found[rows] > 0 for column, found in beside if column.role is ColumnRole.LOST), None)
    reading = _reading(table, body, columns[0], unit_name, (None if has_two_units else unit_question, part_question))
    return dataclasses.replace(assemble(intervals_ms, gaps_ms, flags, marks), notes=notes, reading=reading)


def read_beat_times(table: TableLayout, body: Body, columns: list[Column], choices: Choices) -> Record:
    body, part_question = choose_part(body, columns, choices.reading)
    if (beats := _beats(body, columns)) is not None:
        body.states[beats == Beat.NO_BEAT] = RowState.TEXT
    data = np.flatnonzero(_data_rows(body))
    rows = np.sort(np.unique(body.columns[0][data], return_index=True)[1])
    steps = np.diff(body.columns[0][data[rows]])
    if (back := np.flatnonzero(steps < 0)).size:
        raise ReadError(_BACKWARDS.format(line=body.lines[data[rows[back[0] + 1]]]))
    if not steps.size:
        raise ReadError(NO_NUMBERS)
    stated = _rate_answer(table, columns[0])
    if choices.rate or (not choices.unit and _are_sample_numbers(columns[0], steps, stated)):
        rate, question = choose_rate(_SAMPLE_NUMBERS, choices.rate or stated)
        intervals_ms, unit_name = steps * 1000 / rate, _SAMPLE.format(n=rate)
        require_intervals(intervals_ms, "ms")
    else:
        unit, question = _unit(columns[0], steps, choices.unit)
        intervals_ms, unit_name = steps * MS_IN[unit], UNIT_NAMES[unit]
    check_duration(intervals_ms.sum() / 1000)
    marks, on_labels = (np.uint8(0), ()) if beats is None else marks_between(beats[data[rows]])
    record = assemble(intervals_ms, lost=np.diff(np.cumsum(_lost_before_each(body))[rows]) > 0, marks=marks)
    notes = (_BEAT_TIMES, *_notes(body), *_notes_on_rows(rows, len(data)), *on_labels)
    reading = _reading(table, body, columns[0], unit_name, (question, part_question))
    return dataclasses.replace(record, notes=notes, reading=reading)


def _are_sample_numbers(column: Column, steps: Floats, rate: str | None) -> bool:
    if column.unit or column.kind is Kind.CLOCK or typical(steps) < 40:
        return False
    if column.role in (ColumnRole.SAMPLE, ColumnRole.BEAT_TIME) and "time" not in column.name.casefold():
        return True
    fits_rate = rate and not (steps % 1).any() and evident_unit(steps * 1000 / float(rate)) == "ms"
    return column.role is not ColumnRole.TIME and (bool(fits_rate) or typical(steps) < _LIKELY_SAMPLES_BELOW)


def _rate_answer(table: TableLayout, column: Column) -> str | None:
    rate = stated_rate(table, column)
    return f"{rate:g}" if rate else None


def _beats(body: Body, columns: list[Column]) -> Marks | None:
    return labelled_beats(body.columns[-1], body.words) if columns[-1].role is ColumnRole.LABEL else None


def _bring_clocks_to_one_unit(body: Body, columns: list[Column]) -> None:
    """Where the intervals change from seconds to ms and a clock changes with them, bring that clock to ms."""
    values = body.columns[0]
    if len(columns) == 1 or (in_ms := in_one_unit(values)) is None:
        return
    in_seconds = in_ms > values
    for column, times in zip(columns[1:], body.columns[1:], strict=True):
        steps = [typical(np.diff(times[rows])) for rows in (in_seconds, ~in_seconds)]
        if column.role not in _NOT_CLOCKS and steps[1] > 300 * steps[0] > 0:
            times[in_seconds] *= 1000


def _mend_values(body: Body, columns: list[Column]) -> tuple[bool, tuple[Text, ...]]:
    """Bring the values to one unit and skip the stray differences. Return whether there were two units, and notes."""
    data = np.flatnonzero(body.states == RowState.DATA)
    values, notes = _with_thousands_restored(body.columns[0][data])
    if (in_ms := in_one_unit(values)) is not None:
        values, notes = in_ms, (_TWO_UNITS,)
    body.columns[0][data] = values
    if (strays := find_strays(values)).any():
        body.states[data[strays]] = RowState.TEXT
        notes += (STRAYS_LEFT_OUT.format(count=np.count_nonzero(strays)),)
        for column, times in zip(columns[1:], body.columns[1:], strict=True):
            # A clock that is the running sum of the values has counted the strays too.
            steps = np.diff(times[data], prepend=np.nan)[strays]
            shares = steps[values[strays] > 0] / values[strays & (values > 0)]
            if column.role not in _NOT_CLOCKS and shares.size and np.ptp(shares) < 0.1 * shares.min():
                times[data] -= np.cumsum(np.where(strays, values, 0)) * np.median(shares)
    return in_ms is not None, notes


def _oldest_first(body: Body, columns: list[Column]) -> Body:
    for column, times in zip(columns[1:], body.columns[1:], strict=True):
        steps = np.diff(times[np.isfinite(times)])
        if is_named_clock(column) and np.count_nonzero(steps > 0) < 0.05 * np.count_nonzero(steps < 0):
            return body.where(slice(None, None, -1))
    return body


def _mark_missing_values(body: Body, column: Column) -> None:
    """Mark the rows whose number stands for no value.

    A negative one does. So do zeros and empty cells, in a log that has a row for other events.
    """
    values, data = body.columns[0], body.states == RowState.DATA
    if evident_unit(values[data & (values != 0)]) is None:
        return
    body.states[data & (values < 0)] = RowState.DAMAGED
    if column.role is ColumnRole.INTERVAL and np.mean(values[data] == 0) > 0.1:
        body.states[data & (values == 0)] = RowState.EMPTY


def _data_rows(body: Body) -> Mask:
    data: Mask = body.states == RowState.DATA
    damaged = np.flatnonzero(body.states == RowState.DAMAGED)
    if not data.any():
        raise ReadError(NO_NUMBERS)
    total = np.count_nonzero(data) + len(damaged)
    if len(damaged) > max(1, _MAX_DAMAGED_SHARE * total):
        raise ReadError(_UNREADABLE.format(count=len(damaged), total=total, line=body.lines[damaged[0]]))
    return data


def _with_thousands_restored(values: Floats) -> tuple[Floats, tuple[Text, ...]]:
    """Read `1,012` as a thousand and twelve in a column of whole milliseconds. Also return the note about that."""
    small = (values >= 1) & (values < 100) & np.isclose(values, values.round(3), rtol=1e-12, atol=0)
    grouped = small & ((values % 1 != 0) | (values == 1))
    whole = (values % 1 == 0) & (values < 1000)
    if (values[grouped] % 1).any() and (whole & (values >= 250)).any() and (grouped | whole).all():
        return np.where(grouped, values * 1000, values).round(), (_GROUPED,)
    return values, ()


def _unit(column: Column, values: Floats, answer: str | None) -> tuple[str, Question]:
    evident, stated = evident_unit(values), column.unit if column.unit in MS_IN else None
    if answer is None and evident is None:
        require_intervals(values, None)
    agrees = stated is None or stated == evident or (stated, evident) == ("1/1024s", "ms")
    unit, question = choose_unit(
        WHICH_UNIT if agrees else _UNIT_CONFLICT, answer, (stated or evident) if agrees else None
    )
    require_intervals(values, unit)
    return unit, question


def _lost_rows(body: Body) -> Mask:
    """Return a mask of the rows that stand for a lost beat.

    An empty cell is a lost beat only where most rows have a value, and only between the first value and the last.
    """
    data = body.states == RowState.DATA
    inside = (np.cumsum(data) > 0) & (np.cumsum(data[::-1])[::-1] > 0)
    empty = inside & (body.states == RowState.EMPTY)
    lost: Mask = inside & (body.states == RowState.DAMAGED)
    return lost | empty if np.count_nonzero(empty) < 0.3 * np.count_nonzero(data) else lost


def _lost_before_each(body: Body, pace: float | None = None) -> Floats:
    """For each value, how many were lost just before it."""
    lost = _lost_rows(body) if pace is None else _lost_rows(body) & (body.states == RowState.DAMAGED)
    return np.asarray(np.diff(np.cumsum(lost)[body.states == RowState.DATA], prepend=0), dtype=np.float64)


def _notes(body: Body, pace: float | None = None) -> Iterator[Text]:
    if count := int(_lost_before_each(body, pace).sum()):
        yield _DAMAGED.format(count=count, line=body.lines[_lost_rows(body)][0])


def _notes_on_rows(rows: Integers, total: int) -> Iterator[Text]:
    if len(rows) < total:
        yield _REPEATS.format(count=total - len(rows))
    if (np.diff(rows) < 0).any():
        yield _SORTED


def _reading(table: TableLayout, body: Body, column: Column, unit: Text, asked: tuple[Question | None, ...]) -> Reading:
    label = column.name or (column.label if len(table.columns) > 1 else None)
    return Reading(TABLE, label, unit, *body.skipped(table), tuple(question for question in asked if question))


def drop_bare_totals(body: Body) -> None:
    data = np.flatnonzero(body.states == RowState.DATA)
    if len(data) < _MIN_VALUES + _MAX_TOTALS:
        return
    values = body.columns[0][data]
    set_apart = np.diff(body.lines[data]) > np.median(np.diff(body.lines[data]))
    for count in range(_MAX_TOTALS, 0, -1):
        if _are_totals(values[-count:], values[:-count], bool(set_apart[-count])):
            body.states[data[-count:]] = RowState.TEXT
            values = values[:-count]
            break
    if (
        body.states[data[len(values) - 1] - 1] == RowState.TEXT
        and not values[:-1].min() <= values[-1] <= values[:-1].max()
    ):
        body.states[data[len(values) - 1]] = RowState.TEXT
    usual = np.median(values[1:11])
    is_count = values[0] == len(values) - 1 and abs(values[0] - usual) > 0.25 * usual
    # pandas names a column 0, and loggers write 0 for the first beat, which ends no interval.
    if is_count or (values[0] == 0 and values[1] != 0):
        body.states[data[0]] = RowState.TEXT


def _are_totals(last: Floats, values: Floats, set_apart: bool) -> bool:
    """Whether the last numbers are statistics of the values.

    One must be more than an interval that happens to equal it.
    """
    total, mean = values.sum(), values.mean()
    is_sum, is_mean = (abs(last[0] - statistic) <= _TOLERANCE * abs(statistic) for statistic in (total, mean))
    if not (is_sum or set_apart or (is_mean and _has_more_decimals(last[:1], values))):
        return False
    others = [len(values), values.min(), values.max(), values.std(), values.std(ddof=1), np.median(values[-100_000:])]
    matches = np.isclose(last[:, None], [total, mean, *others], rtol=_TOLERANCE, atol=0)
    matches[:, 5:7] |= np.isclose(last[:, None], others[3:5], rtol=0.02, atol=0)
    return bool(matches.any(axis=1).all() and matches[:, :2].any())


def _has_more_decimals(mean: Floats, values: Floats) -> bool:
    """Whether the mean has decimals where the values have none."""

    def is_round(numbers: Floats, digits: int) -> bool:
        return np.allclose(numbers, numbers.round(digits), rtol=1e-12, atol=0)

    return any(is_round(values, digits) and not is_round(mean, digits) for digits in (0, 3))
