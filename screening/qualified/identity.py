"""Telling whether a certificate is a physician's: one rule for the upload page and the command line."""

from collections.abc import Sequence
from dataclasses import dataclass

from screening.qualified import refusals
from screening.qualified.names import Likeness, likeness
from screening.qualified.reading import Certificate
from screening.qualified.refusals import RefusedError, UncertainSignerError


@dataclass(frozen=True)
class Account:
    name: str
    snils: str
    """Empty unless an administrator has entered it."""


@dataclass(frozen=True)
class Physician:
    """What is known of the physician who signed a document. Away from the clinic it is only a name."""

    name: str
    is_printed: bool = True
    """Whether the name is the printed one. That of the PDF's key may be a former one, cut short or in Latin letters."""
    account: Account | None = None
    colleagues: tuple[Account, ...] = ()


def physicians_certificate(signers: Sequence[Certificate], physician: Physician) -> Certificate:
    """Return the signers' certificate that is the physician's, or raise the `RefusedError` of the likeliest one."""
    snils = physician.account.snils if physician.account else ""
    own = max(signers, key=lambda one: (bool(snils) and one.snils == snils, likeness(physician.name, one.name)))
    _require_physician(own, physician)
    return own


def _require_physician(certificate: Certificate, physician: Physician) -> None:
    """Raise `RefusedError` unless the certificate is the physician's.

    It must bear their SNILS if one is entered, and fit the printed name whatever the account is called now. With no
    SNILS, the name must be whole, and theirs alone in the clinic.
    """
    account, names = physician.account, {"signer": certificate.name, "physician": physician.name}
    match = likeness(physician.name, certificate.name)
    if account and account.snils:
        if account.snils != certificate.snils:
            raise RefusedError(refusals.ANOTHER_SNILS, **names)
        # The name guards against a SNILS that was entered in the wrong row.
        if not match:
            raise RefusedError(refusals.OWN_SNILS_ANOTHER_NAME, **names)
        return
    if certificate.snils and any(colleague.snils == certificate.snils for colleague in physician.colleagues):
        raise RefusedError(refusals.COLLEAGUES_SNILS, **names)
    if not match and physician.is_printed:
        raise RefusedError(refusals.ANOTHER_PERSON, **names)
    if match != Likeness.SAME:
        if not account:
            raise UncertainSignerError(refusals.ONLY_THE_CLINIC_KNOWS, **names)
        if likeness(account.name, certificate.name) != Likeness.SAME:
            raise UncertainSignerError(refusals.PARTIAL_NAME, **names)
    not_ruled_out = (colleague for colleague in physician.colleagues if not (colleague.snils and certificate.snils))
    if any(likeness(colleague.name, certificate.name) for colleague in not_ruled_out):
        raise UncertainSignerError(refusals.NAMESAKE, **names)
