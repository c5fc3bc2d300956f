"""Mental arithmetic against sitting, from a zip of public recordings to a paper's table and figure, in Chromium."""

import io
import re
import zipfile

import docx
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from benchmarks.reference import REFERENCE_DATA
from tests.clinic.clinic import PASSWORD
from tests.reference_data import needs_reference_data
from tests.servers.browsing import click_through, follow, press, sign_in
from tests.servers.test_saving_charts import save, texts_in

pytestmark = [needs_reference_data, pytest.mark.server]

FOLDER = REFERENCE_DATA / "mental_load" / "rr"
VISITS = {"sitting": "Sitting", "maths": "Arithmetic"}
STAND_INS = {"Date of birth": "1990-01-01", "Sex": "F", "Date": "2018-01-01"}
"""The data give none of these, and a card and an examination need them. No index that is compared depends on them."""


def write_zip(path):
    lines = [";".join(["File", "Name", "Visit", "Posture", *STAND_INS])]
    with zipfile.ZipFile(path, "w") as archive:
        for file in sorted(FOLDER.glob("*.csv")):
            person, task = file.stem.split("_")
            archive.write(file, file.name)
            lines.append(";".join([file.name, person, VISITS[task], "seated", *STAND_INS.values()]))
        archive.writestr("manifest.csv", "\n".join(lines))
    return path


def heart_rates(task):
    """From the raw intervals. The product leaves a few beats of two records out."""
    return np.array([60_000 / np.loadtxt(file, skiprows=1).mean() for file in sorted(FOLDER.glob(f"*_{task}.csv"))])


def downloaded(page, label):
    with page.expect_download() as started:
        page.get_by_role("link", name=label).click()
    return started.value.path().read_bytes()


def test_from_a_zip_to_a_table_and_a_figure(installation, page, tmp_path):
    installation.query("from tests.clinic.clinic import Clinic\nanswer = Clinic('North').organization.name")
    sign_in(page, installation.serve().url, "north physician", PASSWORD)
    follow(page, "Examinations")
    follow(page, "Import an archive")
    page.set_input_files("[name=files]", write_zip(tmp_path / "mental_load.zip"))
    page.get_by_role("button", name="Preview").click()
    click_through(page.get_by_role("button", name="Import the ready records: 50"))
    expect(page.locator("[data-count=imported]")).to_have_text("50")

    follow(page, "Examinations")
    follow(page, "Compare groups or visits")
    page.get_by_label("Compare by").select_option("Visit")
    press(page, "Compare")
    expect(page.locator("#design")).to_contain_text("Paired design")
    expect(page.locator("#cautions p")).to_have_text([re.compile("^Records shorter than the standard five minutes")])
    expect(page.locator("#methods")).to_contain_text("(2001): HF 0.15–0.4 Hz. Records")
    rows = page.locator("table.paper").first.locator("tr").all()
    shown = [[" ".join(text.split()) for text in row.locator("th, td").all_inner_texts()] for row in rows]
    assert shown[0][1:3] == ["Sitting (n = 25)", "Arithmetic (n = 25)"]
    assert [row[0] for row in shown[1:]] == ["HR, bpm", "SDNN, ms", "RMSSD, ms", "pNN50, %", "SI, c.u.", "HF, ms²"]
    expect(page.get_by_text("Not compared, for lack of values: LF, LF/HF. The record is too short")).to_be_visible()

    sitting, maths = heart_rates("sitting"), heart_rates("maths")
    walsh = np.add.outer(maths - sitting, maths - sitting)[np.triu_indices(25)] / 2
    figures = [float(cell.split()[0]) for cell in shown[1][1:4]]
    assert figures == pytest.approx([np.median(sitting), np.median(maths), np.median(walsh)], abs=0.2)

    files = {"docx": downloaded(page, "Download DOCX"), "xlsx": downloaded(page, "Download XLSX")}
    table = docx.Document(io.BytesIO(files["docx"])).tables[0]
    assert [[" ".join(cell.text.split()) for cell in row.cells] for row in table.rows] == shown
    chart = page.locator("#figure svg").first.get_attribute("aria-label")
    files |= {format.lower(): save(page, chart, format)[1] for format in ("SVG", "PNG")}
    words = texts_in(files["svg"])
    assert (words.count("Arithmetic"), words.count("n = 25"), words.count("HR, bpm")) == (6, 12, 1)
    assert not any("Heart rate variability" in word for word in words)
    png = Image.open(io.BytesIO(files["png"]))
    assert png.width >= 170 / 25.4 * 300
    assert png.convert("L").getextrema() == (0, 255)
    for extension, content in files.items():
        (tmp_path / f"study.{extension}").write_bytes(content)
