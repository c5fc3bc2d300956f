"""`ritmscreen verify`: check that a signed document is intact, that its signer is trusted, and that it recomputes."""

import hashlib
import logging
import re
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from asn1crypto import crl, pem, x509
from django.apps import apps
from django.core.exceptions import ImproperlyConfigured
from django.db import Error

from screening.cli import RefusalError
from screening.cli.django_setup import set_up_django
from screening.conclusions.attachments import JOURNAL, RECIPE, RECORD, RESULT, recompute
from screening.conclusions.verification import NotIntactError, SignedDocument, open_signed
from screening.config.data_folder import DATABASE_FILE, DEMO_AUTHORITY_FILE, data_folder, demo_folder
from screening.config.environment import secret_variable
from screening.qualified import engine
from screening.qualified.checking import KeptSignature, check_later
from screening.qualified.engine import EngineError
from screening.qualified.identity import Physician
from screening.qualified.reading import Certificate, read_certificates
from screening.qualified.refusals import RefusedError, UncertainSignerError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.pdf")
    parser.add_argument(
        "--trust", type=Path, action="append", default=[], metavar="CERT", help="also trust this authority (PEM or DER)"
    )
    parser.add_argument(
        "--trust-time", type=Path, action="append", default=[], metavar="CERT", help="trust time stamps under this one"
    )
    parser.add_argument(
        "--sig", type=Path, metavar="FILE.sig", help="a detached GOST signature (default: the one beside the PDF)"
    )
    parser.add_argument(
        "--trust-gost",
        type=Path,
        action="append",
        default=[],
        metavar="CERT",
        help="a root or an intermediate for the GOST signature (PEM, DER or .p7b)",
    )
    parser.epilog = "Exit status: 0 when all checks pass, 1 when one fails, 2 when a file cannot be read."


def run(arguments: Namespace) -> int:
    for library in ("pyhanko", "pyhanko_certvalidator"):
        logging.getLogger(library).setLevel(logging.CRITICAL)
    pdf = _read_file(arguments.file)
    authorities = [certificate for path in arguments.trust for certificate in _certificates_in(path)]
    time_authorities = [certificate for path in arguments.trust_time for certificate in _certificates_in(path)]
    qualified = _qualified_files(arguments)
    try:
        document = open_signed(pdf, [*authorities, *_own_authorities()], time_authorities)
    except NotIntactError as error:
        print(f"Intact:     NO, {error}\nSigner:     not checked\nRecomputed: not checked")
        return 1
    trusted, about_key = _signer_trust(document, pdf, arguments.trust)
    recomputes, remark = _recomputation(document)
    print("Intact:     yes")
    print(f"Signer:     {'trusted' if trusted else 'NOT TRUSTED'}, {_printable(document.signer)}{about_key}")
    print(f"Recomputed: {remark}")
    if stamp := document.time_stamp:
        trust = "trusted" if stamp.trusted else "not trusted; pass its server's certificate with --trust-time"
        print(f"Time stamp: {_in_utc(stamp.at)} by {_printable(stamp.by)}, {trust}")
    registered = _registered(pdf)
    is_qualified = True
    if qualified:
        is_qualified, finding = _qualified_finding(qualified, pdf, document, registered)
        print(f"Qualified:  {finding}")
    if registered and registered.state:
        print(f"Register:   {registered.state.upper()}; ask the clinic before you rely on it")
    return 0 if trusted and recomputes and is_qualified else 1


@dataclass(frozen=True)
class _Registered:
    """What this installation knows of the file."""

    state: str
    """Why it may not be relied on, or an empty string if it is valid."""
    authorities: list[Certificate]
    physician: Physician
    kept: KeptSignature | None


def _registered(pdf: bytes) -> _Registered | None:
    if not _installation_is_here():
        return None
    from screening.conclusions.models import Conclusion, State
    from screening.occupational.journal_changes import SignedDay
    from screening.occupational.models import SignedJournal
    from screening.qualified.trust import authorities_of, physician_of

    def objection(state: State) -> str:
        return "" if state == State.VALID else state.value.replace("_", " ")

    sha256 = hashlib.sha256(pdf).hexdigest()
    with suppress(Error):
        if journal := SignedJournal.objects.filter(sha256=sha256).first():
            signer = Physician(journal.physician_name, is_printed=True)
            return _Registered(
                objection(SignedDay(journal).state), authorities_of(journal.organization_id), signer, None
            )
        if found := Conclusion.objects.filter(sha256=sha256).first():
            kept = getattr(found, "qualified_signature", None)
            return _Registered(
                objection(found.state),
                authorities_of(found.examination.organization_id),
                physician_of(found),
                KeptSignature(bytes(kept.content), kept.checked_at, kept.signer, kept.issuer) if kept else None,
            )
    return None


