"""Calls to the `openssl` program with its GOST engine, which does all of this package's cryptography."""

import os
import re
import subprocess
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from asn1crypto import pem

from analysis.text import Text

CONFIGURATION = Path(__file__).with_name("openssl.cnf")
TIMEOUT_S = 20
DIGESTS = {"1.2.643.7.1.1.2.2": "md_gost12_256", "1.2.643.7.1.1.2.3": "md_gost12_512"}
"""OpenSSL's names of the two GOST R 34.11-2012 hashes, by object identifier."""
_INHERITED_VARIABLES = ("PATH", "OPENSSL_ENGINES", "LD_LIBRARY_PATH", "SYSTEMROOT")

ABSENT = Text(
    "OpenSSL's GOST engine is not installed on the server, so new qualified signatures cannot be checked. "
    "An administrator installs the packages openssl and libengine-gost-openssl. Stored signatures are not affected.",
    "На сервере не установлен модуль ГОСТ для OpenSSL, поэтому новые квалифицированные подписи проверить нельзя. "
    "Администратору нужно установить пакеты openssl и libengine-gost-openssl. Сохранённых подписей это не касается.",
)
_FAILED = Text(
    "OpenSSL failed or did not answer in time, so the signature was not checked. Try again.",
    "OpenSSL завершился с ошибкой или не ответил вовремя, поэтому подпись не проверена. Повторите попытку.",
)


class EngineError(Exception):
    """Raised when OpenSSL gives no verdict, which says nothing about the signature."""

    def __init__(self, text: Text) -> None:
        super().__init__(text.en)
        self.text = text


def is_available() -> bool:
    try:
        return _openssl("dgst", "-md_gost12_256").returncode == 0
    except EngineError:
        return False


def digest(content: bytes, algorithm: str) -> bytes:
    """Return the content's hash by one of `DIGESTS`."""
    done = _openssl("dgst", f"-{DIGESTS[algorithm]}", "-binary", stdin=content)
    if done.returncode:
        raise EngineError(_FAILED)
    return done.stdout


def verified_signers(signature: bytes, content: bytes) -> list[bytes]:
    """Return the signers' certificates in DER if each has signed this content, or else none.

    It does not ask whether they are trusted. OpenSSL itself names them, so they are the ones whose keys it used.
    """
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "content").write_bytes(content)
        files = ("-content", "content", "-signer", "signers", "-out", os.devnull)
        done = _openssl(
            "cms", "-verify", "-noverify", "-binary", "-inform", "DER", *files, stdin=signature, folder=name
        )
        if done.returncode:
            return []
        return [der for _, _, der in pem.unarmor((folder / "signers").read_bytes(), multiple=True)]


def chain_errors(certificate: bytes, roots: Iterable[bytes], others: Iterable[bytes], at: datetime) -> set[int]:
    """Return OpenSSL's `X509_V_ERR` codes for the path from a certificate to a root: none if it is valid at that time.

    The `others` may be links of the path, and are not trusted. Nothing is fetched, and the system's roots do not count.
    """
    with TemporaryDirectory() as name:
        for file, certificates in (("roots", roots), ("others", (certificate, *others))):
            Path(name, file).write_bytes(b"".join(pem.armor("CERTIFICATE", der) for der in certificates))
        options = ("-trusted", "roots", "-untrusted", "others", "-attime", str(int(at.timestamp())))
        done = _openssl("verify", *options, stdin=pem.armor("CERTIFICATE", certificate), folder=name)
    if done.returncode == 0:
        return set()
    if codes := re.findall(rb"^error (\d+) at \d+ depth", done.stderr + done.stdout, re.MULTILINE):
        return {int(code) for code in codes}
    raise EngineError(_FAILED)


def _openssl(*arguments: str, stdin: bytes = b"", folder: str | None = None) -> subprocess.CompletedProcess[bytes]:
    environment = {name: os.environ[name] for name in _INHERITED_VARIABLES if name in os.environ}
    environment["OPENSSL_CONF"] = str(CONFIGURATION)
    try:
        done = subprocess.run(
            ["openssl", *arguments], input=stdin, capture_output=True, cwd=folder, env=environment, timeout=TIMEOUT_S
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise EngineError(_FAILED) from error
    if done.returncode < 0:
        raise EngineError(_FAILED)
    return done
