"""The pages that take the decision on a shift check, with a record or without, and the slip that follows it."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL
from patients.views.shortcuts import posted
from screening.downloads import download
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import SHIFT_CHECKS, Examination, Purpose
from screening.examinations.uploads import save_examinations
from screening.jobs.base_model import Status
from screening.occupational.decisions import decide
from screening.occupational.forms import DecisionForm
from screening.occupational.journal import journal_entries
from screening.occupational.no_record import unsaved_check
from screening.occupational.panel import panel
from screening.occupational.period import is_for_trips
from screening.occupational.shift_check import ShiftCheck
from screening.occupational.slip import obstacle_to_slip, slip_pdf
from screening.personal_data.merging import card_or_404


@require_role(*CLINICAL)
@transaction.atomic
def decision(request: StaffRequest, id: UUID) -> HttpResponse:
    """Record the decision on a shift check, or show its form with the errors.

    The examination's page holds the form too, so a GET leads there unless the analysis has failed.
    """
    checks = Examination.objects.visible_to(request.staff).filter(Q(purpose__in=SHIFT_CHECKS) | Q(revision__gt=0))
    examination = get_object_or_404(checks.select_for_update(), id=id)
    if request.method != "POST" and not (examination.is_shift_check and examination.analysis.status == Status.FAILED):
        return redirect(examination)
    if request.method == "POST" and (refusal := _obstacle_to_deciding(examination, request.POST.get("seen"))):
        messages.error(request, refusal)
        return redirect(examination)
    context = panel(examination, posted(request))
    form = context["form"]
    if not form.is_valid():
        audit(request.staff, Action.VIEWED, examination)
        return render(request, "occupational/decision.html", context)
    return _decide_and_return_to_desk(request, form)


@require_role(*CLINICAL)
@transaction.atomic
def without_record(request: StaffRequest, id: UUID) -> HttpResponse:
    """Take the decision on a person who gives no record. Nothing is stored until it is made."""
    patient = card_or_404(request.staff, id)
    purpose = Purpose.POST_SHIFT if request.GET.get("purpose") == Purpose.POST_SHIFT else Purpose.PRE_SHIFT
    file = unsaved_check(patient, purpose.value, request.staff)
    examination = file.recording.examination
    form = DecisionForm(posted(request), check=ShiftCheck(examination), standing=None)
    if form.is_valid():
        file.analyse(examination, request.staff)  # The pressure is part of the recipe.
        save_examinations([file], request.staff)
        return _decide_and_return_to_desk(request, form)
    audit(request.staff, Action.VIEWED, patient)
    context = {"patient": patient, "form": form, "purpose": purpose, "for_trips": is_for_trips(patient.organization)}
    return render(request, "occupational/without_record.html", context)


@require_role(*CLINICAL)
def slip(request: StaffRequest, id: UUID) -> HttpResponse:
    examination = get_object_or_404(Examination.objects.visible_to(request.staff), id=id)
    entry = journal_entries([examination])[0]
    if obstacle := obstacle_to_slip(entry):
        messages.error(request, obstacle)
        return redirect(examination)
    audit(request.staff, Action.EXPORTED, examination)
    return download(slip_pdf(entry), f"slip-{entry.number}.pdf")


def _decide_and_return_to_desk(request: StaffRequest, form: DecisionForm) -> HttpResponse:
    decide(form.check, request.staff, form.cleaned_data["outcome"], form.cleaned_data["note"])
    messages.success(request, _("The decision is recorded."))
    return redirect("shift-journal")


def _obstacle_to_deciding(examination: Examination, seen: str | None) -> str:
    if examination.annulled_at:
        return _("This examination is annulled, so it cannot be changed.")
    if seen != examination.revision_token or examination.analysis.is_pending or not examination.is_shift_check:
        return _("This check has just been changed or decided. Review it, then decide if needed.")
    if examination.analysis.is_done and is_outdated(examination):
        return _("The patient's card has changed. Analyse the record again before you decide.")
    return ""
