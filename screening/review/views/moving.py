from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient
from patients.roles import CLINICAL
from patients.views.pages import posted
from screening.conclusions.issuing import standing_conclusion
from screening.examinations.analyses import OvertakenError
from screening.examinations.views.examination import examination_or_404
from screening.review import moving
from screening.review.forms import MoveForm

MOST_OFFERED = 20


@require_role(*CLINICAL)
def move(request: StaffRequest, id: UUID) -> HttpResponse:
    examination, query = examination_or_404(request, id), request.GET.get("q", "").strip()
    others = Patient.objects.visible_to(request.staff).exclude(id=examination.patient_id)
    is_signed = bool(standing_conclusion(examination))
    allowed = request.staff.is_physician or not is_signed
    form = MoveForm(posted(request), examination=examination, among=others)
    if allowed and form.is_valid():
        try:
            moving.move(examination, staff=request.staff, seen=request.POST.get("analysis", ""), **form.cleaned_data)
        except OvertakenError:
            messages.error(request, _("A colleague has just changed this examination. Review it, then try again."))
        return redirect(examination)
    audit(request.staff, Action.LISTED, Patient)
    context = {"examination": examination, "form": form, "query": query, "is_signed": is_signed, "allowed": allowed}
    people = others.matching(query)[:MOST_OFFERED] if query else ()
    return render(request, "review/move.html", context | {"people": people})
