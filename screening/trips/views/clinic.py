"""The administrator's pages: preparing a trip, saving its package, and merging a return package."""

from collections.abc import Callable
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import IO, cast
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from analysis.readers import MAX_FILE_BYTES
from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Staff
from patients.roles import Role
from patients.views.shortcuts import page_of, posted
from screening.campaigns.views.campaigns import campaign_or_404
from screening.trips.forms import TripForm
from screening.trips.merge.receiving import UnknownTripError, merge_package
from screening.trips.models import Question, Trip
from screening.trips.package import SUFFIX, TripError
from screening.trips.sending import set_cancelled, write_outward


def package_response(name: str, write: Callable[[IO[bytes]], object]) -> HttpResponse:
    """Return a download of the package that `write` puts into a temporary file."""
    with ExitStack() as stack:
        file = stack.enter_context(TemporaryFile(dir=settings.DATA_DIR))
        write(file)
        stack.pop_all()  # The response closes it.
    dated = f"{slugify(name, allow_unicode=True)}-{timezone.localtime():%Y-%m-%d-%H%M}{SUFFIX}"
    return cast(HttpResponse, FileResponse(file, as_attachment=True, filename=dated))


@require_role(Role.ADMINISTRATOR)
@transaction.atomic
def add(request: StaffRequest, id: UUID) -> HttpResponse:
    campaign = campaign_or_404(request, id)
    new = Trip(organization=request.staff.organization, campaign=campaign, created_by=request.staff)
    form = TripForm(posted(request), instance=new, administrator=request.staff)
    if form.is_valid():
        audit(request.staff, Action.CREATED, form.save())
        return redirect(new)
    context = {"campaign": campaign, "form": form, "trips": campaign.trips.all(), "people": campaign.entries.count()}
    return render(request, "trips/add.html", context)


@require_role(Role.ADMINISTRATOR)
def trip(request: StaffRequest, id: UUID) -> HttpResponse:
    trip = get_object_or_404(Trip.objects.visible_to(request.staff), id=id)
    if "download" in request.POST:
        try:
            return package_response(
                _("to laptop %(name)s") % {"name": trip}, lambda file: write_outward(trip, request.staff, file)
            )
        except TripError as error:
            messages.error(request, str(error))
    elif "cancelled" in request.POST:
        set_cancelled(trip, request.staff, is_cancelled=request.POST["cancelled"] == "yes")
    if request.method == "POST":
        return redirect(trip)
    context = {
        "trip": trip,
        "going": Staff.objects.visible_to(request.staff).filter(id__in=trip.staff_ids).order_by("full_name"),
        "questions": Question.objects.open().filter(trip=trip).count(),
    }
    return render(request, "trips/trip.html", context)


@sensitive_post_parameters()
@require_role(Role.ADMINISTRATOR)
def trips(request: StaffRequest) -> HttpResponse:
    """List the trips, and preview or merge a return package.

    The preview is put into the page around the chosen file, which is then sent again, so the clinic stores no package.
    """
    context: dict[str, object] = {"code": request.POST.get("code", "")}
    context |= {"limit_bytes": MAX_FILE_BYTES, "largest_mb": MAX_FILE_BYTES // 2**20}
    if upload := request.FILES.get("package"):
        file, code = cast(IO[bytes], upload), request.POST.get("code", "")
        is_confirmed = "merge" in request.POST and "HX-Request" not in request.headers
        try:
            outcome = merge_package(file, request.staff, code=code, is_preview=not is_confirmed)
        except TripError as error:
            context |= {"problem": str(error), "asks_code": isinstance(error, UnknownTripError) or bool(code)}
        else:
            if is_confirmed:
                messages.success(request, _("The package is merged."))
                for warning in outcome.warnings:
                    messages.error(request, warning)
                return redirect(outcome.trip)
            context |= {"outcome": outcome, "asks_code": bool(code)}
    listed = Trip.objects.visible_to(request.staff).select_related("campaign").defer("aliases")
    template = "trips/preview.html" if "HX-Request" in request.headers else "trips/list.html"
    return render(request, template, context | {"page": page_of(request, listed)})
