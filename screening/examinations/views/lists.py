from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient
from patients.roles import CLINICAL, Role
from patients.views.pages import page_of
from screening.examinations.models import AWAITING, Examination
from screening.jobs.models import Status


@require_role(*Role)
def home(request: StaffRequest) -> HttpResponse:
    if request.staff.is_physician:
        return redirect("queue")
    if request.staff.is_clinical:
        return redirect("patients")
    if request.staff.is_administrator:
        return redirect("staff")
    return render(request, "examinations/viewer_home.html")


@require_role(*CLINICAL)
def recent(request: StaffRequest) -> HttpResponse:
    examinations = Examination.objects.visible_to(request.staff).for_list()
    audit(request.staff, Action.LISTED, Examination)
    return render(request, "examinations/recent.html", {"page": page_of(request, examinations)})


@require_role(Role.PHYSICIAN)
def queue(request: StaffRequest) -> HttpResponse:
    waiting = Examination.objects.visible_to(request.staff).filter(AWAITING, current__status=Status.DONE)
    audit(request.staff, Action.LISTED, Examination)
    page = page_of(request, waiting.for_list().order_by("current__urgency", "recorded_at", "id"))
    return render(request, "examinations/queue.html", {"page": page})


@require_role(*CLINICAL)
def patient(request: StaffRequest, id: UUID) -> HttpResponse:
    patient = get_object_or_404(Patient.objects.visible_to(request.staff), id=id)
    examinations = Examination.objects.visible_to(request.staff).filter(patient=patient).for_list()
    audit(request.staff, Action.VIEWED, patient)
    return render(request, "examinations/patient.html", {"patient": patient, "page": page_of(request, examinations)})
