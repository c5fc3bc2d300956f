"""Checking a signed PDF: whether it is intact, and whether its signer is trusted. Needs no database."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from asn1crypto import cms, x509
from cryptography.exceptions import InvalidSignature
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import EmbeddedPdfSignature, validate_pdf_signature
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko.sign.validation.status import SignatureCoverageLevel
from pyhanko_certvalidator import ValidationContext

from screening.conclusions.pades import CHAIN_KEY, STAMPED_KEY, chain_hash
from screening.conclusions.time_stamps import (
    TimeStamp,
    check_seal,
    name_in,
    read_stamp,
    stamp_attributes,
    token_and_seal,
)

SIGNING_USAGE = KeyUsageConstraints(key_usage={"digital_signature", "non_repudiation"}, match_all_key_usages=False)


class NotIntactError(Exception):
    """The message says what is wrong with the file."""


@dataclass(frozen=True)
class SignedDocument:
    signer: str
    certificate: x509.Certificate
    signed_at: datetime | None
    """By a trusted time stamp, or else by the signer's own clock."""
    time_stamp: TimeStamp | None
    trusted: bool
    attachments: dict[str, bytes]


def open_signed(
    pdf: bytes, authorities: Sequence[x509.Certificate], time_authorities: Sequence[x509.Certificate] = ()
) -> SignedDocument:
    try:
        return _open_signed(pdf, list(authorities), list(time_authorities))
    except NotIntactError:
        raise
    except Exception as error:
        # A changed byte can break any of the PDF, ASN.1 and certificate parsers, each with errors of its own.
        raise NotIntactError(f"the file is damaged, or is not a signed PDF ({type(error).__name__})") from error


def _open_signed(
    pdf: bytes, authorities: list[x509.Certificate], time_authorities: list[x509.Certificate]
) -> SignedDocument:
    reader = PdfFileReader(io.BytesIO(pdf))
    if not reader.embedded_signatures:
        raise NotIntactError("the file has no signature")
    signature = reader.embedded_signatures[0]
    stamp = _time_stamp(signature, time_authorities)
    signed_at = stamp.at if stamp and stamp.trusted else signature.self_reported_timestamp
    # The certificate is judged as of the signing, so that a conclusion outlives its key.
    context = ValidationContext(trust_roots=authorities, moment=signed_at, allow_fetching=False)
    status = validate_pdf_signature(signature, context, key_usage_settings=SIGNING_USAGE)
    if not (status.intact and status.valid):
        raise NotIntactError("the file was changed after it was signed")
    # pyHanko calls a signature intact, valid and trusted even when an appended update has blanked a page.
    if status.coverage != SignatureCoverageLevel.ENTIRE_FILE:
        raise NotIntactError("something was appended to the file after it was signed")
    if not _envelope_is_untouched(pdf, signature):
        raise NotIntactError("the signature's envelope was changed")
    # This is pyHanko's `bottom_line`, but for trust in the time-stamp server, which is reported apart.
    trusted = status.trusted and status.seed_value_ok and bool(status.docmdp_ok)
    certificate = signature.signer_cert
    return SignedDocument(name_in(certificate), certificate, signed_at, stamp, trusted, _attachments(reader))


def _time_stamp(signature: EmbeddedPdfSignature, authorities: list[x509.Certificate]) -> TimeStamp | None:
    if STAMPED_KEY not in signature.reader.root:
        return None
    signer = signature.signer_info
    try:
        token, seal = token_and_seal(signer["unsigned_attrs"])
        check_seal(token, seal, signature.signer_cert)
    except (InvalidSignature, KeyError, TypeError) as error:
        raise NotIntactError("the time stamp was changed or taken off") from error
    return read_stamp(token, signer["signature"].native, authorities)


def _envelope_is_untouched(pdf: bytes, signature: EmbeddedPdfSignature) -> bool:
    """A signature cannot cover itself, so its padding and unsigned fields are compared with what we write."""
    _, start, end, _ = signature.byte_range
    envelope = cms.ContentInfo.load(bytes.fromhex(pdf[start + 1 : end - 1].decode()))
    data, signer = envelope["content"], signature.signer_info
    certificates = [choice.chosen for choice in data["certificates"]]
    return (
        pdf[start:end] == b"<" + envelope.dump().hex().upper().encode().ljust(end - start - 2, b"0") + b">"
        and envelope.dump() == _as_we_write(envelope.dump(), stamped=STAMPED_KEY in signature.reader.root)
        and data["version"].native == signer["version"].native == "v1"
        and data["encap_content_info"]["content_type"].native == "data"
        and [algorithm.dump() for algorithm in data["digest_algorithms"]] == [signer["digest_algorithm"].dump()]
        and signer["sid"].chosen["issuer"].dump() == signature.signer_cert.issuer.dump()
        and chain_hash(certificates) == signature.reader.root.get(CHAIN_KEY)
    )


def _as_we_write(encoded: bytes, *, stamped: bool) -> bytes:
    """In DER, with no unsigned attribute but a sealed stamp, whose bytes stay as its server wrote them."""
    envelope = cms.ContentInfo.load(encoded)
    (signer,) = envelope["content"]["signer_infos"]
    attributes = stamp_attributes(*token_and_seal(signer["unsigned_attrs"])) if stamped else None
    signer["unsigned_attrs"] = None
    envelope = cms.ContentInfo.load(envelope.dump(force=True))
    envelope["content"]["signer_infos"][0]["unsigned_attrs"] = attributes
    return bytes(envelope.dump())


def _attachments(reader: PdfFileReader) -> dict[str, bytes]:
    try:
        entries = reader.root["/Names"]["/EmbeddedFiles"]["/Names"]
    except KeyError:
        return {}
    files = [entries[position] for position in range(1, len(entries), 2)]
    return {str(file["/UF"]): file["/EF"]["/F"].data for file in files}
