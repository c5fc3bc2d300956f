import logging
import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from asn1crypto import pem, x509
from django.db import Error

from screening.cli.project import set_up_django
from screening.cli.refusal import RefusalError
from screening.conclusions.evidence import recompute
from screening.conclusions.verification import NotIntactError, SignedDocument, open_signed
from screening.config.data_folder import DATABASE_FILE, DEMO_AUTHORITY_FILE, data_folder, demo_folder


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.pdf")
    parser.add_argument(
        "--trust", type=Path, action="append", default=[], metavar="CERT", help="also trust this authority (PEM or DER)"
    )
    parser.epilog = "Exit status: 0 when all three checks pass, 1 when one fails, 2 when a file cannot be read."


def run(arguments: Namespace) -> int:
    for library in ("pyhanko", "pyhanko_certvalidator"):
        logging.getLogger(library).setLevel(logging.CRITICAL)
    pdf = _content(arguments.file)
    authorities = [certificate for path in arguments.trust for certificate in _certificates_in(path)]
    try:
        document = open_signed(pdf, [*authorities, *_own_authorities()])
    except NotIntactError as error:
        print(f"Intact:     NO, {error}\nSigner:     not checked\nRecomputed: not checked")
        return 1
    advice = "" if document.trusted else "; pass the clinic's certificate with --trust"
    recomputes, remark = _recomputation(document)
    print("Intact:     yes")
    print(f"Signer:     {'trusted' if document.trusted else 'NOT TRUSTED'}, {_printable(document.signer)}{advice}")
    print(f"Recomputed: {remark}")
    return 0 if document.trusted and recomputes else 1


def _recomputation(document: SignedDocument) -> tuple[bool, str]:
    try:
        outcome = recompute(document.attachments)
    except (KeyError, TypeError, ValueError):
        return False, "NO, the attached intervals are missing or unreadable"
    if not outcome.differences:
        return True, "yes, the attached intervals give the attached result"
    where = _printable(", ".join(outcome.differences[:5])) + (" and more" if len(outcome.differences) > 5 else "")
    if outcome.same_versions:
        return False, f"NO, the result differs in {where}"
    return True, f"remark: signed under another version of the algorithm or the norms; this one differs in {where}"


def _printable(text: str) -> str:
    """Text from the file must not pass for a line of the report."""
    return "".join(character if character.isprintable() else " " for character in text)


def _own_authorities() -> list[x509.Certificate]:
    demo = demo_folder() / DEMO_AUTHORITY_FILE
    found = _certificates_in(demo) if demo.exists() else []
    if not (os.environ.get("DATABASE_URL") or (data_folder() / DATABASE_FILE).exists()):
        return found
    set_up_django()
    from screening.conclusions.models import Authority

    try:
        return found + [_parse(own.certificate_pem.encode())[0] for own in Authority.objects.all()]
    except Error:
        print("This installation's database cannot be read, so its authorities are not known.")
        return found


def _certificates_in(path: Path) -> list[x509.Certificate]:
    try:
        return _parse(_content(path))
    except (TypeError, ValueError) as error:
        raise RefusalError(f"{path} is not a certificate in PEM or DER form.") from error


def _parse(content: bytes) -> list[x509.Certificate]:
    encoded = [der for _, _, der in pem.unarmor(content, multiple=True)] if pem.detect(content) else [content]
    return [certificate for certificate in map(x509.Certificate.load, encoded) if certificate.native]


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise RefusalError(f"{path} cannot be read: {error.strerror}.") from error
