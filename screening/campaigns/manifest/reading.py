"""Reading a file as a manifest: the sheet, the columns, and then the rows."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import islice, pairwise

from analysis.reader_types import Option, Question, ReadError
from analysis.readers.decoding import is_text
from analysis.readers.sheets import Row, Sheet, open_sheets
from analysis.readers.sheets.workbook import workbook_format
from analysis.text import Text
from screening.campaigns.manifest.blanks import IDENTITY, fill_blanks
from screening.campaigns.manifest.days import read_date
from screening.campaigns.manifest.entries import Manifest, ManifestAnswers, SkippedRow
from screening.campaigns.manifest.files import has_extension
from screening.campaigns.manifest.header import (
    FIELDS,
    NAME_FIELDS,
    UNSPECIFIED_DATE,
    find_header,
    guess_header,
    visit_columns,
)
from screening.campaigns.manifest.rows import EARLIEST_USUAL_YEAR, Line, read_entries
from screening.campaigns.manifest.table import read_lines
from screening.campaigns.roster.cells import as_text, personnel_number
from screening.campaigns.roster.details import DetailReader, is_identifier, optional_titles
from screening.campaigns.roster.header import SEARCHED_ROWS, Header
from screening.campaigns.roster.reading import (
    LARGEST_BYTES,
    choose_sheet,
    number_widths,
    question_about,
    with_shown_zeros,
)
from screening.campaigns.roster.staff_list import MAX_ROWS, CellError
from screening.campaigns.roster.titles import optional_columns, title_words, unread_columns
from screening.campaigns.roster.workbooks import MAX_COLUMNS, merged_cells

_EMPTY = Text("The manifest has no rows.", "В описи нет строк.")
_TOO_LARGE = Text(
    "A manifest may have 20 MB and 50,000 rows. Split it by year.",
    "Опись может содержать не более 20 МБ и 50 000 строк. Разделите её по годам.",
)
_NOT_A_TABLE = Text(
    "This file is not a table. Save the manifest as XLSX or CSV.",
    "Этот файл — не таблица. Сохраните опись как XLSX или CSV.",
)
_SHEET = Text("Which sheet lists the recordings?", "На каком листе перечислены записи?")
_COLUMN = Text("Which column holds the names of the files?", "В каком столбце имена файлов?")
_WHICH_DATE = Text("What does the column “{title}” hold?", "Что указано в столбце «{title}»?")
_DATE_FIELDS = tuple(Option(name, FIELDS[name]) for name in ("date", "birth_date"))
_SHIFTED = Text(
    "The row has more cells than the header, so its values may be shifted. Quote any text that holds the separator.",
    "В строке больше ячеек, чем в заголовке: значения могли сдвинуться. Возьмите в кавычки текст с разделителем.",
)


def read_manifest(data: bytes, answers: ManifestAnswers, today: date, reader: DetailReader | None = None) -> Manifest:
    """Read a spreadsheet or a text table as a manifest. `locate` then finds its entries' files.

    With no `reader`, its optional columns stay unread.
    Raises `ReadError` for a file that is no table. What is unclear within a table becomes a question.
    """
    sheet, questions = choose_sheet(_sheets(data), answers.choices.get("sheet", ""), _lists_files, _SHEET)
    rows = [Row(row.number, row.cells[:MAX_COLUMNS]) for row in islice(sheet.rows(), MAX_ROWS + SEARCHED_ROWS + 1)]
    header = find_header(rows) or guess_header(rows)
    rows = rows[header.first_row :]
    if not 0 < len(rows) <= MAX_ROWS:
        raise ReadError(_TOO_LARGE if rows else _EMPTY)
    titles = header.titles + ("",) * (max(len(row.cells) for row in rows) - len(header.titles))
    columns = _columns(replace(header, titles=titles), rows, answers.columns, reader)
    if "date" not in answers.columns and (question := _date_column(titles, columns, rows, answers.choices, today)):
        questions.append(question)
        column = columns.pop("date")
        columns |= {question.answer: column} if question.answer else {}
    own_columns = reader.own_columns if reader else ()
    visits = {} if "file" in answers.columns else visit_columns(titles, own_columns)
    taken = {column for own in visits.values() for column in own.values()}
    columns = {name: column for name, column in columns.items() if column not in taken}
    layouts = {visit: columns | own for visit, own in visits.items()} or {"": columns}
    if not (visits or "file" in columns):
        questions.append(Question("column", _COLUMN, ()))
    if any(question.answer is None and question.field != "date_column" for question in questions):
        return Manifest((), titles, columns, tuple(questions))

    rows = with_shown_zeros(data, sheet, rows, (at for name, at in columns.items() if is_identifier(name)))
    lines, skipped = read_lines(_unmerged(data, sheet, rows, layouts), titles, layouts)
    if not lines:
        raise ReadError(_EMPTY)
    if sheet.format == "text" and header.first_number:
        width = len(next(islice(sheet.raw_rows(), header.first_number - 1, None)))
        shifted = {row.number for row in rows if len(row.cells) > max(width, len(header.titles))}
        lines = [replace(line, problems=(_SHIFTED,)) if line.number in shifted else line for line in lines]
    widths = number_widths(data, sheet, rows, columns.get("number"))
    for line in (line for line in lines if line.number in widths):
        with suppress(CellError):
            line.cells["number"] = personnel_number(line.cells["number"], widths[line.number])
    questions += fill_blanks(lines, answers.choices, [each.name for each in own_columns if each.is_on_card])
    headings = _persons_headings(lines)
    skipped += [SkippedRow(line.number, line.text) for line in lines if line.number in headings]
    recordings = [line for line in lines if line.number not in headings]
    entries, asked = read_entries(recordings, answers.choices, today, reader)
    skipped.sort(key=lambda row: row.number)
    used = {column for own in layouts.values() for column in own.values()}
    numbers = {line.number for line in lines}
    unread = unread_columns(titles, used, [row for row in rows if row.number in numbers])
    remarks = tuple(column.remark for column in unread)
    return Manifest(entries, titles, columns, (*questions, *asked), tuple(skipped), remarks, unread)


def is_manifest(data: bytes) -> bool:
    """Return whether a table's header names a file and something of its person, over rows that name files.

    A recording's own table never does. Nor does a manifest that only the user's answers make readable.
    """
    try:
        heads = [list(islice(sheet.rows(), SEARCHED_ROWS)) for sheet in _sheets(data)]
    except ReadError:
        return False
    for rows in heads:
        if header := _lists_files(rows):
            own = next(iter(visit_columns(header.titles).values()), header.columns)
            files = [as_text(row.cell(own["file"] - 1)) for row in rows[header.first_row :]]
            files = [file for file in files if file]
            # An export may repeat its own name and its person beside each interval.
            is_a_list = 2 * len(set(files)) > len(files) and (len(files) > 1 or has_extension(files[0]))
            named = {*header.columns, *optional_columns(header.titles, header.columns.values())}
            if is_a_list and {*IDENTITY, "birth_date", "age", "sex"} & named:
                return True
    return False


def _sheets(data: bytes) -> list[Sheet]:
    if len(data) > LARGEST_BYTES:
        raise ReadError(_TOO_LARGE)
    if data.strip() and not (workbook_format(data) or is_text(data)):
        raise ReadError(_NOT_A_TABLE)
    sheets = open_sheets(data) if data.strip() else []
    if not any(next(sheet.rows(), None) for sheet in sheets):
        raise ReadError(_EMPTY)
    return sheets


def _lists_files(rows: Sequence[Row]) -> Header | None:
    header = find_header(rows)
    return header if header and ("file" in header.columns or visit_columns(header.titles)) else None


def _columns(
    header: Header, rows: Sequence[Row], chosen: Mapping[str, int], reader: DetailReader | None
) -> dict[str, int]:
    """Return each field's column: the user's, or else the header's. A count of the rows is nobody's number."""
    found = dict(header.columns)

    def counts_rows(column: int) -> bool:
        numbers = [text for row in rows if (text := as_text(row.cell(column - 1))).isdecimal()]
        return len(numbers) > 1 and numbers == [str(n) for n in range(1, len(numbers) + 1)]

    titles = [title_words(title) for title in header.titles]
    is_named = "full_name" in found or "last_name" in found
    at = found.get("number")
    is_vague = bool(at) and titles[found["number"] - 1] in ("id", "номер", "number", "код", "code")
    if at and is_named and is_vague and (counts_rows(at) or not _goes_with_names(found, rows)):
        del found["number"]
    elif "number" not in found and "no" in titles and not (is_named or counts_rows(titles.index("no") + 1)):
        found["number"] = titles.index("no") + 1
    # “Имя” alone is the whole name, unless its cells are single words.
    if (at := found.get("full_name")) and re.fullmatch(r"имя|(first|given) ?name", titles[at - 1]):
        cells = [text for row in rows[:1000] if (text := as_text(row.cell(at - 1)))]
        if 2 * sum(map(str.isalpha, cells)) > len(cells):
            found["first_name"] = found.pop("full_name")
    # A pressure's title may be merged over its two columns.
    if (at := found.get("pressure")) and titles[at : at + 1] == [""] and "systolic" not in found:
        pairs = [as_text(row.cell(at - 1)).isdecimal() for row in rows if as_text(row.cell(at)).isdecimal()]
        if pairs and all(pairs):
            found |= {"systolic": found.pop("pressure"), "diastolic": at + 1}
    found |= optional_columns(header.titles, found.values(), reader.own_columns if reader else (), header.lower)
    # Where nothing else names the people, the hospital's number is also the code that a new card is named by.
    if "hospital_number" in found and not {"number", *NAME_FIELDS} & {*found, *chosen}:
        found["number"] = found["hospital_number"]
    found = {name: column for name, column in found.items() if column not in chosen.values()} | dict(chosen)
    columns = {name: found[name] for name in FIELDS | optional_titles(reader) if 0 < found.get(name, 0) <= len(titles)}
    if {"last_name", "first_name"} <= set(columns):
        columns.pop("full_name", None)
    return columns


def _goes_with_names(columns: Mapping[str, int], rows: Sequence[Row]) -> bool:
    """Return whether there are about as many numbers as names. A diagnosis has fewer codes, and a record more."""
    names = [at - 1 for name, at in columns.items() if name in NAME_FIELDS]
    pairs = {(row.cell(columns["number"] - 1), tuple(map(row.cell, names))) for row in rows}
    filled = [(number, name) for number, name in pairs if number != "" and any(name)]
    return all(len(filled) <= 1.4 * len(set(side)) for side in zip(*filled, strict=True))


def _date_column(
    titles: Sequence[str], columns: Mapping[str, int], rows: Sequence[Row], choices: Mapping[str, str], today: date
) -> Question | None:
    """Return the question about a column titled just “Date”, if its years are like those of birth."""
    at = columns.get("date")
    if not at or "birth_date" in columns or not re.fullmatch(UNSPECIFIED_DATE, title_words(titles[at - 1])):
        return None
    years = []
    for row in rows[:1000]:
        with suppress(CellError):
            years.append(max(read_date(row.cell(at - 1), today.year).readings.values()).year)
    if 2 * sum(year < EARLIEST_USUAL_YEAR for year in years) <= len(years) - bool(years):
        return None
    text = _WHICH_DATE.format(title=titles[at - 1])
    return question_about("date_column", text, _DATE_FIELDS, choices.get("date_column", ""), None)


def _unmerged(data: bytes, sheet: Sheet, rows: Sequence[Row], layouts: Mapping[str, Mapping[str, int]]) -> list[Row]:
    """Return the rows with a merged cell's value in each of its rows. A file's name is not repeated."""
    merged = merged_cells(data, sheet.name)
    wanted = {column for own in layouts.values() for name, column in own.items() if name != "file"} & set(merged)
    by_number = {row.number: row for row in rows}

    def filled(row: Row) -> Row:
        tops = {column: by_number[top] for column in wanted if (top := merged[column].get(row.number)) in by_number}
        width = max((len(row.cells), *tops))
        return Row(row.number, tuple(tops.get(at + 1, row).cell(at) for at in range(width))) if tops else row

    return list(map(filled, rows))


def _persons_headings(lines: Sequence[Line]) -> set[int]:
    """Return the rows that name no file and no date, and only introduce the person of the next row."""
    return {
        line.number
        for line, below in pairwise(lines)
        if not (line.text_of("file") or line.text_of("date")) and below.text_of("file")
        if any(map(line.text_of, IDENTITY)) and all(line.text_of(name) == below.text_of(name) for name in IDENTITY)
    }
