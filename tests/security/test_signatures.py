"""The life of a key, and time stamps."""

import io
import random
from datetime import timedelta

import pypdf
import pytest
from asn1crypto import cms
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, pkcs12
from django.db.models import F
from django.urls import reverse
from django.utils import timezone
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko_certvalidator import ValidationContext

from patients.models import Action, AuditEvent
from patients.roles import Role
from screening.cli import main
from screening.conclusions.certificates import UnusableKeyError, new_authority
from screening.conclusions.envelope import SealedStamp, as_sequence, envelope_from_slot, with_stamp, without_stamp
from screening.conclusions.keys import active_key, import_key, issue_key, revoke_key, unlock
from screening.conclusions.models import SigningKey
from screening.conclusions.pades import sign_pdf
from screening.conclusions.verification import NotIntactError, open_signed
from tests.clinic.clinic import PASSPHRASE, PASSWORD, settled, text_of
from tests.security.time_stamp_server import mock_identity, rsa_identity, time_stamp_server

pytestmark = pytest.mark.usefixtures("blank_pdfs")


@pytest.fixture
def verify(tmp_path, capsys):
    """The command's lines by their headings. The blank PDFs have nothing to recompute."""

    def run(pdf, **files):
        for name, content in (files | {"pdf": pdf}).items():
            (tmp_path / name).write_bytes(bytes(content))
        flags = [word for name in files for word in (f"--{name.replace('_', '-')}", str(tmp_path / name))]
        main(["verify", str(tmp_path / "pdf"), *flags])
        return {line[:12].strip(" :"): line[12:] for line in capsys.readouterr().out.splitlines()}

    return run


@pytest.fixture
def stamping(settings):
    with time_stamp_server() as server:
        settings.TIMESTAMP_URL = server.url
        yield server


@pytest.fixture
def unsigned(request):
    return request.getfixturevalue("_blank_pdf")


def guess(key, times):
    for _ in range(times):
        with pytest.raises(UnusableKeyError, match="passphrase is wrong"):
            unlock(key, "wrong")


def key_file():
    identity = rsa_identity("Imported", new_authority("Elsewhere"))
    return pkcs12.serialize_key_and_certificates(None, identity.key, identity.chain[0], None, NoEncryption())


def test_five_wrong_passphrases_in_a_row_lock_the_key_for_a_quarter_of_an_hour(clinic):
    guess(clinic.key, 4)
    unlock(clinic.key, PASSPHRASE)
    guess(clinic.key, 5)
    SigningKey.objects.update(tried_at=F("tried_at") - timedelta(minutes=14))
    with pytest.raises(UnusableKeyError, match="locked for 15 minutes"):
        unlock(clinic.key, PASSPHRASE)
    SigningKey.objects.update(tried_at=F("tried_at") - timedelta(minutes=2))
    assert unlock(clinic.key, PASSPHRASE)
    assert AuditEvent.objects.filter(action=Action.UNLOCK_FAILED).count() == 9


def test_the_signing_page_locks_too(clinic, examination):
    url, _ = clinic.prepare(examination).get_absolute_url(), clinic.key
    answers = [clinic.physician.post(url, {"passphrase": passphrase}) for passphrase in (*"abcde", PASSPHRASE)]
    assert "locked" in text_of(answers[-1])


def test_a_replaced_key_signs_no_more_and_its_signatures_stand(clinic, examination, verify):
    pdf = clinic.sign(examination).file.content
    issue_key(clinic.staff[Role.PHYSICIAN], PASSPHRASE)
    with pytest.raises(UnusableKeyError, match="replaced"):
        unlock(clinic.key, PASSPHRASE)
    assert verify(pdf)["Signer"] == "trusted, North physician, North"


@pytest.mark.parametrize("role", [Role.PHYSICIAN, Role.ADMINISTRATOR])
def test_after_a_revocation_only_what_was_signed_before_is_trusted(clinic, examination, verify, unsigned, role):
    conclusion = clinic.sign(examination)
    backdated = sign_pdf(unsigned, unlock(clinic.key, PASSPHRASE))
    clinic.client(role).post(reverse("key-revoke", args=[clinic.key.id]), {"password": PASSWORD})
    assert (active_key(clinic.staff[Role.PHYSICIAN]), bytes(settled(clinic.key).sealed_key)) == (None, b"")
    assert verify(conclusion.file.content)["Signer"].startswith("trusted, North physician, North; the key was revoked")
    assert verify(backdated)["Signer"].startswith("NOT TRUSTED")
    page = text_of(clinic.viewer.get(reverse("verify"), {"code": conclusion.code}))
    assert all(words in page for words in ("Valid", "revoked later"))


def test_a_colleague_cannot_revoke_a_key(clinic):
    colleague = clinic.client(clinic.hire(Role.PHYSICIAN, name="Colleague"))
    assert colleague.post(reverse("key-revoke", args=[clinic.key.id]), {"password": PASSWORD}).status_code == 404


