"""Entering roots, signing outside and uploading, and handing a document out with its signature."""

import io
import re
import zipfile

import pypdf
import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse

from patients.models import Action, AuditEvent
from patients.roles import Role
from screening.conclusions.translations import prepare_translation
from screening.qualified.models import QualifiedSignature, Signer, TrustedRoot
from screening.qualified.reading import Certificate
from screening.review.models import Batch
from tests.campaigns.url_rules import campaign
from tests.clinic.clinic import rr_file, text_of
from tests.promises.tabs import Tab, page
from tests.qualified import gost
from tests.qualified.gost import PHYSICIAN, SNILS, intermediate, person, root, send

pytestmark = [gost.needs_engine, pytest.mark.usefixtures("blank_pdfs")]
ACCEPTED = "Signatures accepted and kept: 1."


def upload(clinic, files):
    return send(clinic.physician, reverse("qualified"), files).text


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def unzipped(response):
    archive = zipfile.ZipFile(io.BytesIO(response.content))
    return {name: archive.read(name) for name in archive.namelist()}


def translate(clinic, document):
    return clinic.sign_draft(prepare_translation(document, document.physician))


def another_document(clinic, name="Соснов"):
    return clinic.sign(clinic.examine(clinic.register(name), rr_file(seed=1)))


def set_snils(clinic, physician, snils, seen=""):
    url = reverse("qualified-snils", args=[physician.id])
    return text_of(clinic.administrator.post(url, {"snils": snils, "seen": seen}, follow=True))


def verification(client, document):
    return Tab(client, reverse("verify", query={"code": document.code}))


def test_the_feature_is_out_of_sight_until_a_root_is_entered(clinic, examination, client):
    document = clinic.sign(examination)
    pages = lambda: [page(clinic.physician, "examination", examination), verification(client, document)]  # noqa: E731
    assert "Its root is not entered" in gost.trust(clinic, intermediate()).text
    assert not any("qualified signature" in tab.text.lower() for tab in pages())
    assert "GOST" not in page(clinic.administrator, "status").text
    assert "entered no trusted root" in upload(clinic, {"a.sig": person().sign(document.file.content)})
    assert "Its root is not entered" not in gost.trust(clinic, root()).text
    assert all("qualified signature" in tab.text for tab in pages())


def test_each_bad_certificate_file_is_named_and_the_good_ones_are_entered_once(clinic, other_clinic):
    ordinary = gost.issue("/CN=Web", key=("ec", "-pkeyopt", "ec_paramgen_curve:P-256"), extensions=gost.AUTHORITY)
    files = {"chain.pem": person().certificate + intermediate().certificate + root().certificate, "r.cer": root().der}
    files |= {"me.cer": person().der, "web.crt": ordinary.der, "cut.cer": root().der[:99], "big.cer": bytes(300_000)}
    text = send(clinic.administrator, reverse("qualified-roots"), files).text
    causes = (f"me.cer: {PHYSICIAN} is not a cert", "web.crt: Web does not have a GOST", "cut.cer: This is not a")
    assert all(cause in text for cause in (*causes, "big.cer: The file is larger than 200 KB"))
    assert [bytes(one.der) for one in TrustedRoot.objects.all()] == [root().der, intermediate().der]
    printed = gost.openssl("x509", "-in", "root", "-noout", "-fingerprint", "-sha1", root=root().certificate)[0]
    assert printed.decode().split("=")[1].replace(":", "").strip() in text
    assert "Учебный" not in page(other_clinic.administrator, "qualified-roots").text


def test_a_removed_root_accepts_no_more_and_what_it_accepted_stays(clinic, other_clinic, document, pdf, client):
    upload(clinic, {"a.sig": person().sign(pdf)})
    later, own = another_document(clinic), TrustedRoot.objects.get(is_root=True)
    gost.trust(clinic, root("Чужой УЦ"))
    other_clinic.administrator.post(reverse("qualified-root-remove"), {"certificate": own.id})
    tab, stale = page(clinic.administrator, "qualified-roots"), page(clinic.administrator, "qualified-roots")
    assert TrustedRoot.objects.count() == 3
    tab.press("Remove")
    stale.press("Remove")
    assert TrustedRoot.objects.count() == 2
    assert AuditEvent.objects.filter(subject_id=own.id, action=Action.REVOKED).count() == 1
    assert "another root" in upload(clinic, {"b.sig": person().sign(later.file.content)})
    assert "Учебный УЦ" in verification(client, document).text


