"""The administrator's roster, and the preview of a staff list before it is imported."""

from collections import Counter
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from analysis.readers import ReadError
from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import Role
from patients.views.pages import page_of
from screening.campaigns.forms import answers_in
from screening.campaigns.importing import import_people, plan
from screening.campaigns.models import Entry, UploadedList
from screening.campaigns.roster import Answers, read_staff_list
from screening.campaigns.roster.header import FIELDS
from screening.campaigns.roster.reading import LARGEST_BYTES
from screening.campaigns.views.campaigns import back_to, campaign_or_404
from screening.report.filters import say

SHOWN_PEOPLE, SHOWN_ROWS = 20, 500


@require_role(Role.ADMINISTRATOR)
def roster(request: StaffRequest, id: UUID) -> HttpResponse:
    campaign, problem = campaign_or_404(request, id), ""
    if file := request.FILES.get("file"):
        content = file.read(LARGEST_BYTES + 1)
        try:
            read_staff_list(content, Answers(), timezone.localdate())
        except ReadError as error:
            problem = say(error.text)
        else:
            kept = UploadedList.objects.create(campaign=campaign, file_name=(file.name or "")[-255:], content=content)
            return redirect("roster-preview", kept.id)
    query = request.GET.get("q", "")
    entries = campaign.entries.matching(query).select_related("patient", "department")
    audit(request.staff, Action.LISTED, Entry)
    context = {"campaign": campaign, "problem": problem, "query": query, "page": page_of(request, entries)}
    return render(request, "campaigns/roster.html", context)


@require_role(Role.ADMINISTRATOR)
def preview(request: StaffRequest, id: UUID) -> HttpResponse:
    """The answers are in the address, so the import does exactly what this address showed."""
    upload = get_object_or_404(UploadedList.objects.visible_to(request.staff), id=id)
    campaign = upload.campaign
    try:
        staff_list = read_staff_list(bytes(upload.content), answers_in(request.GET), timezone.localdate())
    except ReadError as error:
        messages.error(request, say(error.text))
        return redirect("roster-preview", id)
    if request.method == "POST" and not staff_list.open_question:
        with transaction.atomic():
            counts = Counter(
                step.kind for step in import_people(staff_list.lines, campaign.employer, campaign, request.staff)
            )
            upload.delete()
        summary = _("Imported. New: %(new)d; updated: %(changed)d; unchanged: %(same)d; left out: %(problem)d.")
        messages.success(request, summary % counts)
        return redirect("roster", campaign.id)
    steps = plan(staff_list.lines, campaign.employer)
    noted = (step for step in steps if step.kind in ("problem", "changed", "skipped") or step.line.remarks)
    to_check = sorted(noted, key=lambda step: (step.kind != "problem", not step.line.remarks))
    context = {
        "campaign": campaign,
        "upload": upload,
        "staff_list": staff_list,
        "mapping": [(name, title, staff_list.columns.get(name)) for name, title in FIELDS.items()],
        "counts": Counter(step.kind for step in steps),
        "to_check": to_check[:SHOWN_ROWS],
        "unshown": len(to_check[SHOWN_ROWS:]),
        "people": [step.line.person for step in steps if step.line.person][:SHOWN_PEOPLE],
    }
    return render(request, "campaigns/preview.html", context)


@require_role(Role.ADMINISTRATOR)
@require_POST
@transaction.atomic
def remove(request: StaffRequest, id: UUID) -> HttpResponse:
    entry = get_object_or_404(Entry.objects.visible_to(request.staff), id=id)
    audit(request.staff, Action.ERASED, entry)
    entry.delete()
    return back_to("roster", request, entry.campaign_id)
