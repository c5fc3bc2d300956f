"""Entering, correcting and removing an event in a person's life."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.concurrency import lock_row
from patients.models import Action, Patient
from patients.roles import CLINICAL
from patients.views.shortcuts import posted
from screening.history.forms import LifeEventForm
from screening.history.models import LifeEvent
from screening.history.report_queue import review_reports
from screening.personal_data.merging import card_or_404


@require_role(*CLINICAL)
@transaction.atomic
def edit_event(request: StaffRequest, id: UUID, event_id: UUID | None = None) -> HttpResponse:
    """Add an event to a card, or change one. A POST with `remove` deletes it, if it is still as the page showed."""
    lock_row(Patient, card_or_404(request.staff, id).id, no_key=True)
    patient = card_or_404(request.staff, id)
    event = patient.life_events.filter(id=event_id).first() if event_id else None
    is_gone = bool(event_id and not event)
    if is_gone and (request.method != "POST" or "remove" in request.POST):
        messages.info(request, _("That event has been removed."))
        return _back_to(patient)
    if event and "remove" in request.POST:
        if request.POST["remove"] != str(event.revision):
            messages.error(request, _("A colleague has just changed this event, so it was not removed."))
            return redirect(request.path)
        audit(request.staff, Action.ERASED, event)
        event.delete()
        return _done(request, patient, _("The event is removed."))
    form = LifeEventForm(posted(request), instance=event or LifeEvent(patient=patient, created_by=request.staff))
    if is_gone:
        form.add_error(None, _("A colleague has removed this event. Saving again enters it as a new one."))
    elif form.is_valid() and form.claim():
        audit(request.staff, Action.CHANGED if event else Action.CREATED, form.save())
        return _done(request, patient, _("The event is saved."))
    audit(request.staff, Action.VIEWED, patient)
    return render(request, "history/event.html", {"patient": patient, "event": event, "form": form})


def _done(request: StaffRequest, patient: Patient, message: str) -> HttpResponse:
    review_reports(patient.course_reports.values_list("id", flat=True))
    messages.success(request, message)
    return _back_to(patient)


def _back_to(patient: Patient) -> HttpResponse:
    return redirect(f"{patient.get_absolute_url()}#events")
