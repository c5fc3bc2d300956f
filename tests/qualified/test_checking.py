"""Which signatures are accepted, and the cause of each refusal. All are made by `openssl cms`."""

import base64
import contextlib
from datetime import UTC, datetime, timedelta

import pytest
from asn1crypto import cms, parser, pem
from django.urls import reverse

from screening.qualified.checking import KeptSignature, check_later, require_trust, signers_of
from screening.qualified.identity import Account, Physician
from screening.qualified.models import QualifiedSignature
from screening.qualified.names import Likeness, likeness
from screening.qualified.reading import Certificate, read_certificates, read_signature
from screening.qualified.refusals import RefusedError
from tests.qualified import gost
from tests.qualified.gost import PHYSICIAN, intermediate, issue, person, root, send

pytestmark = gost.needs_engine
CONTENT = b"%PDF-1.7\r\nlines of\nboth kinds\x00\xff"


def loaded(*holders):
    return [Certificate.load(holder.der) for holder in holders or (root(), intermediate())]


def check(file, authorities=(), days_later=0):
    signature = read_signature(file)
    signers = signers_of(signature, CONTENT)
    for signer in signers:
        require_trust(signer, signature, loaded(*authorities), datetime.now(UTC) + timedelta(days=days_later))
    return [signer.name for signer in signers]


def with_indefinite_lengths(der, depth=3):
    """The outer layers in BER, as a tool that streams its output writes them."""
    _, method, _, header, contents, _ = parser.parse(der)
    if not (method and depth):
        return der
    children = b""
    while contents:
        length = parser.peek(contents)
        children, contents = children + with_indefinite_lengths(contents[:length], depth - 1), contents[length:]
    return header[:1] + b"\x80" + children + b"\0\0"


def test_a_gost_signature_is_accepted_and_a_wrong_file_person_or_root_is_refused_with_its_cause(clinic, document, pdf):
    url, foreign = reverse("qualified-document", args=[document.id]), root("Чужой УЦ")
    for signature, cause in [
        (person().sign(pdf + b"\n"), "signature of another file"),
        (person("Соснов Олег Ильич", "00100199832").sign(pdf), "another person: the certificate names Соснов Олег"),
        (person(issuer=foreign).sign(pdf, chain=[foreign]), "another root: its issuer, Чужой УЦ,"),
    ]:
        assert cause in send(clinic.physician, url, {"a.sig": signature}).text
        assert not QualifiedSignature.objects.exists()
    good = person().sign(pdf)
    assert "Signatures accepted and kept: 1." in send(clinic.physician, url, {"a.sig": good}).text
    kept = QualifiedSignature.objects.get()
    assert (kept.conclusion, bytes(kept.content), kept.signer, kept.issuer) == (document, good, PHYSICIAN, "Учебный УЦ")


SAVED_AS = {
    "DER": lambda der: der,
    "DER and a line end": lambda der: der + b"\r\n",
    "BER": lambda der: with_indefinite_lengths(der, 4),
    "PEM": lambda der: pem.armor("CMS", der),
    "PEM from Windows": lambda der: b"\xef\xbb\xbf" + pem.armor("PKCS #7 SIGNED DATA", der).replace(b"\n", b"\r\n"),
    "Base64": base64.b64encode,
    "Base64 in lines": lambda der: b"\xef\xbb\xbf" + base64.encodebytes(der).replace(b"\n", b"\r\n"),
    "Base64 of BER": lambda der: base64.encodebytes(with_indefinite_lengths(der)),
    "Base64 in UTF-16": lambda der: base64.encodebytes(der).decode().encode("utf-16"),
}


@pytest.mark.parametrize("form", SAVED_AS)
@pytest.mark.parametrize("bits", [256, 512])
def test_a_signature_is_read_however_it_was_saved(form, bits):
    assert check(SAVED_AS[form](person(key=bits).sign(CONTENT, "-cades"))) == [PHYSICIAN]


@pytest.mark.parametrize("option", ["-noattr", "-keyid", "-nosmimecap"])
def test_a_signature_may_lack_attributes_or_name_its_signer_by_key(option):
    holder = person(extensions=("subjectKeyIdentifier=hash",))
    assert check(holder.sign(CONTENT, option)) == [PHYSICIAN]


