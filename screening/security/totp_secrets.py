"""Encrypting an authenticator's secret under `authority_secret`, which is kept outside the database."""

from uuid import UUID

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV
from django.utils.crypto import salted_hmac

from screening.config.data_folder import get_or_create_secret

MARK = "siv:"


class LostSecretError(Exception):
    """Raised when a secret was encrypted under another `authority_secret` than this installation's."""


def seal(content: bytes, owner: UUID) -> str:
    """Encrypt an account's TOTP secret for storing.

    AES-SIV needs no nonce, so 20 bytes still fit the 80 characters of django-otp's column.
    """
    return MARK + _cipher().encrypt(content, [owner.bytes]).hex()


def unseal(stored: str, owner: UUID) -> bytes:
    """Decrypt a stored secret, or decode one that an earlier release stored as plain hex."""
    if not stored.startswith(MARK):
        return bytes.fromhex(stored)
    try:
        return _cipher().decrypt(bytes.fromhex(stored.removeprefix(MARK)), [owner.bytes])
    except InvalidTag:
        raise LostSecretError from None


def _cipher() -> AESSIV:
    return AESSIV(
        salted_hmac("two-step secrets", "", get_or_create_secret("authority_secret"), algorithm="sha512").digest()
    )
