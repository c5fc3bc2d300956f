import csv
import io
from datetime import UTC, date, datetime, time
from decimal import Decimal

import numpy as np
import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from screening import spreadsheet
from screening.spreadsheet import SheetTooLargeError, write_csv, write_xlsx

FORMULAS = ["=1+1", "+7 900", "-2+3", "@SUM(A1)", "\t=1", "\r=1", "  =1", "＝1+1"]


def read_csv(data, delimiter=","):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""), delimiter=delimiter))


def test_csv_begins_with_the_mark_that_tells_excel_its_encoding():
    assert write_csv([["Ёлкин", 'a,"b"']]) == b"\xef\xbb\xbf" + 'Ёлкин,"a,""b"""\r\n'.encode()


@pytest.mark.parametrize("text", FORMULAS)
def test_in_csv_a_formula_stays_text(text):
    ((cell,),) = read_csv(write_csv([[text]]))
    assert cell.startswith("'")
    assert cell.replace("'", "") == text


@pytest.mark.parametrize("decimal_comma", [False, True])
@pytest.mark.parametrize("delimiter", [",", ";"])
def test_no_formula_appears_whichever_separator_excel_splits_at(decimal_comma, delimiter):
    data = write_csv([["name", "a;=1+1", "b,=1+1", 'c;"=1+1', "d\n=1+1"]], decimal_comma=decimal_comma)
    assert not [cell for row in read_csv(data, delimiter) for cell in row if cell.startswith("=")]


def test_in_csv_numbers_stay_numbers_and_no_value_stays_empty():
    row = [-1.5, np.float64(2.5), np.int64(-3), Decimal("0.25"), None, float("nan"), date(2026, 3, 1)]
    assert read_csv(write_csv([row])) == [["-1.5", "2.5", "-3", "0.25", "", "", "2026-03-01"]]


def test_a_decimal_comma_goes_with_semicolons():
    assert read_csv(write_csv([[-1.5, "a.b", 2]], decimal_comma=True), ";") == [["-1,5", "a.b", "2"]]


def test_in_a_workbook_a_formula_stays_the_text_that_was_typed():
    texts = ["=1+1", "+7 900", "-2+3", "@SUM(A1)", "#N/A", "007"]
    (row,) = openpyxl.load_workbook(io.BytesIO(write_xlsx({"a": [texts]}))).active.rows
    assert [(cell.value, cell.data_type) for cell in row] == [(text, "s") for text in texts]


def test_another_reader_gets_the_same_typed_cells():
    data = write_xlsx({"Итоги": [["Фамилия"], ["Ёлкин", -1.5, datetime(2026, 3, 1, 9, 30, tzinfo=UTC), True]]})
    rows = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name("Итоги").to_python()
    assert rows[1] == ["Ёлкин", -1.5, datetime(2026, 3, 1, 9, 30), True]  # noqa: DTZ001


def test_control_characters_are_replaced():
    rows = [["a\x00b\x1bc\udc80d\uffffe"]]
    assert read_csv(write_csv(rows)) == [["a�b�c�d�e"]]
    assert openpyxl.load_workbook(io.BytesIO(write_xlsx({"a": rows}))).active["A1"].value == "a�b�c�d�e"


def test_any_name_makes_a_valid_and_distinct_sheet():
    data = write_xlsx({"Цех 1/2 [ночь]": [], "x" * 40: [], "X" * 41: [], "": []})
    assert openpyxl.load_workbook(io.BytesIO(data)).sheetnames == ["Цех 1 2  ночь", "x" * 31, "X" * 29 + " 2", "Sheet"]


def test_days_times_gaps_and_markup_come_back_as_they_were():
    row = [date(2017, 3, 15), None, time(9, 30), float("inf"), " a < b & c\r\nd ", date(1899, 1, 1), -3, 1e-7]
    data = write_xlsx({'<"a" & b>': [row]})
    sheet = openpyxl.load_workbook(io.BytesIO(data))['<"a" & b>']
    assert [cell.value for cell in sheet[1]][1:] == [None, time(9, 30), None, row[4], "1899-01-01", -3, 1e-7]
    assert (sheet["A1"].number_format, sheet["E1"].font.bold, sheet.freeze_panes) == ("yyyy-mm-dd", True, "A2")
    assert CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()[0][0] == row[0]


def test_text_that_looks_like_excels_escape_of_a_character_stays_as_typed():
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(write_xlsx({"a": [["_x003D_1+1"]]})))
    assert workbook.get_sheet_by_index(0).to_python() == [["_x003D_1+1"]]


def test_the_last_column_of_a_sheet_is_written_and_one_more_is_refused():
    assert openpyxl.load_workbook(io.BytesIO(write_xlsx({"a": [range(1, 16_385)]}))).active["XFD1"].value == 16_384
    with pytest.raises(SheetTooLargeError):
        write_xlsx({"a": [range(16_385)]})


@pytest.mark.parametrize(("limit", "value"), [("MAX_XLSX_ROWS", 99), ("MAX_SHEET_BYTES", 2000)])
def test_a_sheet_that_is_too_long_is_refused(monkeypatch, limit, value):
    monkeypatch.setattr(spreadsheet, limit, value)
    with pytest.raises(SheetTooLargeError):
        write_xlsx({"a": [[1]] * 100})
