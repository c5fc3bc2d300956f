"""Sheets as the staff-list import sees them: words, not numbers."""

import datetime as dt

import pytest

from analysis.readers.sheets import open_sheets
from tests.analysis.readers.files import lines, xlsx

STAFF = [("ФИО", "Дата рождения", "Таб. номер"), ("Ёлкин Пётр Ильич", "01.02.1980", "007"), ("Ли Анна", "", "12")]


def cells(data):
    return [row.cells for row in open_sheets(data)[0].rows()]


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251", "cp866"])
def test_text_cells_stay_text_under_a_title(separator, encoding):
    text = lines("Список работников", "", [f"{separator} ".join(row) for row in STAFF], end="\r\n")
    assert cells(text.encode(encoding)) == [("Список работников",), *STAFF]


def test_names_with_spaces_are_one_column():
    assert cells("Ёлкин Пётр\nЛи Анна\n".encode()) == [("Ёлкин Пётр",), ("Ли Анна",)]


def test_quotes_protect_separators_and_line_breaks():
    text = 'name;shop\n"Ли; Анна";"Цех ""Юг""\nсклад"\nПётр;ООО "Ромашка\nАнна;5\n'
    assert cells(text.encode())[1:] == [("Ли; Анна", 'Цех "Юг"\nсклад'), ("Пётр", 'ООО "Ромашка'), ("Анна", "5")]


def test_a_workbooks_cells_keep_their_types_and_row_numbers():
    (row,) = open_sheets(xlsx(Цех=[[], [None, " Ли ", dt.date(1980, 2, 1), 7]]))[0].rows()
    assert (row.number, row.cells, row.cell(9)) == (2, ("", "Ли", dt.date(1980, 2, 1), 7), "")


def test_excels_old_xml_keeps_cells_in_their_columns():
    text = (
        '<?xml version="1.0"?><Workbook><Worksheet ss:Name="Цех"><Table><Row><Cell><Data>Ли &amp; Ко</Data></Cell>'
        '<Cell ss:Index="3"><Data>7</Data></Cell></Row></Table></Worksheet></Workbook>'
    )
    assert (open_sheets(text.encode())[0].name, cells(text.encode())) == ("Цех", [("Ли & Ко", "", "7")])
