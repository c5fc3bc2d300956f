"""The clinicians' page of the questions that merges have left."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL
from patients.views.shortcuts import page_of
from screening.trips import settling
from screening.trips.models import Question
from screening.trips.package import TripError


@require_role(*CLINICAL)
def questions(request: StaffRequest) -> HttpResponse:
    listed = Question.objects.visible_to(request.staff).open().select_related("patient", "other_card", "trip")
    person = request.GET.get("patient", "")
    try:
        listed = listed.filter(patient=UUID(person)) if person else listed
    except ValueError:
        listed = listed.none()
    page = page_of(request, listed)
    audit(request.staff, Action.LISTED, Question)
    context = {"page": page, "cases": [settling.Case(question) for question in page], "person": person}
    return render(request, "trips/questions.html", context)


@require_role(*CLINICAL)
@require_POST
def settle(request: StaffRequest, id: UUID) -> HttpResponse:
    question = get_object_or_404(Question.objects.visible_to(request.staff), id=id)
    try:
        settling.settle(question, request.staff, request.POST.get("seen", ""), take="take" in request.POST)
    except TripError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, _("Settled: %(name)s.") % {"name": question.patient})
    return redirect(reverse("trip-questions", query=request.GET))
