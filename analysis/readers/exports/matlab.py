"""MATLAB files up to version 7, which SciPy opens: intervals, beat times, or a waveform with its rate."""

import dataclasses
import math
import re
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.beats.detection import LOWEST_RATE_HZ
from analysis.reader_types import AmbiguousFileError, Choices, Option, ReadError
from analysis.readers.channels import Channel, millivolts_in, read_channels, wave_kind
from analysis.readers.dates import find_moment
from analysis.readers.exports.library import TOO_MUCH_DATA, open_with_library
from analysis.readers.exports.matlab_tables import Series, Variables, find_tables
from analysis.readers.exports.series import damaged
from analysis.readers.exports.wfdb import is_signal_file
from analysis.readers.limits import MAX_INTERVALS, check_duration, check_expanded_size, check_samples
from analysis.readers.questions import choose, choose_rate, plain_options, with_question
from analysis.readers.sheets import Cell, Sheet
from analysis.readers.source import Format, SourceFile
from analysis.readers.tables import read_sheet
from analysis.readers.tables.likeness import looks_like_wave
from analysis.readers.tables.names import ColumnRole, names_beats, unit_in
from analysis.readers.units import MILLISECONDS, USUAL_MEDIAN_MS, WHICH_UNIT, typical
from analysis.record import Record
from analysis.text import Text

_NAME = "MATLAB"
_HEADER_BYTES, _COMPRESSED = 128, 15
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
_PIECE_BYTES = 16_384
_START = re.compile(r"((start|rec(ord(ing)?)?|meas(urement)?)_?)?(date|time|date_?time)|start|recorded_at", re.I)

_VERSION_7_3 = Text(
    "This MATLAB file is of version 7.3, which is not read. Save it again with save(name, '-v7'), or export CSV.",
    "Это файл MATLAB новой версии на основе HDF5; он не поддерживается. Сохраните его заново командой "
    "save(name, '-v7') или выгрузите данные в CSV.",
)
_NO_SERIES = Text(
    "This MATLAB file holds no array of intervals, beat times or samples. A table or timetable cannot be read: "
    "save its columns as arrays, or export CSV.",
    "В этом файле MATLAB нет массива интервалов, моментов сокращений или отсчётов. Объекты table и timetable "
    "не читаются: сохраните их столбцы как массивы или выгрузите данные в CSV.",
)
_WHICH_VARIABLE = Text("Which variable holds the recording?", "В какой переменной находится запись?")
_VARIABLE = Text(
    "The variable “{name}” was read. The file has others, which can be chosen instead.",
    "Прочитана переменная «{name}». В файле есть и другие; можно выбрать любую из них.",
)
_UNITS = (Option("samples", Text("samples", "отсчёты")), Option("ms", MILLISECONDS))
_WHICH_RATE = Text(
    "No variable of the file gives this signal's sampling rate. What was it?",
    "Ни одна переменная файла не задаёт частоту дискретизации этого сигнала. Какой она была?",
)


