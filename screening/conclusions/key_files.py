"""Reading a physician's PKCS#12 file, and naming the cause when its key cannot be used."""

import io
import re
from contextlib import suppress

from asn1crypto import pkcs12 as pkcs12_structure
from asn1crypto import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.serialization import Encoding, load_der_private_key, pkcs12
from cryptography.x509 import InvalidVersion
from django.utils import timezone
from django.utils.translation import gettext as _
from pypdf import PdfWriter

from screening.conclusions.certificates import Identity, PrivateKey, UnusableKeyError, may_sign
from screening.conclusions.pades import sign_pdf
from screening.conclusions.verification import open_signed

_GOST_ALGORITHM = re.compile(rb"\x06[\x06-\x0a]\x2a\x85\x03(\x02\x02|\x07\x01)")
"""The start of an object identifier under 1.2.643.2.2 or 1.2.643.7.1, in DER."""


def read_key_file(content: bytes, password: str) -> Identity:
    """Return the file's key and chain, if they can sign a document today. Raises `UnusableKeyError`."""
    secret = password.encode() or None
    try:
        key, certificate, issuers = pkcs12.load_key_and_certificates(content, secret)
        is_pair = isinstance(key, PrivateKey) and certificate and key.public_key() == certificate.public_key()
        # Reading a date in the year 0 raises ValueError.
        is_current = (
            certificate and certificate.not_valid_before_utc <= timezone.now() < certificate.not_valid_after_utc
        )
    except UnsupportedAlgorithm as error:
        raise _unsupported(str(error)) from None
    except (ValueError, InvalidVersion):
        raise _unopened(content, secret) from None
    if not (is_pair and certificate and isinstance(key, PrivateKey)):
        raise UnusableKeyError(_("The file must hold an RSA or elliptic-curve key with its certificate."))
    if not is_current:
        raise UnusableKeyError(_("The certificate has expired, or is not valid yet."))
    identity = Identity(key, (certificate, *issuers))
    _try_signing(identity)
    return identity


def _unopened(content: bytes, secret: bytes | None) -> UnusableKeyError:
    """Return the error for a file that did not open. The library calls every cause a wrong password."""
    if _GOST_ALGORITHM.search(content):
        return _gost()
    # The key's algorithm is encrypted with it. Read on its own, the key tells an unknown one from a wrong password.
    with suppress(ValueError, TypeError, LookupError):
        parts = pkcs12_structure.Pfx.load(content).authenticated_safe
        plain = (part["content"].native for part in parts if part["content_type"].native == "data")
        for bag in (bag for bags in plain for bag in pkcs12_structure.SafeContents.load(bags)):
            if bag["bag_id"].native == "pkcs8_shrouded_key_bag":
                try:
                    load_der_private_key(bag["bag_value"].untag().dump(), secret)
                except UnsupportedAlgorithm as error:
                    return _unsupported(str(error))
                return UnusableKeyError(
                    _("The password is right, but the file is damaged or uses an unknown cipher. Export it again.")
                )
    return UnusableKeyError(_("This is not a PKCS#12 file, or its password is wrong."))


def _gost() -> UnusableKeyError:
    return UnusableKeyError(
        _(
            "This is a GOST key, and RitmScreen does not sign with those. Create a key here without a file. Then sign "
            "the finished documents in your own certified tool, and upload the result as a qualified signature."
        )
    )


def _unsupported(detail: str) -> UnusableKeyError:
    if "1.2.643." in detail:
        return _gost()
    return UnusableKeyError(
        _("The key's algorithm or curve is not supported. Use RSA, or one of the curves P-256, P-384 and P-521.")
    )


def _try_signing(identity: Identity) -> None:
    """Sign and verify a blank page, so that a key which cannot do so is refused now and not at the first conclusion."""
    writer, blank = PdfWriter(), io.BytesIO()
    writer.add_blank_page(100, 100)
    writer.write(blank)
    own = x509.Certificate.load(identity.chain[0].public_bytes(Encoding.DER))
    is_for_signing, is_verified = True, False
    # The libraries for ASN.1, keys and PDF each have errors of their own for what they do not know.
    with suppress(Exception):
        is_for_signing = may_sign(own)
        is_verified = open_signed(sign_pdf(blank.getvalue(), identity, with_time_stamp=False), [own]).trusted
    if not is_for_signing:
        raise UnusableKeyError(_("The certificate is not meant for signing documents."))
    if not is_verified:
        raise UnusableKeyError(
            _("A trial signature did not verify: the key is too weak, or a certificate is unusable. Use another key.")
        )