def test_a_batch_goes_out_as_a_zip_and_its_folder_comes_back_with_one_bad_file(clinic, document):
    translation, second = translate(clinic, document), another_document(clinic)
    batch = Batch.objects.create(physician=document.physician)
    batch.conclusions.add(document)
    assert len(unzipped(page(clinic.physician, "qualified-batch", batch).follow("Download").response)) == 2
    files = unzipped(page(clinic.physician, "qualified").follow("Download").response)
    names = {one: f"conclusion-{one.printed_code}.pdf" for one in (document, translation, second)}
    assert files == {name: bytes(one.file.content) for one, name in names.items()}
    folder = {f"Подписано/{name}": content for name, content in files.items()} | {
        "Подписано/": b"",
        "__MACOSX/._a.sig": b"\0",
        f"Подписано/{names[document]}.sig": person().sign(files[names[document]], "-noattr"),
        "Подписано/новая (2).sgn": person(key=512).sign(files[names[translation]], form="PEM"),
        f"Подписано/{names[second]}.p7s": person().sign(b"saved from a viewer"),
    }
    text = upload(clinic, {"folder.zip": zipped(folder)})
    assert all(words in text for words in ("kept: 2.", "refused: 1", "(Соснов Пётр). This is the signature of another"))
    assert {one.conclusion for one in QualifiedSignature.objects.all()} == {document, translation}
    assert list(unzipped(page(clinic.physician, "qualified").follow("Download").response)) == [names[second]]


def test_a_signature_goes_by_its_digest_whatever_its_name_says(clinic, document, pdf):
    second = another_document(clinic)
    misnamed = {f"conclusion-{second.printed_code}.pdf.sig": person().sign(pdf)}
    assert "another file" in send(clinic.physician, reverse("qualified-document", args=[second.id]), misnamed).text
    assert ACCEPTED in upload(clinic, misnamed)
    assert QualifiedSignature.objects.get().conclusion == document
    text = upload(clinic, {"a.sig": person().sign(b"other"), "b.sig": person().sign(pdf, "-noattr")})
    assert all(cause in text for cause in ("fits none of your last 500", "does not say which file"))


def test_an_upload_sent_twice_acts_once_and_the_first_signature_is_frozen(clinic, document, pdf):
    first = person().sign(pdf)
    assert all(ACCEPTED in upload(clinic, {"a.sig": first, "copy.sig": first}) for _ in range(2))
    assert "already has another" in upload(clinic, {"b.sig": person(key=512).sign(pdf)})
    assert bytes(QualifiedSignature.objects.get().content) == first
    assert AuditEvent.objects.get(subject="qualifiedsignature").patient_id == document.examination.patient_id
    with pytest.raises(IntegrityError, match="frozen"), transaction.atomic():
        QualifiedSignature.objects.update(content=b"")


def test_only_its_own_physician_adds_a_signature_and_only_while_it_is_valid(clinic, other_clinic, document, pdf):
    files = {f"{document.printed_code}.sig": person().sign(pdf)}
    colleague = clinic.client(clinic.hire(Role.PHYSICIAN, name="Colleague"))
    assert "Another physician signed" in send(colleague, reverse("qualified"), files).text
    assert colleague.get(reverse("qualified-document", args=[document.id])).status_code == 404
    gost.trust(other_clinic)
    assert "fits none" in upload(other_clinic, files)
    translate(clinic, document)
    correction = clinic.sign(document.examination, reason="A slip")
    assert "no longer valid" in upload(clinic, files)
    assert not QualifiedSignature.objects.exists()
    waiting = unzipped(page(clinic.physician, "qualified", download=1).response)
    assert list(waiting) == [f"conclusion-{correction.printed_code}.pdf"]


def test_limits_are_checked_before_anything_is_unpacked(clinic, document, pdf, monkeypatch):
    good = person().sign(pdf)
    with monkeypatch.context() as patched:
        patched.setattr(zipfile.ZipFile, "read", None)
        patched.setattr("screening.qualified.unpacking.extract", None)
        assert "at most 200 signatures" in upload(clinic, {"a.zip": zipped({f"{n}.sig": good for n in range(201)})})
        patched.setattr("screening.qualified.unpacking.LARGEST_UPLOAD_MB", 1)
        assert "Nothing was checked" in upload(clinic, {"a.zip": zipped({"a.sig": bytes(2**20 + 1)}), "b.sig": good})
    files = {"a.zip": zipped({"big.sig": bytes(6 * 2**20), "good.sig": good}), "cut.zip": zipped({"a": good})[:50]}
    text = upload(clinic, files | {"pdfs.zip": zipped({"a.pdf": pdf})})
    causes = ("big.sig. The file is larger than 5 MB", "cut.zip. The zip is damaged", "pdfs.zip. The zip holds no")
    assert all(words in text for words in (ACCEPTED, *causes))
    assert "not a signature file" in upload(clinic, {"a.pdf": pdf})


