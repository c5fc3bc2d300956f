"""Extra fields and their values, made without the pages."""

from patients.extra_values import parse, store_values
from patients.models import ExtraField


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
