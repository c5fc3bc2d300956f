"""Whom a clinic trusts: entering its authorities, and what it knows of a document's physician."""

import hashlib
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from patients.audit import audit
from patients.models import Action, Staff
from screening.conclusions.models import Conclusion
from screening.qualified import refusals
from screening.qualified.identity import Account, Physician
from screening.qualified.models import TrustedRoot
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


def physician_of(document: Conclusion) -> Physician:
    staff = Staff.objects.filter(organization=document.physician.organization_id)
    accounts = {
        id: Account(name, snils or "") for id, name, snils in staff.values_list("id", "full_name", "signer__snils")
    }
    own = accounts.pop(document.physician_id)
    printed = document.particulars_json["signature"]["physician"]
    return Physician(printed, account=own, colleagues=tuple(accounts.values()))
