"""An RFC 3161 time stamp on a signature.

The stamp is made after the signature, which therefore cannot cover it, and much of a stamp is not covered by its own
signature either. So the physician's key signs the stamp's bytes as well, in an attribute that other readers ignore.
"""

import asyncio
import hashlib
import logging
from dataclasses import dataclass
from datetime import datetime

from asn1crypto import cms, x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from django.utils.translation import gettext as _
from pyhanko.sign.timestamps import HTTPTimeStamper
from pyhanko.sign.validation.generic_cms import validate_tst_signed_data
from pyhanko_certvalidator import ValidationContext

from screening.conclusions.certificates import PrivateKey, UnusableKeyError
from screening.conclusions.envelope import SealedStamp, as_sequence

logger = logging.getLogger(__name__)

TIMEOUT_S = 10
LARGEST_STAMP_BYTES = 16_000


@dataclass(frozen=True)
class TimeStamp:
    at: datetime
    by: str
    trusted: bool


def request_stamp(url: str, signature: bytes, key: PrivateKey) -> SealedStamp:
    """Get a time stamp on the signature from a server, and seal it with the physician's key.

    The server is sent only a hash of the signature. A signed file is frozen, so the answer is checked first.
    """
    try:
        server = HTTPTimeStamper(url, timeout=TIMEOUT_S)
        token = as_sequence(asyncio.run(server.async_timestamp(hashlib.sha256(signature).digest(), "sha256")).contents)
        if len(token) > LARGEST_STAMP_BYTES:
            raise ValueError("The stamp is too large.")
        # Whether to trust the server is the reader's question; here the stamp need only be whole.
        own = [choice.chosen for choice in cms.ContentInfo.load(token)["content"]["certificates"]]
        read_stamp(token, signature, own)
    except Exception as error:
        # The network, HTTP, ASN.1 and signature layers each have errors of their own.
        logger.error("The time-stamp server gave no usable stamp: %s", type(error).__name__)
        raise UnusableKeyError(
            _("The time-stamp server gave no usable answer. Nothing was signed. Try again, or tell your administrator.")
        ) from error
    if isinstance(key, rsa.RSAPrivateKey):
        return SealedStamp(token, key.sign(token, padding.PKCS1v15(), hashes.SHA256()))
    return SealedStamp(token, key.sign(token, ec.ECDSA(hashes.SHA256())))


def check_seal(stamp: SealedStamp, physician: x509.Certificate) -> None:
    """Raise `InvalidSignature` unless the stamp's seal was made with the key of this certificate."""
    key = serialization.load_der_public_key(physician.public_key.dump())
    if isinstance(key, rsa.RSAPublicKey):
        key.verify(stamp.seal, stamp.token, padding.PKCS1v15(), hashes.SHA256())
    elif isinstance(key, ec.EllipticCurvePublicKey):
        key.verify(stamp.seal, stamp.token, ec.ECDSA(hashes.SHA256()))
    else:
        raise InvalidSignature


def read_stamp(token: bytes, signature: bytes, authorities: list[x509.Certificate]) -> TimeStamp:
    """Validate a time-stamp token, and return its time, its issuer and whether that is trusted.

    Raises ValueError unless it is a whole stamp on this signature. Its certificate is judged as of the stamp.
    """
    data = cms.ContentInfo.load(token)["content"]
    at = data["encap_content_info"]["content"].parsed["gen_time"].native
    context = ValidationContext(trust_roots=authorities, moment=at, allow_fetching=False)
    status = asyncio.run(validate_tst_signed_data(data, context, lambda name: hashlib.new(name, signature).digest()))
    if not (status["intact"] and status["valid"]):
        raise ValueError("The stamp is damaged, or is for another signature.")
    trusted = status["trust_problem_indic"] is None and status["validation_path"] is not None
    return TimeStamp(at, certificate_name(status["signing_cert"]), trusted)


def certificate_name(certificate: x509.Certificate) -> str:
    """Return the name and the organization of a certificate's subject."""
    name = certificate.subject.native
    parts = ("name" if "name" in name else "common_name", "organization_name")
    return ", ".join(str(name[part]) for part in parts if part in name)
