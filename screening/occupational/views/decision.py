from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL
from screening.examinations.analyses import is_outdated
from screening.examinations.models import SHIFT_CHECKS, Examination
from screening.occupational.deciding import decide, state_of
from screening.occupational.panel import panel


@require_role(*CLINICAL)
@transaction.atomic
def decision(request: StaffRequest, id: UUID) -> HttpResponse:
    checks = Examination.objects.visible_to(request.staff).filter(purpose__in=SHIFT_CHECKS)
    examination = get_object_or_404(checks.select_for_update(), id=id)
    if request.method != "POST":
        return redirect(examination)
    if request.POST.get("seen") != state_of(examination) or not examination.analysis.is_done:
        messages.error(request, _("This check has just been changed or decided. Review it, then decide if needed."))
        return redirect(examination)
    if is_outdated(examination):
        messages.error(request, _("The patient's card has changed. Analyse the record again before you decide."))
        return redirect(examination)
    context = panel(examination, request.POST)
    form = context["form"]
    if not form.is_valid():
        audit(request.staff, Action.VIEWED, examination)
        return render(request, "occupational/decision.html", context)
    decide(context["check"], request.staff, form.cleaned_data["outcome"], form.cleaned_data["note"])
    messages.success(request, _("The decision is recorded."))
    return redirect("shift-journal")
