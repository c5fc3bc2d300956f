"""The facts that an analysis, a signature or a decision rests on, and which of them have changed since."""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

from django.utils import timezone
from django.utils.translation import gettext as _

from analysis.inputs import Flag, Posture, Sex
from patients.models.patient import CONDITIONS, Patient
from screening.examinations.models import Examination
from screening.examinations.snapshots import changed_values, corrected_card_values
from screening.recipe import Recipe
from screening.report.field_values import Snapshot

_FLAGS: tuple[Flag, ...] = ("pacemaker", "transplant", "fibrillation")
_FREE_TEXT_FIELDS = ("device", "complaints", "medication")


def with_current_facts(recipe: Recipe, examination: Examination) -> Recipe:
    """Return the recipe, brought up to date with the patient's card and the examination's details."""
    patient, age = examination.patient, examination.age
    circumstances = replace(
        recipe.circumstances,
        posture=cast(Posture, examination.posture) or None,
        flags=tuple(flag for flag in _FLAGS if patient.had(f"has_{flag}", examination.recorded_at)),
        systolic_mmhg=examination.systolic_mmhg,
        diastolic_mmhg=examination.diastolic_mmhg,
        height_cm=examination.height_cm,
        weight_kg=examination.weight_kg,
    )
    return replace(
        recipe,
        age=age if age >= 0 else None,
        sex=cast(Sex, patient.sex),
        circumstances=circumstances,
        started_at=timezone.make_naive(examination.recorded_at) if examination.time_is_known else None,
    )


def is_outdated(examination: Examination) -> bool:
    """Return whether the patient's card has changed in a way that bears on the result."""
    recipe = examination.analysis.recipe
    return replace(with_current_facts(recipe, examination), started_at=recipe.started_at) != recipe


def later_conditions(examination: Examination) -> list[str]:
    """Return a sentence for each heart condition that the person has now and did not have at the examination."""
    patient, lead = examination.patient, _("Entered on the card since")
    return [
        f"{lead}: {str(Patient._meta.get_field(name).verbose_name).lower()}"  # type: ignore[union-attr]
        for name in CONDITIONS
        if getattr(patient, name) and not patient.had(name, examination.recorded_at)
    ]


def changed_facts(examination: Examination, recipe: Recipe, others: Mapping[str, object]) -> set[str]:
    """Return the names of the facts that now differ from the recipe and the `others` that were signed or decided on.

    Analysis options are left out: they choose among views of one result. `others` may hold a `Snapshot` of the
    examination's extra fields under "values", and of the card's under "card_values". Such a fact is `field:KEY`.
    """
    then = _facts_of_recipe(recipe) | dict(others)
    now = _facts_of_recipe(with_current_facts(examination.analysis.recipe, examination)) | {
        "birth_date": examination.patient.birth_date,
        "purpose": examination.purpose,
        "recorded_at": timezone.make_naive(examination.recorded_at),
        **{fact: getattr(examination, fact) for fact in _FREE_TEXT_FIELDS},
    }
    changed = {fact for fact in then.keys() & now.keys() if _comparable(then[fact]) != _comparable(now[fact])}
    if not examination.revision:
        changed.discard("recorded_at")  # Nobody edited it, so the server's time zone is what changed.
    if changed & {"birth_date", "recorded_at"}:
        changed.discard("age")
    if isinstance(seen := others.get("values"), Snapshot):
        changed |= changed_values(examination, seen)
    if isinstance(seen := others.get("card_values"), Snapshot):
        changed |= corrected_card_values(examination.patient, seen)
    printed = then.keys() & {"name", "employment"}
    return changed | {fact for fact in printed if examination.patient.was_mistaken(fact, then[fact])}


def _facts_of_recipe(recipe: Recipe) -> dict[str, object]:
    body = recipe.circumstances
    return {
        "age": recipe.age,
        "sex": recipe.sex,
        "conditions": body.flags,
        "posture": body.posture,
        "pressure": (body.systolic_mmhg, body.diastolic_mmhg),
        "build": (body.height_cm, body.weight_kg),
        "corrections": recipe.corrections,
        "sinus_confirmed": recipe.sinus_confirmed,
        "trial": recipe.trial,
    }


def _comparable(value: object) -> object:
    """Split a text into words for comparing, since a browser sends it back with other line ends."""
    return value.split() if isinstance(value, str) else value
