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

from screening.conclusions.certificates import SIGNING_KEY_USAGES, may_sign
from screening.conclusions.envelope import as_slot, envelope_from_slot, without_stamp
from screening.conclusions.pades import CHAIN_KEY, STAMPED_KEY, chain_hash
from screening.conclusions.time_stamps import TimeStamp, certificate_name, check_seal, read_stamp

SIGNING_USAGE = KeyUsageConstraints(key_usage=SIGNING_KEY_USAGES, match_all_key_usages=False)
_ANY_USAGE = KeyUsageConstraints(key_usage=set())


class NotIntactError(Exception):
    """Raised when a PDF is unsigned, damaged or changed since signing. The message says what is wrong with it."""


@dataclass(frozen=True)
class SignedDocument:
    signer: str
    certificate: x509.Certificate
    signed_at: datetime | None
    """The time of signing: by a trusted time stamp, or else by the signer's own clock."""
    time_stamp: TimeStamp | None
    trusted: bool
    attachments: dict[str, bytes]
    printed_name: str = ""
    """The physician's name as the document prints it. A signature of release 0.1.0 does not state it."""


def open_signed(
    pdf: bytes, authorities: Sequence[x509.Certificate], time_authorities: Sequence[x509.Certificate] = ()
) -> SignedDocument:
    """Verify a signed PDF, and return its signer, time, trust and attachments. Raises `NotIntactError`."""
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
    _, start, end, _ = signature.byte_range
    bare, stamp = _split_envelope(pdf[start:end], signature, time_authorities)
    signed_at = stamp.at if stamp and stamp.trusted else signature.self_reported_timestamp
    # The certificate is judged as of the signing, so that a conclusion outlives its key.
    context = ValidationContext(trust_roots=authorities, moment=signed_at, allow_fetching=False)
    status = validate_pdf_signature(signature, context, key_usage_settings=_ANY_USAGE)
    if not (status.intact and status.valid):
        raise NotIntactError("the file was changed after it was signed")
    # pyHanko calls a signature intact, valid and trusted even when an appended update has blanked a page.
    if status.coverage != SignatureCoverageLevel.ENTIRE_FILE:
        raise NotIntactError("something was appended to the file after it was signed")
    if not _envelope_is_untouched(bare, signature):
        raise NotIntactError("the signature's envelope was changed")
    # This is pyHanko's `bottom_line`, but for trust in the time-stamp server, which is reported apart.
    certificate = signature.signer_cert
    trusted = status.trusted and may_sign(certificate) and status.seed_value_ok and bool(status.docmdp_ok)
    signer, printed_name = certificate_name(certificate), str(signature.sig_object.get("/Name", ""))
    return SignedDocument(signer, certificate, signed_at, stamp, trusted, _attachments(reader), printed_name)


def _split_envelope(
    slot: bytes, signature: EmbeddedPdfSignature, authorities: list[x509.Certificate]
) -> tuple[bytes, TimeStamp | None]:
    """Return the envelope without its time stamp, and the validated stamp if there is one."""
    envelope = envelope_from_slot(slot)
    if slot != as_slot(envelope, len(slot)):
        raise NotIntactError("the signature's envelope was changed")
    if STAMPED_KEY not in signature.reader.root:
        return envelope, None
    try:
        bare, stamp = without_stamp(envelope)
        check_seal(stamp, signature.signer_cert)
        return bare, read_stamp(stamp.token, signature.signer_info["signature"].native, authorities)
    except (InvalidSignature, LookupError, ValueError) as error:
        raise NotIntactError("the time stamp was changed or taken off") from error


def _envelope_is_untouched(bare: bytes, signature: EmbeddedPdfSignature) -> bool:
    """Return whether the envelope's unsigned fields are just as we write them. A signature cannot cover itself."""
    data = cms.ContentInfo.load(bare)["content"]
    (signer,) = data["signer_infos"]
    certificates = [choice.chosen for choice in data["certificates"]]
    return (
        bare == cms.ContentInfo.load(bare).dump(force=True)
        and not signer["unsigned_attrs"]
        and data["version"].native == signer["version"].native == "v1"
        and data["encap_content_info"]["content_type"].native == "data"
        and [algorithm.dump() for algorithm in data["digest_algorithms"]] == [signer["digest_algorithm"].dump()]
        and signer["sid"].chosen["issuer"].dump() == signature.signer_cert.issuer.dump()
        and chain_hash(certificates) == signature.reader.root.get(CHAIN_KEY)
    )


def _attachments(reader: PdfFileReader) -> dict[str, bytes]:
    try:
        entries = reader.root["/Names"]["/EmbeddedFiles"]["/Names"]
    except KeyError:
        return {}
    files = [entries[position] for position in range(1, len(entries), 2)]
    return {str(file["/UF"]): file["/EF"]["/F"].data for file in files}
