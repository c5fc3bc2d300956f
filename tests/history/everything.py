"""A person with a row in every model that can hold one, and a reading of the whole database."""

from datetime import date
from uuid import uuid4

from django.apps import apps
from django.db import models
from django.utils import timezone

from patients.models import ExtraField, Patient, Staff
from patients.roles import Role
from screening.personal_data.personal_rows import links_from, owning_links_to, personal_models, rows_of

NAME = "Canaryev"
SHAPED = {"entry_json": {"number": 1, "text": NAME, "person": {"last_name": NAME}}}
"""The JSON that an erasure reads, and that must therefore have its real shape."""
FILLERS = {
    models.BinaryField: lambda field: NAME.encode(),
    models.JSONField: lambda field: SHAPED.get(field.name, {"name": NAME}),
    models.UUIDField: lambda field: uuid4(),
    models.DateTimeField: lambda field: timezone.now(),
    models.DateField: lambda field: date(2026, 1, 1),
    models.BooleanField: lambda field: False,
    (models.IntegerField, models.FloatField): lambda field: 1,
    (models.CharField, models.TextField): lambda field: f"{NAME}{uuid4().hex}"[: field.max_length],
}


def person_with_everything(clinic, **card):
    """The examination and its conclusion are real. Rows of other models are made up from their fields."""
    patient = clinic.register(NAME, **card)
    examination = clinic.examine(patient, name=f"{NAME}.txt", complaints=NAME)
    clinic.sign(examination, text=NAME)
    made = {model: model._base_manager.get(pk=min(keys)) for model, keys in rows_of(patient).items()}
    made |= {Staff: clinic.staff[Role.OPERATOR]} | {type(row): row for row in (clinic.organization, clinic.employer)}
    for model in sorted(personal_models(), key=lambda model: model._meta.label):
        _row(model, made)
    return Patient.objects.get(id=patient.id)


def _row(model, made, waiting=()):
    if model not in made:
        personal, values = personal_models(), {}
        for link in links_from(model):
            target = link.related_model
            if not link.null or (target in personal and link in owning_links_to(target) and target not in waiting):
                values[link.name] = None if target is model else _row(target, made, (*waiting, model))
        for field in model._meta.concrete_fields:
            if not (field.is_relation or field.has_default() or field.null or isinstance(field, models.AutoField)):
                filler = next(fill for kind, fill in FILLERS.items() if isinstance(field, kind))
                values[field.name] = filler(field) if model in personal else _neutral(filler(field))
        if any(field.name == "status" for field in model._meta.fields):
            values["status"] = "done"
        if model is ExtraField:
            values |= {"kind": "text", "place": "card"}
        made[model] = model._base_manager.create(**values)
    return made[model]


def _neutral(value):
    """For a campaign or the like, which only has to exist."""
    if isinstance(value, bytes):
        return b"x"
    return value.replace(NAME, "") or "x" if isinstance(value, str) else {} if isinstance(value, dict) else value


def whole_database():
    """Every row of every table, by model and primary key."""
    return {
        (model, row[model._meta.pk.attname]): {
            key: bytes(v) if isinstance(v, memoryview) else v for key, v in row.items()
        }
        for model in apps.get_models(include_auto_created=True)
        for row in model._base_manager.values()
    }


def models_that_mention(text):
    return {model for (model, _key), row in whole_database().items() if text.lower() in repr(row).lower()}
