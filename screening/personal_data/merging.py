"""Merging two cards that describe one person, and finding the kept card by the id of a merged one.

The `MergedCard` table is in `screening.history.models`.
"""

from typing import Any
from uuid import UUID

from django.db import IntegrityError, transaction
from django.db.models import Model, UniqueConstraint
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from patients.audit import audit
from patients.cards import noted_change
from patients.concurrency import revision_token
from patients.models import Action, Patient, Staff
from patients.models.patient import CONDITIONS
from patients.text_folding import fold
from screening.examinations.analyses import apply_card_change
from screening.history.models import MergedCard
from screening.personal_data.joined_values import join_values
from screening.personal_data.personal_rows import Link, links_to
from screening.personal_data.reassignment import restore_left_behind


class MergeError(Exception):
    """Raised when two cards cannot be merged. The message is for the user. Nothing has changed."""


def current_patient_id(staff: Staff, id: UUID | None) -> UUID | None:
    """Return the id of the card into which this one was merged, or else the id itself."""
    merged = MergedCard.objects.visible_to(staff).filter(id=id).first() if id else None
    return merged.patient_id if merged else id


def card_or_404(staff: Staff, id: UUID) -> Patient:
    """Return the patient with this id, or the one into whom that card was merged."""
    patients = Patient.objects.visible_to(staff)
    return patients.filter(id=id).first() or get_object_or_404(patients, id=current_patient_id(staff, id))


def merge_token(kept: Patient, duplicate: Patient) -> str:
    """Return the token for the merge form. An edit of either card changes it."""
    return revision_token(kept.revision, duplicate.revision)


@transaction.atomic
def merge(kept: Patient, duplicate: Patient, staff: Staff, seen: str, *, is_former_name: bool = False) -> int:
    """Move everything of the duplicate to the kept card. `seen` is the `merge_token` that the user looked at.

    Examinations that disagree with the card are analysed again. Returns how many signatures and decisions are now
    out of date.
    """
    both = Patient.objects.visible_to(staff).filter(id__in=[kept.id, duplicate.id])
    fresh = {card.id: card for card in both.select_for_update().order_by("id")}
    if len(fresh) < 2 or merge_token(fresh[kept.id], fresh[duplicate.id]) != seen:
        raise MergeError(_("A colleague has just changed one of the cards. Compare them again."))
    kept, duplicate = fresh[kept.id], fresh[duplicate.id]
    if (first := duplicate.first_examined_on()) and first < kept.birth_date:
        raise MergeError(_("The other card has an examination from before this date of birth. Nothing was changed."))
    MergedCard.objects.create(
        id=duplicate.id,
        patient=kept,
        full_name=duplicate.full_name,
        birth_date=duplicate.birth_date,
        sex=duplicate.sex,
        employment=duplicate.employment,
        employer=duplicate.employer,
        personnel_number=duplicate.personnel_number,
        examination_ids=[str(id) for id in duplicate.examinations.values_list("id", flat=True)],
        merged_by=staff,
    )
    audit(staff, Action.MERGED, duplicate)
    audit(staff, Action.MERGED, kept)
    changes = [*_joined_changes(kept, duplicate), *join_values(kept, duplicate)]
    _repoint(duplicate, kept)
    _complete_card(kept, duplicate)
    # The duplicate's name ends here. A missing patronymic is no mistake.
    is_part = f"{fold(kept.full_name)} ".startswith(f"{fold(duplicate.full_name)} ")
    kept.changes = [*changes, noted_change("name", duplicate.full_name, corrects=not (is_former_name or is_part))]
    duplicate.delete()
    kept.save()
    for examination in kept.examinations.filter(moves__taken_from=kept).distinct():
        restore_left_behind(examination)
    apply_card_change(kept, staff)
    standings = (examination.standing for examination in kept.examinations.in_force())
    return sum(bool(standing.changed_since_signing or standing.changed_since_decision) for standing in standings)


def _complete_card(kept: Patient, duplicate: Patient) -> None:
    """Fill the kept card's blanks from the duplicate. Its own values stand, and no heart condition is lost."""
    kept.middle_name = kept.middle_name or duplicate.middle_name
    if not kept.guardian_name:
        kept.guardian_name, kept.guardian_relation = duplicate.guardian_name, duplicate.guardian_relation
    if kept.employer_id in (None, duplicate.employer_id):
        kept.employer_id = duplicate.employer_id
        kept.department_id = kept.department_id or duplicate.department_id
        kept.personnel_number = kept.personnel_number or duplicate.personnel_number
    for condition in CONDITIONS:
        setattr(kept, condition, getattr(kept, condition) or getattr(duplicate, condition))
    kept.revision += 1


def _repoint(old: Model, new: Model) -> None:
    """Make all that points at one row point at another."""
    for link in links_to(type(old)):
        rows = link.model._base_manager.filter(**{link.name: old})
        if not _try_repoint(rows, link, new):
            for row in rows:
                if not _try_repoint(rows.filter(pk=row.pk), link, new):
                    _merge_rows(row, _conflicting_row(row, link, new))


def _try_repoint(rows: Any, link: Link, new: Model) -> bool:
    """Point the rows' link at `new`. Return False, with nothing changed, if a constraint forbids it."""
    try:
        with transaction.atomic():
            rows.update(**{link.name: new})
    except IntegrityError:
        return False
    return True


def _conflicting_row(row: Model, link: Link, new: Model) -> Model:
    """Return the row whose place this one would take, such as the other card's place on the same roster."""
    options = row._meta
    unique = [(rule.fields, rule.condition) for rule in options.constraints if isinstance(rule, UniqueConstraint)]
    unique += [(fields, None) for fields in options.unique_together]
    if link.unique:
        unique.append(((link.name,), None))
    for fields, condition in unique:
        if link.name in fields:
            same = {name: row.serializable_value(name) for name in fields} | {link.name: new}
            if twin := type(row)._base_manager.filter(*([condition] if condition else []), **same).first():
                return twin
    raise MergeError(_("The two cards hold records that cannot be joined. Nothing was changed."))


def _merge_rows(row: Model, twin: Model) -> None:
    """Merge a row into its twin, which stays and takes what it lacks.

    A model that knows better defines `absorb(self, other)`.
    """
    _repoint(row, twin)
    if absorb := getattr(twin, "absorb", None):
        absorb(row)
    else:
        for field in twin._meta.concrete_fields:
            if getattr(twin, field.attname) in (None, ""):
                setattr(twin, field.attname, getattr(row, field.attname))
    row.delete()
    twin.save()


def _joined_changes(*cards: Patient) -> list[dict[str, Any]]:
    """Return the cards' `changes` as one list in the order of time.

    A heart condition keeps the past of the card that has had it longer.
    """
    changes = [change for card in cards for change in card.changes if change["fact"] not in CONDITIONS]
    for condition in CONDITIONS:
        pasts = [
            (getattr(card, condition), [one for one in card.changes if one["fact"] == condition]) for card in cards
        ]
        if lasting := [past for has_it, past in pasts if has_it]:
            changes += min(lasting, key=lambda past: past[-1]["at"] if past and not past[-1]["corrects"] else "")
        else:
            changes += [change for _has_it, past in pasts for change in past]
    return sorted(changes, key=lambda change: change["at"])
