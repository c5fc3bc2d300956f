"""What the form of filters offers: only the employers, tags, devices and the like that the clinic has."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django import forms
from django.db.models import QuerySet

from screening.examinations.models import Examination
from screening.personal_data.consents import refusals_of_processing
from screening.table.selection import SelectionForm

MAX_DEVICES = 30


@dataclass(frozen=True)
class Choices:
    field: forms.BoundField
    options: list[tuple[str, str, bool]]
    """Each option's value and label, and whether it is ticked."""


def choices_of(form: SelectionForm) -> Iterator[Choices]:
    """Yield the filters that are ticked from a list. One with nothing to choose from is left out."""
    rare: dict[str, QuerySet[Any]] = {
        "simulated": _examinations(form).filter(simulated=True),
        "consent_withdrawn": refusals_of_processing(form.staff),
    }
    for field in form:
        if not isinstance(field.field.widget, forms.CheckboxSelectMultiple):
            continue
        ticked = form.given.getlist(field.name)
        if isinstance(field.field, forms.ModelMultipleChoiceField):
            labels = _labels_of_rows(form, field.field)
        else:
            labels = dict(field.field.widget.choices)  # type: ignore[arg-type]
        if field.name in rare and not (ticked or rare[field.name].exists()):
            labels = {}
        if labels or field.errors:
            yield Choices(field, [(value, str(label), value in ticked) for value, label in labels.items()])


def _labels_of_rows(form: SelectionForm, field: "forms.ModelMultipleChoiceField[Any]") -> dict[str, str]:
    assert field.queryset is not None
    if field is not form.fields["department"]:
        return {str(id): name for id, name in field.queryset.values_list("id", "name")}
    rows = list(
        field.queryset.order_by("employer__folded_name", "folded_name").values_list("id", "name", "employer__name")
    )
    has_several = len({employer for *_, employer in rows}) > 1
    return {str(id): f"{name} ({employer})" if has_several else name for id, name, employer in rows}


def devices(form: SelectionForm) -> list[str]:
    """Return the first devices in use. Each costs one look into an index, where DISTINCT would read every row."""
    names, found = _examinations(form).order_by("device").values_list("device", flat=True), [""]
    while len(found) <= MAX_DEVICES and (name := names.filter(device__gt=found[-1]).first()):
        found.append(name)
    return found[1:]


def _examinations(form: SelectionForm) -> QuerySet[Examination]:
    return Examination.objects.visible_to(form.staff)
