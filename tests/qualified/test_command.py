"""`ritmscreen verify` on a GOST signature, on a course report and against the register."""

import io
import json
import re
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
from tests.qualified.gost import PHYSICIAN, SNILS, intermediate, person, root
from tests.qualified.test_pages import ACCEPTED, set_snils, upload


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
def verify_elsewhere(verify, monkeypatch):
    """Return the line on a qualified signature that a machine with the roots and no installation prints."""

    def run(pdf, signature):
        files = {"a.pdf": pdf, "a.sig": signature, "roots.pem": root().certificate + intermediate().certificate}
        with monkeypatch.context() as patched:
            patched.setattr("screening.cli.verify._installation_is_here", lambda: False)
            return verify(files, "--trust-gost", "roots.pem")[1]["Qualified"]

    return run


@pytest.fixture
def signed_with(clinic, examination):
    """A function that signs a blank page with the examination's attachments under each prefix, after `change`."""

    def sign(prefixes, change=lambda files: None, printed_name=PHYSICIAN):
        analysis, writer, buffer = examination.analysis, pypdf.PdfWriter(), io.BytesIO()
        own = attachments(examination.recording.record, analysis.recipe, analysis.whole_result())
        files = {prefix + name: content for prefix in prefixes for name, content in own.items()}
        change(files)
        writer.add_blank_page(100, 100)
        for name, content in files.items():
            writer.add_attachment(name, content).alternative_name = pypdf.generic.TextStringObject(name)
        writer.write(buffer)
        return sign_pdf(buffer.getvalue(), unlock(clinic.key, PASSPHRASE), printed_name=printed_name)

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
def test_the_installation_refuses_what_its_upload_page_refuses(clinic, document, pdf, verify):
    def refused(signature, verdict, cause):
        line = verify({"a.pdf": pdf, "a.sig": signature})[1]["Qualified"]
        return line.startswith(verdict) and cause in line and cause in upload(clinic, {"a.sig": signature})

    own, namesakes = person().sign(pdf), person(snils="00100199832").sign(pdf)
    clinic.hire("physician", name=PHYSICIAN)
    assert refused(own, "NOT ESTABLISHED.", "Another account of the clinic also fits")
    set_snils(clinic, document.physician, SNILS)
    assert refused(namesakes, "NO.", "does not bear the SNILS")
    assert re.match("yes.*has not been uploaded", verify({"a.sig": own})[1]["Qualified"])
    assert ACCEPTED in upload(clinic, {"a.sig": own})
    assert refused(namesakes, "NO.", "does not bear the SNILS")
    assert refused(person(key=512).sign(pdf), "NO.", "already has another")
    set_snils(clinic, document.physician, "00100199832", seen=SNILS)
    assert verify({"a.sig": own})[1]["Qualified"].startswith(
        f"yes, by {PHYSICIAN}, with a certificate from Учебный УЦ."
    )


@gost.needs_engine
def test_initials_alone_fail_on_the_installation_and_elsewhere(signed_with, verify, verify_elsewhere):
    pdf = signed_with([""], printed_name="Ёлкина А. П.")
    assert verify_elsewhere(pdf, person("Ёлкина Алла Павловна").sign(pdf)).startswith("NOT ESTABLISHED.")
    status, lines = verify({}, "--trust-gost", "roots.pem")
    assert (status, lines["Signer"][:7], lines["Recomputed"][:3]) == (1, "trusted", "yes")


@gost.needs_engine
@pytest.mark.parametrize("key_name", ["Соснова Анна Петровна", "Anna Yolkina"])
def test_elsewhere_the_printed_name_counts_whatever_the_key_is_called(
    clinic, examination, blank_pdfs, verify_elsewhere, key_name
):
    gost.rename(clinic.staff["physician"], key_name)
    assert key_name in clinic.key.certificate.subject.rfc4514_string()
    gost.rename(clinic.staff["physician"])
    pdf = bytes(clinic.sign(examination).file.content)
    assert re.match(f"yes, by {PHYSICIAN}.*by name alone", verify_elsewhere(pdf, person().sign(pdf)))
    assert verify_elsewhere(pdf, person("Соснова Анна Петровна").sign(pdf)).startswith("NO.")


@gost.needs_engine
def test_an_older_file_goes_by_its_keys_name_which_cannot_prove_another_person(clinic, signed_with, verify_elsewhere):
    gost.rename(clinic.staff["physician"])
    pdf = signed_with([""], printed_name="")
    assert verify_elsewhere(pdf, person().sign(pdf)).startswith("yes")
    assert verify_elsewhere(pdf, person("Соснова Анна Петровна").sign(pdf)).startswith("NOT ESTABLISHED.")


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
    assert "conclusion" not in Tab(client, public).tree.xpath("string(//*[@role='status'])").lower()
    page(clinic.physician, "examination-annul", before).press("Annul", reason="A test record")
    assert "that this document rests on has been withdrawn" in Tab(client, public).text
    assert verify({})[1]["Register"].startswith("WITHDRAWN")
