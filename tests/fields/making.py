"""Extra fields and their values, made directly or through the pages."""

from copy import copy

import lxml.html

from patients.extra_values import parse, store_values
from patients.models import ExtraField
from tests.promises.tabs import page


def add_field(organization, key, kind="text", place="card", choices=(), **settings):
    """`choices` are a clinic's own words."""
    settings = {"name_en": key.replace("_", " ").capitalize(), "position": organization.extra_fields.count()} | settings
    listed = [{"code": words} for words in choices]
    return ExtraField.objects.create(
        organization=organization, key=key, kind=kind, place=place, choices_json=listed, **settings
    )


def record(holder, **typed):
    """Store values on a card or an examination, by the fields' keys. No standing is updated."""
    fields = ExtraField.objects.filter(organization=holder.organization_id, key__in=typed)
    assert len(fields) == len(typed)
    holder.typed_values = {field: parse(field, typed[field.key]) for field in fields}
    store_values([holder])


def define(clinic, **typed):
    """Add a field through the administrator's pages."""
    answer = page(clinic.administrator, "fields").follow("Add a field").press("Save", **typed)
    assert "Saved." in answer.text, answer.text
    return clinic.organization.extra_fields.latest("position")


def press_beside(tab, id, label, **typed):
    """Press the button of the ready set, or of the listed field, whose element has this id."""
    (part,) = tab.tree.xpath(f"//form[@id='{id}'] | //tr[.//a[@id='{id}']]")
    narrowed = copy(tab)
    narrowed.tree = lxml.html.fromstring(f"<main>{lxml.html.tostring(part, encoding='unicode')}</main>")
    return narrowed.press(label, **typed)


def switch_set(clinic, name, label="Switch on", employers=None):
    ticked = {} if employers is None else {f"{name}-employer_ids": [str(one.id) for one in employers]}
    return press_beside(page(clinic.administrator, "fields"), f"set-{name}", label, **ticked)
