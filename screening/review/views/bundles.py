"""Downloading the signed conclusions of a batch or a campaign."""

from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL, Role
from patients.views.shortcuts import page_of
from screening.campaigns.models import Campaign
from screening.campaigns.progress import examinations_within
from screening.conclusions import bundles
from screening.conclusions.models import Conclusion
from screening.downloads import download
from screening.examinations.models import AWAITS_PHYSICIAN
from screening.review.views.batch import own_batch_or_404


@require_role(Role.PHYSICIAN)
def batch_bundle(request: StaffRequest, id: UUID, kind: str) -> HttpResponse:
    ids = bundles.ids_with_translations(own_batch_or_404(request, id).conclusions.all())
    return _bundle(request, bundles.current_conclusions(Conclusion.objects.filter(id__in=ids)), kind)


@require_role(*CLINICAL)
def campaign_conclusions(request: StaffRequest, id: UUID, kind: str = "") -> HttpResponse:
    """Download one part of a campaign's signed conclusions. With no `kind`, show the page that lists the parts."""
    campaign = get_object_or_404(Campaign.objects.visible_to(request.staff), id=id)
    examinations = examinations_within(campaign).filter(patient__roster_entries__campaign=campaign).order_by()
    signed = bundles.current_conclusions(
        Conclusion.objects.visible_to(request.staff).filter(examination__in=examinations)
    )
    if kind:
        return _bundle(request, signed, kind)
    parts = page_of(request, signed.only("id"), bundles.BUNDLE_SIZE).paginator
    context = {"campaign": campaign, "parts": parts, "unsigned": examinations.filter(AWAITS_PHYSICIAN).count()}
    return render(request, "review/campaign_conclusions.html", context)


def _bundle(request: StaffRequest, conclusions: QuerySet[Conclusion], kind: str) -> HttpResponse:
    related = conclusions.select_related("file", "examination", "key", "qualified_signature")
    part = page_of(request, related, bundles.BUNDLE_SIZE)
    if kind not in ("zip", "pdf"):
        raise Http404
    documents = bundles.valid_with_translations(part)
    content = bundles.as_zip(documents) if kind == "zip" else bundles.as_print_pdf(documents)
    for document in documents:
        audit(request.staff, Action.EXPORTED, document)
    return download(content, f"conclusions-{part.number}.{kind}")
