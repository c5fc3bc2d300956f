"""The administrator's pages for protocols, and the help page on dynamics, which is open to everybody."""

from uuid import UUID, uuid4

from django.contrib import messages
from django.db import IntegrityError, transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from analysis.dynamics import stress
from analysis.dynamics.functional import PROTOCOLS
from analysis.dynamics.functional.contraindications import ANY_LOAD
from analysis.dynamics.functional.outcome import LIMITS, NO_NORMS
from analysis.dynamics.synchronization import wording
from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.concurrency import lock_row
from patients.models import Action, Organization, Staff
from patients.roles import Role
from patients.text_folding import fold
from patients.views.shortcuts import posted
from screening.dynamics.forms.protocols import ProtocolForm, StagesForm
from screening.dynamics.models import ClinicProtocol
from screening.dynamics.protocols import protocols_for
from screening.formatting import localized


@require_role(Role.ADMINISTRATOR)
def listing(request: StaffRequest) -> HttpResponse:
    rows = {row.key: row for row in ClinicProtocol.objects.visible_to(request.staff)}
    found = [(protocol, rows.get(key), key in PROTOCOLS) for key, protocol in protocols_for(request.staff).items()]
    return render(request, "dynamics/protocols.html", {"protocols": found})


@require_role(Role.ADMINISTRATOR)
def add(request: StaffRequest) -> HttpResponse:
    """Create a protocol, or with `?for=KEY` make the first change to a built-in one's contraindications."""
    key, id = request.GET.get("for"), uuid4()
    if key and key not in PROTOCOLS:
        raise Http404
    usual = PROTOCOLS[key].contraindications if key else ANY_LOAD
    row = ClinicProtocol(
        id=id,
        organization_id=request.staff.organization_id,
        key=key or str(id),
        contraindications="\n".join(map(localized, usual)),
    )
    return _edit(request, row)


@require_role(Role.ADMINISTRATOR)
def edit(request: StaffRequest, id: UUID) -> HttpResponse:
    return _edit(request, get_object_or_404(ClinicProtocol.objects.visible_to(request.staff), id=id))


def _edit(request: StaffRequest, row: ClinicProtocol) -> HttpResponse:
    built_in, is_new = PROTOCOLS.get(row.key), row._state.adding
    form = ProtocolForm(posted(request), instance=row)
    stages = None if built_in else StagesForm(posted(request), initial=row.stages)
    if form.is_valid() and (stages is None or stages.is_valid()):
        row.stages = [one.cleaned_data for one in stages.forms if one.has_changed()] if stages else []
        try:
            with transaction.atomic():
                if _has_free_name(form, request.staff) and form.claim():
                    audit(request.staff, Action.CREATED if is_new else Action.CHANGED, form.save())
                    return redirect("protocols")
        except IntegrityError:
            form.add_error(None, _("A colleague has changed this since you opened it. Open the page again to see how."))
    context = {"form": form, "stages": stages, "built_in": built_in, "row": None if is_new else row}
    return render(request, "dynamics/protocol.html", context)


def _has_free_name(form: ProtocolForm, staff: Staff) -> bool:
    """Return whether the protocol's name is free, and add an error to the form if it is not.

    Operators choose a protocol by its name. The lock orders two who save at once.
    """
    if "name" not in form.changed_data:
        return True
    lock_row(Organization, staff.organization_id, no_key=True)
    others = (protocol.name for key, protocol in protocols_for(staff).items() if key != form.instance.key)
    if fold(form.cleaned_data["name"]) in {fold(words) for name in others for words in (name.en, name.ru)}:
        form.add_error("name", _("There is a protocol of this name already."))
    return not form.errors


@require_role(Role.ADMINISTRATOR)
@require_POST
@transaction.atomic
def remove(request: StaffRequest, id: UUID) -> HttpResponse:
    row = get_object_or_404(ClinicProtocol.objects.visible_to(request.staff).select_for_update(), id=id)
    if request.POST.get("seen_revision", str(row.revision)) != str(row.revision):
        messages.error(request, _("A colleague has changed this protocol since you opened it. Nothing was removed."))
        return redirect("protocol-edit", id)
    audit(request.staff, Action.CHANGED, row)
    row.delete()
    return redirect("protocols")


def help_page(request: HttpRequest) -> HttpResponse:
    protocols = [(protocol, LIMITS.get(key, NO_NORMS)) for key, protocol in PROTOCOLS.items()]
    context = {"protocols": protocols, "stress_limits": stress.LIMITS, "synchronization_limits": wording.LIMITS}
    return render(request, "dynamics/help.html", context)
