"""Finding or creating a tag, and putting it on people or examinations."""

from collections.abc import Iterable
from uuid import UUID

from patients.text_folding import fold
from screening.tags.models import LONGEST_NAME, ExaminationTag, PersonTag, Tag, TagKind


def tag_named(organization_id: UUID, kind: TagKind, name: str) -> Tag:
    """Return the clinic's tag of that name, creating it if it is new."""
    name = " ".join(name.split())[:LONGEST_NAME]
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
