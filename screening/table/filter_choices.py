"""What the form of filters offers: only the employers, tags, devices and the like that the clinic has."""

import dataclasses
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import pgettext

from patients.models import ExtraField
from patients.models.extra_fields import SEPARATOR
from patients.text_folding import fold, natural_key
from screening.examinations.models import Examination
from screening.personal_data.consents import refusals_of_processing
from screening.table.extra_columns import CHOICE_KINDS, rows_of_field
from screening.table.extra_filters import STATES, UNUSUAL, ExtraFilter, Part
from screening.table.selection import SelectionForm

MAX_DEVICES = 30
MAX_WORDS, MAX_VALUES_READ = 100, 20_000
"""An open field offers its commonest typed words, found among so many of its values. "Contains" finds any other."""


@dataclass(frozen=True)
class Choices:
    field: forms.BoundField
    options: list[tuple[str, str, bool]]
    """Each option's value and label, and whether it is ticked."""


@dataclass
class FieldControls:
    """The filters of one extra field, as the page shows them together."""

    heading: str
    choices: Choices | None = None
    typed: list[tuple[forms.BoundField, str]] = dataclasses.field(default_factory=list)
    """The boxes to type in, each with its short label."""
    state: Choices | None = None


def controls_of(form: SelectionForm) -> list[FieldControls]:
    found: dict[str, FieldControls] = {}
    short_labels = {
        Part.FROM: pgettext("filter", "From"),
        Part.TO: pgettext("filter", "Up to"),
        Part.CONTAINS: pgettext("filter", "Contains"),
    }
    for name, one in form.extra.items():
        controls, extra = found.setdefault(one.column.key, FieldControls(one.column.heading)), one.field
        given = form.given.getlist(name)
        if one.part == Part.CHOSEN:
            controls.choices = _choices_of_field(form, one)
        elif one.part == Part.STATE:
            has_range = bool(extra.unusual_codes) or extra.usual_low is not None or extra.usual_high is not None
            states = [code for code in STATES if code != UNUSUAL or has_range or code in given]
            controls.state = Choices(form[name], [(code, str(STATES[code]), code in given) for code in states])
        elif given or extra.is_open or extra.kind not in CHOICE_KINDS:
            controls.typed.append((form[name], short_labels[one.part]))
    return list(found.values())


def _choices_of_field(form: SelectionForm, one: ExtraFilter) -> Choices:
    """Return the listed choices, and then the typed words that are ticked or common, in alphabetical order."""
    labels = dict(form.fields[one.name].choices)  # type: ignore[attr-defined]
    ticked = {fold(code): code for code in form.cleaned_data.get(one.name, ())}
    words = (_common_words(one.field) if one.field.is_open else {}) | ticked
    listed = set(map(fold, labels))
    labels |= {words[key]: words[key] for key in sorted(words, key=natural_key) if key not in listed}
    return Choices(form[one.name], [(code, str(label), fold(code) in ticked) for code, label in labels.items()])


def _common_words(field: ExtraField) -> dict[str, str]:
    """Return the commonest codes that are recorded in the field, by their folded form."""
    uses, spellings = Counter[str](), dict[str, str]()
    for text, count in Counter(rows_of_field(field).values_list("text", flat=True)[:MAX_VALUES_READ]).most_common():
        for code in text.split(SEPARATOR):
            uses[code] += count
    for code, _count in uses.most_common(MAX_WORDS):
        spellings.setdefault(fold(code), code)
    return spellings


def choices_of(form: SelectionForm) -> Iterator[Choices]:
    """Yield the filters that are ticked from a list. One with nothing to choose from is left out."""
    rare: dict[str, QuerySet[Any]] = {
        "simulated": _examinations(form).filter(simulated=True),
        "consent_withdrawn": refusals_of_processing(form.staff),
    }
    for field in form:
        if not isinstance(field.field.widget, forms.CheckboxSelectMultiple) or field.name in form.extra:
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
