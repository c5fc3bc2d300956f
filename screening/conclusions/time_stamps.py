"""An RFC 3161 time stamp on a signature.

The stamp is made after the signature, which therefore cannot cover it, and much of a stamp is not covered by its own
signature either. So the physician's key signs the stamp's bytes as well, in an attribute that other readers ignore.
"""

import asyncio
import hashlib
import logging
from dataclasses import dataclass
from datetime import datetime

from asn1crypto import cms, core, x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from django.utils.translation import gettext as _
from pyhanko.sign import signers
from pyhanko.sign.timestamps import HTTPTimeStamper
from pyhanko.sign.validation.generic_cms import validate_tst_signed_data
from pyhanko_certvalidator import ValidationContext

from screening.conclusions.certificates import UnusableKeyError

logger = logging.getLogger(__name__)

STAMP = "signature_time_stamp_token"
SEAL = "2.25.318487471459022640256556636751396006188"
"""An identifier made from a UUID (ITU-T X.667), which needs no registration."""
TIMEOUT_S = 10
LARGEST_STAMP_BYTES = 16_000


@dataclass(frozen=True)
class TimeStamp:
    at: datetime
    by: str
    trusted: bool


def stamp_attributes(token: bytes, seal: bytes) -> cms.CMSAttributes:
    values = {STAMP: cms.ContentInfo.load(token), SEAL: core.OctetString(seal)}
    return cms.CMSAttributes([cms.CMSAttribute({"type": kind, "values": [value]}) for kind, value in values.items()])


def token_and_seal(attributes: cms.CMSAttributes) -> tuple[bytes, bytes]:
    values = {attribute["type"].native: attribute["values"][0] for attribute in attributes}
    return values[STAMP].dump(), values[SEAL].native


async def request_stamp(url: str, signature: bytes, signer: signers.Signer) -> cms.CMSAttributes:
    """The server is sent only a hash of the signature. A signed file is frozen, so the answer is checked first."""
    try:
        answer = await HTTPTimeStamper(url, timeout=TIMEOUT_S).async_timestamp(
            hashlib.sha256(signature).digest(), "sha256"
        )
        token = answer.dump()
        if len(token) > LARGEST_STAMP_BYTES:
            raise ValueError("The stamp is too large.")
        # Whether to trust the server is the reader's question; here the stamp need only be whole.
        own = [choice.chosen for choice in cms.ContentInfo.load(token)["content"]["certificates"]]
        await _validated(token, signature, ValidationContext(trust_roots=own, allow_fetching=False))
    except Exception as error:
        # The network, HTTP, ASN.1 and signature layers each have errors of their own.
        logger.error("The time-stamp server gave no usable stamp: %s", type(error).__name__)
        raise UnusableKeyError(
            _("The time-stamp server gave no usable answer. Nothing was signed. Try again, or tell your administrator.")
        ) from error
    return stamp_attributes(token, await signer.async_sign_raw(token, "sha256"))


def check_seal(token: bytes, seal: bytes, physician: x509.Certificate) -> None:
    """Raises InvalidSignature."""
    key = serialization.load_der_public_key(physician.public_key.dump())
    if isinstance(key, rsa.RSAPublicKey):
        key.verify(seal, token, padding.PKCS1v15(), hashes.SHA256())
    elif isinstance(key, ec.EllipticCurvePublicKey):
        key.verify(seal, token, ec.ECDSA(hashes.SHA256()))
    else:
        raise InvalidSignature


def read_stamp(token: bytes, signature: bytes, authorities: list[x509.Certificate]) -> TimeStamp:
    """Raises ValueError unless it is a whole stamp on this signature. Its certificate is judged as of the stamp."""
    at = cms.ContentInfo.load(token)["content"]["encap_content_info"]["content"].parsed["gen_time"].native
    return asyncio.run(
        _validated(token, signature, ValidationContext(trust_roots=authorities, moment=at, allow_fetching=False))
    )


async def _validated(token: bytes, signature: bytes, context: ValidationContext) -> TimeStamp:
    data = cms.ContentInfo.load(token)["content"]
    status = await validate_tst_signed_data(data, context, lambda algorithm: hashlib.new(algorithm, signature).digest())
    if not (status["intact"] and status["valid"]):
        raise ValueError("The stamp is damaged, or is for another signature.")
    trusted = status["trust_problem_indic"] is None and status["validation_path"] is not None
    return TimeStamp(status["timestamp"], name_in(status["signing_cert"]), trusted)


def name_in(certificate: x509.Certificate) -> str:
    name = certificate.subject.native
    return ", ".join(str(name[part]) for part in ("common_name", "organization_name") if part in name)
