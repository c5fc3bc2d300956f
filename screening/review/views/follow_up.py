"""The follow-up list, its export, and the form of one entry."""

from collections.abc import Iterator
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL, Role
from patients.search import name_search_filter
from patients.views.shortcuts import page_of, posted
from screening.downloads import download
from screening.examinations.models import Examination
from screening.personal_data.audit_trail import audit_table_export
from screening.review.follow_up import usual_due_date
from screening.review.follow_up_sheet import follow_up_sheet
from screening.review.forms import FollowUpForm
from screening.review.models import FollowUp
from screening.spreadsheet import write_csv, write_xlsx


@require_role(*CLINICAL)
def follow_ups(request: StaffRequest) -> HttpResponse:
    audit(request.staff, Action.LISTED, FollowUp)
    context = {"closed": "closed" in request.GET, "query": request.GET.get("q", "").strip()}
    return render(request, "review/follow_ups.html", context | {"page": page_of(request, _listed(request))})


@require_role(Role.PHYSICIAN)
def export(request: StaffRequest, kind: str) -> HttpResponse:
    """Deliver every page of the list as it is filtered."""
    cards: set[UUID] = set()

    def entries() -> Iterator[FollowUp]:
        for entry in _listed(request).select_related("patient__employer", "patient__department").iterator(500):
            cards.add(entry.patient_id)
            yield entry

    rows = follow_up_sheet(entries())
    is_russian = get_language() == "ru"
    content = write_xlsx({_("Follow-up"): rows}) if kind == "xlsx" else write_csv(rows, decimal_comma=is_russian)
    audit_table_export(request.staff, Action.EXPORTED_NAMED, cards)
    return download(content, f"follow-up-{timezone.localdate()}.{kind}")


def _listed(request: StaffRequest) -> QuerySet[FollowUp]:
    """Return the open entries, or the `closed` ones, of the people whom the request's `q` finds."""
    found = name_search_filter(request.GET.get("q", ""), "patient__")
    visible = FollowUp.objects.visible_to(request.staff).filter(found)
    if "closed" in request.GET:
        listed = visible.exclude(outcome="").order_by("-changed_at")
    else:
        listed = visible.filter(outcome="").order_by("due_on", "id")
    later = Examination.objects.in_force().filter(
        patient=OuterRef("patient"), recorded_at__gt=OuterRef("examination__recorded_at")
    )
    rows = listed.select_related("patient", "examination__current").defer(
        "examination__current__result", "examination__current__packed_marks"
    )
    return rows.annotate(examined_since=Exists(later))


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