@pytest.mark.parametrize(("minutes_later", "standing"), [(5, "trusted"), (-5, "NOT TRUSTED")])
def test_the_published_list_carries_a_revocation_elsewhere(
    clinic, examination, verify, monkeypatch, minutes_later, standing
):
    conclusion, then = clinic.sign(examination), timezone.now() + timedelta(minutes=minutes_later)
    monkeypatch.setattr(timezone, "now", lambda: then)
    revoke_key(clinic.key, by=clinic.staff[Role.ADMINISTRATOR])
    published = clinic.viewer.get(reverse("authority", args=[conclusion.code])).content
    assert x509.load_pem_x509_crl(published).is_signature_valid(x509.load_pem_x509_certificate(published).public_key())
    monkeypatch.setattr("screening.cli.verify._installation_is_here", lambda: False)
    line = verify(conclusion.file.content, trust=published)["Signer"]
    assert (line.split(",")[0], "revoked on" in line) == (standing, True)


def test_a_key_is_revoked_even_when_the_authority_cannot_be_opened(clinic, monkeypatch):
    key = clinic.key
    monkeypatch.setattr("screening.conclusions.keys.get_or_create_secret", lambda name: "lost")
    revoke_key(key, by=clinic.staff[Role.ADMINISTRATOR])
    assert settled(key).revoked_at


def test_a_revoked_key_cannot_be_imported_again(clinic):
    physician, content = clinic.staff[Role.PHYSICIAN], key_file()
    revoke_key(import_key(physician, content, "", PASSPHRASE), by=physician)
    with pytest.raises(UnusableKeyError, match="was revoked"):
        import_key(physician, content, "", PASSPHRASE)


@pytest.mark.parametrize("unsorted", [False, True])
def test_a_time_stamp_is_asked_for_once_and_reported_apart(clinic, examination, stamping, verify, unsorted):
    stamping.unsorted = unsorted
    pdf = clinic.sign(examination).file.content
    unknown, known = verify(pdf), verify(pdf, trust_time=mock_identity().chain[1].public_bytes(Encoding.PEM))
    assert (stamping.requests, unknown["Intact"], unknown["Signer"][:7]) == (1, "yes", "trusted")
    assert "by Mock time, not trusted" in unknown["Time stamp"]
    assert known["Time stamp"].endswith("by Mock time, trusted")


def test_an_imported_rsa_key_is_stamped_too(clinic, stamping, unsigned, caplog):
    key = import_key(clinic.staff[Role.PHYSICIAN], key_file(), "", PASSPHRASE)
    pdf = sign_pdf(unsigned, unlock(key, PASSPHRASE))
    assert not caplog.records
    stamp = open_signed(pdf, []).time_stamp
    assert abs(stamp.at - timezone.now()) < timedelta(minutes=1)


@pytest.mark.parametrize("fault", ["error", "nonsense", "forged", "another hash"])
def test_nothing_is_signed_when_the_server_fails(clinic, examination, stamping, fault):
    stamping.fault, draft, _ = fault, clinic.prepare(examination), clinic.key
    assert "time-stamp server" in text_of(clinic.physician.post(draft.get_absolute_url(), {"passphrase": PASSPHRASE}))
    assert settled(draft).signed_at is None


def test_a_stamped_file_fails_on_one_changed_byte_or_without_its_stamp(clinic, examination, stamping):
    pdf = bytes(clinic.sign(examination).file.content)
    _, start, end, _ = pypdf.PdfReader(io.BytesIO(pdf)).get_fields()["Physician"]["/V"]["/ByteRange"]
    used = start + len(pdf[start : end - 1].rstrip(b"0"))
    places = [0, used - 1, used + 9, len(pdf) - 1, *random.Random(1).sample(range(start, used), 25)]
    forgeries = [pdf[:at] + (b"1" if pdf[at : at + 1] != b"1" else b"2") + pdf[at + 1 :] for at in places]
    envelope = cms.ContentInfo.load(bytes.fromhex(pdf[start + 1 : end - 1].decode()))
    envelope["content"]["signer_infos"][0]["unsigned_attrs"] = None
    bare = envelope.dump(force=True).hex().upper().encode().ljust(end - start - 2, b"0")
    for forged in (*forgeries, pdf[: start + 1] + bare + pdf[end - 1 :]):
        with pytest.raises(NotIntactError):
            open_signed(forged, [])


def test_a_stamp_of_any_length_and_encoding_comes_back_byte_for_byte(clinic, unsigned):
    pdf = sign_pdf(unsigned, unlock(clinic.key, PASSPHRASE))
    _, start, end, _ = pypdf.PdfReader(io.BytesIO(pdf)).get_fields()["Physician"]["/V"]["/ByteRange"]
    bare = envelope_from_slot(pdf[start:end])
    for length in range(256, 512):
        stamp = SealedStamp(as_sequence(bytes([0x04, 0x82, *length.to_bytes(2)]) + bytes(length)), b"seal")
        assert without_stamp(with_stamp(bare, stamp)) == (bare, stamp)


def test_the_stamp_is_where_other_readers_look_for_it(clinic, stamping, unsigned):
    (signature,) = PdfFileReader(io.BytesIO(sign_pdf(unsigned, unlock(clinic.key, PASSPHRASE)))).embedded_signatures
    stamp = validate_pdf_signature(
        signature, ValidationContext(trust_roots=[], allow_fetching=False)
    ).timestamp_validity
    assert (stamp.intact, stamp.valid) == (True, True)
