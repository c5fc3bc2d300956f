"""Whom a clinic trusts: entering its authorities, and telling whether a certificate is a given physician's."""

import hashlib
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from patients.audit import audit
from patients.models import Action, Staff
from screening.conclusions.models import Conclusion
from screening.qualified import refusals
from screening.qualified.models import Signer, TrustedRoot
from screening.qualified.names import Likeness, likeness
from screening.qualified.reading import Certificate
from screening.qualified.refusals import RefusedError


def authorities_of(organization_id: UUID) -> list[Certificate]:
    return [entered.certificate for entered in TrustedRoot.objects.filter(organization=organization_id)]


@transaction.atomic
def enter_authority(certificate: Certificate, administrator: Staff) -> None:
    """Add a root or an intermediate to the clinic's list, unless it is there. Raises `RefusedError`."""
    if not certificate.is_gost:
        raise RefusedError(refusals.NOT_A_GOST_CERTIFICATE, name=certificate.title)
    if not certificate.is_authority:
        raise RefusedError(refusals.NOT_AN_AUTHORITY, name=certificate.name, issuer=certificate.issuer)
    if certificate.valid_until <= timezone.now():
        raise RefusedError(refusals.ROOT_EXPIRED, name=certificate.title, day=certificate.valid_until)
    entered, is_new = TrustedRoot.objects.get_or_create(
        organization=administrator.organization,
        sha256=hashlib.sha256(certificate.der).hexdigest(),
        defaults={"der": certificate.der, "is_root": certificate.is_root},
    )
    if is_new:
        audit(administrator, Action.CREATED, entered)


def leads_to_root(certificate: Certificate, authorities: list[Certificate]) -> bool:
    """Return whether its issuers, by name, lead to a root among these. It is a hint for a page, not a check."""
    issuers = [one for one in authorities if one.subject_id == certificate.issuer_id]
    rest = [one for one in authorities if one not in issuers]
    return certificate.is_root or any(leads_to_root(issuer, rest) for issuer in issuers)


def require_physician(certificate: Certificate, document: Conclusion) -> None:
    """Raise `RefusedError` unless the certificate is certainly that of the physician who signed the document.

    It must fit the printed name, whatever the account is called now. Then a SNILS that an administrator has entered
    decides. Without one, the name must be whole, and theirs alone in the clinic.
    """
    physician = document.physician
    printed = document.particulars_json["signature"]["physician"]
    names = {"signer": certificate.name, "physician": printed}
    to_printed, to_account = (likeness(name, certificate.name) for name in (printed, physician.full_name))
    if not to_printed:
        raise RefusedError(refusals.ANOTHER_PERSON, **names)
    if entered := Signer.objects.filter(physician=physician).first():
        if entered.snils != certificate.snils:
            raise RefusedError(refusals.ANOTHER_SNILS, **names)
        return
    colleagues = Staff.objects.filter(organization=physician.organization_id).exclude(id=physician.id)
    if colleagues.filter(signer__snils=certificate.snils).exists():
        raise RefusedError(refusals.COLLEAGUES_SNILS, **names)
    if Likeness.SAME not in (to_printed, to_account):
        raise RefusedError(refusals.SHORT_NAME, **names)
    not_ruled_out = colleagues.filter(signer=None) if certificate.snils else colleagues
    if any(likeness(name, certificate.name) for name in not_ruled_out.values_list("full_name", flat=True)):
        raise RefusedError(refusals.NAMESAKE, **names)
