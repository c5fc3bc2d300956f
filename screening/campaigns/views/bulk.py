"""Uploading many recordings at once, and settling those that need a person."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from analysis.readers import MAX_FILE_BYTES
from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient
from patients.roles import CLINICAL
from patients.views.pages import page_of, posted
from screening.campaigns.bulk import filing
from screening.campaigns.forms import DeliveryForm
from screening.campaigns.models import BulkFile, Campaign, Fate
from screening.campaigns.views.campaigns import campaign_or_404
from screening.jobs.models import PENDING, Status

NEED_A_PERSON = Q(fate=Fate.DOUBTFUL) | Q(status=Status.FAILED)
MOST_OFFERED = 20


@require_role(*CLINICAL)
def upload(request: StaffRequest, id: UUID) -> HttpResponse:
    campaign = campaign_or_404(request, id)
    form, files = DeliveryForm(posted(request), campaign=campaign), request.FILES.getlist("files")
    if form.is_valid() and not files:
        form.add_error(None, _("Choose the files or an archive."))
    if form.is_valid():
        delivery = filing.Delivery(campaign, request.staff, **form.cleaned_data)
        filing.accept(delivery, ((file.name or "", file.read(MAX_FILE_BYTES + 1)) for file in files))
        audit(request.staff, Action.IMPORTED, campaign)
        return redirect("bulk", id)
    page = page_of(
        request, campaign.files.filter(NEED_A_PERSON).select_related("patient").order_by("fate", "path", "id")
    )
    waiting = filing.with_suggestions(campaign, list(page))
    audit(request.staff, Action.LISTED, BulkFile)
    context = {"form": form, "page": page, "waiting": waiting, "limit_bytes": MAX_FILE_BYTES, **_progress(campaign)}
    return render(request, "campaigns/bulk.html", context, status=422 if form.errors else 200)


@require_role(*CLINICAL)
def progress(request: StaffRequest, id: UUID) -> HttpResponse:
    context = _progress(campaign_or_404(request, id))
    if context["counts"]["pending"]:
        return render(request, "campaigns/bulk_progress.html", context)
    return HttpResponseClientRefresh()


def _progress(campaign: Campaign) -> dict[str, Any]:
    start, end = campaign.span
    counts = campaign.files.exclude(fate=Fate.UNPACKED).aggregate(
        total=Count("id"),
        pending=Count("id", filter=Q(status__in=PENDING) | Q(examination__current__status__in=PENDING)),
        filed=Count("id", filter=Q(fate=Fate.FILED)),
        outside=Count("id", filter=Q(examination__recorded_at__lt=start) | Q(examination__recorded_at__gte=end)),
        repeated=Count("id", filter=Q(fate=Fate.REPEATED)),
        doubtful=Count("id", filter=Q(fate=Fate.DOUBTFUL)),
        failed=Count("id", filter=Q(status=Status.FAILED)),
    )
    return {"campaign": campaign, "counts": counts | {"finished": counts["total"] - counts["pending"]}}


@require_role(*CLINICAL)
def assign(request: StaffRequest, id: UUID) -> HttpResponse:
    file = get_object_or_404(BulkFile.objects.visible_to(request.staff), id=id)
    on_roster = file.campaign.people.visible_to(request.staff)
    if request.method == "POST":
        try:
            filing.assign(file, forms.ModelChoiceField(on_roster).clean(request.POST.get("patient")), request.staff)
            return redirect("bulk", file.campaign_id)
        except ValidationError:
            messages.error(request, _("This person is no longer on the roster. Choose again."))
    query = request.GET.get("q", "").strip()
    audit(request.staff, Action.LISTED, Patient)
    context = {
        "campaign": file.campaign,
        "file": file,
        "query": query,
        "people": on_roster.matching(query)[:MOST_OFFERED],
    }
    return render(request, "campaigns/assign.html", context)


@require_role(*CLINICAL)
@require_POST
def settle(request: StaffRequest, id: UUID) -> HttpResponse:
    """Try a failed file again, or discard one that will never be an examination."""
    file = get_object_or_404(BulkFile.objects.visible_to(request.staff), id=id)
    if "retry" in request.POST:
        file.retry()
    elif BulkFile.objects.filter(NEED_A_PERSON, id=id).delete()[0]:
        audit(request.staff, Action.ERASED, file)
    return redirect("bulk", file.campaign_id)
