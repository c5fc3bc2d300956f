"""Operations that read signed conclusions.

A draft is its author's alone, and signing needs the passphrase, so neither is offered here.
"""

from datetime import datetime
from typing import Literal, Self
from uuid import UUID

from django.db.models import Exists, OuterRef, Prefetch, QuerySet, Subquery
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema

from patients.access import StaffRequest
from patients.audit import audit
from patients.models import Action, Staff
from patients.roles import CLINICAL, Role
from screening import downloads
from screening.api.access import for_roles
from screening.api.schemas import Counted, Moment, Slice
from screening.conclusions.bundles import plain_name
from screening.conclusions.kinds import Kind
from screening.conclusions.models import Conclusion, ConclusionQuerySet, moved_since
from screening.personal_data.merging import current_patient_id
from screening.qualified.models import QualifiedSignature

router = Router(tags=["Conclusions"])


class SignedTranslation(Schema):
    id: UUID = Field(description="Its PDF is at `/conclusions/{id}/pdf`.")
    language: Literal["ru", "en"]
    code: str = Field(description="Its own verification code.")
    has_qualified_signature: bool = Field(
        False, description="Its detached GOST signature is at `/conclusions/{id}/sig`."
    )
    is_withdrawn: bool = Field(description="The original is withdrawn, or the translator's key was already revoked.")


class SignedConclusion(Schema):
    id: UUID
    examination_id: UUID
    code: str = Field(description="The verification code that is printed on it.")
    physician: str
    signed_at: datetime
    text: str = Field(description="Empty if `is_in_wrong_name`, since it is about another person.")
    final_class: Literal["green", "yellow", "red"] | None = Field(
        None,
        description="The class that the physician set, as printed. Null too if `is_in_wrong_name`. "
        "The examination's `final_class` says whether it still holds.",
    )
    class_reason: str = Field("", description="Why the physician set that class.")
    language: Literal["ru", "en"] | None = Field(None, description="The language in which it was signed.")
    translation: SignedTranslation | None = Field(None, description="The latest signed one.")
    sha256: str = Field(description="Of the signed PDF.")
    has_qualified_signature: bool = Field(
        False, description="Its detached GOST signature is at `/conclusions/{id}/sig`."
    )
    supersedes_id: UUID | None
    reason: str = Field(description="Why it supersedes that one.")
    superseded_by_id: UUID | None
    is_in_wrong_name: bool = Field(description="The record has since been moved to another person: do not rely on it.")
    is_withdrawn: bool = Field(
        False, description="That, or its examination is annulled, or its key was already revoked."
    )
    changed_since: list[str] = Field(
        [], description="What has changed of the facts it rests on, unless it is superseded."
    )

    @classmethod
    def of(cls, conclusion: Conclusion) -> Self:
        printed = {
            "code": conclusion.printed_code,
            "physician": conclusion.particulars_json["signature"]["physician"],
            "language": conclusion.particulars_json["language"],
            "final_class": conclusion.final_class or None,
            "translation": _translation_of(conclusion),
        }
        is_last = not getattr(conclusion, "superseded_by_id", None)
        printed["changed_since"] = conclusion.examination.standing.changed_since_signing if is_last else ()
        if conclusion.is_in_wrong_name:
            printed |= {"text": "", "reason": "", "final_class": None, "class_reason": ""}
        columns = {name: getattr(conclusion, name) for name in cls.model_fields if name not in printed}
        return cls.model_validate(columns | printed)


class Conclusions(Counted):
    items: list[SignedConclusion]


class ConclusionSearch(Slice):
    examination_id: UUID | None = None
    patient_id: UUID | None = None
    signed_since: Moment | None = None


@router.get("/conclusions", **for_roles(*CLINICAL, answers={200: Conclusions}))
def list_conclusions(request: StaffRequest, search: Query[ConclusionSearch]) -> Conclusions:
    """List the signed conclusions, the latest first."""
    wanted = {
        "examination": search.examination_id,
        "examination__patient": current_patient_id(request.staff, search.patient_id),
        "signed_at__gte": search.signed_since,
    }
    found = _signed(request.staff).filter(**{lookup: value for lookup, value in wanted.items() if value})
    audit(request.staff, Action.LISTED, Conclusion)
    return Conclusions(count=found.count(), items=[SignedConclusion.of(conclusion) for conclusion in search.of(found)])


@router.get("/conclusions/{id}", **for_roles(*CLINICAL, answers={200: SignedConclusion}))
def get_conclusion(request: StaffRequest, id: UUID) -> SignedConclusion:
    conclusion = get_object_or_404(_signed(request.staff), id=id)
    audit(request.staff, Action.VIEWED, conclusion)
    return SignedConclusion.of(conclusion)


@router.get("/conclusions/{id}/pdf", **for_roles(Role.PHYSICIAN, answers={200: None}, file_type="application/pdf"))
def download_conclusion(request: StaffRequest, id: UUID) -> HttpResponse:
    """Download the signed PDF of a conclusion or of its translation, byte for byte."""
    conclusion = get_object_or_404(_documents(request.staff), id=id)
    audit(request.staff, Action.EXPORTED, conclusion)
    return downloads.download(bytes(conclusion.file.content), plain_name(conclusion))


@router.get(
    "/conclusions/{id}/sig", **for_roles(Role.PHYSICIAN, answers={200: None}, file_type="application/octet-stream")
)
def download_qualified_signature(request: StaffRequest, id: UUID) -> HttpResponse:
    """Download the detached GOST signature (CMS) of a conclusion's PDF or of its translation's."""
    conclusion = get_object_or_404(_documents(request.staff).exclude(qualified_signature=None), id=id)
    audit(request.staff, Action.EXPORTED, conclusion)
    return downloads.download(bytes(conclusion.qualified_signature.content), f"{plain_name(conclusion)}.sig")


def _documents(staff: Staff) -> ConclusionQuerySet:
    """Return the signed conclusions together with their signed translations."""
    signed = Conclusion.objects.visible_to(staff).filter(kind=Kind.CONCLUSION).exclude(signed_at=None)
    qualified = QualifiedSignature.objects.filter(conclusion=OuterRef("id"))
    return signed.annotate(has_qualified_signature=Exists(qualified))


def _signed(staff: Staff) -> QuerySet[Conclusion]:
    signed: QuerySet[Conclusion] = _documents(staff).main()
    successor = signed.filter(supersedes=OuterRef("id")).values("id")
    found = signed.annotate(superseded_by_id=Subquery(successor), was_moved=moved_since())  # type: ignore[no-redef]
    translations = Prefetch("translations", _documents(staff).last_signed().select_related("key"))
    return found.select_related("examination", "key").prefetch_related(translations).order_by("-signed_at", "id")


def _translation_of(conclusion: Conclusion) -> SignedTranslation | None:
    """Describe the translation that `_signed` has fetched with the conclusion, if there is one."""
    translation = next(iter(conclusion.translations.all()), None)
    if not translation:
        return None
    return SignedTranslation(
        id=translation.id,
        language=translation.particulars_json["language"],
        code=translation.printed_code,
        has_qualified_signature=getattr(translation, "has_qualified_signature", False),
        is_withdrawn=conclusion.is_withdrawn or translation.was_signed_after_revocation,
    )
