"""The laptop's pages: opening a package at the first start, saving a return package, and wiping."""

from django.contrib import messages
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from patients.access import StaffRequest, require_role
from patients.invitations import invite, open_invitations
from patients.roles import CLINICAL, Role
from patients.views.shortcuts import posted
from screening.campaigns.models.bulk import BulkFile, BulkOutcome
from screening.examinations.models import Examination
from screening.trips import wiping
from screening.trips.forms import OpenForm, OverrideForm, ReceiptForm
from screening.trips.laptop import has_unpacked_work, open_package, write_return
from screening.trips.models import Laptop
from screening.trips.package import TripError
from screening.trips.views.clinic import package_response


@sensitive_post_parameters()
@never_cache
def open_trip(request: HttpRequest, token: str) -> HttpResponse:
    """Open a package from the first start's one-time link."""
    if not open_invitations(token).filter(staff=None).exists():
        if Laptop.objects.exists():  # A second click, or Back.
            return redirect("sign-in")
        return render(request, "accounts/link_expired.html", status=404)
    form = OpenForm(posted(request), request.FILES or None)
    if form.is_valid():
        try:
            open_package(form.cleaned_data["package"], form.cleaned_data["code"])
        except TripError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, _("The package is open. Sign in with your name and password from the clinic."))
            return redirect("sign-in")
    return render(request, "trips/open.html", {"form": form, "token": token})


@require_role(*CLINICAL, Role.ADMINISTRATOR)
def status(request: StaffRequest) -> HttpResponse:
    if not (laptop := Laptop.objects.first()):
        return redirect("home")
    if request.method == "POST":
        try:
            name = _("to clinic %(name)s %(number)d") % {"name": laptop, "number": len(laptop.packages)}
            return package_response(name, lambda file: write_return(request.staff, file))
        except TripError as error:
            messages.error(request, str(error))
            return redirect("laptop")
    context = {
        "laptop": laptop,
        "recorded": Examination.objects.in_force().filter(created_at__gte=laptop.left_at).count(),
        "has_unpacked_work": has_unpacked_work(laptop),
        "unassigned": BulkFile.objects.filter(fate__in=(BulkOutcome.DOUBTFUL, BulkOutcome.UNDATED)).count(),
    }
    return render(request, "trips/laptop.html", context)


@sensitive_post_parameters()
@require_role(*CLINICAL, Role.ADMINISTRATOR)
def wipe(request: StaffRequest) -> HttpResponse:
    if not Laptop.objects.exists():
        return redirect("home")
    is_override = "override" in request.POST
    by_receipt = ReceiptForm(None if is_override else posted(request))
    override = OverrideForm(request, request.POST if is_override else None)
    form = override if is_override else by_receipt
    if form.is_valid():
        try:
            wiping.wipe(form.cleaned_data.get("receipt"))
        except TripError as error:
            form.add_error(None, str(error))
        if not Laptop.objects.exists():
            logout(request)
            for problem in form.non_field_errors():
                messages.error(request, str(problem))
            messages.success(request, _("The laptop is wiped. Delete the packages from its downloads and USB sticks."))
            return redirect("trip-open", invite(None).strip("/").rpartition("/")[2])
    return render(request, "trips/wipe.html", {"by_receipt": by_receipt, "override": override})
