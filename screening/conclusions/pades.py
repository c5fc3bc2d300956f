"""Putting a PAdES signature on a PDF."""

import hashlib
import io
from collections.abc import Iterable

from asn1crypto import keys, x509
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko.pdf_utils.generic import TextStringObject
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko_certvalidator.registry import SimpleCertificateStore

from screening.conclusions.certificates import Identity

CHAIN_KEY = "/RitmScreen_Certificates"
"""A signature does not cover the certificates that come with it, so the signed catalogue holds their hash."""


def chain_hash(chain: Iterable[x509.Certificate]) -> str:
    return hashlib.sha256(b"".join(sorted({certificate.dump() for certificate in chain}))).hexdigest()


def sign_pdf(pdf: bytes, identity: Identity) -> bytes:
    chain = [x509.Certificate.load(certificate.public_bytes(Encoding.DER)) for certificate in identity.chain]
    signer = signers.SimpleSigner(
        signing_cert=chain[0],
        signing_key=keys.PrivateKeyInfo.load(identity.key_der),
        cert_registry=SimpleCertificateStore.from_certs(chain[1:]),  # type: ignore[no-untyped-call]
    )
    metadata = signers.PdfSignatureMetadata(
        field_name="Physician", subfilter=fields.SigSeedSubFilter.PADES, md_algorithm="sha256"
    )
    writer, signed = IncrementalPdfFileWriter(io.BytesIO(pdf)), io.BytesIO()
    writer.root[CHAIN_KEY] = TextStringObject(chain_hash(chain))
    writer.update_root()  # type: ignore[no-untyped-call]
    signers.sign_pdf(writer, metadata, signer=signer, output=signed)
    return signed.getvalue()
