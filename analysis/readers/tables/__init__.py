"""The reader of text tables and workbooks that hold intervals, beat times or a waveform. It skips titles and totals."""

import dataclasses
import datetime as dt
import itertools
import re

from analysis.reader_types import AmbiguousFileError, Choices, Question, ReadError
from analysis.readers.channels import SIGNALS, WHICH_SIGNAL
from analysis.readers.dates import AMBIGUOUS_DATE, find_ambiguous_date, find_moment, from_unix
from analysis.readers.questions import choose, plain_options, with_question
from analysis.readers.refusals import EMPTY
from analysis.readers.sheets import Sheet, open_sheets
from analysis.readers.source import Format, SourceFile
from analysis.readers.tables import intervals
from analysis.readers.tables.body import read_body
from analysis.readers.tables.cells import Kind
from analysis.readers.tables.clocks import is_named_clock
from analysis.readers.tables.events import ONE_EVENT, one_event
from analysis.readers.tables.header import declared_moment, is_ecg_strip, stated_rate, stated_wave, with_declared_names
from analysis.readers.tables.layout import Column, TableLayout, find_table
from analysis.readers.tables.likeness import FEWEST_SAMPLES, looks_like_wave
from analysis.readers.tables.names import ColumnRole
from analysis.readers.tables.packed import unpacked, unwrapped_series
from analysis.readers.tables.programs import find_program, refuse_known_summary
from analysis.readers.tables.selection import Content, as_intervals, select
from analysis.readers.tables.waveform import read_waveform
from analysis.readers.writing import PULSE_LINE, says_simulated
from analysis.record import Record
from analysis.text import Text

_OTHER_DATE = re.compile(
    r"birth|born|geburt|naiss|nacim|nasc|рожд|export|выгруз|экспорт|print|печат|creat|создан", re.IGNORECASE
)
_WORKBOOK = Text("Workbook ({format})", "Электронная таблица ({format})")
_WHICH_SHEET = Text("Which sheet should be read?", "Какой лист прочитать?")
_OTHER_SHEETS = Text(
    "The sheet “{name}” was read. The workbook has other sheets, which can be chosen instead.",
    "Прочитан лист «{name}». В книге есть и другие листы; можно выбрать любой из них.",
)


def read_sheet(sheet: Sheet, choices: Choices) -> Record:
    refuse_known_summary([" ".join(map(str, row.cells[:9])) for row in itertools.islice(sheet.rows(), 5)])
    table, event = one_event(with_declared_names(find_table(sheet)), choices.channel)
    if event:
        choices = dataclasses.replace(choices, channel=None)
    table = unpacked(table)
    selection = select(table, choices)
    if selection.content is Content.WAVE:
        record = read_waveform(table, choices, selection.column if selection.question else None)
    elif selection.content is Content.WRAPPED:
        series = unwrapped_series(table)
        record = _read_column(series, series.columns[0], Content.INTERVALS, choices)
    else:
        record = _read_column(table, selection.column, selection.content, choices)
    if event:
        record = with_question(
            dataclasses.replace(record, notes=(ONE_EVENT.format(name=event.answer), *record.notes)), event
        )
    return _with_metadata(with_question(record, selection.question) if selection.question else record, table)


def _read_column(table: TableLayout, column: Column, content: Content, choices: Choices) -> Record:
    if content is Content.BEAT_TIMES:
        return intervals.read_beat_times(table, *intervals.load(table, column), choices)
    question = _signal_question(table, column, choices)
    if question and question.answer != "intervals":
        return read_waveform(table, choices, column)
    record = intervals.read_intervals(table, *intervals.load(table, column), choices)
    return with_question(record, question) if question else record


