"""The names in the clinic's certificates, and the causes for which a key file is refused."""

import pytest
from asn1crypto import x509
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import NameOID

from patients.roles import Role
from screening.conclusions.certificates import Identity, UnusableKeyError, new_authority, new_physician
from screening.conclusions.keys import import_key, unlock
from screening.conclusions.pades import sign_pdf
from screening.conclusions.verification import open_signed
from tests.clinic.clinic import PASSPHRASE
from tests.promises.tabs import page
from tests.qualified import gost

HOSPITAL = "Государственное бюджетное учреждение здравоохранения «Городская клиническая больница № {} ДЗМ»"


@pytest.fixture
def opened(_blank_pdf):
    def sign_and_open(identity, *roots):
        trusted = [x509.Certificate.load(root.public_bytes(Encoding.DER)) for root in roots]
        return open_signed(sign_pdf(_blank_pdf, identity), trusted)

    return sign_and_open


def curve(name):
    return ("ec", "-pkeyopt", f"ec_paramgen_curve:{name}")


def imported(clinic, content, password="secret"):
    return import_key(clinic.staff[Role.PHYSICIAN], content, password, PASSPHRASE)


def test_hospitals_whose_names_differ_near_the_end_get_different_authorities():
    names = [new_authority(HOSPITAL.format(number)).chain[0].subject for number in (1, 52)]
    whole = [name.get_attributes_for_oid(NameOID.ORGANIZATION_NAME)[0].value for name in names]
    assert whole == [HOSPITAL.format(1), HOSPITAL.format(52)]


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("Ёлкина Анна Петровна", "Ёлкина Анна Петровна"),
        ("Александрова Александра Александровна", "Александрова Александра А."),
        ("Константинопольская-Преображенская Ия", "Константинопольская-Преображенс…"),
    ],
)
def test_a_long_name_is_shortened_in_the_common_name_and_verified_whole(name, shown, opened):
    authority = new_authority(HOSPITAL.format(52))
    physician = new_physician(name, HOSPITAL.format(52), authority)
    document = opened(physician, authority.chain[0])
    assert physician.chain[0].subject.get_attributes_for_oid(NameOID.COMMON_NAME)[0].value == shown
    assert (document.trusted, document.signer) == (True, f"{name}, {HOSPITAL.format(52)}")


def test_older_authorities_with_one_cut_name_are_told_apart_and_issue_whole_names(opened):
    first, second = (new_authority(HOSPITAL[:32]) for _ in range(2))
    physician = new_physician("Ёлкина Анна", HOSPITAL.format(52), second)
    document = opened(physician, first.chain[0], second.chain[0])
    assert (document.trusted, document.signer) == (True, f"Ёлкина Анна, {HOSPITAL.format(52)}")
    assert not opened(physician, first.chain[0]).trusted


@gost.needs_engine
class TestKeyFiles:
    def test_a_key_with_no_expiry_signs_and_is_listed(self, clinic, settings, opened):
        settings.TIME_ZONE = "Europe/Moscow"
        holder = gost.dated(gost.issue("/CN=Anna", key=curve("P-256")), "19000101000000Z", "99991231235959Z")
        key = imported(clinic, holder.key_file("secret"))
        assert opened(unlock(key, PASSPHRASE), key.certificate).trusted
        for tab in (page(clinic.physician, "signing-key"), page(clinic.administrator, "security")):
            assert "In use until 31 Dec 9999" in tab.text

    @pytest.mark.parametrize(("year", "cause"), [("0000", "damaged"), ("0001", "a certificate is unusable")])
    def test_a_certificate_from_the_calendars_first_day_is_refused(self, clinic, year, cause):
        holder = gost.dated(gost.issue("/CN=Anna", key=curve("P-256")), f"{year}0101000000Z", "99991231235959Z")
        with pytest.raises(UnusableKeyError, match=cause):
            imported(clinic, holder.key_file("secret"))

    @pytest.mark.parametrize("options", [(), ("-keypbe", "gost89", "-certpbe", "gost89", "-macalg", "md_gost12_512")])
    @pytest.mark.parametrize("key", [256, 512, 2001])
    def test_a_gost_key_is_named_as_such(self, clinic, key, options):
        with pytest.raises(UnusableKeyError, match=r"This is a GOST key.*qualified signature"):
            imported(clinic, gost.person(key=key).key_file("secret", *options))

    @pytest.mark.parametrize(
        ("key", "extensions", "password", "cause"),
        [
            (curve("sect283k1"), gost.PERSON, "secret", "curve is not supported"),
            (curve("brainpoolP320r1"), gost.PERSON, "secret", "curve is not supported"),
            (("ed25519",), gost.PERSON, "secret", "must hold an RSA or elliptic-curve key"),
            (("rsa:512",), gost.PERSON, "secret", "too weak"),
            (curve("P-256"), ("2.5.29.15=DER:0500",), "secret", "certificate is unusable"),
            (curve("P-256"), ("keyUsage=keyAgreement",), "secret", "not meant for signing"),
            (curve("P-256"), gost.PERSON, "wrong", "password is wrong"),
            (curve("P-256"), gost.PERSON, "", "password is wrong"),
        ],
    )
    def test_an_unusable_key_is_refused_with_its_cause(self, clinic, key, extensions, password, cause):
        content = gost.issue("/CN=Outside", key=key, extensions=extensions).key_file("secret")
        with pytest.raises(UnusableKeyError, match=cause):
            imported(clinic, content, password)

    @pytest.mark.parametrize("name", ["P-256", "P-384", "P-521"])
    def test_a_certificate_without_key_usage_is_imported_and_trusted(self, clinic, opened, name):
        authority = gost.issue("/CN=Outside", key=curve("P-256"), extensions=gost.AUTHORITY)
        holder = gost.issue("/CN=Александрова Александра Александровна", authority, curve(name), extensions=())
        identity = unlock(imported(clinic, holder.key_file("secret")), PASSPHRASE)
        assert opened(identity, *Identity.load(identity.key_der, authority.certificate.decode()).chain).trusted

    def test_a_certificate_that_is_only_for_encryption_is_not_trusted(self, opened):
        holder = gost.issue("/CN=Outside", key=curve("P-256"), extensions=("keyUsage=keyAgreement",))
        key = gost.openssl("pkey", "-in", "key", "-outform", "DER", key=holder.key)[0]
        identity = Identity.load(key, holder.certificate.decode())
        assert not opened(identity, identity.chain[0]).trusted
