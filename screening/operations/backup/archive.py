"""The archive as a stream of bytes: a plain header, then gzip under chunked authenticated encryption.

The header is MAGIC, scrypt's cost as a power of two in one byte, and the salt. It is also the encryption's context.
"""

import gzip
import io
import os
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from cryptography.cobblestone import Cobblestone256Decryptor, Cobblestone256Encryptor
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

NAME = b"RitmScreen backup "
MAGIC = NAME + b"1\n"
COST_LOG2 = 17
"""The cost of scrypt as a power of two: OWASP's minimum."""
HIGHEST_COST_LOG2 = 20
SALT_BYTES = 16
COMMITMENT_END = 56
"""The length of the salt and the key commitment that Cobblestone opens with. A wrong passphrase shows within it."""
BLOCK_BYTES = 2**20
DAMAGED = "The archive is damaged or cut short. Use another copy."


class BackupError(Exception):
    """Raised when a backup cannot be written, read or restored. The message is shown to the administrator."""


@contextmanager
def sealing(file: IO[bytes], passphrase: str) -> Iterator[gzip.GzipFile]:
    """Yield a stream that compresses and encrypts into the file.

    An archive that an error interrupts gets no last chunk, so it can never pass for a whole one.
    """
    header = MAGIC + bytes([COST_LOG2]) + os.urandom(SALT_BYTES)
    encryptor = Cobblestone256Encryptor(_key(passphrase, header), header)
    file.write(header)
    with gzip.GzipFile(fileobj=_Encrypting(file, encryptor), mode="wb", compresslevel=1) as stream:
        yield stream
    file.write(encryptor.finalize())


def unsealed(file: IO[bytes], passphrase: str) -> gzip.GzipFile:
    """Return a stream that decrypts and decompresses the file.

    Every byte that it gives is authentic, but only reading to the end shows that none is missing.
    """
    header = _read_header(file)
    decryptor = Cobblestone256Decryptor(_key(passphrase, header), header)
    try:
        decryptor.update(file.read(COMMITMENT_END))
    except InvalidTag:
        raise BackupError("The passphrase is wrong, or the start of the archive is damaged.") from None
    return gzip.GzipFile(fileobj=_Decrypting(file, decryptor), mode="rb")


def _read_header(file: IO[bytes]) -> bytes:
    size = len(MAGIC) + 1 + SALT_BYTES
    header = file.read(size)
    if not header.startswith(NAME):
        raise BackupError("This is not an archive written by `ritmscreen backup`.")
    if len(header) == size and not header.startswith(MAGIC):
        raise BackupError("The archive was written by a later release of RitmScreen. Install that release.")
    if len(header) < size or not 0 < header[len(MAGIC)] <= HIGHEST_COST_LOG2:
        raise BackupError(DAMAGED)
    return header


def _key(passphrase: str, header: bytes) -> bytes:
    # Keyboards differ in whether й is one character or two.
    secret = unicodedata.normalize("NFKC", passphrase).encode(errors="surrogateescape")
    return Scrypt(header[-SALT_BYTES:], length=32, n=2 ** header[len(MAGIC)], r=8, p=1).derive(secret)


class _Encrypting(io.RawIOBase):
    def __init__(self, file: IO[bytes], encryptor: Cobblestone256Encryptor) -> None:
        self.file, self.encryptor = file, encryptor

    def write(self, data: Any) -> int:
        self.file.write(self.encryptor.update(data))
        return len(data)


class _Decrypting(io.RawIOBase):
    def __init__(self, file: IO[bytes], decryptor: Cobblestone256Decryptor) -> None:
        self.file, self.decryptor = file, decryptor
        self.block, self.ended = io.BytesIO(), False

    def readinto(self, buffer: Any) -> int:
        while not (count := self.block.readinto(buffer)) and not self.ended:
            sealed = self.file.read(BLOCK_BYTES)
            self.ended = not sealed
            try:
                self.block = io.BytesIO(self.decryptor.update(sealed) if sealed else self.decryptor.finalize())
            except InvalidTag:
                raise BackupError(DAMAGED) from None
        return count