def _signal_question(table: TableLayout, column: Column, choices: Choices) -> Question | None:
    is_unlabelled = (
        column.role not in (ColumnRole.INTERVAL, ColumnRole.CORRECTED) and column.unit is None and not column.rises
    )
    if not is_unlabelled or len(column.sample) < FEWEST_SAMPLES or column.kind is not Kind.NUMBER:
        return None
    beginning = dataclasses.replace(
        table.sheet, raw_rows=lambda: itertools.islice(table.sheet.raw_rows(), table.first_row + 30_000)
    )
    if not looks_like_wave(as_intervals(read_body(dataclasses.replace(table, sheet=beginning), [column]).columns[0])):
        return None
    is_stated = is_ecg_strip(table) or (stated_rate(table, column) and stated_wave(table))
    default = 0 if column.role is ColumnRole.WAVE or is_stated else None
    return choose("signal", WHICH_SIGNAL, SIGNALS, choices.signal, default)[1]


def _with_metadata(record: Record, table: TableLayout) -> Record:
    assert record.reading
    lines, kind = table.title_lines, table.sheet.format
    program = None if record.waves else find_program(lines)
    name = record.reading.format_name if kind == "text" else _WORKBOOK.format(format=kind)
    from_pulse = (program and program.from_pulse) or PULSE_LINE in lines
    recorded_at, ambiguous = _recorded_at(table)
    return dataclasses.replace(
        record,
        notes=(*record.notes, *([AMBIGUOUS_DATE.format(date=ambiguous)] if ambiguous else [])),
        format=program.format if program else kind,
        source="ppg" if from_pulse and not record.waves else record.source,
        simulated=any(map(says_simulated, lines)),
        recorded_at=recorded_at,
        reading=dataclasses.replace(record.reading, format_name=Text(program.name, program.name) if program else name),
    )


def _recorded_at(table: TableLayout) -> tuple[dt.datetime | None, str | None]:
    """Return the start of the recording, or else a date that was not taken because it can be read in two ways."""
    texts = []
    for column in table.columns:
        if is_named_clock(column) and column.sample.size:
            if column.kind is Kind.CLOCK:
                filled = [row for row, cell in enumerate(column.cells) if cell != ""]
                row = filled[-1 if column.sample[-1] < column.sample[0] else 0]
                # The day may stand in a column of its own, before the time.
                texts.append(" ".join(str(one.cells[row]) for one in table.columns[: column.position + 1][-2:]))
                moment = find_moment(str(column.cells[row])) or find_moment(texts[-1])
            else:
                moment = next(filter(None, (from_unix(column.sample[0] / n) for n in (1, 1e3, 1e6, 1e9))), None)
            if moment:
                return moment, None
    titles = ["|" if _OTHER_DATE.search(line[:500]) else line[:500] for line in table.title_lines]
    texts += [*titles, *map(" ".join, itertools.pairwise(titles))]
    moment = next(filter(None, map(find_moment, texts)), None) or declared_moment(table)
    return moment, None if moment else next(filter(None, map(find_ambiguous_date, texts)), None)


def _read(source: SourceFile) -> Record:
    sheets = [sheet for sheet in open_sheets(source.data) if next(sheet.rows(), None)]
    if not sheets:
        raise ReadError(EMPTY)
    if not sheets[0].name:
        return read_sheet(sheets[0], source.choices)
    options = plain_options(sheet.name for sheet in sheets)
    if source.choices.sheet is not None:
        at, question = choose("sheet", _WHICH_SHEET, options, source.choices.sheet)
        return with_question(read_sheet(sheets[at], source.choices), question)
    failures = []
    for at in sorted(range(len(sheets)), key=lambda at: sheets[at].hidden):
        try:
            record = read_sheet(sheets[at], source.choices)
        except ReadError as error:
            failures.append(error)
        else:
            question = choose("sheet", _WHICH_SHEET, options, None, at)[1]
            return with_question(record, question, _OTHER_SHEETS.format(name=sheets[at].name))
    raise next((error for error in failures if isinstance(error, AmbiguousFileError)), failures[0])


FORMAT = Format(lambda source: True, _read)
