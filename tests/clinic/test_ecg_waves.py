"""The ECG's waves on the page, in the PDF, the exports, FHIR and on the command line.

The simulated beat's P wave peaks 160 ms before R and its T wave 250 ms after; both reach about 2.5 widths further.
"""

import csv
import io
import json
import re

import numpy as np
import openpyxl
import pytest
from django.urls import reverse

from analysis import Record
from analysis.dynamics.functional import Trial, protocol_named
from analysis.simulation import control_file, simulate_rest, simulate_wave
from analysis.storage import pack, unpack
from patients.roles import Role
from screening.cli import main
from screening.conclusions.attachments import RECORD, attachments, recompute
from screening.conclusions.verification import open_signed
from screening.examinations.analyses import request_analysis
from screening.examinations.models import Analysis, Cause
from screening.personal_data.export import _overview
from screening.recipe import Recipe
from tests.api.calling import program
from tests.api.test_fhir import exported
from tests.clinic.clinic import RHYTHMS, rr_file, settled, text_of
from tests.clinic.test_editor import marks, send
from tests.clinic.test_pdf import pages

QT_MS = pytest.approx((28 + 2.5 * 8) + (250 + 2.5 * 45), abs=20)
PQ_MS = pytest.approx((160 + 2.5 * 22) - (28 + 2.5 * 8), abs=12)


def ecg_file(duration_s=300, seed=0):
    return control_file(simulate_rest(**RHYTHMS["green"], duration_s=duration_s, seed=seed), "ecg")


def page_of(clinic, examination):
    return text_of(clinic.physician.get(examination.get_absolute_url()))


def download(clinic, examination, kind):
    return clinic.physician.get(reverse("examination-export", args=[examination.id, kind])).content


@pytest.fixture
def ecg(clinic):
    return clinic.examine(content=ecg_file(), name="ecg.csv")


def test_the_page_gives_the_medians_the_boundaries_and_the_lead(clinic, ecg):
    page = page_of(clinic, ecg)
    medians = dict(re.findall(r'data-wave="(\w+)">.*?<b>(.*?)</b>', page, re.DOTALL))
    assert (float(medians["pq"]), float(medians["qt"])) == (PQ_MS, QT_MS)
    for part in ("P onset", "QRS onset", "QRS end", "T end", "Lead or channel: ecg_mv", "name no diagnosis"):
        assert part in page
    assert ", sinus rhythm" in page


def test_a_measure_that_is_withheld_gives_its_reason_and_a_fragment_its_span(clinic):
    examination = clinic.examine(content=ecg_file(420).replace(b"ecg_mv", b"ecg"), name="ecg.csv")
    page = page_of(clinic, examination)
    assert "* ST. The file does not give the ECG" in page
    assert "not of the whole record" in page


def test_intervals_show_no_waves_and_are_not_called_sinus(clinic):
    examination = clinic.examine(content=rr_file())
    page = page_of(clinic, examination)
    assert ("ECG waves" in page, ", sinus rhythm" in page, ", regular rhythm" in page) == (False, False, True)
    assert b"\nwaves" not in download(clinic, examination, "csv")


def test_a_result_stored_without_the_waves_still_shows(clinic, ecg):
    result = ecg.analysis.result
    del result["waves"], result["quality"]["occurrences"], result["quality"]["p_waves"]
    Analysis.objects.filter(id=ecg.current_id).update(result=result)
    page = page_of(clinic, ecg)
    assert ("Main indices" in page, "ECG waves" in page) == (True, False)


def test_the_exports_hold_the_medians_and_every_beat(clinic, ecg):
    rows = {row[0]: row for row in csv.reader(io.StringIO(download(clinic, ecg, "csv").decode("utf-8-sig")))}
    assert (float(rows["waves_qt"][2]), rows["waves_qt"][3]) == (QT_MS, "ms")
    heading, *beats = openpyxl.load_workbook(io.BytesIO(download(clinic, ecg, "xlsx")))["ECG waves"].values
    assert heading[:4] == ("Time, s", "PQ, ms", "QRS, ms", "QT, ms")
    assert len(beats) == pytest.approx(5 * 66, abs=3)
    lines = download(clinic, ecg, "waves").decode("utf-8-sig").splitlines()
    assert (len(lines), float(lines[10].split(",")[3])) == (1 + len(beats), QT_MS)
    before, beat = beats[10:12]
    assert beat[4] == pytest.approx(beat[3] / (beat[0] - before[0]) ** 0.5, abs=1)