def _recognizes(source: SourceFile) -> bool:
    # Version 4 has no signature.
    is_named = source.path.suffix.lower() == ".mat" and not source.head
    is_signed = source.data.startswith((b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file"))
    return (is_named or is_signed) and not is_signal_file(source)


def _read(source: SourceFile) -> Record:
    if source.data.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise ReadError(_VERSION_7_3)
    variables = open_with_library(source.data, _NAME, _unpacked_size(source.data))
    tables = find_tables(variables)
    if not tables:
        raise ReadError(_NO_SERIES)
    names, ranks = list(tables), [_rank(table) for table in tables.values()]
    default = ranks.index(min(ranks)) if ranks.count(min(ranks)) == 1 else None
    at, question = choose("sheet", _WHICH_VARIABLE, plain_options(names), source.choices.sheet, default)
    try:
        record = _read_table(tables[names[at]], source.choices)
    except ReadError as error:
        if isinstance(error, AmbiguousFileError) or len(names) == 1:
            raise
        raise AmbiguousFileError(dataclasses.replace(question, text=error.text, answer=None)) from error
    assert record.reading
    reading = dataclasses.replace(record.reading, format_name=Text(_NAME, _NAME), skipped_count=0, skipped_lines=())
    recorded_at = record.recorded_at or find_moment(" ".join(_start_texts(variables)))
    record = dataclasses.replace(record, format="matlab", reading=reading, recorded_at=recorded_at)
    return with_question(record, question, _VARIABLE.format(name=names[at]))


def _unpacked_size(data: bytes) -> int:
    """Measure the variables, which version 7 compresses one by one. Refuse a file that is cut short or too large."""
    if (order := _BYTE_ORDERS.get(data[_HEADER_BYTES - 4 : _HEADER_BYTES])) is None:
        return len(data)
    at, size, view = _HEADER_BYTES, 0, memoryview(data)
    for _ in range(100_000):
        kind, length = struct.unpack(f"{order}2I", data[at : at + 8].ljust(8, b"\0"))
        if not length:
            return max(size, len(data))
        at += 8 + length
        if at > len(data):
            break
        stream = zlib.decompressobj()
        size += length * (kind != _COMPRESSED)
        for first in range(at - length, at, _PIECE_BYTES) if kind == _COMPRESSED else ():
            try:
                size += len(stream.decompress(view[first : min(at, first + _PIECE_BYTES)]))
            except zlib.error as error:
                raise damaged(_NAME) from error
            check_expanded_size(size)
            if stream.eof:
                break
    raise damaged(_NAME)


def _rank(table: list[Series]) -> int:
    """Return how little a table is preferred. An ECG comes first, since intervals beside it may have been edited."""
    is_timed = any(series.rate or series.role is ColumnRole.TIME for series in table)
    kinds = {wave_kind(series.label) for series in table}
    is_there = (
        "ecg" in kinds and is_timed,
        any(series.role is ColumnRole.INTERVAL for series in table),
        any(names_beats(series.label) for series in table),
        "ecg" in kinds,
        "ppg" in kinds,
        True,
    )
    return is_there.index(True)


def _read_table(table: list[Series], choices: Choices) -> Record:
    """Read evenly spaced samples as channels, and anything else as a table of a text file is read."""
    clocks = [series for series in table if series.rises]
    others = [series for series in table if series not in clocks]
    steps = [step for clock in clocks if (step := _even_step(clock.values))]
    has_intervals = choices.signal == "intervals" or any(series.role is ColumnRole.INTERVAL for series in table)
    has_waves = choices.signal or any(series.role is ColumnRole.WAVE for series in table)
    # A step this short can only be in seconds.
    rate = next((round(1 / step, 6) for step in steps if step <= 1 / LOWEST_RATE_HZ["ppg"]), None)
    is_even = len(steps) == len(clocks) and (rate or not clocks or table[0].rate)
    if is_even and not has_intervals and (has_waves or any(looks_like_wave(one.start) for one in others[:16])):
        return _read_waves([dataclasses.replace(series, rate=rate or series.rate) for series in others], choices)
    if len(table[0].values) > MAX_INTERVALS:
        raise ReadError(TOO_MUCH_DATA.format(format=_NAME))
    if len(table) == 1 and (rate := _rate_if_in_samples(table[0])):
        default = 0 if clocks and "time" not in table[0].label.casefold() else None
        at, question = choose("unit", WHICH_UNIT, _UNITS, choices.unit, default)
        in_ms = Series(table[0].label, table[0].values * np.float64(1 if at else 1000 / rate), "ms", None)
        return with_question(_read_table([in_ms], dataclasses.replace(choices, unit=None, rate=None)), question)
    return read_sheet(Sheet("", "matlab", partial(_rows, table)), choices)


def _even_step(clock: NDArray[Any]) -> float | None:
    with np.errstate(over="ignore", invalid="ignore"):
        step = (float(clock[-1]) - float(clock[0])) / (len(clock) - 1)
        steps = np.diff(clock)
    return step if step > 1e-9 and 0.5 * step < float(steps.min()) and float(steps.max()) < 1.5 * step else None


def _rate_if_in_samples(series: Series) -> float | None:
    """Return the file's rate if intervals or beat times are whole numbers that may count its samples."""
    lengths = np.diff(series.start) if series.rises else series.start
    if not series.rate or unit_in(_title(series)) or (lengths % 1).any():
        return None
    step_ms = 1000 / series.rate
    is_plausible = USUAL_MEDIAN_MS[0] <= typical(lengths) * step_ms <= USUAL_MEDIAN_MS[1]
    # Milliseconds that were counted in samples are multiples of the step. At 1000 Hz the two are the same.
    are_ms = step_ms >= 1 and not (lengths % step_ms).any() and (step_ms > 1 or not series.rises)
    return series.rate if is_plausible and not are_ms else None


def _read_waves(table: list[Series], choices: Choices) -> Record:
    named = [series for series in table if wave_kind(series.label)] or table
    is_known = all(series.rate for series in named)
    rate, question = (None, None) if is_known and choices.rate is None else choose_rate(_WHICH_RATE, choices.rate)
    channels = []
    for series in table:
        if own := rate or series.rate:
            check_duration(len(series.values) / own)
            check_samples(len(series.values))
            channels.append(Channel(series.label, own, partial(np.asarray, series.values), millivolts_in(series.unit)))
    record = read_channels(channels, choices, "matlab", Text(_NAME, _NAME))
    return with_question(record, question) if question else record


def _title(series: Series) -> str:
    return f"{series.label} ({series.unit})" if series.unit else series.label


def _rows(table: list[Series]) -> Iterator[list[Cell]]:
    # A table without names is judged by its values, and the numbered columns of one matrix have none.
    if any(series.role or series.unit for series in table) or len(table) == 1:
        yield [_title(series) for series in table]
    for first in range(0, len(table[0].values), 10_000):
        for row in zip(*(series.values[first : first + 10_000].tolist() for series in table), strict=True):
            yield [value if math.isfinite(value) else "NaN" for value in row]


def _start_texts(variables: Variables) -> list[str]:
    """Return the texts that are named as the start of the recording, the date before the time."""
    named = {
        path: texts[0]
        for path, texts in variables.items()
        if isinstance(texts, list) and _START.fullmatch(path.rpartition(".")[2]) and "birth" not in path.casefold()
    }
    return [named[path][:50] for path in sorted(named, key=lambda path: "date" not in path.casefold())[:2]]


FORMAT = Format(_recognizes, _read)