def test_a_certificate_whose_length_ends_in_0x80_is_kept_byte_for_byte():
    padded = lambda size: person(extensions=(f"nsComment={'x' * size}",))  # noqa: E731
    size = 300 + (0x80 - padded(300).der[3]) % 256
    holder = next(one for one in map(padded, range(size, size + 256 * 9, 256)) if one.der[3] == 0x80)
    assert check(holder.sign(CONTENT)) == [PHYSICIAN]


def test_the_intermediate_may_come_from_the_signature_but_the_root_never_does():
    with_chain = person().sign(CONTENT, chain=[intermediate(), root()])
    assert check(with_chain, [root()]) == [PHYSICIAN]
    for file, authorities in [(with_chain, [intermediate()]), (person().sign(CONTENT), [root()])]:
        with pytest.raises(RefusedError, match="another root"):
            check(file, authorities)


def changed_last_byte(der):
    return der[:-1] + bytes([der[-1] ^ 1])


def under_a_namesake_of_the_root():
    twin = issue("/C=RU/INN=007700000000/CN=Учебный головной УЦ", extensions=gost.AUTHORITY)
    return person(issuer=twin).sign(CONTENT, chain=[twin])


REFUSED = [
    ("another file", lambda: person().sign(b"other", "-noattr")),
    ("another root", under_a_namesake_of_the_root),
    ("another root", lambda: issue("/CN=Ёлкина Анна Петровна").sign(CONTENT)),
    ("another root|path to the root", lambda: person(issuer=person()).sign(CONTENT, chain=[person()])),
    ("path to the root is not valid", lambda: person(extensions=("1.2.3.4=critical,ASN1:NULL",)).sign(CONTENT)),
    ("not a GOST", lambda: person(key=("ec", "-pkeyopt", "ec_paramgen_curve:P-256")).sign(CONTENT)),
    ("not a GOST", lambda: person(key=2001).sign(CONTENT)),
    ("not meant for signing", lambda: person(extensions=("keyUsage=keyAgreement",)).sign(CONTENT)),
    ("holds the document inside", lambda: person().sign(CONTENT, "-nodetach")),
    ("holds the document inside", lambda: person().sign(CONTENT, "-nodetach", "-stream")),
    ("certificate is not inside", lambda: person().sign(CONTENT, "-nocerts")),
    ("certificate is not inside", lambda: person().sign(CONTENT, "-nocerts", chain=[root()])),
    ("damaged", lambda: changed_last_byte(person().sign(CONTENT))),
    ("damaged", lambda: person().sign(CONTENT)[:700]),
    ("damaged", lambda: person().sign(CONTENT, form="PEM")[:701]),
    ("not a signature", lambda: person().der),
    ("not a signature", lambda: CONTENT),
    ("not a signature", lambda: b""),
]


@pytest.mark.parametrize(("cause", "make"), REFUSED)
def test_a_refusal_names_its_cause(cause, make):
    with pytest.raises(RefusedError, match=cause):
        check(make())


@pytest.mark.parametrize(
    ("life", "days_later", "cause"),
    [(400, 401, "certificate expired on"), (400, -1, "not valid until"), (3500, 3200, "issuing authority")],
)
def test_each_certificate_of_the_path_must_be_valid_at_the_time(life, days_later, cause):
    with pytest.raises(RefusedError, match=cause):
        check(person(days=life).sign(CONTENT), days_later=days_later)


def test_a_second_signer_in_the_file_is_checked_too():
    chief = person("Соснов Олег Ильич", "00100199832", key=512)
    assert sorted(check(person().sign(CONTENT, beside=chief))) == [PHYSICIAN, "Соснов Олег Ильич"]
    with pytest.raises(RefusedError, match="another root"):
        check(person().sign(CONTENT, beside=person(issuer=root("Чужой УЦ"))))


def test_a_certificate_that_only_travels_in_the_file_is_not_its_signer():
    assert check(person("Соснов Олег Ильич").sign(CONTENT, chain=[person()])) == ["Соснов Олег Ильич"]


