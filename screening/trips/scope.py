"""Which tables travel, and which of their rows.

A model whose rows belong to a person travels both ways unless it is listed here. Any other model must be listed, which
a test checks.
"""

from collections.abc import Iterator
from functools import cache
from graphlib import TopologicalSorter
from typing import Any, TypeAlias

from django.apps import apps
from django.db.models import SET_NULL, Model, Q, QuerySet

from patients.models import Department, Employer, Organization, Patient, Staff
from screening.campaigns.models import BulkFile, Campaign, Entry
from screening.conclusions.kinds import Kind
from screening.conclusions.models import Conclusion, moved_since
from screening.examinations.models import Examination, Recording
from screening.live.models import LiveRecording
from screening.personal_data.personal_rows import Link, in_batches, links_from, owning_links_to, personal_models
from screening.trips.models import Trip

Keys: TypeAlias = dict[type[Model], set[Any]]

SETTINGS = {
    "conclusions.Phrase",
    "dynamics.ClinicProtocol",
    "examinations.ReferenceVersion",
    "examinations.ScoringPolicy",
    "handouts.ConsentWording",
    "security.Policy",
    "stationery.ClinicAdvice",
    "stationery.ClinicLetterhead",
}
"""The organization's rows of these models go out, and cannot be changed on the laptop."""
READ_ONLY = {
    "conclusions.Conclusion",
    "conclusions.ConclusionFile",
    "conclusions.SigningKey",
    "history.MergedCard",
    "occupational.Schedule",
    "orders.Order",  # Each side works out for itself which examination fulfils it.
    "qualified.QualifiedSignature",
    "stationery.Logo",
}
"""These go out as far as the roster's people need them, and cannot be changed on the laptop either."""
NAMED = {"patients.Organization", "patients.Staff", "patients.Employer", "campaigns.Campaign", "patients.ExtraField"}
"""These go out, and return only for a clinic that has lost them: by restoring a backup, or by deleting a field."""
SHARED = {"patients.Department", "tags.Tag"}
"""These belong to no person, and travel both ways."""
STAYING = {
    *("api", "archives", "auth", "axes", "contenttypes", "operations", "otp_totp", "sessions", "table", "trips"),
    "campaigns.Listing",
    "campaigns.ReleasedResult",
    "campaigns.UploadedList",
    "conclusions.Authority",
    "conclusions.DiscardedDraft",
    "history.CourseReport",
    "history.ExportedTable",
    "history.ReportedVisit",
    "history.Retention",
    "live.Bridge",
    "occupational.SignedJournal",
    "occupational.SignedJournalFile",
    "occupational.SignedLine",
    "patients.AuditEvent",  # The laptop starts its own trail, which a return package carries apart.
    "patients.Invitation",
    "qualified.Signer",
    "qualified.TrustedRoot",
    "questionnaire.Questionnaire",
    "review.Batch",
    "review.Batch_conclusions",
    "security.Submission",
}
"""The apps and models that never travel."""


def stays(model: type[Model]) -> bool:
    return bool({model._meta.app_label, model._meta.label} & STAYING)


@cache
def outward_models() -> tuple[type[Model], ...]:
    """Return the models that go out, each after those that it points at."""
    listed: set[type[Model]] = {apps.get_model(label) for label in SETTINGS | READ_ONLY | NAMED | SHARED}
    models = sorted((one for one in listed | personal_models() if not stays(one)), key=lambda one: one._meta.label)
    parents = {
        model: [link.related_model for link in carried_links(model) if link.related_model is not model]
        for model in models
    }
    return tuple(TopologicalSorter(parents).static_order())


@cache
def returning_models() -> tuple[type[Model], ...]:
    return tuple(model for model in outward_models() if model._meta.label not in SETTINGS | READ_ONLY)


@cache
def carried_links(model: type[Model]) -> tuple[Link, ...]:
    """Return the model's foreign keys to models that travel, less `Examination.current`, which closes a cycle."""
    current = Examination._meta.get_field("current")
    return tuple(link for link in links_from(model) if not stays(link.related_model) and link is not current)


def can_lose(link: Link) -> bool:
    """Return whether a row makes sense without the row that this link points at."""
    return link.remote_field.on_delete is SET_NULL and link.name != "patient"


def outward_keys(trip: Trip, campaign: Campaign) -> Keys:
    """Return the primary keys of what a laptop needs: the roster's people, the settings, and whatever those name."""
    keys: Keys = {model: set() for model in outward_models()}
    keys[Patient] = set(campaign.people.values_list("id", flat=True))
    narrowed: dict[type[Model], Q] = {
        BulkFile: Q(pk=None),
        # One from before a move may be in another person's name.
        Conclusion: Q(~moved_since(), kind=Kind.CONCLUSION, signed_at__isnull=False),
        Entry: Q(campaign=campaign),
        LiveRecording: Q(closed=True, examination__isnull=False),
        Recording: Q(examination__isnull=False),
    }
    personal = personal_models()
    for model in outward_models():
        if model in personal and model is not Patient:
            keys[model] = _keys_belonging(model, keys, narrowed.get(model, Q()), personal)
        elif model._meta.label in SETTINGS | {"patients.ExtraField", "tags.Tag"}:
            rows = model._base_manager.filter(organization=trip.organization_id)
            if model._meta.label == "conclusions.Phrase":
                rows = rows.filter(Q(physician=None) | Q(physician__in=trip.staff_ids))
            keys[model] = set(rows.values_list("pk", flat=True))
    going = Staff.objects.filter(organization=trip.organization_id, id__in=trip.staff_ids)
    keys[Staff] = set(going.values_list("id", flat=True))
    keys[Organization], keys[Campaign], keys[Employer] = {trip.organization_id}, {campaign.id}, {campaign.employer_id}
    for model in (Department, apps.get_model("occupational.Schedule")):
        keys[model] = set(model._base_manager.filter(employer=campaign.employer_id).values_list("pk", flat=True))
    for model in reversed(outward_models()):
        for link in carried_links(model):
            if link.related_model not in personal:
                for part in in_batches(model, "pk", keys[model]):
                    keys[link.related_model].update(filter(None, part.values_list(link.attname, flat=True)))
    return keys


def _keys_belonging(model: type[Model], keys: Keys, condition: Q, personal: set[type[Model]]) -> set[Any]:
    """Return the keys of the model's rows that belong to rows in `keys`, and depend on no other person's row."""
    links = [
        link
        for link in carried_links(model)
        if link.related_model in personal and link in owning_links_to(link.related_model)
    ]
    found: dict[Any, tuple[Any, ...]] = {}
    for link in links:
        for part in in_batches(model, link.name, keys[link.related_model]):
            found |= {
                row[0]: row[1:] for row in part.filter(condition).values_list("pk", *(to.attname for to in links))
            }
    while orphans := [
        key
        for key, targets in found.items()
        for link, target in zip(links, targets, strict=True)
        if target is not None and target not in (found if link.related_model is model else keys[link.related_model])
    ]:
        for key in orphans:
            found.pop(key, None)
    return set(found)


def returning_rows() -> Iterator[tuple[type[Model], QuerySet[Any]]]:
    """Yield each returning model with the laptop's rows of it.

    An upload that is not an examination stays: the clinic would delete it as unused before it was confirmed.
    """
    for model in returning_models():
        rows = model._base_manager.all()
        if model is Recording:
            rows = rows.filter(examination__isnull=False)
        for link in carried_links(model):
            if link.related_model is Recording and model is not Examination:
                rows = rows.filter(**{f"{link.name}__examination__isnull": False})
        yield model, rows
