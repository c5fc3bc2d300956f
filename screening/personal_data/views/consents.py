"""The page on which a consent or its withdrawal is recorded."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL
from patients.views.shortcuts import posted
from screening.personal_data.consents import Consents, UnseenRefusalError, record_consent
from screening.personal_data.forms import ConsentForm
from screening.personal_data.merging import card_or_404


@require_role(*CLINICAL)
def consent(request: StaffRequest, id: UUID) -> HttpResponse:
    patient = card_or_404(request.staff, id)
    form = ConsentForm(posted(request), patient=patient)
    if form.is_valid():
        try:
            record_consent(patient, request.staff, **form.cleaned_data)
        except UnseenRefusalError as error:
            form.add_error(None, str(error))
        else:
            given = form.cleaned_data
            if patient.consents.filter(matter__in=given["matters"], day__gt=given["day"]).exists():
                messages.info(request, _("Recorded. An entry with a later date still stands."))
            return redirect(patient)
    consents = Consents.of(patient)
    form.initial["seen"] = consents.revision_token
    if form.non_field_errors():
        form.replace_posted(seen=consents.revision_token)
    audit(request.staff, Action.VIEWED, patient)
    return render(request, "personal_data/consent.html", {"patient": patient, "form": form, "consents": consents})
