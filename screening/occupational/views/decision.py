"""The page that takes the decision on a shift check."""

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
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import SHIFT_CHECKS, Examination
from screening.jobs.base_model import Status
from screening.occupational.decisions import decide
from screening.occupational.panel import panel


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
    decide(context["check"], request.staff, form.cleaned_data["outcome"], form.cleaned_data["note"])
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
