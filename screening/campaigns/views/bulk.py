"""The pages for uploading many recordings at once, and for resolving the files that need a user's answer."""

from datetime import datetime, time
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Case, Count, Q, When
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from analysis.readers import MAX_FILE_BYTES
from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient
from patients.roles import CLINICAL
from patients.search import name_search_filter, search_order
from patients.views.shortcuts import page_of, posted
from screening.campaigns import badges
from screening.campaigns.bulk import intake
from screening.campaigns.forms import BulkUploadForm
from screening.campaigns.models import BulkFile, BulkOutcome, Campaign
from screening.campaigns.views.campaigns import campaign_or_404
from screening.examinations.forms.details import typed_time
from screening.jobs.base_model import PENDING, Status

NEED_A_PERSON = Q(fate__in=[BulkOutcome.DOUBTFUL, BulkOutcome.UNDATED]) | Q(status=Status.FAILED)
MAX_OFFERED = 20


@require_role(*CLINICAL)
def upload(request: StaffRequest, id: UUID) -> HttpResponse:
    campaign = campaign_or_404(request, id)
    form, files = BulkUploadForm(posted(request), campaign=campaign), request.FILES.getlist("files")
    if form.is_valid() and not files:
        form.add_error(None, _("Choose the files or an archive."))
    if form.is_valid():
        bulk_upload = intake.BulkUpload(campaign, request.staff, **form.cleaned_data)
        intake.accept(bulk_upload, ((file.name or "", file.read(MAX_FILE_BYTES + 1)) for file in files))
        audit(request.staff, Action.IMPORTED, campaign)
        return redirect("bulk", id)
    listed = campaign.files.filter(NEED_A_PERSON | Q(fate__in=[BulkOutcome.FILED, BulkOutcome.REPEATED]))
    listed = listed.annotate(is_settled=Case(When(NEED_A_PERSON, then=False), default=True))
    order = ("is_settled", Case(When(NEED_A_PERSON, then="fate")), "-uploaded_at__date", "path", "id")
    page = page_of(request, listed.select_related("patient", "examination").order_by(*order))
    audit(request.staff, Action.LISTED, BulkFile)
    context = {
        "form": form,
        "page": page,
        "waiting": intake.with_suggestions(campaign, [file for file in page if not file.is_settled]),
        "settled": [file for file in page if file.is_settled],
        "limit_bytes": MAX_FILE_BYTES,
        **_progress(campaign),
    }
    return render(request, "campaigns/bulk.html", context, status=422 if form.errors else 200)


@require_role(*CLINICAL)
def progress(request: StaffRequest, id: UUID) -> HttpResponse:
    context = _progress(campaign_or_404(request, id))
    if context["counts"]["pending"]:
        return render(request, "campaigns/bulk_progress.html", context)
    return HttpResponseClientRefresh()


def _progress(campaign: Campaign) -> dict[str, Any]:
    start, end = campaign.span
    counts = campaign.files.exclude(fate=BulkOutcome.UNPACKED).aggregate(
        total=Count("id"),
        pending=Count("id", filter=Q(status__in=PENDING) | Q(examination__current__status__in=PENDING)),
        filed=Count("id", filter=Q(fate=BulkOutcome.FILED)),
        outside=Count("id", filter=Q(examination__recorded_at__lt=start) | Q(examination__recorded_at__gte=end)),
        repeated=Count("id", filter=Q(fate=BulkOutcome.REPEATED)),
        doubtful=Count("id", filter=Q(fate=BulkOutcome.DOUBTFUL)),
        undated=Count("id", filter=Q(fate=BulkOutcome.UNDATED)),
        failed=Count("id", filter=Q(status=Status.FAILED)),
    )
    return {"campaign": campaign, "counts": counts | {"finished": counts["total"] - counts["pending"]}}


@require_role(*CLINICAL)
def assign(request: StaffRequest, id: UUID) -> HttpResponse:
    file = get_object_or_404(BulkFile.objects.visible_to(request.staff), id=id)
    on_roster = file.campaign.people.visible_to(request.staff)
    if request.method == "POST":
        try:
            patient = forms.ModelChoiceField(on_roster).clean(request.POST.get("patient"))
        except ValidationError:
            messages.error(request, _("This person is no longer on the roster. Choose again."))
        else:
            if not intake.assign(file, patient, request.staff) and file.patient_id != patient.id:
                _say_that_it_is_settled(request, file)
            return redirect("bulk", file.campaign_id)
    query = request.GET.get("q", "").strip()
    badged = Q(id__in=[person.id for person in badges.people_with_number(on_roster, query, file.campaign.employer_id)])
    found = on_roster.filter(name_search_filter(query) | badged) if query else on_roster
    audit(request.staff, Action.LISTED, Patient)
    context = {
        "campaign": file.campaign,
        "file": file,
        "query": query,
        "people": found.order_by(*search_order(query))[:MAX_OFFERED],
    }
    return render(request, "campaigns/assign.html", context)


@require_role(*CLINICAL)
@require_POST
def resolve_file(request: StaffRequest, id: UUID) -> HttpResponse:
    """Give a file its day, try a failed one again, or discard one that will never be an examination."""
    file = get_object_or_404(BulkFile.objects.visible_to(request.staff), id=id)
    if "retry" in request.POST:
        file.retry()
    elif "day" in request.POST:
        _give_day(request, file)
    elif BulkFile.objects.filter(NEED_A_PERSON, id=id).delete()[0]:
        audit(request.staff, Action.ERASED, file)
    else:
        _say_that_it_is_settled(request, file)
    return redirect("bulk", file.campaign_id)


def _give_day(request: StaffRequest, file: BulkFile) -> None:
    """Confirm the posted day for the file and, with `alike`, for the campaign's others that offer the same days."""
    if not file.patient:
        return
    try:
        day = forms.DateField().clean(request.POST.get("offered") or request.POST["day"])
        typed_time(datetime.combine(day, time(), timezone.get_current_timezone()), "", file.patient)
    except ValidationError as error:
        messages.error(request, f"{file.path}: {' '.join(error.messages)}")
        return
    if not intake.confirm_day(file, day, request.staff):
        if file.recorded_on != day:
            _say_that_it_is_settled(request, file)
    elif "alike" in request.POST and file.possible_days:
        for other in file.campaign.files.filter(fate=BulkOutcome.UNDATED, possible_days=file.possible_days):
            intake.confirm_day(other, day, request.staff)


def _say_that_it_is_settled(request: StaffRequest, file: BulkFile) -> None:
    message = _("%(file)s had been dealt with already, so nothing was changed. The list shows where it went.")
    messages.error(request, message % {"file": file.path})
