"""The administrator's pages for the retention period, and for the export and erasure of one person.

They show who someone is, and never a finding.
"""

import tempfile
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient
from patients.models.patient import PatientQuerySet
from patients.roles import Role
from patients.views.organization import locked_organization
from patients.views.shortcuts import page_of, posted
from screening.history.models import Retention
from screening.history.report_holdings import is_in_strangers_report
from screening.personal_data.consents import Consents
from screening.personal_data.erasure import ErasureError, ErasureSummary, erase
from screening.personal_data.export import write_archive
from screening.personal_data.forms import ErasureForm, RetentionForm
from screening.trips.sending import trips_with


def _cards(request: StaffRequest) -> PatientQuerySet:
    """Return the patients of the administrator's organization.

    `visible_to` gives an administrator no patients, so that no clinical page can open for one by mistake.
    """
    return Patient.objects.filter(organization=request.staff.organization_id).select_related("employer", "department")


@require_role(Role.ADMINISTRATOR)
def search(request: StaffRequest) -> HttpResponse:
    """Show the search for a person, and save the retention period on POST."""
    with transaction.atomic():
        own = locked_organization(request)
        retention = Retention.objects.visible_to(request.staff).first()
        form = RetentionForm(posted(request), instance=retention or Retention(organization=own))
        if form.is_valid():
            audit(request.staff, Action.CHANGED, form.save())
            messages.success(request, _("The retention period is saved."))
            return redirect("personal-data")
    query = request.GET.get("q", "").strip()
    context: dict[str, object] = {"form": form, "retention": retention, "query": query}
    if query:
        context["page"] = page_of(request, _cards(request).matching(query))
        audit(request.staff, Action.LISTED, Patient)
    return render(request, "personal_data/personal_data.html", context)


@require_role(Role.ADMINISTRATOR)
def person(request: StaffRequest, id: UUID) -> HttpResponse:
    """Show what is held about a person, and erase it on POST.

    Where signed conclusions may go too, the POST is answered with a second question.
    """
    patient = get_object_or_404(_cards(request), id=id)
    summary = ErasureSummary.of(patient)
    form = ErasureForm(posted(request), patient=patient, initial={"seen": summary.revision_token})
    context = {"patient": patient, "holdings": summary, "form": form, "consents": Consents.of(patient)}
    context |= {
        "is_in_strangers_report": is_in_strangers_report(patient),
        "trips": trips_with(patient).defer("aliases"),
    }
    if not form.is_valid():
        audit(request.staff, Action.VIEWED, patient)
        return render(request, "personal_data/person.html", context)
    answer = request.POST.get("conclusions")
    if summary.expired and answer not in ("erase", "keep"):
        return render(request, "personal_data/erase_conclusions.html", context)
    try:
        is_gone = erase(patient, request.staff, form.cleaned_data["seen"], with_conclusions=answer == "erase")
    except ErasureError as error:
        messages.error(request, str(error))
        return redirect(request.path)
    if is_gone:
        messages.success(request, _("The person's data is erased. Backups made before now still hold it."))
        return redirect("personal-data")
    messages.success(request, _("Erased, except for the card and the signed examinations that stay."))
    return redirect(request.path)


@require_role(Role.ADMINISTRATOR)  # type: ignore[arg-type]
def export(request: StaffRequest, id: UUID) -> HttpResponse | FileResponse:
    patient = get_object_or_404(_cards(request), id=id)
    if request.method != "POST":
        return redirect("personal-data-person", patient.id)
    audit(request.staff, Action.EXPORTED, patient)
    file = tempfile.TemporaryFile()  # noqa: SIM115  The response closes it.
    write_archive(patient, file)
    file.seek(0)
    # No name in it: a file's name shows in places where its content does not.
    return FileResponse(file, as_attachment=True, filename=f"personal-data-{patient.id.hex[:8]}.zip")
