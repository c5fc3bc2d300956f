"""The dashboard, its two exports, and releasing it to the employer."""

from collections.abc import Mapping
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import Role
from screening.campaigns import totals
from screening.campaigns.dashboard import Dashboard
from screening.campaigns.field_groups import fields_in_totals
from screening.campaigns.models import Campaign
from screening.campaigns.views.campaigns import campaign_or_404
from screening.conclusions.document import render_in_frame
from screening.conclusions.particulars import Particulars
from screening.downloads import download
from screening.spreadsheet import write_xlsx
from screening.stationery.letterheads import letterhead_of, logo_of
from screening.typesetting import typeset


@require_role(*Role)
def dashboard(request: StaffRequest, id: UUID) -> HttpResponse:
    """Show the totals. A clinician's are counted at each visit, so they hold only the extra fields named in `by`."""
    campaign, by = campaign_or_404(request, id), request.GET.getlist("by")
    shown = Dashboard.of(campaign, request.staff, by=by)
    audit(request.staff, Action.VIEWED, campaign)
    fields = fields_in_totals(campaign, guarded=False) if request.staff.is_clinical else []
    context = {"campaign": campaign, "dashboard": shown, "leaving_out": _leaving_out(request)}
    return render(request, "campaigns/dashboard.html", context | {"fields": fields, "by": by})


@require_role(*Role)
def workbook(request: StaffRequest, id: UUID) -> HttpResponse:
    shown = Dashboard.of(campaign_or_404(request, id), request.staff, to_hand_over=True)
    audit(request.staff, Action.EXPORTED, shown.campaign)
    return download(write_xlsx({_("Totals"): shown.rows()}), f"{shown.campaign}.xlsx")


@require_role(*Role)
def summary(request: StaffRequest, id: UUID) -> HttpResponse:
    shown = Dashboard.of(campaign_or_404(request, id), request.staff, to_hand_over=True)
    audit(request.staff, Action.EXPORTED, shown.campaign)
    pdf = campaign_pdf("campaigns/summary.html", shown.campaign, {"dashboard": shown, "today": timezone.localdate()})
    return download(pdf, f"{shown.campaign}.pdf")


def campaign_pdf(template: str, campaign: Campaign, context: Mapping[str, object]) -> bytes:
    """Typeset a paper about the campaign on the clinic's letterhead, in the user's language."""
    own = campaign.organization
    about = Particulars(get_language() or own.language, own.name, letterhead=letterhead_of(own.id))
    return typeset(
        render_in_frame(template, about, logo_of(about.letterhead), lambda: {"campaign": campaign, **context})
    )


@require_role(Role.PHYSICIAN, Role.ADMINISTRATOR)
@require_POST
def release(request: StaffRequest, id: UUID) -> HttpResponse:
    campaign = campaign_or_404(request, id)
    try:
        totals.release(campaign, request.staff, leaving_out=_leaving_out(request))
        messages.success(request, _("The employer's viewer now sees these totals."))
    except totals.ReleasedBeforeError as error:
        messages.error(request, str(error))
        return redirect(reverse("campaign", args=[id], query={"leaving_out": error.people}, fragment="release"))
    except totals.ReleaseError as error:
        messages.error(request, str(error))
    return redirect(campaign)


def _leaving_out(request: StaffRequest) -> int:
    given = request.GET.get("leaving_out", "")[:6]
    return int(given) if given.isdecimal() else 0
