import io
import json
import random
import subprocess

import pypdf
import pytest
from asn1crypto import pem, x509
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

from analysis.simulation import simulate_fibrillation
from screening.cli import main
from screening.conclusions import issuing
from screening.conclusions.models import Authority
from screening.conclusions.verification import NotIntactError, open_signed
from tests.clinic.clinic import as_file, rr_file


def pages(pdf):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(bytes(pdf))).pages]


@pytest.fixture
def pdf(clinic, examination):
    return bytes(clinic.sign(examination, "Fit.").file.content)


@pytest.fixture
def verify(tmp_path, capsys):
    def run(pdf, *, trusting=True):
        (tmp_path / "a.pdf").write_bytes(pdf)
        (tmp_path / "ca.pem").write_text(Authority.objects.get().certificate_pem)
        status = main(["verify", str(tmp_path / "a.pdf"), *["--trust", str(tmp_path / "ca.pem")] * trusting])
        return status, capsys.readouterr().out

    return run


def test_the_conclusion_is_two_pages_in_the_patients_language(clinic, settings):
    settings.PUBLIC_URL = "https://clinic.example"
    hostile = '<a href="file:///x">Ёлкин</a>'
    body = {"systolic_mmhg": 120, "diastolic_mmhg": 80, "height_cm": 180, "weight_kg": 80, "posture": "seated"}
    patient = clinic.register(hostile, language="ru")
    clinic.examine(patient, **body)
    conclusion = clinic.sign(clinic.examine(patient, rr_file("yellow"), **body), "<b>Повторить</b> через месяц")
    first, second = pages(conclusion.file.content)
    for part in (hostile, "ЖЁЛТАЯ", "<b>Повторить</b> через месяц", conclusion.printed_code, "https://clinic.example"):
        assert part in first
    for part in ("Ритмограмма", "Гистограмма", "Спектр", "Все показатели"):
        assert part in second


def test_an_unsigned_copy_says_draft_and_a_withheld_one_its_reason(clinic):
    examination = clinic.examine(content=as_file(simulate_fibrillation(hr=80).intervals))
    first, second = pages(issuing.draft_pdf(examination, clinic.staff["physician"]))
    assert all("DRAFT" in page for page in (first, second))
    assert "NO PARS" in first
    assert "ECG" in first
    assert "only in sinus rhythm" in first


def test_an_irregular_rhythm_is_given_the_rate_of_all_its_beats(clinic):
    intervals = simulate_fibrillation(hr=110, duration_s=240).intervals.round()
    examination = clinic.examine(content=as_file(intervals))
    first, _ = pages(issuing.draft_pdf(examination, clinic.staff["physician"]))
    assert f"the mean heart rate is {60_000 / intervals.mean():.0f} bpm" in first


def test_a_signed_file_is_valid_to_pdfsig_and_to_verify(pdf, verify, tmp_path):
    status, report = verify(pdf)
    assert (status, report.count("yes"), "trusted, North physician" in report) == (0, 2, True)
    outside = subprocess.run(["pdfsig", tmp_path / "a.pdf"], capture_output=True, text=True).stdout
    for line in ("Signature is Valid", "Total document signed", "ETSI.CAdES.detached"):
        assert line in outside
    reader = pypdf.PdfReader(io.BytesIO(pdf))
    assert reader.xmp_metadata.pdfaid_part == "3"
    assert json.loads(reader.attachments["record.json"][0])["intervals_ms"] == list(map(float, rr_file().split()))


def test_an_unknown_signer_is_reported_apart(pdf, verify, monkeypatch):
    monkeypatch.setattr("screening.cli.verify._own_authorities", list)
    status, report = verify(pdf, trusting=False)
    assert (status, report.count("yes"), "NOT TRUSTED" in report) == (1, 2, True)


def test_one_changed_byte_anywhere_fails(pdf, verify):
    authority = x509.Certificate.load(pem.unarmor(Authority.objects.get().certificate_pem.encode())[2])
    _, start, end, _ = pypdf.PdfReader(io.BytesIO(pdf)).get_fields()["Physician"]["/V"]["/ByteRange"]
    chance = random.Random(1)
    used = start + len(pdf[start : end - 1].rstrip(b"0"))
    for at in [0, len(pdf) - 1, end - 2, *chance.sample(range(len(pdf)), 20), *chance.sample(range(start, used), 80)]:
        changed = pdf[:at] + (b"1" if pdf[at : at + 1] != b"1" else b"2") + pdf[at + 1 :]
        with pytest.raises(NotIntactError):
            open_signed(changed, [authority])
    assert verify(changed)[0] == 1


def test_an_appended_update_fails(pdf, verify):
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
    page = writer.root["/Pages"]["/Kids"][0]
    page["/Contents"] = writer.add_object(generic.StreamObject(stream_data=b""))
    writer.update_container(page)
    writer.write(blanked := io.BytesIO())
    for changed in (blanked.getvalue(), pdf + b"\n"):
        status, report = verify(changed)
        assert (status, report.startswith("Intact:     NO")) == (1, True)


@pytest.mark.parametrize(("version", "status", "said"), [(None, 1, "NO, the result"), ("0", 0, "remark")])
def test_a_result_that_does_not_recompute_fails_unless_its_algorithm_is_older(
    clinic, examination, verify, version, status, said
):
    analysis = examination.analysis
    analysis.result["indices"]["sdnn"] += 1
    analysis.result["versions"]["algorithm"] = version or analysis.algorithm_version
    analysis.save()
    outcome = verify(bytes(clinic.sign(examination).file.content))
    assert (outcome[0], said in outcome[1], "indices.sdnn" in outcome[1]) == (status, True, True)
