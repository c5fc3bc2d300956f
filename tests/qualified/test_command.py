"""`ritmscreen verify` on a GOST signature, on a course report and against the register."""

import io
import json
from datetime import timedelta

import pypdf
import pytest
from django.urls import reverse
from django.utils import timezone

from screening.cli import main
from screening.conclusions.attachments import attachments
from screening.conclusions.keys import unlock
from screening.conclusions.pades import sign_pdf
from tests.clinic.clinic import PASSPHRASE, rr_file
from tests.history.courses import signed_report
from tests.promises.tabs import Tab, page
from tests.qualified import gost
from tests.qualified.gost import intermediate, person, root


@pytest.fixture
def verify(tmp_path, capsys, monkeypatch):
    """Run the command on `a.pdf` among these files. Return its status, and its lines by their headings."""
    monkeypatch.chdir(tmp_path)

    def run(files, *flags):
        for name, content in files.items():
            (tmp_path / name).write_bytes(bytes(content))
        status, printed = main(["verify", "a.pdf", *flags]), capsys.readouterr()
        return status, {line[:12].strip(" :"): line[12:] for line in printed.out.splitlines()} | {"error": printed.err}

    return run


@pytest.fixture
def signed_with(clinic, examination):
    """A function that signs a blank page with the examination's attachments under each prefix, after `change`."""

    def sign(prefixes, change=lambda files: None):
        analysis, writer, buffer = examination.analysis, pypdf.PdfWriter(), io.BytesIO()
        own = attachments(examination.recording.record, analysis.recipe, analysis.whole_result())
        files = {prefix + name: content for prefix in prefixes for name, content in own.items()}
        change(files)
        writer.add_blank_page(100, 100)
        for name, content in files.items():
            writer.add_attachment(name, content).alternative_name = pypdf.generic.TextStringObject(name)
        writer.write(buffer)
        return sign_pdf(buffer.getvalue(), unlock(clinic.key, PASSPHRASE))

    return sign


def test_each_visit_of_a_course_report_is_recomputed(signed_with, verify):
    def forge(files):
        result = json.loads(files["visit-2-result.json"])
        result["indices"]["sdnn"] += 1
        files["visit-2-result.json"] = json.dumps(result).encode()

    def recomputed(*arguments):
        status, lines = verify({"a.pdf": signed_with(*arguments)})
        return status, lines["Recomputed"]

    both = ["visit-1-", "visit-2-"]
    assert recomputed(both) == (0, "yes, the attached intervals give the attached result, for each of 2 visits")
    assert recomputed(both, forge) == (1, "NO, the result differs in visit 2: indices.sdnn")
    assert recomputed(["visit-1-", "visit-3-"]) == (1, "NO, the attached intervals are missing or unreadable")


@gost.needs_engine
def test_a_signature_beside_the_pdf_is_checked_against_the_given_roots(clinic, signed_with, verify, remove_engine):
    gost.rename(clinic.staff["physician"])
    pdf, flags = signed_with([""]), ("--trust-gost", "roots.pem")
    files = {"a.pdf": pdf, "roots.pem": root().certificate + intermediate().certificate}
    assert verify(files, *flags) == (2, {"error": "No signature file lies beside a.pdf. Name it with --sig.\n"})
    status, lines = verify({"a.pdf.sig": person().sign(pdf)})
    assert (status, lines["Qualified"]) == (0, "not checked; pass the roots with --trust-gost")
    status, lines = verify({}, *flags)
    assert (status, lines["Qualified"].split(",")[:2]) == (0, ["yes", " by Ёлкина Анна Петровна"])
    for cause, signature in {
        "another file": person().sign(b"other"),
        "another person": person("Соснов Олег Ильич").sign(pdf),
        "another root": person(issuer=root("Чужой УЦ")).sign(pdf),
    }.items():
        status, lines = verify({"b.sgn": signature}, *flags, "--sig", "b.sgn")
        assert (status, lines["Qualified"][:3], cause in lines["Qualified"]) == (1, "NO.", True)
    assert "--trust-gost" in verify({}, "--trust", "roots.pem")[1]["Qualified"]
    remove_engine()
    assert [verify({}, *given)[0] for given in (flags, ())] == [2, 0]


@gost.needs_engine
def test_the_installation_lends_its_roots_and_says_when_a_file_is_superseded(clinic, document, pdf, verify):
    signature = person().sign(pdf)
    gost.send(clinic.physician, reverse("qualified"), {"a.sig": signature})
    lines = verify({"a.pdf": pdf, "a.sig": signature})[1]
    assert (lines["Qualified"][:4], "Register" in lines) == ("yes,", False)
    clinic.sign(document.examination, reason="A slip")
    assert verify({})[1]["Register"].startswith("SUPERSEDED")


@gost.needs_engine
def test_a_real_course_report_takes_a_signature_and_verifies_until_a_visit_is_annulled(clinic, patient, verify, client):
    gost.rename(clinic.staff["physician"])
    gost.trust(clinic)
    before = clinic.examine(patient, recorded_at=timezone.now() - timedelta(days=30))
    after = clinic.examine(patient, rr_file(seed=1))
    report = signed_report(clinic, [before], [after])
    pdf = bytes(report.file.content)
    signature, public = person().sign(pdf), reverse("verify", query={"code": report.code})
    assert "kept: 1." in gost.send(clinic.physician, reverse("qualified"), {"a.sig": signature}).text
    status, lines = verify({"a.pdf": pdf, "a.pdf.sig": signature})
    assert (status, lines["Recomputed"].endswith("each of 2 visits"), lines["Qualified"][:4]) == (0, True, "yes,")
    assert all(words in Tab(client, public).text for words in ("Valid", "Report on a course", "Учебный УЦ"))
    page(clinic.physician, "examination-annul", before).press("Annul", reason="A test record")
    assert "that this document rests on has been withdrawn" in Tab(client, public).text
    assert verify({})[1]["Register"].startswith("WITHDRAWN")
