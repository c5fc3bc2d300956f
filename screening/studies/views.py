"""The page of a study."""

from django.http import HttpResponse
from django.shortcuts import redirect

from patients.access import StaffRequest, require_role
from patients.roles import Role


@require_role(Role.PHYSICIAN)
def study(request: StaffRequest) -> HttpResponse:
    return redirect("examinations")