@dataclass(frozen=True)
class _QualifiedFiles:
    signature: bytes
    authorities: list[Certificate]
    is_asked_for: bool
    """Whether a flag asks for the check. A signature that merely lies beside the PDF may stay unchecked."""


def _qualified_files(arguments: Namespace) -> _QualifiedFiles | None:
    pdf, is_asked_for = arguments.file, bool(arguments.sig or arguments.trust_gost)
    beside = (pdf.with_name(stem + end) for stem in (pdf.name, pdf.stem) for end in (".sig", ".sgn", ".p7s"))
    path = arguments.sig or next((one for one in beside if one.is_file()), None)
    if not path:
        if is_asked_for:
            raise RefusalError(f"No signature file lies beside {pdf}. Name it with --sig.")
        return None
    authorities = []
    for trusted in arguments.trust_gost:
        try:
            authorities += read_certificates(_read_file(trusted))
        except RefusedError as error:
            raise RefusalError(f"{trusted} is not a certificate in PEM, DER or PKCS#7 form.") from error
    return _QualifiedFiles(_read_file(path), authorities, is_asked_for)


def _qualified_finding(
    files: _QualifiedFiles, pdf: bytes, document: SignedDocument, registered: _Registered | None
) -> tuple[bool, str]:
    """Return whether the GOST signature passes, and the report's line about it."""
    authorities = files.authorities + (registered.authorities if registered else [])
    obstacle = "" if authorities else "pass the roots with --trust-gost"
    obstacle = obstacle if engine.is_available() else "OpenSSL's GOST engine (libengine-gost-openssl) is not installed"
    if obstacle and files.is_asked_for:
        raise RefusalError(f"The qualified signature cannot be checked: {obstacle}.")
    if obstacle:
        return True, f"not checked; {obstacle}"
    physician, kept = (registered.physician, registered.kept) if registered else (_physician_in(document), None)
    try:
        finding = check_later(files.signature, pdf, authorities, physician, kept, datetime.now(UTC))
    except RefusedError as error:
        verdict = "NOT ESTABLISHED" if isinstance(error, UncertainSignerError) else "NO"
        return False, f"{verdict}. {_printable(str(error))}"
    except EngineError as error:
        raise RefusalError(str(error)) from error
    return True, f"yes, {finding}. Revocation is not checked, and RitmScreen is not a certified tool"


def _physician_in(document: SignedDocument) -> Physician:
    """Return the physician by the printed name, or by the key's name in a file that does not state it."""
    subject = document.certificate.subject.native
    name = document.printed_name or str(subject.get("name") or subject.get("common_name", ""))
    return Physician(name, is_printed=bool(document.printed_name))


def _signer_trust(document: SignedDocument, pdf: bytes, trust_files: list[Path]) -> tuple[bool, str]:
    """Return whether the signer is trusted, and a remark on their key."""
    if not document.trusted:
        return False, "; pass the clinic's certificate with --trust"
    if known := _own_revocation(document.certificate, pdf):
        # A thief can set a clock back, but cannot add a file to the clinic's register.
        revoked_at, is_earlier = known
        caveat = ""
    elif listed := [at for path in trust_files for at in _listed_revocations(path, document.certificate)]:
        revoked_at = min(listed)
        is_earlier = document.signed_at is not None and document.signed_at <= revoked_at
        caveat = "" if document.time_stamp and document.time_stamp.trusted else " (by the signer's own clock)"
    else:
        return True, ""
    order = f"after this was signed{caveat}" if is_earlier else "and this is not known to have been signed before"
    return is_earlier, f"; the key was revoked on {_in_utc(revoked_at)}, {order}"


