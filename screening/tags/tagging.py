"""Finding or creating a tag, and putting it on people or examinations or taking it off."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any
from uuid import UUID

from django.db.models import QuerySet

from patients.text_folding import fold
from screening.query_parts import in_parts
from screening.tags.models import LONGEST_NAME, ExaminationTag, PersonTag, Tag, TagKind


def tag_named(organization_id: UUID, kind: TagKind, name: str) -> Tag:
    """Return the clinic's tag of that name, creating it if it is new."""
    # A manifest's cell may hold a semicolon, which would read as two tags in the table.
    name = " ".join(name.replace(";", ",").split())[:LONGEST_NAME].rstrip()
    return Tag.objects.get_or_create(
        organization_id=organization_id, kind=kind, folded_name=fold(name), defaults={"name": name}
    )[0]


def attach(tag: Tag, ids: Iterable[UUID]) -> None:
    """Put a group on the patients, or a visit on the examinations, with these ids. Repeating it adds nothing."""
    if tag.kind == TagKind.GROUP:
        people = (PersonTag(tag=tag, patient_id=id) for id in ids)
        PersonTag.objects.bulk_create(people, batch_size=300, ignore_conflicts=True)
    else:
        examinations = (ExaminationTag(tag=tag, examination_id=id) for id in ids)
        ExaminationTag.objects.bulk_create(examinations, batch_size=300, ignore_conflicts=True)


def detach(tag: Tag, ids: Sequence[UUID]) -> None:
    """Take the tag off the patients or examinations with these ids."""
    for uses in _uses(tag, ids):
        uses.delete()


def holders(tag: Tag, ids: Sequence[UUID]) -> set[UUID]:
    """Return those of the patients' or examinations' ids that have the tag."""
    return {id for uses in _uses(tag, ids) for id in uses.values_list(_holder(tag), flat=True)}


def _holder(tag: Tag) -> str:
    return "patient" if tag.kind == TagKind.GROUP else "examination"


def _uses(tag: Tag, ids: Sequence[UUID]) -> Iterator[QuerySet[Any]]:
    uses = tag.people if tag.kind == TagKind.GROUP else tag.examinations
    for part in in_parts(ids):
        yield uses.filter(**{f"{_holder(tag)}__in": part})
