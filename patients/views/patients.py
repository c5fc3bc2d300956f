"""The pages that search for patients, register one and edit a card."""

from uuid import UUID

from django.core.paginator import Page, Paginator
from django.db import transaction
from django.db.models import Count, Window
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.forms.identifiers import initial_from_search
from patients.forms.patient import PatientForm
from patients.identifiers import IdentifierTakenError
from patients.models import Action, Patient
from patients.models.patient import PatientQuerySet
from patients.roles import CLINICAL
from patients.views.shortcuts import ROWS_A_PAGE, page_of, posted


@require_role(*CLINICAL)
def search(request: StaffRequest) -> HttpResponse:
    query = request.GET.get("q", "").strip()
    cards = Patient.objects.visible_to(request.staff).select_related("employer", "department")
    page = _page_of_found(request, cards, query) if query else page_of(request, cards)
    audit(request.staff, Action.LISTED, Patient)
    return render(request, "patients/search.html", {"query": query, "page": page})


def _page_of_found(request: StaffRequest, cards: PatientQuerySet, query: str) -> Page[Patient]:
    """Return a page of what the query finds. Ranking reads every card, so the same pass counts them."""
    found = cards.matching(query)
    if request.GET.get("page", "1") != "1":
        return page_of(request, found)
    first = list(found.annotate(total=Window(Count("*"))).values_list("id", "total")[:ROWS_A_PAGE])
    by_id = cards.in_bulk([id for id, _total in first])
    pages = Paginator(found, ROWS_A_PAGE)
    pages.count = first[0][1] if first else 0
    return Page([by_id[id] for id, _total in first if id in by_id], 1, pages)


@require_role(*CLINICAL)
def register(request: StaffRequest) -> HttpResponse:
    organization = request.staff.organization
    initial = initial_from_search(request.GET.get("q", "").strip())
    patient = Patient(organization=organization, language=organization.language)
    form = PatientForm(posted(request), instance=patient, initial=initial, staff=request.staff)
    # The shift desk offers its own employer and department.
    form.initial.update({name: request.GET[name] for name in ("employer", "department_name") if name in request.GET})
    if _save_if_accepted(request, form, Action.CREATED):
        purpose = request.GET.get("purpose")
        return redirect(reverse("upload", args=[patient.id], query={"purpose": purpose} if purpose else None))
    return render(request, "patients/form.html", {"form": form})


@require_role(*CLINICAL)
def edit(request: StaffRequest, id: UUID) -> HttpResponse:
    patient = get_object_or_404(Patient.objects.visible_to(request.staff), id=id)
    form = PatientForm(posted(request), instance=patient, staff=request.staff)
    if _save_if_accepted(request, form, Action.CHANGED):
        return redirect(patient)
    audit(request.staff, Action.VIEWED, patient)
    return render(request, "patients/form.html", {"form": form, "patient": patient})


def _save_if_accepted(request: StaffRequest, form: PatientForm, action: Action) -> bool:
    """Save and audit the form if it is valid, confirmed and not stale. Return whether it was saved."""
    try:
        with transaction.atomic():
            if not (form.is_valid() and form.is_confirmed() and form.claim()):
                return False
            audit(request.staff, action, form.save())
    except IdentifierTakenError as error:
        form.refuse_identifier(error)
        return False
    return True
