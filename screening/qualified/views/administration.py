"""The administrator's page: the trusted GOST authorities, and the physicians' SNILS."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Staff
from patients.roles import Role
from screening.formatting import localized
from screening.qualified import engine
from screening.qualified.forms import SnilsForm
from screening.qualified.models import Signer, TrustedRoot
from screening.qualified.reading import Certificate, read_certificates
from screening.qualified.refusals import RefusedError
from screening.qualified.trust import enter_authority, leads_to_root

LARGEST_CERTIFICATE_FILE_KB = 200


@require_role(Role.ADMINISTRATOR)
def roots(request: StaffRequest) -> HttpResponse:
    if request.method != "POST":
        return _page(request)
    entered, refused = _enter_files(request)
    if entered:
        messages.success(request, _("Certificates entered: %(count)d.") % {"count": len(entered)})
    return _page(request, refused=refused) if refused else redirect("qualified-roots")


def _enter_files(request: StaffRequest) -> tuple[set[Certificate], list[str]]:
    """Enter each authority in the posted files. Return them, and a sentence for each file or certificate refused."""
    entered, refused = set(), [] if request.FILES else [_("Choose a file")]
    for file in request.FILES.getlist("files"):
        if (file.size or 0) > LARGEST_CERTIFICATE_FILE_KB * 1024:
            too_large = _("The file is larger than %(limit)d KB.") % {"limit": LARGEST_CERTIFICATE_FILE_KB}
            refused.append(f"{file.name}: {too_large}")
            continue
        try:
            certificates = read_certificates(file.read())
        except RefusedError as error:
            refused.append(f"{file.name}: {localized(error.text)}")
            continue
        # A chain is usually exported with its owner's own certificate, which is no mistake.
        for certificate in [one for one in certificates if one.is_authority] or certificates:
            try:
                enter_authority(certificate, request.staff)
                entered.add(certificate)
            except RefusedError as error:
                refused.append(f"{file.name}: {localized(error.text)}")
    return entered, refused


@require_role(Role.ADMINISTRATOR)
@require_POST
@transaction.atomic
def remove_root(request: StaffRequest) -> HttpResponse:
    """Stop trusting a certificate. One that a colleague has just removed is no error."""
    for root in TrustedRoot.objects.visible_to(request.staff).select_for_update():
        if str(root.id) == request.POST.get("certificate"):
            audit(request.staff, Action.REVOKED, root)
            root.delete()
            messages.success(request, _("The certificate is removed."))
    return redirect("qualified-roots")


@require_role(Role.ADMINISTRATOR)
@require_POST
@transaction.atomic
def set_snils(request: StaffRequest, id: UUID) -> HttpResponse:
    physician = get_object_or_404(Staff.objects.visible_to(request.staff).select_for_update(no_key=True), id=id)
    form = SnilsForm(request.POST, physician)
    if not form.is_valid():
        return _page(request, form=form)
    if snils := form.cleaned_data["snils"]:
        Signer.objects.update_or_create(physician=physician, defaults={"snils": snils})
    else:
        Signer.objects.filter(physician=physician).delete()
    audit(request.staff, Action.CHANGED, physician)
    messages.success(request, _("The SNILS is saved.") if snils else _("No SNILS is entered for this physician."))
    return redirect("qualified-roots")


def _page(request: StaffRequest, **extra: object) -> HttpResponse:
    entered = list(TrustedRoot.objects.visible_to(request.staff))
    certificates = [one.certificate for one in entered]
    accounts = Staff.objects.visible_to(request.staff).filter(is_active=True).select_related("signer")
    context = {
        "rows": [(one, leads_to_root(one.certificate, certificates)) for one in entered],
        "has_root": any(one.is_root for one in entered),
        "physicians": [account for account in accounts.order_by("full_name", "username") if account.is_physician],
        "no_engine": None if engine.is_available() else engine.ABSENT,
        "limit_kb": LARGEST_CERTIFICATE_FILE_KB,
        "now": timezone.now(),
        "page_address": reverse("qualified-roots"),
    }
    return render(request, "qualified/roots.html", context | extra)
