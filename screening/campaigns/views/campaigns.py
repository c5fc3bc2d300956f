"""The list of campaigns, and the administrator's form for one."""

from uuid import UUID

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import Role
from patients.views.shortcuts import page_of, posted
from screening.campaigns.forms import CampaignForm
from screening.campaigns.models import Campaign


def campaign_or_404(request: StaffRequest, id: UUID) -> Campaign:
    return get_object_or_404(Campaign.objects.visible_to(request.staff).select_related("employer"), id=id)


def redirect_to_tab(tab: str, request: StaffRequest, id: UUID) -> HttpResponse:
    """Redirect to a tab of the campaign with the request's query string.

    A row's form carries its list's search and page in its address, so that the user keeps their place.
    """
    return redirect(reverse(tab, args=[id], query=request.GET))


@require_role(*Role)
def campaigns(request: StaffRequest) -> HttpResponse:
    visible = Campaign.objects.visible_to(request.staff).select_related("employer").defer("released_totals")
    return render(request, "campaigns/list.html", {"page": page_of(request, visible)})


@require_role(Role.ADMINISTRATOR)
@transaction.atomic
def edit(request: StaffRequest, id: UUID | None = None) -> HttpResponse:
    today = timezone.localdate()
    new = Campaign(organization=request.staff.organization, starts_on=today, ends_on=today + Campaign.USUAL_LENGTH)
    form = CampaignForm(posted(request), instance=campaign_or_404(request, id) if id else new, staff=request.staff)
    if form.is_valid() and form.claim():
        audit(request.staff, Action.CHANGED if id else Action.CREATED, form.save())
        return redirect("roster", form.instance.id)
    return render(request, "campaigns/form.html", {"form": form, "is_new": not id})
