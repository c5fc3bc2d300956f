"""Checking a signed PDF: whether it is intact, and whether its signer is trusted. Needs no database."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from asn1crypto import cms, x509
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import EmbeddedPdfSignature, validate_pdf_signature
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko.sign.validation.status import SignatureCoverageLevel
from pyhanko_certvalidator import ValidationContext

from screening.conclusions.pades import CHAIN_KEY, chain_hash

SIGNING_USAGE = KeyUsageConstraints(key_usage={"digital_signature", "non_repudiation"}, match_all_key_usages=False)


class NotIntactError(Exception):
    """The message says what is wrong with the file."""


@dataclass(frozen=True)
class SignedDocument:
    signer: str
    signed_at: datetime | None
    trusted: bool
    attachments: dict[str, bytes]


def open_signed(pdf: bytes, authorities: Sequence[x509.Certificate]) -> SignedDocument:
    try:
        return _open_signed(pdf, authorities)
    except NotIntactError:
        raise
    except Exception as error:
        # A changed byte can break any of the PDF, ASN.1 and certificate parsers, each with errors of its own.
        raise NotIntactError(f"the file is damaged, or is not a signed PDF ({type(error).__name__})") from error


def _open_signed(pdf: bytes, authorities: Sequence[x509.Certificate]) -> SignedDocument:
    reader = PdfFileReader(io.BytesIO(pdf))
    if not reader.embedded_signatures:
        raise NotIntactError("the file has no signature")
    signature = reader.embedded_signatures[0]
    signed_at = signature.self_reported_timestamp
    # The certificate is judged as of the signing, so that a conclusion outlives its key.
    context = ValidationContext(trust_roots=list(authorities), moment=signed_at, allow_fetching=False)
    status = validate_pdf_signature(signature, context, key_usage_settings=SIGNING_USAGE)
    if not (status.intact and status.valid):
        raise NotIntactError("the file was changed after it was signed")
    # pyHanko calls a signature intact, valid and trusted even when an appended update has blanked a page.
    if status.coverage != SignatureCoverageLevel.ENTIRE_FILE:
        raise NotIntactError("something was appended to the file after it was signed")
    if not _envelope_is_untouched(pdf, signature):
        raise NotIntactError("the signature's envelope was changed")
    name = signature.signer_cert.subject.native
    signer = ", ".join(str(name[part]) for part in ("common_name", "organization_name") if part in name)
    return SignedDocument(signer, signed_at, status.bottom_line, _attachments(reader))


def _envelope_is_untouched(pdf: bytes, signature: EmbeddedPdfSignature) -> bool:
    """A signature cannot cover itself, so its padding and unsigned fields are compared with what we write."""
    _, start, end, _ = signature.byte_range
    envelope = cms.ContentInfo.load(bytes.fromhex(pdf[start + 1 : end - 1].decode()))
    data, signer = envelope["content"], signature.signer_info
    certificates = [choice.chosen for choice in data["certificates"]]
    return (
        pdf[start:end] == b"<" + envelope.dump().hex().upper().encode().ljust(end - start - 2, b"0") + b">"
        and envelope.dump() == envelope.copy().dump(force=True)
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
