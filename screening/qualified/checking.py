"""Checking a detached signature against a file and trusted roots. Needs no database, and checks no revocation."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from patients.text_folding import fold
from screening.conclusions.certificates import NAME_BYTES
from screening.qualified import engine, refusals
from screening.qualified.names import Likeness, likeness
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


@dataclass(frozen=True)
class KeptSignature:
    """The signature that a clinic has accepted for a document."""

    der: bytes
    checked_at: datetime


def check_later(
    content: bytes,
    pdf: bytes,
    authorities: Sequence[Certificate],
    physician: str,
    kept: KeptSignature | None,
    now: datetime,
) -> str:
    """Check a signature file that was handed out with a PDF, and say who signed it. Raises `RefusedError`.

    A document outlives a certificate, so an expired one is judged as of the clinic's own check, or else as of the time
    that the signature states.
    """
    signature = read_signature(content)
    signers = sorted(signers_of(signature, pdf), key=lambda signer: likeness(physician, signer.name), reverse=True)
    kept = kept if kept and kept.der == signature.der else None
    at, remarks = now, ""
    if kept:
        at = kept.checked_at
    elif signature.stated_time and any(signer.valid_until <= at for signer in signers):
        at, remarks = signature.stated_time, "; the certificate has expired, but had not by the signer's own clock"
    for signer in signers:
        require_trust(signer, signature, authorities, at)
    own = signers[0]
    match = Likeness.SAME if kept else likeness(physician, own.name)
    # Release 0.1.0 cut a long name in the physician's own certificate.
    if not match and len(physician.encode()) >= NAME_BYTES - 1 and fold(own.name).startswith(fold(physician)):
        match = Likeness.SHORTENED
    if not match:
        raise RefusedError(refusals.ANOTHER_PERSON, signer=own.name, physician=physician)
    if match == Likeness.SHORTENED:
        remarks += f"; the PDF names its signer only as {physician}"
    return f"by {own.name}, with a certificate from {own.issuer}{remarks}"
