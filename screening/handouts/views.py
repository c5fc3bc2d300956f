"""Printing the person's sheet and consent forms, and editing the forms' wording."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient
from patients.models.organization import Language
from patients.roles import CLINICAL, Role
from patients.views.organization import locked_organization
from patients.views.shortcuts import page_of, posted
from screening.campaigns.models import Entry
from screening.campaigns.models.campaign import CLINIC
from screening.campaigns.views.campaigns import campaign_or_404
from screening.downloads import download
from screening.examinations.models import Examination
from screening.handouts.consent_forms import WantedForm, forms_pdf, sample_forms
from screening.handouts.consent_words import MAX_CHARACTERS, MAX_LINES, PLACEHOLDERS
from screening.handouts.forms import ConsentWordingForm
from screening.handouts.models import ConsentWording
from screening.handouts.roster_parts import PART_SIZE, roster_parts
from screening.handouts.sheet import Sheet, obstacle_to_sheet
from screening.handouts.sheet_pdf import sheet_pdf
from screening.history.models import ConsentKind
from screening.personal_data.merging import card_or_404


@require_role(*CLINICAL)
def sheet(request: StaffRequest, id: UUID) -> HttpResponse:
    # One query, so that the person, the standing and the follow-up are those of one moment.
    visible = Examination.objects.visible_to(request.staff).select_related("patient", "current", "follow_up")
    examination = get_object_or_404(visible, id=id)
    if obstacle := obstacle_to_sheet(examination):
        messages.error(request, obstacle)
        return redirect(examination)
    language = _language(request, examination.patient)
    pdf = sheet_pdf(Sheet(examination), language)
    audit(request.staff, Action.PRINTED_SHEET, examination)
    return download(pdf, f"sheet-{language}.pdf")


@require_role(*CLINICAL)
def consent_forms(request: StaffRequest, id: UUID) -> HttpResponse:
    patient = card_or_404(request.staff, id)
    language = _language(request, patient)
    wanted = [WantedForm(patient, matter, language) for matter in ConsentKind.values]
    pdf = forms_pdf(ConsentWording.of(request.staff.organization), wanted)
    audit(request.staff, Action.PRINTED_FORMS, patient)
    return download(pdf, f"consent-forms-{language}.pdf")


@require_role(*CLINIC)
def roster_forms(request: StaffRequest, id: UUID) -> HttpResponse:
    """Download the forms of one `part` of a campaign's roster, or else show the page that lists the parts."""
    campaign, everyone = campaign_or_404(request, id), "everyone" in request.GET
    parts, wording = roster_parts(campaign, everyone=everyone), ConsentWording.of(request.staff.organization)
    if part := next((one for one in parts if str(one.number) == request.GET.get("part")), None):
        wanted = []
        for entry, matters in part.people:
            entry.patient.department = entry.department  # The forms are handed out by the roster's departments.
            wanted += [WantedForm(entry.patient, matter, entry.patient.language) for matter in matters]
        pdf = forms_pdf(wording, wanted)
        for entry, _matters in part.people:
            audit(request.staff, Action.PRINTED_FORMS, entry.patient)
        return download(pdf, f"consent-forms-{part.number}.pdf")
    if "part" in request.GET:
        messages.info(request, _("Nobody in that part needs a form any more."))
    audit(request.staff, Action.LISTED, Entry)
    context = {"campaign": campaign, "everyone": everyone, "page": page_of(request, parts), "part_size": PART_SIZE}
    return render(request, "handouts/roster_forms.html", context)


@require_role(Role.ADMINISTRATOR)
def consent_wording(request: StaffRequest) -> HttpResponse:
    """Edit the wording. The `preview` button gives one form as it is typed, and saves nothing."""
    previewed = request.POST.get("preview")
    with transaction.atomic():
        form = ConsentWordingForm(posted(request), instance=ConsentWording.of(locked_organization(request)))
        if form.is_valid() and previewed is None and form.claim():
            audit(request.staff, Action.CHANGED, form.save())
            messages.success(request, _("Saved."))
            return redirect("consent-wording")
    if form.is_valid() and previewed in ConsentKind.values:
        return download(forms_pdf(form.instance, sample_forms(previewed)), "preview.pdf")
    context = {"form": form, "placeholders": PLACEHOLDERS, "max_characters": MAX_CHARACTERS, "max_lines": MAX_LINES}
    return render(request, "handouts/consent_wording.html", context)


def _language(request: StaffRequest, patient: Patient) -> str:
    asked = request.GET.get("language", "")
    return asked if asked in Language.values else patient.language
