from django.http import HttpResponse
from django.shortcuts import render

from patients.access import StaffRequest, require_role
from patients.roles import Role
from screening.operations.status import concerns, health_for


@require_role(Role.ADMINISTRATOR)
def status(request: StaffRequest) -> HttpResponse:
    health = health_for(request.staff)
    return render(request, "operations/status.html", {"health": health, "concerns": concerns(health)})
