"""Reading a file as a staff list: the sheet, the columns, the order within dates and names, and then the rows."""

from collections.abc import Callable, Sequence
from datetime import date
from itertools import islice

from analysis.reader_types import Option, Question, ReadError
from analysis.readers.decoding import is_text
from analysis.readers.sheets import Row, Sheet, open_sheets
from analysis.readers.sheets.workbook import workbook_format
from analysis.text import Text
from screening.campaigns.roster import dates, names
from screening.campaigns.roster.cells import as_text, merged_rows
from screening.campaigns.roster.header import FIELDS, SEARCHED_ROWS, find_header, guess_header
from screening.campaigns.roster.layout import Layout
from screening.campaigns.roster.rows import read_lines
from screening.campaigns.roster.staff_list import MAX_ROWS, Answers, StaffList
from screening.campaigns.roster.workbooks import shown_widths

LARGEST_BYTES = 20 * 2**20

_EMPTY = Text("The staff list is empty.", "Список сотрудников пуст.")
_TOO_LARGE = Text(
    "A staff list may have 20 MB and 50,000 rows. Split it by department.",
    "Список может содержать не более 20 МБ и 50 000 строк. Разделите его по подразделениям.",
)
_NOT_A_TABLE = Text(
    "This file is not a table. Save the staff list as XLSX or CSV.",
    "Этот файл — не таблица. Сохраните список как XLSX или CSV.",
)
_SHEET = Text("Which sheet holds the people?", "На каком листе список сотрудников?")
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


def read_staff_list(data: bytes, answers: Answers, today: date) -> StaffList:
    """Read a spreadsheet or a text table as a staff list.

    Raises `ReadError` for a file that is no table. What is unclear within a table becomes a question.
    """
    if len(data) > LARGEST_BYTES:
        raise ReadError(_TOO_LARGE)
    if not data.strip():
        raise ReadError(_EMPTY)
    if not (workbook_format(data) or is_text(data)):
        raise ReadError(_NOT_A_TABLE)
    sheet, questions = choose_sheet(open_sheets(data), answers.sheet)
    rows = list(islice(sheet.rows(), MAX_ROWS + SEARCHED_ROWS))
    header = find_header(rows) or guess_header(rows)
    above, rows = rows[: header.first_row], rows[header.first_row :]
    if not 0 < len(rows) <= MAX_ROWS:
        raise ReadError(_TOO_LARGE if rows else _EMPTY)
    chosen = header.columns | answers.columns
    columns = {name: chosen[name] for name in FIELDS if 0 < chosen.get(name, 0) <= len(header.titles)}
    if {"last_name", "first_name"} <= set(columns):
        columns.pop("full_name", None)
    if "birth_date" not in columns or not ("full_name" in columns or {"last_name", "first_name"} <= set(columns)):
        return StaffList(header.titles, columns, (*questions, Question("column", _COLUMNS, ())), ())

    date_order = dates.order_in(row.cell(columns["birth_date"] - 1) for row in rows)
    if date_order != "":
        questions.append(question_about("dates", DATES, DATE_ORDERS, answers.dates, date_order))
    if at := columns.get("full_name"):
        name_order = names.order_in((as_text(row.cell(at - 1)) for row in rows), header.titles[at - 1])
        if name_order != "":
            questions.append(question_about("names", NAMES, NAME_ORDERS, answers.names, name_order))
    settled = {question.field: question.answer for question in questions}
    if None in settled.values():
        return StaffList(header.titles, columns, tuple(questions), ())
    merged = merged_rows(data, sheet.name, columns["department"]) if "department" in columns else set()
    widths = number_widths(data, sheet, rows, columns.get("personnel_number"))
    end = above[-1].number if above else 0
    layout = Layout(columns, settled.get("dates") or "", settled.get("names") or "", widths, merged, today, end)
    lines = read_lines([*above, *rows], layout, answers.rows)
    idle = {line.number for line in lines if line.number <= end and not (line.person or line.problems or line.heading)}
    titles = tuple(line for line in lines if line.number in idle and line.number < header.first_number)
    kept = tuple(line for line in lines if line.number not in idle)
    return StaffList(header.titles, columns, tuple(questions), kept, titles)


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