def _in_utc(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"


def _recomputation(document: SignedDocument) -> tuple[bool, str]:
    if set(document.attachments) == {JOURNAL}:
        return True, "nothing to recompute in a journal of shift checks"
    try:
        outcomes = {visit: recompute(files) for visit, files in _attachments_by_visit(document.attachments).items()}
    except (KeyError, TypeError, ValueError):
        return False, "NO, the attached intervals are missing or unreadable"
    failed = {visit: outcome for visit, outcome in outcomes.items() if outcome.differences and outcome.same_versions}
    paths = [f"{visit}{path}" for visit, outcome in (failed or outcomes).items() for path in outcome.differences]
    if not paths:
        visits = "" if "" in outcomes else f", for each of {len(outcomes)} visits"
        return True, f"yes, the attached intervals give the attached result{visits}"
    where = _printable(", ".join(paths[:5])) + (" and more" if len(paths) > 5 else "")
    if failed:
        return False, f"NO, the result differs in {where}"
    return True, f"remark: signed under another version of the algorithm or the norms; this one differs in {where}"


def _attachments_by_visit(attached: dict[str, bytes]) -> dict[str, dict[str, bytes]]:
    """Group a course report's files under "visit 1: " and so on, and a conclusion's under an empty name."""
    count = len({found[1] for name in attached if (found := re.match(r"visit-(\d+)-", name))})
    visits = {
        f"visit {number}: ": {name: attached[f"visit-{number}-{name}"] for name in (RECORD, RECIPE, RESULT)}
        for number in range(1, count + 1)
    }
    return visits or {"": attached}


def _printable(text: str) -> str:
    """Replace unprintable characters with spaces, so that text from the file cannot pass for a line of the report."""
    return "".join(character if character.isprintable() else " " for character in text)


def _installation_is_here() -> bool:
    """Return whether this machine has an installation's database, and if so set Django up for it."""
    try:
        if secret_variable("DATABASE_URL") or (data_folder() / DATABASE_FILE).exists():
            set_up_django()
    except ImproperlyConfigured as error:
        raise RefusalError(str(error)) from error
    return apps.ready and apps.is_installed("screening.conclusions")


def _own_revocation(certificate: x509.Certificate, pdf: bytes) -> tuple[datetime, bool] | None:
    """Return when this installation revoked the key, if it did, and whether it had registered the file by then."""
    if not _installation_is_here():
        return None
    from screening.conclusions.models import Conclusion, SigningKey
    from screening.occupational.models import SignedJournal

    with suppress(Error):
        for key in SigningKey.objects.exclude(revoked_at=None).order_by("revoked_at"):
            if key.revoked_at and _parse_certificates(key.chain_pem.encode())[0].dump() == certificate.dump():
                in_time = {"sha256": hashlib.sha256(pdf).hexdigest(), "signed_at__lte": key.revoked_at}
                registers = (Conclusion.objects, SignedJournal.objects)
                return key.revoked_at, any(register.filter(**in_time).exists() for register in registers)
    return None


def _listed_revocations(path: Path, certificate: x509.Certificate) -> list[datetime]:
    """Return the dates on which the revocation lists in a `--trust` file revoke this certificate.

    The file is trusted as a whole, so its list needs no check of its own.
    """
    content = _read_file(path)
    blocks = pem.unarmor(content, multiple=True) if pem.detect(content) else ()
    try:
        lists = [crl.CertificateList.load(der) for kind, _, der in blocks if kind == "X509 CRL"]
        return [
            entry["revocation_date"].native
            for revoked in lists
            if revoked.issuer == certificate.issuer
            for entry in revoked["tbs_cert_list"]["revoked_certificates"]
            if entry["user_certificate"].native == certificate.serial_number
        ]
    except (TypeError, ValueError) as error:
        raise RefusalError(f"The list of revoked keys in {path} is damaged. Download the file again.") from error


def _own_authorities() -> list[x509.Certificate]:
    demo = demo_folder() / DEMO_AUTHORITY_FILE
    found = _certificates_in(demo) if demo.exists() else []
    if not _installation_is_here():
        return found
    from screening.conclusions.models import Authority

    try:
        stored = Authority.objects.values_list("certificate_pem", flat=True)
        return found + [_parse_certificates(own.encode())[0] for own in stored]
    except Error:
        print("This installation's database cannot be read, so its authorities and revocations are not known.")
        return found


def _certificates_in(path: Path) -> list[x509.Certificate]:
    try:
        return _parse_certificates(_read_file(path))
    except (TypeError, ValueError) as error:
        raise RefusalError(f"{path} is not a certificate in PEM or DER form.") from error


def _parse_certificates(content: bytes) -> list[x509.Certificate]:
    blocks = pem.unarmor(content, multiple=True) if pem.detect(content) else [("", None, content)]
    encoded = [der for kind, _, der in blocks if kind != "X509 CRL"]
    return [certificate for certificate in map(x509.Certificate.load, encoded) if certificate.native]


def _read_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise RefusalError(f"{path} cannot be read: {error.strerror}.") from error
