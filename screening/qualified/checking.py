"""Checking a detached signature against a file and trusted roots. Needs no database, and checks no revocation."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from screening.qualified import engine, refusals
from screening.qualified.identity import Physician, physicians_certificate
from screening.qualified.reading import Certificate, DetachedSignature, read_signature
from screening.qualified.refusals import RefusedError

# OpenSSL's X509_V_ERR codes.
_NO_PATH = {2, 7, 18, 19, 20, 21}
_OUT_OF_PERIOD = {9, 10}


def signers_of(signature: DetachedSignature, content: bytes) -> list[Certificate]:
    """Return the certificates of those who signed this very content, or raise `RefusedError`.

    There may be several, as when the clinic signs beside the physician.
    """
    if signature.digest and signature.digest != engine.digest(content, signature.digest_algorithm):
        raise RefusedError(refusals.ANOTHER_FILE)
    verified = engine.verified_signers(signature.der, content)
    signers = [certificate for certificate in signature.certificates if certificate.der in verified]
    if not signers:
        raise RefusedError(refusals.DAMAGED if signature.digest else refusals.ANOTHER_FILE)
    return signers


def require_trust(
    signer: Certificate, signature: DetachedSignature, authorities: Sequence[Certificate], at: datetime
) -> None:
    """Raise `RefusedError` unless the certificate is for signing under GOST, and leads to a root at that time.

    Only the roots among the `authorities` are trusted. The rest, and those in the signature, may be links to them.
    """
    if not signer.is_gost:
        raise RefusedError(refusals.NOT_GOST)
    roots = [authority.der for authority in authorities if authority.is_root]
    links = [one.der for one in (*authorities, *signature.certificates)]
    errors = engine.chain_errors(signer.der, roots, links, at) if roots else _NO_PATH
    if errors & _NO_PATH:
        raise RefusedError(refusals.ANOTHER_ROOT, issuer=signer.issuer)
    if errors - _OUT_OF_PERIOD:
        raise RefusedError(refusals.BROKEN_CHAIN, codes=", ".join(map(str, sorted(errors))))
    if errors and at >= signer.valid_until:
        raise RefusedError(refusals.EXPIRED, day=signer.valid_until)
    if errors and at < signer.valid_from:
        raise RefusedError(refusals.NOT_YET_VALID, day=signer.valid_from)
    if errors:
        raise RefusedError(refusals.AUTHORITY_EXPIRED)
    if not signer.may_sign:
        raise RefusedError(refusals.NOT_FOR_SIGNING)


def check_signature(
    signature: DetachedSignature, pdf: bytes, authorities: Sequence[Certificate], physician: Physician, at: datetime
) -> Certificate:
    """Return the physician's certificate if they have signed the PDF and each signer is trusted at that time.

    Raises `RefusedError`.
    """
    return physicians_certificate(_trusted_signers(signature, pdf, authorities, at), physician)


def _trusted_signers(
    signature: DetachedSignature, pdf: bytes, authorities: Sequence[Certificate], at: datetime
) -> list[Certificate]:
    signers = signers_of(signature, pdf)
    for signer in signers:
        require_trust(signer, signature, authorities, at)
    return signers


@dataclass(frozen=True)
class KeptSignature:
    """The signature that a clinic has accepted for a document."""

    der: bytes
    checked_at: datetime
    signer: str
    issuer: str


def check_later(
    content: bytes,
    pdf: bytes,
    authorities: Sequence[Certificate],
    physician: Physician,
    kept: KeptSignature | None,
    now: datetime,
) -> str:
    """Check a signature file that was handed out with a PDF, and say who signed it. Raises `RefusedError`.

    The signature that the clinic keeps is judged as of the clinic's own check, and any other as an upload would be.
    A document outlives a certificate, so away from the clinic an expired one is judged as of the stated time.
    """
    signature = read_signature(content)
    if kept and kept.der == signature.der:
        _trusted_signers(signature, pdf, authorities, kept.checked_at)
        return f"by {kept.signer}, with a certificate from {kept.issuer}"
    at, remarks = now, ""
    if not physician.account:
        remarks = "; matched by name alone, which cannot tell namesakes apart"
        if signature.stated_time and any(signer.valid_until <= now for signer in signers_of(signature, pdf)):
            at = signature.stated_time
            remarks += "; the certificate has expired, but had not by the signer's own clock"
    own = check_signature(signature, pdf, authorities, physician, at)
    if kept:
        raise RefusedError(refusals.ALREADY_SIGNED)
    if physician.account:
        remarks = "; it has not been uploaded to the clinic"
    return f"by {own.name}, with a certificate from {own.issuer}{remarks}"
