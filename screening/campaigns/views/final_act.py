"""The physician's page for a campaign's final act, and its named list as a PDF and as a workbook."""

from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import Role
from screening.campaigns.final_act import ActLine, FinalAct
from screening.campaigns.views.campaigns import campaign_or_404
from screening.campaigns.views.totals import campaign_pdf
from screening.downloads import download
from screening.fields.ready_sets import OCCUPATIONAL
from screening.personal_data.audit_trail import audit_table_export
from screening.personal_data.consents import refusals_of_processing
from screening.spreadsheet import write_xlsx

FIELD_COLUMNS = 4
"""The card's fields that have a column on paper. Any others go on a line under the person."""


@require_role(Role.PHYSICIAN)
def page(request: StaffRequest, id: UUID) -> HttpResponse:
    act = _act_or_404(request, id)
    audit(request.staff, Action.VIEWED, act.campaign)
    return render(request, "campaigns/final_act.html", {"campaign": act.campaign, "act": act})


@require_role(Role.PHYSICIAN)
def workbook(request: StaffRequest, id: UUID) -> HttpResponse:
    act = _act_or_404(request, id)
    return _deliver(request, act, act.lines, write_xlsx(act.sheets()), ".xlsx")


@require_role(Role.PHYSICIAN)
def paper(request: StaffRequest, id: UUID) -> HttpResponse:
    act, part = _act_or_404(request, id), request.GET.get("part", "1")
    parts = {str(number): lines for number, lines in enumerate(act.parts, 1)}
    if part not in parts:
        raise Http404
    context = {
        "act": act,
        "lines": [_printed(number, line) for number, line in parts[part]],
        "columns": act.fields[:FIELD_COLUMNS],
        "part": part,
        "parts": len(parts),
        "made_by": request.staff,
        "now": timezone.now(),
    }
    pdf = campaign_pdf("campaigns/final_act_paper.html", act.campaign, context)
    return _deliver(
        request, act, [line for _number, line in parts[part]], pdf, f" {part}.pdf" if len(parts) > 1 else ".pdf"
    )


def _printed(number: int, line: ActLine) -> dict[str, object]:
    cells = [row.field.words(row.value) if row else "" for row in line.values[:FIELD_COLUMNS]]
    return {"number": number, "line": line, "cells": cells, "more": [*filter(None, line.values[FIELD_COLUMNS:])]}


def _act_or_404(request: StaffRequest, id: UUID) -> FinalAct:
    campaign = campaign_or_404(request, id)
    if OCCUPATIONAL not in campaign.organization.ready_sets:
        raise Http404
    withdrawn = set(refusals_of_processing(request.staff).values_list("patient", flat=True))
    return FinalAct.of(campaign, withdrawn, leaves_out_withdrawn=request.GET.get("consent_withdrawn") == "no")


def _deliver(request: StaffRequest, act: FinalAct, named: list[ActLine], content: bytes, ending: str) -> HttpResponse:
    """Record the export in the trail of the campaign and of each named person, and return the file."""
    audit(request.staff, Action.EXPORTED_NAMED, act.campaign)
    audit_table_export(request.staff, Action.EXPORTED_NAMED, [line.patient.id for line in named])
    return download(content, f"{_('Named list for the final act')} - {act.campaign}{ending}")
