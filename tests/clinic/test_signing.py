import pytest
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, pkcs12
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, transaction
from django.urls import reverse

from patients.models import AuditEvent
from patients.roles import Role
from screening.conclusions.certificates import new_authority, new_physician
from screening.conclusions.keys import active_key
from screening.conclusions.models import Conclusion, ConclusionFile, SigningKey
from screening.conclusions.verification import open_signed
from tests.clinic.clinic import PASSPHRASE, PASSWORD, settled, text_of
from tests.review.test_follow_up import move

pytestmark = pytest.mark.usefixtures("blank_pdfs")
KEY = {"password": PASSWORD, "passphrase": PASSPHRASE, "repeated": PASSPHRASE}


def write(clinic, examination, **fields):
    url = reverse("conclusion-write", args=[examination.id])
    return clinic.physician.post(url, {"analysis": examination.current_id} | fields)


def sign(clinic, conclusion, passphrase=PASSPHRASE):
    assert clinic.key
    return clinic.physician.post(reverse("conclusion-sign", args=[conclusion.id]), {"passphrase": passphrase})


def test_a_physician_writes_signs_and_downloads(clinic, examination):
    write(clinic, examination, text="Fit.")
    conclusion = settled(Conclusion.objects.get())
    assert clinic.physician.get(reverse("conclusion-pdf", args=[conclusion.id])).status_code == 404
    sign(clinic, conclusion)
    pdf = clinic.physician.get(settled(conclusion).get_absolute_url()).content
    assert open_signed(pdf, []).signer == "North physician, North"
    assert not clinic.physician.get("/to-sign/").context["page"].object_list


def test_a_wrong_passphrase_signs_nothing(clinic, examination):
    conclusion = clinic.prepare(examination)
    assert "passphrase is wrong" in text_of(sign(clinic, conclusion, "something else"))
    assert not settled(conclusion).signed_at


def test_a_double_click_signs_once(clinic, examination):
    conclusion = clinic.prepare(examination)
    for _ in range(2):
        sign(clinic, conclusion)
    assert AuditEvent.objects.filter(action="signed").count() == 1


def test_a_colleagues_draft_cannot_be_signed(clinic, examination):
    colleague = clinic.client(clinic.hire(Role.PHYSICIAN, name="Colleague"))
    assert colleague.get(clinic.prepare(examination).get_absolute_url()).status_code == 404


def test_a_draft_is_not_signed_once_the_analysis_has_changed(clinic, examination):
    conclusion = clinic.prepare(examination)
    clinic.operator.post(reverse("examination-again", args=[examination.id]), {"analysis": examination.current_id})
    assert "analysed again" in text_of(sign(clinic, conclusion))
    refused = text_of(write(clinic, examination, text="My words"))
    assert "changed while you wrote" in refused
    assert "My words" in refused
    assert f'name="analysis" value="{settled(examination).current_id}"' in refused


def test_a_draft_is_not_signed_once_the_name_has_changed(clinic, patient, examination):
    conclusion = clinic.prepare(examination)
    patient.last_name = "Палкин"
    patient.save()
    assert "Prepare it again" in text_of(sign(clinic, conclusion))


@pytest.mark.parametrize(("model", "change"), [(Conclusion, {"text": "Other"}), (ConclusionFile, {"content": b""})])
def test_the_database_freezes_what_is_signed(clinic, examination, model, change):
    clinic.sign(examination)
    with pytest.raises(IntegrityError, match="frozen"), transaction.atomic():
        model.objects.update(**change)


def test_a_correction_needs_a_reason_and_supersedes(clinic, client, examination):
    first = clinic.sign(examination, "Fit.")
    assert write(clinic, examination, text="Unfit.").context["conclusion_form"].errors.keys() == {"reason"}
    write(clinic, examination, text="Unfit.", reason="A slip")
    assert "<h2>Valid</h2>" in text_of(client.get("/verify/", {"code": first.code}))
    sign(clinic, second := settled(Conclusion.objects.get(signed_at=None)))
    assert "<h2>Superseded</h2>" in text_of(client.get("/verify/", {"code": first.code}))
    assert "<h2>Valid</h2>" in text_of(client.get("/verify/", {"code": second.printed_code.lower()}))


def test_a_conclusion_is_withdrawn_while_its_record_belongs_to_another_person(clinic, client, patient, examination):
    code = clinic.sign(examination).code
    moved = move(clinic.physician, examination, clinic.register("Жуков"))
    assert "<h2>Withdrawn</h2>" in text_of(client.get("/verify/", {"code": code}))
    assert "It names another person" in text_of(clinic.physician.get(moved.get_absolute_url()))
    move(clinic.physician, moved, patient)
    assert "<h2>Valid</h2>" in text_of(client.get("/verify/", {"code": code}))


def test_verification_shows_nothing_of_the_patient(clinic, client, patient, examination):
    page = text_of(client.get("/verify/", {"code": clinic.sign(examination, "A private finding").code}))
    for private in (patient.last_name, patient.first_name, "private finding", "Green", str(examination.id)):
        assert private not in page


def test_an_unsigned_code_and_a_changed_file_are_unknown(clinic, client, examination):
    assert "<h2>Unknown</h2>" in text_of(client.get("/verify/", {"code": clinic.prepare(examination).code}))
    pdf = bytes(clinic.sign(examination).file.content)
    for content, answer in ((pdf, "Valid"), (pdf + b"\n", "Unknown")):
        assert f"<h2>{answer}</h2>" in text_of(client.post("/verify/", {"file": SimpleUploadedFile("a.pdf", content)}))


def test_a_key_needs_the_sign_in_password_and_is_stored_sealed(clinic):
    assert "not your sign-in password" in text_of(clinic.physician.post("/account/key/", KEY | {"password": "no"}))
    clinic.physician.post("/account/key/", KEY)
    ec_key_oid = bytes.fromhex("2a8648ce3d0201")
    assert ec_key_oid not in bytes(SigningKey.objects.get().sealed_key)


def test_a_pkcs12_file_is_imported_only_with_its_password(clinic):
    outside = new_physician("Dr Outside", "Elsewhere", new_authority("Elsewhere"))
    encryption = BestAvailableEncryption(b"file")
    content = pkcs12.serialize_key_and_certificates(b"", outside.key, outside.chain[0], outside.chain[1:], encryption)

    def bring(password):
        return clinic.physician.post(
            "/account/key/", KEY | {"file": SimpleUploadedFile("a.p12", content), "file_password": password}
        )

    assert "its password is wrong" in text_of(bring("other"))
    bring("file")
    assert active_key(clinic.staff[Role.PHYSICIAN]).chain_pem == outside.chain_pem
