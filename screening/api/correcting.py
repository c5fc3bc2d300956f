"""Changing the values of an examination's extra fields for another system."""

from collections.abc import Mapping
from typing import Any

from django.forms import Form

from patients.extra_values import fields_of, values_of
from patients.forms.extra_values import AsksExtraFields
from patients.models import Staff
from patients.models.extra_fields import Place
from screening.api import field_values
from screening.api.schemas import RefusedError, faults_of
from screening.examinations.correcting import change_values
from screening.examinations.models import Examination


class ValuesForm(AsksExtraFields, Form):
    """The extra fields alone. The form of the details would also ask for what an upload by API may lack."""


def correct_values(examination: Examination, staff: Staff, sent: Mapping[str, Any]) -> None:
    """Store values on a locked examination, or raise `RefusedError`. The same values again change nothing."""
    fields, employer_id = fields_of(staff.organization_id, Place.EXAMINATION), examination.patient.employer_id
    form = ValuesForm(field_values.form_data(sent))
    form.ask((field for field in fields if field.is_asked(examination.purpose, employer_id)), values_of(examination))
    if faults := field_values.faults_in(sent, form.asked) or faults_of(form):
        raise RefusedError.for_fields(faults)
    change_values(examination, form.typed_values, staff)
