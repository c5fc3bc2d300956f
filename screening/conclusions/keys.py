"""A physician's signing key: issuing it by the organization's authority, importing, unlocking and revoking it."""

from contextlib import suppress

from django.conf import settings
from django.db import transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext as _

from patients.audit import audit
from patients.concurrency import lock_row
from patients.models import Action, Organization, Staff
from screening.conclusions.certificates import (
    Identity,
    UnusableKeyError,
    new_authority,
    new_physician,
    revocation_list,
)
from screening.conclusions.key_encryption import WrongPassphraseError, seal, unseal
from screening.conclusions.key_files import read_key_file
from screening.conclusions.models import Authority, Conclusion, SigningKey
from screening.config.data_folder import get_or_create_secret
from screening.examinations.standing_rules import update_standing


def active_key(physician: Staff) -> SigningKey | None:
    """Return the physician's key that is neither retired nor expired."""
    return SigningKey.objects.filter(physician=physician, retired_at=None, expires_at__gt=timezone.now()).first()


def revocable_keys(staff: Staff) -> QuerySet[SigningKey]:
    """Return the keys that this person may revoke: a physician's own, and for an administrator the whole clinic's."""
    keys = SigningKey.objects.filter(physician__organization=staff.organization_id).select_related("physician")
    return (keys if staff.is_administrator else keys.filter(physician=staff)).order_by("-created_at")


def unlock(key: SigningKey, passphrase: str) -> Identity:
    """Decrypt the key with its passphrase, counting wrong tries. Raises `UnusableKeyError`.

    Call this outside any transaction: a rollback would forget a wrong passphrase.
    """
    now = timezone.now()
    usable = SigningKey.objects.filter(id=key.id, retired_at=None, expires_at__gt=now)
    # A try is counted before it is made, so that guesses sent all at once cannot outrun the count.
    with transaction.atomic():
        usable.filter(tried_at__lt=now - settings.LOCKED_FOR).update(failures=0)
        allowed = usable.filter(failures__lt=settings.MAX_FAILURES).update(failures=F("failures") + 1, tried_at=now)
    if not allowed and not usable.exists():
        raise UnusableKeyError(_("This key has expired, or was replaced or revoked. Nothing was signed."))
    if not allowed:
        locked = _("After too many wrong passphrases the key is locked for %(minutes)d minutes. Wait, or replace it.")
        raise UnusableKeyError(locked % {"minutes": settings.LOCKED_FOR.total_seconds() // 60})
    try:
        identity = Identity.load(unseal(bytes(key.sealed_key), passphrase), key.chain_pem)
    except WrongPassphraseError:
        audit(key.physician, Action.UNLOCK_FAILED, key)
        raise UnusableKeyError(_("The passphrase is wrong. Nothing was signed.")) from None
    usable.update(failures=0)
    return identity


def revoke_key(key: SigningKey, by: Staff) -> None:
    """Destroy the private part, and put the certificate on the authority's list. Earlier signatures stand."""
    organization = key.physician.organization
    authorities = Authority.objects.filter(organization=organization)
    authority = None
    # A lost authority_secret must not keep a stolen key alive; the database still knows of the revocation.
    with suppress(UnusableKeyError):
        authority = _authority_of(organization) if authorities.exists() else None
    with transaction.atomic():
        authorities.select_for_update().exists()
        unrevoked = SigningKey.objects.filter(id=key.id, revoked_at=None)
        unrevoked.select_for_update(no_key=True).exists()
        now = timezone.now()  # After the lock, so that it is later than every signature that got through.
        if not unrevoked.update(revoked_at=now, retired_at=Coalesce("retired_at", now), sealed_key=b""):
            return
        audit(by, Action.REVOKED, key)
        if authority:
            keys = SigningKey.objects.filter(physician__organization=organization)
            revoked = [(one.certificate, one.revoked_at) for one in keys.exclude(revoked_at=None) if one.revoked_at]
            authorities.update(revocations_pem=revocation_list(authority, revoked))
    # A server whose clock runs ahead may have dated a signature after this moment, which voids it.
    for id in Conclusion.objects.filter(key=key, signed_at__gt=now).values_list("examination", flat=True):
        update_standing(id)


def issue_key(physician: Staff, passphrase: str) -> SigningKey:
    organization = physician.organization
    identity = new_physician(physician.full_name, organization.name, _authority_of(organization))
    return _store_key(physician, identity, passphrase)


def import_key(physician: Staff, content: bytes, file_password: str, passphrase: str) -> SigningKey:
    identity = read_key_file(content, file_password)
    certificate = identity.chain[0]
    if any(revoked.certificate == certificate for revoked in SigningKey.objects.exclude(revoked_at=None)):
        raise UnusableKeyError(_("This key was revoked. Use another."))
    return _store_key(physician, identity, passphrase)


def _store_key(physician: Staff, identity: Identity, passphrase: str) -> SigningKey:
    """Save the key, encrypted under the passphrase, and retire the physician's previous one."""
    sealed_key = seal(identity.key_der, passphrase)
    with transaction.atomic():
        # Of two requests at once, the second must find and retire the key of the first.
        lock_row(Staff, physician.id, no_key=True)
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
    """Return the organization's authority with its key decrypted, creating it on first use."""
    passphrase = get_or_create_secret("authority_secret")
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
