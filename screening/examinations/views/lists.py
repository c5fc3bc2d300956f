"""The home page, which redirects by role."""

from django.http import HttpResponse
from django.shortcuts import redirect

from patients.access import StaffRequest, require_role
from patients.roles import Role


@require_role(*Role)
def home(request: StaffRequest) -> HttpResponse:
    if request.staff.is_physician:
        return redirect("queue")
    if request.staff.is_clinical:
        return redirect("patients")
    return redirect("campaigns")
