"""The physician's page, which gives documents to sign and takes their signatures, and handing both out."""

from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL, Role
from patients.views.shortcuts import page_of
from screening.conclusions import bundles
from screening.conclusions.models import Conclusion
from screening.conclusions.views.signing import refuse_invalid_to_nurse
from screening.downloads import download
from screening.qualified import engine, unpacking
from screening.qualified.models import TrustedRoot
from screening.qualified.refusals import RefusedError
from screening.qualified.uploads import accept_files, awaiting_signature
from screening.review.views.batch import own_batch_or_404


@require_role(Role.PHYSICIAN)
def all_documents(request: StaffRequest) -> HttpResponse:
    return _page(request, awaiting_signature(request.staff))


@require_role(Role.PHYSICIAN)
def batch_documents(request: StaffRequest, id: UUID) -> HttpResponse:
    batch = own_batch_or_404(request, id)
    documents = awaiting_signature(request.staff).filter(id__in=bundles.ids_with_translations(batch.conclusions.all()))
    return _page(request, documents, back=batch.get_absolute_url())


@require_role(Role.PHYSICIAN)
def one_document(request: StaffRequest, id: UUID) -> HttpResponse:
    document = get_object_or_404(_signed(request), id=id, physician=request.staff)
    return _page(request, awaiting_signature(request.staff).filter(id=id), only=document, back=document.page_url)


def _page(
    request: StaffRequest, awaiting: QuerySet[Conclusion], only: Conclusion | None = None, back: str = ""
) -> HttpResponse:
    """Show the documents that await a signature. `?download` gives their files, and a POST takes signatures.

    The answer to a POST is the page itself, since an upload that is sent again changes nothing and gets the same one.
    """
    has_root = TrustedRoot.objects.filter(organization=request.staff.organization_id).roots().exists()
    has_engine = engine.is_available()
    context: dict[str, object] = {"has_root": has_root, "no_engine": None if has_engine else engine.ABSENT}
    if request.method == "POST" and has_root and has_engine:
        try:
            outcomes = accept_files(unpacking.unpack(request.FILES.getlist("files")), request.staff, only)
        except RefusedError as error:
            context["refusal"] = error.text
        else:
            context["accepted"] = {outcome.document for outcome in outcomes if not outcome.refusal}
            context["refused"] = [outcome for outcome in outcomes if outcome.refusal]
    page = page_of(request, awaiting.select_related("examination", "key", "translates"), unpacking.MAX_SIGNATURES // 2)
    documents = [document for document in page if document.is_valid]
    if "download" in request.GET and request.method == "GET" and documents:
        for document in documents:
            audit(request.staff, Action.EXPORTED, document)
        if only:
            return download(bytes(only.file.content), bundles.plain_name(only), as_attachment=True)
        return download(bundles.as_zip(documents, bundles.plain_name), f"to-sign-{page.number}.zip")
    audit(request.staff, Action.VIEWED if only else Action.LISTED, only or Conclusion)
    limits = {
        "count": unpacking.MAX_SIGNATURES,
        "each": unpacking.LARGEST_SIGNATURE_MB,
        "total": unpacking.LARGEST_UPLOAD_MB,
    }
    context |= {"page": page, "documents": documents, "document": only, "back": back, "limits": limits}
    return render(request, "qualified/sign.html", context)


@require_role(*CLINICAL)
def with_signature(request: StaffRequest, id: UUID) -> HttpResponse:
    """Download a document and its qualified signature as one zip. A nurse gets only one that may be handed out."""
    document = get_object_or_404(_signed(request).exclude(qualified_signature=None), id=id)
    if refusal := refuse_invalid_to_nurse(request, document):
        return refusal
    audit(request.staff, Action.EXPORTED, document)
    return download(bundles.as_zip([document], bundles.plain_name), f"{document.kind}-{document.printed_code}.zip")


def _signed(request: StaffRequest) -> QuerySet[Conclusion]:
    signed: QuerySet[Conclusion] = Conclusion.objects.visible_to(request.staff).exclude(signed_at=None)
    return signed
