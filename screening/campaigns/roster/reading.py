"""Reading a file as a staff list: the sheet, the columns, the order within dates and names, and then the rows."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import islice

from analysis.reader_types import Option, Question, ReadError
from analysis.readers.decoding import is_text
from analysis.readers.sheets import Row, Sheet, open_sheets
from analysis.readers.sheets.workbook import workbook_format
from analysis.text import Text
from screening.campaigns.roster import dates, names
from screening.campaigns.roster.cells import as_text
from screening.campaigns.roster.details import DetailReader, UnreadColumn, is_identifier, is_optional
from screening.campaigns.roster.field_cells import KEPT_DIGITS
from screening.campaigns.roster.header import SEARCHED_ROWS, find_header
from screening.campaigns.roster.layout import Layout
from screening.campaigns.roster.repeats import without_repeats
from screening.campaigns.roster.rows import lines_of_sheet
from screening.campaigns.roster.staff_list import ALL_SHEETS, MAX_ROWS, SHEET_STEP, Answers, Line, StaffList
from screening.campaigns.roster.tables import Table, is_a_class
from screening.campaigns.roster.titles import titles_by_name, unread_columns
from screening.campaigns.roster.workbooks import merged_cells, shown_widths

LARGEST_BYTES = 20 * 2**20

_EMPTY = Text("The staff list is empty.", "Список пуст.")
_TOO_LARGE = Text(
    "A staff list may have 20 MB and 50,000 rows. Split it into parts.",
    "Список может содержать не более 20 МБ и 50 000 строк. Разделите его на части.",
)
_NOT_A_TABLE = Text(
    "This file is not a table. Save the staff list as XLSX or CSV.",
    "Этот файл — не таблица. Сохраните список как XLSX или CSV.",
)
_SHEET = Text("Which sheet holds the people?", "На каком листе список людей?")
_ALL_SHEETS = Option(ALL_SHEETS, Text("All sheets", "На всех листах"))
_COLUMNS = Text("Which columns hold the name and the date of birth?", "В каких столбцах имя и дата рождения?")
DATES = Text("What does a date such as 03/04/1984 mean here?", "Что здесь означает дата вида 03/04/1984?")
DATE_ORDERS = (
    Option(dates.DAY_FIRST, Text("3 April: the day comes first", "3 апреля: сначала день")),
    Option(dates.MONTH_FIRST, Text("March 4: the month comes first", "4 марта: сначала месяц")),
)
NAMES = Text("In which order are the names written?", "В каком порядке записаны имена?")
NAME_ORDERS = (
    Option(names.LAST_FIRST, Text("The last name comes first", "Сначала фамилия")),
    Option(names.FIRST_LAST, Text("The first name comes first", "Сначала имя")),
)


def read_staff_list(
    data: bytes, answers: Answers, today: date, reader: DetailReader | None = None, *, is_school: bool = False
) -> StaffList:
    """Read a spreadsheet or a text table as a staff list. With no `reader`, its optional columns stay unread.

    Raises `ReadError` for a file that is no table. What is unclear within a table becomes a question.
    """
    if len(data) > LARGEST_BYTES:
        raise ReadError(_TOO_LARGE)
    if not data.strip():
        raise ReadError(_EMPTY)
    if not (workbook_format(data) or is_text(data)):
        raise ReadError(_NOT_A_TABLE)
    sheets, questions = _choose_sheets(open_sheets(data), answers.sheet)
    tables = [Table.of(sheet, reader, is_school=is_school) for sheet in sheets]
    first = next((table for table in tables if table.names_people and table.rows), tables[0])
    for table in sorted(tables, key=lambda table: table is first):
        table.choose(table.choices_like(first, answers.columns), reader)
    if not 0 < sum(len(table.rows) for table in tables) <= MAX_ROWS:
        raise ReadError(_TOO_LARGE if first.rows else _EMPTY)
    staff_list = StaffList(first.titles, first.columns, (), (), is_school=first.is_school)
    if not first.names_people:
        return replace(staff_list, questions=(*questions, Question("column", _COLUMNS, ())))
    read = [table for table in tables if table.names_people]
    questions += _questions_about_order(read, answers)
    staff_list = replace(staff_list, questions=tuple(questions))
    if staff_list.open_question:
        return staff_list

    orders = {question.field: question.answer or "" for question in questions}
    lines: list[Line] = []
    titles: list[Line] = []
    unread: dict[str, UnreadColumn] = {}
    for table in read:
        layout = _layout(data, table, orders, today, reader, tables.index(table) if len(tables) > 1 else None)
        own = lines_of_sheet([*table.above, *table.rows], layout, answers.rows)
        for line in own:
            if line.number - layout.offset > layout.header_end or line.person or line.problems or line.heading:
                lines.append(line)
            elif line.number - layout.offset < table.header.first_number:
                titles.append(line)
        people = {line.number - layout.offset for line in own if line.person or line.details}
        filled = [row for row in table.rows if row.number in people]
        for column in unread_columns(table.header.titles, table.columns.values(), filled):
            unread.setdefault(column.title, column if table is first else replace(column, sheet=table.sheet.name))
    return replace(
        staff_list,
        lines=without_repeats(lines),
        title_lines=tuple(titles),
        unread=tuple(unread.values()),
        unread_sheets=tuple(table.sheet.name for table in tables if not table.names_people),
    )


def _choose_sheets(sheets: Sequence[Sheet], answer: str) -> tuple[list[Sheet], list[Question]]:
    """Do as `choose_sheet`, and offer to read all. That is the answer where each sheet with people is a class's."""
    sheet, questions = choose_sheet(sheets, answer)
    shown = [each for each in sheets if not each.hidden and next(each.rows(), None)] if questions else []
    likely = [each for each in shown if find_header(list(islice(each.rows(), SEARCHED_ROWS)))]
    if len(likely) < 2:
        return [sheet], questions
    found = ALL_SHEETS if all(is_a_class(each.name) for each in likely) else None
    question = question_about("sheet", _SHEET, (*questions[0].options, _ALL_SHEETS), answer, found)
    return shown if question.answer == ALL_SHEETS else [sheet], [question]