def test_a_functional_test_says_that_the_waves_are_the_baselines(clinic):
    examination = clinic.examine(content=ecg_file(620), name="ecg.csv")
    trial = Trial(protocol_named("orthostatic"), {"stand": 310.0})
    request_analysis(examination, Cause.EDITED, None, trial=trial)
    assert "baseline only, 0:" in page_of(clinic, settled(examination))


def test_a_persons_own_copy_lists_the_medians(ecg):
    titles, row = _overview(ecg.patient)
    assert dict(zip(titles, row, strict=True))["QT, ms"] == QT_MS


def test_fhir_gives_the_waves_with_no_range_or_interpretation(clinic, ecg):
    _, _, found = exported(program(clinic, Role.PHYSICIAN), ecg)
    qt = found["8634-8"]
    assert (float(qt.valueQuantity.value), qt.valueQuantity.code) == (QT_MS, "ms")
    assert (qt.referenceRange, qt.interpretation, len(qt.component)) == (None, None, 3)
    assert (float(found["8625-6"].valueQuantity.value), found["waves_st"].valueQuantity.code) == (PQ_MS, "mV")


def test_the_command_line_prints_a_strips_waves_and_appends_their_columns(tmp_path, capsys):
    (tmp_path / "strip.csv").write_bytes(ecg_file(27))
    assert main(["analyze", str(tmp_path / "strip.csv"), "--csv", str(tmp_path / "out.csv")]) == 0
    printed = capsys.readouterr().out
    assert float(re.search(r"QT +(\d+) ms", printed)[1]) == QT_MS
    assert ("No PARS" in printed, "rough guide" in printed) == (True, True)
    (row,) = csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text("utf-8-sig")))
    assert float(row["waves_pq"]) == PQ_MS
    assert list(row).index("waves_pq") == list(row).index("norms_version") + 1


@pytest.mark.parametrize("edits", [{}, marks((10, 14))])
def test_a_signed_ecg_is_two_pages_and_recomputes(clinic, edits):
    patient = clinic.register(language="ru")
    body = {"systolic_mmhg": 120, "diastolic_mmhg": 80, "height_cm": 180, "weight_kg": 80, "posture": "supine"}
    clinic.examine(patient, **body)
    clinic.examine(patient, ecg_file(seed=1), "ecg.csv", **body)
    examination = clinic.examine(patient, ecg_file(), "ecg.csv", **body)
    send(clinic.physician, "editor", examination, edits)
    pdf = bytes(clinic.sign(settled(examination), "Здоров.").file.content)
    _, second = pages(pdf)
    assert all(part in second for part in ("Зубцы ЭКГ", "Интервал QT", "Метод и ограничения", "Сейчас"))
    assert recompute(open_signed(pdf, []).attachments).differences == ()


def test_the_attached_measurements_are_exact_and_needed():
    samples = simulate_wave(simulate_rest(**RHYTHMS["green"], duration_s=60), "ecg", rate=250)
    record = unpack(pack(Record.from_waveforms(rate=250, ecg=samples)))
    attached = attachments(record, Recipe(), Recipe().run(record).to_dict())
    written = json.loads(attached[RECORD])
    assert set(written["ecg"]["columns"]["st_uv"]) == {None}
    np.testing.assert_array_equal(np.float32(written["ecg"]["columns"]["qt_ms"]), record.ecg.values[:, 3])
    assert recompute(attached).differences == ()
    del written["ecg"]
    assert "waves" in recompute(attached | {RECORD: json.dumps(written).encode()}).differences


def test_the_help_lists_the_measures(client, db):
    page = text_of(client.get(reverse("help"), headers={"accept-language": "en"}))
    assert all(part in page for part in ("QTc after Bazett", "ST level, mV", "name no diagnosis"))
