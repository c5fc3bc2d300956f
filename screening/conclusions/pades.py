"""Putting a PAdES signature on a PDF."""

import hashlib
import io
from collections.abc import Iterable

from asn1crypto import keys, x509
from cryptography.hazmat.primitives.serialization import Encoding
from django.conf import settings
from pyhanko.pdf_utils.generic import BooleanObject, TextStringObject
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import fields, signers
from pyhanko_certvalidator.registry import SimpleCertificateStore

from screening.conclusions.certificates import Identity
from screening.conclusions.envelope import as_slot, envelope_from_slot, with_stamp
from screening.conclusions.time_stamps import LARGEST_STAMP_BYTES, request_stamp

CHAIN_KEY = "/RitmScreen_Certificates"
"""The PDF catalogue's key for the hash of the certificates.

A signature does not cover the certificates that come with it, so the signed catalogue holds their hash.
"""
STAMPED_KEY = "/RitmScreen_TimeStamped"
"""The PDF catalogue's key that says, under the signature, that a time stamp follows, so that it cannot be taken off."""
ENVELOPE_BYTES = 4000
"""Room for the signature and the stamp's seal, each by an RSA key of up to 8192 bits, and the attributes."""


def chain_hash(chain: Iterable[x509.Certificate]) -> str:
    return hashlib.sha256(b"".join(sorted({certificate.dump() for certificate in chain}))).hexdigest()


def sign_pdf(pdf: bytes, identity: Identity, *, with_time_stamp: bool = True, printed_name: str = "") -> bytes:
    """Return the PDF with a PAdES signature, which also covers the physician's name as the document prints it.

    Where a time-stamp server is set, this calls it, and raises UnusableKeyError if it fails.
    """
    stamped = with_time_stamp and bool(settings.TIMESTAMP_URL)
    chain = [x509.Certificate.load(certificate.public_bytes(Encoding.DER)) for certificate in identity.chain]
    signer = signers.SimpleSigner(
        signing_cert=chain[0],
        signing_key=keys.PrivateKeyInfo.load(identity.key_der),
        cert_registry=SimpleCertificateStore.from_certs(chain[1:]),  # type: ignore[no-untyped-call]
    )
    metadata = signers.PdfSignatureMetadata(
        field_name="Physician",
        subfilter=fields.SigSeedSubFilter.PADES,
        md_algorithm="sha256",
        name=printed_name or None,
    )
    writer, signed = IncrementalPdfFileWriter(io.BytesIO(pdf)), io.BytesIO()
    writer.root[CHAIN_KEY] = TextStringObject(chain_hash(chain))
    # Left to find the size itself, pyHanko would sign twice.
    room = ENVELOPE_BYTES + sum(len(certificate.dump()) for certificate in chain)
    if stamped:
        writer.root[STAMPED_KEY] = BooleanObject(True)  # type: ignore[no-untyped-call]
        room += LARGEST_STAMP_BYTES
    writer.update_root()  # type: ignore[no-untyped-call]
    signers.sign_pdf(writer, metadata, signer=signer, bytes_reserved=2 * room, output=signed)
    return _add_time_stamp(signed.getvalue(), identity) if stamped else signed.getvalue()


def _add_time_stamp(pdf: bytes, identity: Identity) -> bytes:
    signature = PdfFileReader(io.BytesIO(pdf)).embedded_signatures[-1]
    _, start, end, _ = signature.byte_range
    stamp = request_stamp(settings.TIMESTAMP_URL, signature.signer_info["signature"].native, identity.key)
    return pdf[:start] + as_slot(with_stamp(envelope_from_slot(pdf[start:end]), stamp), end - start) + pdf[end:]
