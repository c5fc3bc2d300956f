"""Encryption of a private key under a passphrase: scrypt, then AES-GCM."""

import os
import unicodedata

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

COST_LOG2 = 17
"""The binary logarithm of scrypt's cost, at OWASP's minimum.

It is the first byte of a sealed key, so raising it leaves older keys readable.
"""
SALT_BYTES = 16
NONCE_BYTES = 12


class WrongPassphraseError(Exception):
    pass


def seal(content: bytes, passphrase: str) -> bytes:
    salt, nonce = os.urandom(SALT_BYTES), os.urandom(NONCE_BYTES)
    return bytes([COST_LOG2]) + salt + nonce + _cipher(passphrase, salt, COST_LOG2).encrypt(nonce, content, None)


def unseal(sealed: bytes, passphrase: str) -> bytes:
    salt, rest = sealed[1 : 1 + SALT_BYTES], sealed[1 + SALT_BYTES :]
    try:
        return _cipher(passphrase, salt, sealed[0]).decrypt(rest[:NONCE_BYTES], rest[NONCE_BYTES:], None)
    except InvalidTag:
        raise WrongPassphraseError from None


def _cipher(passphrase: str, salt: bytes, cost_log2: int) -> AESGCM:
    # Keyboards differ in whether й is one character or two.
    secret = unicodedata.normalize("NFKC", passphrase).encode()
    return AESGCM(Scrypt(salt, length=32, n=2**cost_log2, r=8, p=1).derive(secret))
