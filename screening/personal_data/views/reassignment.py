"""The page on which an examination is moved to the right person."""

from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import redirect, render

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient
from patients.roles import CLINICAL
from patients.views.shortcuts import posted
from screening.examinations.analyses import StaleAnalysisError
from screening.examinations.views.examination import examination_or_404, refuse_stale_change
from screening.history.reports import signed_kinds
from screening.personal_data import reassignment
from screening.personal_data.forms import MoveForm
from screening.review.models import Move

MAX_OFFERED = 20


@require_role(*CLINICAL)
def move(request: StaffRequest, id: UUID) -> HttpResponse:
    examination, query = examination_or_404(request, id), request.GET.get("q", "").strip()
    if examination.annulled_at:
        return refuse_stale_change(request, examination)
    others = Patient.objects.visible_to(request.staff).exclude(id=examination.patient_id)
    signed = signed_kinds(examination)
    allowed = request.staff.is_physician or not signed
    form = MoveForm(posted(request), examination=examination, among=others)
    if allowed and form.is_valid():
        try:
            reassignment.move_examination(
                examination, staff=request.staff, seen=request.POST.get("analysis", ""), **form.cleaned_data
            )
        except StaleAnalysisError:
            return refuse_stale_change(request, examination)
        return redirect(examination)
    audit(request.staff, Action.LISTED, Patient)
    context = {"examination": examination, "form": form, "query": query, "signed": signed, "allowed": allowed}
    details = Move(left_behind=reassignment.details_of(examination)).details_left
    people = others.matching(query)[:MAX_OFFERED] if query else ()
    return render(request, "personal_data/move.html", context | {"people": people, "details": details})
