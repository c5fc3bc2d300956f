"""The DOCX, the XLSX and the figure of a study."""

import io
import re

import docx
import lxml.etree
import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from patients.models import Action, AuditEvent
from screening.charts import boxes
from screening.examinations.models import Examination
from tests.promises.tabs import Tab
from tests.studies.studying import StudyPage, examine, group_of

ODD_NAME = "=1+1 <b>&; \x01цех"


@pytest.fixture
def people(clinic):
    return group_of(clinic, "control", [60, 63, 70, 71]) + group_of(clinic, ODD_NAME, [80, 84, 90, 91])


def spaced(rows):
    return [[" ".join(str(cell).replace("\x01", "\ufffd").split()) for cell in row] for row in rows]


def sheets_of(response):
    book = CalamineWorkbook.from_filelike(io.BytesIO(response.content))
    return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


def words_of(response):
    return "\n".join(docx.Document(io.BytesIO(response.content)).element.body.xpath(".//w:t/text()"))


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_documents_hold_the_pages_tables_and_name_nobody(clinic, people, language):
    examine(clinic, people[0], month=2)
    clinic.physician.cookies["django_language"] = language
    page = StudyPage(clinic, by="group", q="Member")
    word, excel = page.download("docx"), page.download("xlsx")
    tables, sheets = docx.Document(io.BytesIO(word.content)).tables, sheets_of(excel)
    assert len(tables) == 3
    for number, (table, sheet) in enumerate(zip(tables, sheets, strict=False), 1):
        seen = spaced(page.table(number))
        assert spaced([cell.text for cell in row.cells] for row in table.rows) == seen
        assert spaced(sheet[: len(seen)]) == seen
    assert page.table()[0][2].startswith("=1+1 <b>&, ")
    assert page.table()[1][-2] == {"en": "0.029", "ru": "0,029"}[language]
    assert sheets[4][1][-2] == pytest.approx(2 / 70)
    assert page.tree.xpath("string(//*[@id='methods']/p)") in words_of(word)
    assert "Member" in page.part("left-out")
    assert "Member" not in words_of(word) + str(sheets)
    assert AuditEvent.objects.filter(action=Action.EXPORTED_STUDY).count() == 2


def test_a_download_after_the_data_changed_shows_the_page_again(clinic, people):
    page = StudyPage(clinic, by="group")
    clinic.physician.cookies["django_language"] = "ru"
    assert page.download("docx").status_code == 200
    clinic.physician.cookies["django_language"] = "en"
    group_of(clinic, "control", [75])
    again = Tab(clinic.physician, page.download("docx")["Location"])
    assert "The data have changed since you saw the table" in again.text
    assert "(n = 5)" in again.text
    assert AuditEvent.objects.filter(action=Action.EXPORTED_STUDY).count() == 1


def test_a_study_of_simulated_records_says_so_on_every_part(clinic, people):
    Examination.objects.update(simulated=True)
    page = StudyPage(clinic, by="group")
    assert all("Simulated data" in svg.text_content() for svg in page.tree.xpath("//*[@id='figure']//figure/svg"))
    assert "All records were simulated" in words_of(page.download("docx"))
    assert all("simulated" in str(sheet).lower() for sheet in sheets_of(page.download("xlsx")))


def drawn(samples, names=("a", "b"), *, paired=False, **details):
    panel = boxes.Panel("SDNN, ms", [np.array(sample, float) for sample in samples], **details)
    return lxml.etree.fromstring(boxes.figure("Figure", [panel], names, paired=paired))


def texts(svg):
    return {text.text: text for text in svg.iter("{*}text")}


def test_a_box_stands_at_the_quartiles_of_its_axis():
    svg = drawn([[0, 20, 30, 40, 100], [10, 50, 60]])
    box = svg.findall(".//{*}g/{*}rect")[0]
    top, bottom = (float(texts(svg)[tick].get("y")) - 4 for tick in ("40", "20"))
    assert (float(box.get("y")), float(box.get("height"))) == pytest.approx((top, bottom - top), abs=0.02)
    assert {"SDNN, ms", "n = 5", "n = 3"} <= set(texts(svg))
    colours = re.findall("#(..)(..)(..)", lxml.etree.tostring(svg, encoding="unicode"))
    assert {len(set(colour)) for colour in colours} == {1}


def test_a_paired_plot_has_a_line_for_each_person():
    paths = [path.get("d") for path in drawn([[1, 2, 3], [3, 2, 1]], paired=True).iter("{*}path")]
    (lines,) = (re.findall(r"M\S+ (\S+)L\S+ ([\d.]+)", path) for path in paths if "L" in path)
    assert [float(start) > float(end) for start, end in lines] == [True, False, False]
    assert lines[1][0] == lines[1][1]


def test_names_too_long_for_their_boxes_are_written_whole_in_a_key():
    names = [f"Электрогазосварщики ремонтно-механического цеха № {number}" for number in range(8)]
    assert {f"{number} – {name}" for number, name in enumerate(names, 1)} <= set(texts(drawn([[1, 2]] * 8, names)))


def test_a_wide_skewed_index_gets_a_log_scale_unless_it_has_a_zero():
    assert "SDNN, ms (log scale)" in texts(drawn([[10, 50], [80, 2000]], skewed=True))
    assert "SDNN, ms" in texts(drawn([[0, 50], [80, 2000]], skewed=True))