def test_a_changed_byte_never_crashes_the_reader():
    der, refused = person().sign(CONTENT, "-cades"), 0
    for position in range(0, len(der), 3):
        with contextlib.suppress(RefusedError):
            refused += 1
            read_signature(der[:position] + bytes([der[position] ^ 0x25]) + der[position + 1 :])
            refused -= 1
    assert refused > 20


def test_a_document_outlives_its_certificate_as_of_the_clinics_check_or_elsewhere_the_stated_time():
    plain, timeless, now = person().sign(CONTENT), person().sign(CONTENT, "-noattr"), datetime.now(UTC)
    kept = KeptSignature(timeless, now, PHYSICIAN, "Учебный УЦ")

    def later(file, account=None, kept=None):
        physician = Physician(PHYSICIAN, account=account)
        return check_later(file, CONTENT, loaded(), physician, kept, now + timedelta(days=500))

    assert later(plain).endswith("had not by the signer's own clock")
    assert later(timeless, Account(PHYSICIAN, ""), kept) == f"by {PHYSICIAN}, with a certificate from Учебный УЦ"
    for arguments in ([timeless], [plain, Account(PHYSICIAN, "")]):
        with pytest.raises(RefusedError, match="expired"):
            later(*arguments)


def test_a_patronymic_that_only_the_common_name_holds_is_kept():
    assert loaded(issue(f"/CN={PHYSICIAN}/SN=Ёлкина/GN=Анна"))[0].name == PHYSICIAN


def test_certificates_are_read_from_der_pem_base64_and_a_bundle():
    both = root().certificate + intermediate().certificate
    bundle = gost.openssl("crl2pkcs7", "-nocrl", "-certfile", "both", "-outform", "DER", both=both)[0]
    assert cms.ContentInfo.load(bundle)["content_type"].native == "signed_data"
    for file in (b"subject=CN\n" + both, bundle, pem.armor("PKCS7", bundle), base64.encodebytes(bundle)):
        assert {one.der for one in read_certificates(file)} == {root().der, intermediate().der}
    for file in (root().der, base64.b64encode(root().der)):
        assert [one.der for one in read_certificates(file)] == [root().der]


@pytest.mark.parametrize(
    ("typed", "certified", "expected"),
    [
        ("Елкина  анна петровна", "ЁЛКИНА АННА ПЕТРОВНА", Likeness.SAME),
        ("Анна Петровна Ёлкина", PHYSICIAN, Likeness.SAME),
        ("Ёлкина – Соснова Анна", "Ёлкина-Соснова Анна", Likeness.SAME),
        ("Демо-врач", "Демо-врач", Likeness.SAME),
        ("Ёлкина А.П.", PHYSICIAN, Likeness.PARTIAL),
        ("А. П. Ёлкина", PHYSICIAN, Likeness.PARTIAL),
        ("Анна Ёлкина", PHYSICIAN, Likeness.PARTIAL),
        ("Ёлкина А. П.", "Ёлкина А. П.", Likeness.PARTIAL),
        ("д.м.н. Ёлкина Анна Петровна", PHYSICIAN, Likeness.PARTIAL),
        ("Анна Петровна Ёлкина (кардиолог)", PHYSICIAN, Likeness.PARTIAL),
        ("д.м.н. Ёлкина Анна Павловна", PHYSICIAN, Likeness.DIFFERENT),
        ("Ёлкина А. С.", PHYSICIAN, Likeness.DIFFERENT),
        ("Ёлкина Анна Павловна", PHYSICIAN, Likeness.DIFFERENT),
        ("Ёлкина Анна Петровна", "Ёлкина Анна", Likeness.DIFFERENT),
        ("Ёлкин А. П.", PHYSICIAN, Likeness.DIFFERENT),
        ("Петров Иван Петрович", "Иванов Пётр Петрович", Likeness.DIFFERENT),
        ("Yolkina Anna Petrovna", PHYSICIAN, Likeness.DIFFERENT),
        ("—", "—", Likeness.DIFFERENT),
    ],
)
def test_names_are_the_same_only_when_whole(typed, certified, expected):
    assert likeness(typed, certified) == expected
