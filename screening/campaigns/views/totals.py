"""The dashboard, its two exports, and releasing it to the employer."""

from uuid import UUID

from django.contrib import messages
from django.core.cache import cache
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import Role
from screening.campaigns import totals
from screening.campaigns.dashboard import Dashboard
from screening.campaigns.models import Campaign
from screening.campaigns.views.campaigns import campaign_or_404
from screening.downloads import download
from screening.spreadsheet import write_xlsx
from screening.typesetting import typeset

ENDED_KEPT_S = 600
"""An ended campaign hardly changes, and counting it is half of the dashboard's work."""


def _dashboard(request: StaffRequest, id: UUID, *, to_hand_over: bool = False) -> Dashboard:
    """What a clinician hands to the employer hides what the employer's own view hides."""
    campaign = campaign_or_404(request, id)
    previous, staff = campaign.previous, request.staff

    def shown(each: Campaign) -> totals.Totals:
        return totals.for_the_employer(each) if to_hand_over and staff.is_clinical else totals.totals_for(each, staff)

    now, earlier = shown(campaign), None
    if previous and staff.is_clinical and not to_hand_over and previous.ends_on < timezone.localdate():
        earlier = cache.get_or_set(f"totals:{previous.id}:{previous.revision}", lambda: shown(previous), ENDED_KEPT_S)
    elif previous:
        earlier = shown(previous)
    return Dashboard(campaign, now, previous, earlier if earlier and earlier.scale == now.scale else None)


@require_role(*Role)
def dashboard(request: StaffRequest, id: UUID) -> HttpResponse:
    shown = _dashboard(request, id)
    audit(request.staff, Action.VIEWED, shown.campaign)
    return render(request, "campaigns/dashboard.html", {"campaign": shown.campaign, "dashboard": shown})


@require_role(*Role)
def workbook(request: StaffRequest, id: UUID) -> HttpResponse:
    shown = _dashboard(request, id, to_hand_over=True)
    audit(request.staff, Action.EXPORTED, shown.campaign)
    return download(write_xlsx({_("Totals"): shown.rows()}), f"{shown.campaign}.xlsx")


@require_role(*Role)
def summary(request: StaffRequest, id: UUID) -> HttpResponse:
    shown = _dashboard(request, id, to_hand_over=True)
    context = {"campaign": shown.campaign, "dashboard": shown, "today": timezone.localdate()}
    audit(request.staff, Action.EXPORTED, shown.campaign)
    return download(typeset(render_to_string("campaigns/summary.html", context)), f"{shown.campaign}.pdf")


@require_role(Role.PHYSICIAN, Role.ADMINISTRATOR)
@require_POST
def release(request: StaffRequest, id: UUID) -> HttpResponse:
    campaign = campaign_or_404(request, id)
    totals.release(campaign, request.staff)
    messages.success(request, _("The employer's viewer now sees these totals."))
    return redirect(campaign)
