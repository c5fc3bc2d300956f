"""The follow-up list, and the form of one entry."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL
from patients.search import name_search_filter
from patients.views.shortcuts import page_of, posted
from screening.examinations.models import Examination
from screening.review.follow_up import usual_due_date
from screening.review.forms import FollowUpForm
from screening.review.models import FollowUp


@require_role(*CLINICAL)
def follow_ups(request: StaffRequest) -> HttpResponse:
    closed, query = "closed" in request.GET, request.GET.get("q", "").strip()
    visible = FollowUp.objects.visible_to(request.staff).filter(name_search_filter(query, "patient__"))
    if closed:
        listed = visible.exclude(outcome="").order_by("-changed_at")
    else:
        listed = visible.filter(outcome="").order_by("due_on", "id")
    later = Examination.objects.in_force().filter(
        patient=OuterRef("patient"), recorded_at__gt=OuterRef("examination__recorded_at")
    )
    rows = listed.select_related("patient", "examination__current").defer(
        "examination__current__result", "examination__current__packed_marks"
    )
    audit(request.staff, Action.LISTED, FollowUp)
    page = page_of(request, rows.annotate(examined_since=Exists(later)))
    return render(request, "review/follow_ups.html", {"page": page, "closed": closed, "query": query})


@require_role(*CLINICAL)
@transaction.atomic
def edit(request: StaffRequest, id: UUID) -> HttpResponse:
    """Create or edit an examination's follow-up. `id` is the examination's, since a referral creates the row."""
    examination = get_object_or_404(Examination.objects.visible_to(request.staff).select_for_update(), id=id)
    existing = FollowUp.objects.filter(examination=examination).first()
    if request.POST.get("patient", str(examination.patient_id)) != str(examination.patient_id):
        messages.error(
            request, _("This record was moved to another person while you wrote, so your text was not used.")
        )
        return redirect(examination)
    if not existing and (examination.annulled_at or not request.staff.is_physician):
        return redirect(examination)
    follow_up = existing or FollowUp(examination=examination, due_on=usual_due_date(examination.analysis))
    form = FollowUpForm(posted(request), instance=follow_up, staff=request.staff)
    if form.is_valid() and form.claim():
        audit(request.staff, Action.CHANGED if existing else Action.CREATED, form.save())
        return redirect("follow-up") if "from-list" in request.GET else redirect(examination)
    audit(request.staff, Action.VIEWED, examination)
    return render(
        request, "review/follow_up.html", {"examination": examination, "patient": examination.patient, "form": form}
    )


@require_role(*CLINICAL)
@transaction.atomic
def edit_left(request: StaffRequest, id: UUID) -> HttpResponse:
    """Edit a follow-up whose record was moved to another person. `id` is the entry's own."""
    entry = get_object_or_404(FollowUp.objects.visible_to(request.staff), id=id)
    if entry.examination_id:
        return redirect(entry)
    form = FollowUpForm(posted(request), instance=entry, staff=request.staff)
    if form.is_valid() and form.claim():
        audit(request.staff, Action.CHANGED, form.save())
        return redirect("follow-up")
    audit(request.staff, Action.VIEWED, entry)
    return render(request, "review/follow_up.html", {"patient": entry.patient, "form": form})