def test_a_person_named_only_by_the_common_name_is_accepted_and_an_organization_is_not(clinic, document, pdf):
    organization, own = (gost.issue(f"/CN={name}", root()) for name in ("ГБУЗ ГКБ № 52", "ЕЛКИНА АННА ПЕТРОВНА"))
    assert "another person" in upload(clinic, {"a.sig": organization.sign(pdf)})
    assert ACCEPTED in upload(clinic, {"a.sig": own.sign(pdf, beside=organization)})


@pytest.mark.parametrize("remedy", ["name", "SNILS"])
@pytest.mark.parametrize("name", ["Ёлкина А. П.", f"д.м.н. {PHYSICIAN} (кардиолог)"])
def test_initials_or_a_title_pass_once_the_exact_name_or_the_snils_is_entered(clinic, examination, name, remedy):
    physician = clinic.staff[Role.PHYSICIAN]
    gost.rename(physician, name)
    gost.trust(clinic)
    files = {"a.sig": person().sign(clinic.sign(examination).file.content)}
    assert "is not whole" in upload(clinic, files)
    if remedy == "name":
        gost.rename(physician)
    else:
        set_snils(clinic, physician, "112-233-445 95")
    assert ACCEPTED in upload(clinic, files)


def test_namesakes_are_told_apart_only_by_snils(clinic, document, pdf):
    namesake = clinic.hire(Role.PHYSICIAN, name="Елкина Анна Петровна")
    own, hers = ({"a.sig": person(snils=snils).sign(pdf)} for snils in (SNILS, "00100199832"))
    assert "Another account of the clinic also fits" in upload(clinic, own)
    set_snils(clinic, namesake, "00100199832")
    assert "a colleague's SNILS" in upload(clinic, hers)
    set_snils(clinic, document.physician, SNILS)
    assert "does not bear the SNILS" in upload(clinic, hers)
    assert ACCEPTED in upload(clinic, own)


def test_a_certificate_in_a_new_name_signs_only_what_bears_that_name(clinic, document, pdf):
    gost.rename(clinic.staff[Role.PHYSICIAN], "Соснова Анна Петровна")
    files = {"a.sig": person("Соснова Анна Петровна").sign(pdf)}
    set_snils(clinic, document.physician, SNILS)
    assert "bears the physician's SNILS, but the names differ" in upload(clinic, files)
    correction = clinic.sign(document.examination, reason="The physician's new name")
    assert ACCEPTED in upload(clinic, {"a.sig": person("Соснова Анна Петровна").sign(correction.file.content)})


def test_a_name_in_latin_letters_is_refused_with_a_remedy_that_works(clinic, examination):
    physician = clinic.staff[Role.PHYSICIAN]
    gost.rename(physician, "Anna Yolkina")
    gost.trust(clinic)
    files = {"a.sig": person().sign(clinic.sign(examination).file.content)}
    assert "If they are one person, an administrator writes the account's name" in upload(clinic, files)
    set_snils(clinic, physician, SNILS)
    text = upload(clinic, files)
    assert ("the names differ" in text, "signs a correction" in text, "another person" in text) == (True, True, False)
    gost.rename(physician)
    assert ACCEPTED in upload(clinic, {"a.sig": person().sign(clinic.sign(examination, reason="Name").file.content)})


def test_of_two_namesakes_in_one_file_the_snils_picks_the_physician(clinic, document, pdf):
    set_snils(clinic, document.physician, SNILS)
    namesake = person(snils="00100199832", issuer=root())
    assert ACCEPTED in upload(clinic, {"a.sig": namesake.sign(pdf, beside=person(key=512))})
    assert QualifiedSignature.objects.get().issuer == "Учебный УЦ"


@pytest.mark.parametrize("zone", ["Europe/Moscow", "America/Anchorage"])
@pytest.mark.parametrize("start", ["00010101000000Z", "00000101000000Z"])
def test_certificates_that_span_the_whole_calendar_are_shown(clinic, document, pdf, client, settings, zone, start):
    settings.TIME_ZONE = zone
    endless = gost.dated(root("Вечный УЦ"), start, "99991231235959Z")
    assert "9999" in gost.trust(clinic, endless).text.replace(Certificate.load(endless.der).thumbprint, "")
    holder = gost.dated(person(issuer=endless), start, "99991231235959Z", endless)
    assert ACCEPTED in upload(clinic, {"a.sig": holder.sign(pdf)})
    for tab in (verification(client, document), page(clinic.physician, "qualified-document", document)):
        assert re.search(r"0001 – .*9999", tab.text)


