"""The list of imports."""

from django.http import HttpResponse
from django.shortcuts import render

from patients.access import StaffRequest, require_role
from patients.roles import CLINICAL


@require_role(*CLINICAL)
def archives(request: StaffRequest) -> HttpResponse:
    return render(request, "archives/archives.html")