def _questions_about_order(tables: Sequence[Table], answers: Answers) -> list[Question]:
    questions = []
    date_order = dates.order_in(row.cell(table.columns["birth_date"] - 1) for table in tables for row in table.rows)
    if date_order != "":
        questions.append(question_about("dates", DATES, DATE_ORDERS, answers.dates, date_order))
    if titles := [table.titles[at - 1] for table in tables if (at := table.columns.get("full_name"))]:
        name_order = names.order_in((name for table in tables for name in table.texts_in("full_name")), titles[0])
        if name_order != "":
            questions.append(question_about("names", NAMES, NAME_ORDERS, answers.names, name_order))
    return questions


def _layout(
    data: bytes, table: Table, orders: Mapping[str, str], today: date, reader: DetailReader | None, place: int | None
) -> Layout:
    """`place` is that of the table's sheet, from 0, where several are read."""
    columns = table.columns
    optional = {name: at for name, at in columns.items() if is_optional(name)}
    merged = merged_cells(data, table.sheet.name) if optional or "department" in columns else {}
    padded = {name: at for name, at in optional.items() if is_identifier(name)}
    table.rows = with_shown_zeros(data, table.sheet, table.rows, padded.values())
    return Layout(
        columns,
        orders.get("dates", ""),
        orders.get("names", ""),
        number_widths(data, table.sheet, table.rows, columns.get("personnel_number")),
        set(merged.get(columns.get("department", 0), ())),
        today,
        header_end=table.above[-1].number if table.above else 0,
        titles=titles_by_name(table.titles, optional),
        reader=reader,
        merged=merged,
        is_school=table.is_school,
        in_cyrillic=table.in_cyrillic,
        department=table.department(is_one_of_several=place is not None),
        sheet="" if place is None else table.sheet.name,
        offset=(place or 0) * SHEET_STEP,
    )


def question_about(field: str, text: Text, options: tuple[Option, ...], given: str, found: str | None) -> Question:
    """Return the question, answered by `given` if that is one of the options, or else by what the reader `found`."""
    return Question(field, text, options, given if given in [option.value for option in options] else found)


def choose_sheet(
    sheets: Sequence[Sheet],
    answer: str,
    find: Callable[[Sequence[Row]], object] = find_header,
    text: Text = _SHEET,
) -> tuple[Sheet, list[Question]]:
    """Return the sheet to read and, where several are filled, the question about it.

    Of two sheets with people, neither is taken unasked: the other's people would go missing. `find` returns the
    header of a sheet's first rows, if they have one.
    """
    heads = {sheet: list(islice(sheet.rows(), SEARCHED_ROWS)) for sheet in sheets}
    filled = [sheet for sheet in sheets if heads[sheet]]
    if not filled:
        raise ReadError(_EMPTY)
    if len(filled) == 1:
        return filled[0], []
    likely = [sheet for sheet in filled if not sheet.hidden and find(heads[sheet])] or filled
    options = tuple(Option(sheet.name, Text(sheet.name, sheet.name)) for sheet in filled)
    question = question_about("sheet", text, options, answer, likely[0].name if len(likely) == 1 else None)
    return next((sheet for sheet in filled if sheet.name == question.answer), likely[0]), [question]


def number_widths(data: bytes, sheet: Sheet, rows: Sequence[Row], column: int | None) -> dict[int, int]:
    """Return, by row, the digits that a column of numbers shows, where a workbook pads them with zeros."""
    if column and sheet.format == "xlsx" and any(isinstance(row.cell(column - 1), int | float) for row in rows):
        return shown_widths(data, sheet.name, column)
    return {}


def with_shown_zeros(data: bytes, sheet: Sheet, rows: Sequence[Row], columns: Iterable[int]) -> list[Row]:
    """Return the rows with the leading zeros that a workbook shows in these columns of whole numbers."""
    by_number = {row.number: row for row in rows}
    for column in columns:
        for number, width in number_widths(data, sheet, rows, column).items():
            row = by_number.get(number)
            if (
                row
                and isinstance(cell := row.cell(column - 1), int | float)
                and cell < 10 ** min(width - 1, KEPT_DIGITS)
            ):
                padded = as_text(cell).zfill(width)
                by_number[number] = Row(number, (*row.cells[: column - 1], padded, *row.cells[column:]))
    return list(by_number.values())
