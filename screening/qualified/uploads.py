"""Accepting a physician's signature files: finding each one's document, checking it, and keeping it."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from uuid import UUID

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from analysis.text import Text
from patients.audit import audit
from patients.concurrency import lock_row
from patients.models import Action, Staff
from screening.conclusions.codes import normalize_code
from screening.conclusions.kinds import Kind
from screening.conclusions.models import Conclusion, ConclusionFile
from screening.examinations.models import Examination
from screening.qualified import engine, refusals
from screening.qualified.checking import check_signature
from screening.qualified.engine import EngineError
from screening.qualified.models import QualifiedSignature
from screening.qualified.reading import Certificate, DetachedSignature, read_signature
from screening.qualified.refusals import RefusedError
from screening.qualified.trust import authorities_of, physician_of
from screening.qualified.unpacking import SentFile

SEARCHED_DOCUMENTS = 500
"""How many of a physician's latest documents are hashed to find that of a renamed file."""
_CODE = re.compile(r"(?=(\w{4}-\w{4}-\w{4}))")


@dataclass(frozen=True)
class Outcome:
    """What became of one file. With no refusal its signature is stored, by this upload or by an earlier one."""

    name: str
    document: Conclusion | None
    refusal: Text | None = None


def awaiting_signature(physician: Staff) -> QuerySet[Conclusion]:
    """Return the physician's signed documents that lack a qualified signature, the latest first.

    Most that are no longer valid are left out, but only `is_valid` is sure.
    """
    own = Conclusion.objects.visible_to(physician).last_signed().filter(physician=physician, qualified_signature=None)
    stands = Q(examination__annulled_at=None) & (Q(examination__concluded=True) | ~Q(kind=Kind.CONCLUSION))
    awaiting: QuerySet[Conclusion] = own.filter(stands).exclude(translates__corrections__signed_at__isnull=False)
    return awaiting.order_by("-signed_at", "id")


def accept_files(files: Iterable[SentFile], physician: Staff, only: Conclusion | None = None) -> list[Outcome]:
    """Check each file and keep the good ones, each on its own. With `only`, they must be for that document."""
    finder, authorities = _Finder(physician), authorities_of(physician.organization_id)
    outcomes = []
    for file in files:
        document = only or finder.named_in(file.name)
        try:
            signature = read_signature(file.read())
            document = only or finder.signed_by(signature, document)
            _accept(signature, document, physician, authorities)
        except (RefusedError, EngineError) as error:
            outcomes.append(Outcome(file.name, document, error.text))
        else:
            outcomes.append(Outcome(file.name, document))
    return outcomes


class _Finder:
    """Finds the document of a signature. It hashes each of the physician's PDFs at most once by each algorithm."""

    def __init__(self, physician: Staff) -> None:
        self.signed = Conclusion.objects.visible_to(physician).exclude(signed_at=None)
        latest = self.signed.filter(physician=physician).order_by("-signed_at").values_list("id", flat=True)
        self.latest = latest[:SEARCHED_DOCUMENTS]
        self.digests: dict[str, dict[UUID, bytes]] = defaultdict(dict)

    def named_in(self, file_name: str) -> Conclusion | None:
        codes = [normalize_code(code) for code in _CODE.findall(file_name[-300:])]
        named: Conclusion | None = self.signed.filter(code__in=codes).first()
        return named

    def signed_by(self, signature: DetachedSignature, named: Conclusion | None) -> Conclusion:
        """Return the document whose hash the signature states, or else the one that the file's name gives."""
        if signature.digest:
            known = self.digests[signature.digest_algorithm]
            for id in (*([named.id] if named else []), *self.latest):
                if id not in known:
                    known[id] = engine.digest(_pdf_of(id), signature.digest_algorithm)
                if known[id] == signature.digest and (found := self.signed.filter(id=id).first()):
                    return found
        if named:
            return named
        raise RefusedError(refusals.UNMATCHED if signature.digest else refusals.UNNAMED, limit=SEARCHED_DOCUMENTS)


def _pdf_of(id: UUID) -> bytes:
    """Return the document's PDF, or nothing if its person has just been erased."""
    return bytes(ConclusionFile.objects.filter(conclusion=id).values_list("content", flat=True).first() or b"")


def _accept(
    signature: DetachedSignature, document: Conclusion, physician: Staff, authorities: list[Certificate]
) -> None:
    if document.physician_id != physician.id:
        raise RefusedError(refusals.COLLEAGUES_DOCUMENT)
    if QualifiedSignature.objects.filter(conclusion=document, content=signature.der).exists():
        return
    # The time that a signature states is its signer's own word, so the certificate must be valid now.
    own = check_signature(signature, _pdf_of(document.id), authorities, physician_of(document), timezone.now())
    _store(signature, own, document)


@transaction.atomic
def _store(signature: DetachedSignature, certificate: Certificate, document: Conclusion) -> None:
    lock_row(Examination, document.examination_id)
    fresh = Conclusion.objects.filter(id=document.id).first()
    if not (fresh and fresh.is_valid):
        raise RefusedError(refusals.NO_LONGER_VALID)
    stored, is_new = QualifiedSignature.objects.get_or_create(
        conclusion=fresh,
        defaults={
            "content": signature.der,
            "signer": certificate.name,
            "issuer": certificate.issuer,
            "serial_number": f"{certificate.serial_number:X}",
            "valid_from": certificate.valid_from,
            "valid_until": certificate.valid_until,
        },
    )
    if is_new:
        audit(fresh.physician, Action.CREATED, stored)
    elif bytes(stored.content) != signature.der:
        raise RefusedError(refusals.ALREADY_SIGNED)