def test_a_form_sent_with_no_file_says_so(clinic, document, client):
    assert "No file was sent" in upload(clinic, {})
    assert "No file was sent" in text_of(client.post(reverse("verify")))


def test_a_bad_taken_or_stale_snils_is_refused_and_stays_typed(clinic):
    gost.trust(clinic)
    physician, colleague = clinic.staff[Role.PHYSICIAN], clinic.hire(Role.PHYSICIAN, name="Colleague")
    assert all(words in set_snils(clinic, physician, "112-233") for words in ("11 digits", 'value="112-233"'))
    set_snils(clinic, physician, SNILS)
    assert "Another account has" in set_snils(clinic, colleague, SNILS)
    assert "A colleague has changed" in set_snils(clinic, physician, "")
    assert Signer.objects.get().snils == SNILS
    set_snils(clinic, physician, "", seen=SNILS)
    assert not Signer.objects.exists()


def test_a_nurse_hands_out_the_pdf_with_its_signature_while_it_is_valid(clinic, document, pdf, client):
    upload(clinic, {"a.sig": person().sign(pdf, form="PEM")})
    tab, name = page(clinic.operator, "examination", document.examination), f"conclusion-{document.printed_code}.pdf"
    files = unzipped(tab.follow("PDF and qualified").response)
    assert (list(files), files[name]) == ([name, f"{name}.sig"], pdf)
    command = ("cms", "-verify", "-binary", "-inform", "DER", "-in", "sig", "-content", "pdf", "-purpose", "any")
    chain = root().certificate + intermediate().certificate
    assert gost.openssl(*command, "-CAfile", "chain", sig=files[f"{name}.sig"], pdf=pdf, chain=chain)[0] == pdf
    public = verification(client, document)
    assert all(words in public.text for words in ("Qualified signature", PHYSICIAN, "not a certified tool", "revoked"))
    assert not any(secret in text_of(public.response) for secret in (SNILS, "Пётр"))
    clinic.sign(document.examination, reason="A slip")
    assert "must not be handed out" in tab.follow("PDF and qualified").text
    assert "does not make the document valid again" in verification(client, document).text


def test_a_nurses_campaign_bundle_holds_the_latest_translation_and_the_signatures(clinic, patient, document, pdf):
    (id,) = campaign(clinic)
    patient.roster_entries.create(campaign_id=id)
    translate(clinic, document)
    translation, signature = translate(clinic, document), person().sign(pdf)
    upload(clinic, {"a.sig": signature})
    assert unzipped(clinic.operator.get(reverse("campaign-bundle", args=[id, "zip"]))) == {
        f"Ёлкин Пётр {document.printed_code}.pdf": pdf,
        f"Ёлкин Пётр {document.printed_code}.pdf.sig": signature,
        f"Ёлкин Пётр {translation.printed_code} ru.pdf": bytes(translation.file.content),
    }
    printed = clinic.operator.get(reverse("campaign-bundle", args=[id, "pdf"])).content
    assert len(pypdf.PdfReader(io.BytesIO(printed)).pages) == 4


def test_the_public_page_says_what_a_translation_is_and_that_it_shares_its_originals_fate(clinic, document, client):
    translation = translate(clinic, document)
    text = verification(client, translation).text
    assert all(words in text for words in ("Valid", "Русский", f"A translation of{document.printed_code}"))
    clinic.sign(document.examination, reason="A slip")
    assert "Superseded" in verification(client, translation).text


def test_without_the_engine_the_pages_say_so_and_stored_signatures_still_go_out(clinic, document, pdf, remove_engine):
    upload(clinic, {"a.sig": person().sign(pdf)})
    files = {"b.sig": person().sign(another_document(clinic).file.content)}
    assert "not installed" not in page(clinic.administrator, "status").text.lower()
    remove_engine()
    pages = (upload(clinic, files), *(page(clinic.administrator, name).text for name in ("status", "qualified-roots")))
    assert all("GOST engine is not installed" in text for text in pages)
    assert QualifiedSignature.objects.count() == 1
    assert len(unzipped(page(clinic.operator, "qualified-zip", document).response)) == 2
