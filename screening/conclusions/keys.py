"""A physician's signing key: issued by the organization's authority, or imported."""

from cryptography import x509
from cryptography.hazmat.primitives.serialization import pkcs12
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from patients.audit import audit
from patients.models import Action, Organization, Staff
from screening.conclusions.certificates import Identity, PrivateKey, new_authority, new_physician
from screening.conclusions.models import Authority, SigningKey
from screening.conclusions.vault import WrongPassphraseError, seal, unseal
from screening.config.data_folder import secret


class UnusableKeyError(Exception):
    """The message is for the physician."""


def key_of(physician: Staff) -> SigningKey | None:
    return SigningKey.objects.filter(physician=physician, retired_at=None, expires_at__gt=timezone.now()).first()


def unlock(key: SigningKey, passphrase: str) -> Identity:
    try:
        return Identity.load(unseal(bytes(key.sealed_key), passphrase), key.chain_pem)
    except WrongPassphraseError:
        raise UnusableKeyError(_("The passphrase is wrong. Nothing was signed.")) from None


def issue_key(physician: Staff, passphrase: str) -> SigningKey:
    organization = physician.organization
    identity = new_physician(physician.full_name, organization.name, _authority_of(organization))
    return _keep(physician, identity, passphrase)


def import_key(physician: Staff, content: bytes, file_password: str, passphrase: str) -> SigningKey:
    try:
        key, certificate, issuers = pkcs12.load_key_and_certificates(content, file_password.encode() or None)
    except ValueError:
        raise UnusableKeyError(_("This is not a PKCS#12 file, or its password is wrong.")) from None
    if not isinstance(key, PrivateKey) or certificate is None or key.public_key() != certificate.public_key():
        raise UnusableKeyError(_("The file must hold an RSA or elliptic-curve key with its certificate."))
    if not certificate.not_valid_before_utc <= timezone.now() < certificate.not_valid_after_utc:
        raise UnusableKeyError(_("The certificate has expired, or is not valid yet."))
    usages = [extension.value for extension in certificate.extensions if isinstance(extension.value, x509.KeyUsage)]
    if not any(usage.digital_signature or usage.content_commitment for usage in usages):
        raise UnusableKeyError(_("The certificate is not meant for signing documents."))
    return _keep(physician, Identity(key, (certificate, *issuers)), passphrase)


def _keep(physician: Staff, identity: Identity, passphrase: str) -> SigningKey:
    sealed_key = seal(identity.key_der, passphrase)
    with transaction.atomic():
        SigningKey.objects.filter(physician=physician, retired_at=None).update(
            retired_at=timezone.now(), sealed_key=b""
        )
        key = SigningKey.objects.create(
            physician=physician,
            chain_pem=identity.chain_pem,
            sealed_key=sealed_key,
            expires_at=identity.chain[0].not_valid_after_utc,
        )
        audit(physician, Action.CREATED, key)
    return key


def _authority_of(organization: Organization) -> Identity:
    passphrase = secret("authority_secret")
    authority = Authority.objects.filter(organization=organization).first()
    if not authority:
        new = new_authority(organization.name)
        fields = {"certificate_pem": new.chain_pem, "sealed_key": seal(new.key_der, passphrase)}
        authority, created = Authority.objects.get_or_create(organization=organization, defaults=fields)
        if created:
            return new
    try:
        return Identity.load(unseal(bytes(authority.sealed_key), passphrase), authority.certificate_pem)
    except WrongPassphraseError:
        raise UnusableKeyError(
            _("The clinic's authority cannot be opened. Ask your administrator to restore the file authority_secret.")
        ) from None
