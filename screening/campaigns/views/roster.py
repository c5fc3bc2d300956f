"""The administrator's roster: uploading a staff list, and taking a person off."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from analysis.readers import ReadError
from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import Role
from patients.views.shortcuts import page_of
from screening.campaigns.models import Entry, UploadedList
from screening.campaigns.roster import Answers, read_staff_list
from screening.campaigns.roster.reading import LARGEST_BYTES
from screening.campaigns.views.campaigns import campaign_or_404, redirect_to_tab
from screening.formatting import localized


@require_role(Role.ADMINISTRATOR)
def roster(request: StaffRequest, id: UUID) -> HttpResponse:
    campaign, problem = campaign_or_404(request, id), ""
    if file := request.FILES.get("file"):
        content = file.read(LARGEST_BYTES + 1)
        try:
            read_staff_list(content, Answers(), timezone.localdate())
        except ReadError as error:
            problem = localized(error.text)
        else:
            kept = UploadedList.objects.create(campaign=campaign, file_name=(file.name or "")[-255:], content=content)
            return redirect("roster-preview", kept.id)
    query = request.GET.get("q", "")
    entries = campaign.entries.matching(query).select_related("patient", "department")
    audit(request.staff, Action.LISTED, Entry)
    context = {"campaign": campaign, "problem": problem, "query": query, "page": page_of(request, entries)}
    return render(request, "campaigns/roster.html", context)


@require_role(Role.ADMINISTRATOR)
@require_POST
@transaction.atomic
def remove(request: StaffRequest, id: UUID) -> HttpResponse:
    entry = Entry.objects.visible_to(request.staff).filter(id=id).select_related("patient").first()
    if not entry:
        # A second tab may still list someone who is off the roster.
        try:
            campaign = campaign_or_404(request, UUID(request.POST.get("campaign", "")))
        except ValueError:
            raise Http404 from None
        messages.info(request, _("This person is off the roster already."))
        return redirect_to_tab("roster", request, campaign.id)
    audit(request.staff, Action.ERASED, entry)
    entry.delete()
    messages.success(request, _("Taken off the roster: %(name)s.") % {"name": entry.patient})
    return redirect_to_tab("roster", request, entry.campaign_id)
