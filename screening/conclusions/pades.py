"""Putting a PAdES signature on a PDF."""

import io

from asn1crypto import keys, x509
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko_certvalidator.registry import SimpleCertificateStore

from screening.conclusions.certificates import Identity


def sign_pdf(pdf: bytes, identity: Identity) -> bytes:
    chain = [x509.Certificate.load(certificate.public_bytes(Encoding.DER)) for certificate in identity.chain]
    signer = signers.SimpleSigner(
        signing_cert=chain[0],
        signing_key=keys.PrivateKeyInfo.load(identity.key_der),
        cert_registry=SimpleCertificateStore.from_certs(chain),  # type: ignore[no-untyped-call]
    )
    metadata = signers.PdfSignatureMetadata(
        field_name="Physician", subfilter=fields.SigSeedSubFilter.PADES, md_algorithm="sha256"
    )
    signed = io.BytesIO()
    signers.sign_pdf(IncrementalPdfFileWriter(io.BytesIO(pdf)), metadata, signer=signer, output=signed)
    return signed.getvalue()
