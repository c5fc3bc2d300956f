"""Deleting what waits in an import: at a user's word, when it is abandoned, and when a person is erased."""

from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from patients.models import Patient
from screening.archives.models import KEPT_FOR, WAITING, ArchiveFile, ArchiveImport, ArchiveRow, BatchKind, FileState
from screening.archives.people import Register, people_of
from screening.campaigns.bulk.matching import FileMatcher
from screening.query_parts import in_parts

_WITHOUT_MANIFEST = {"manifest": b"", "manifest_name": "", "reading_json": None}


@transaction.atomic
def discard_waiting(archive: ArchiveImport) -> None:
    """Delete the files and rows that wait. An import that has brought nothing in goes with them."""
    if not archive.lock():
        return
    archive.rows.exclude(path__in=archive.files.filter(state=FileState.QUEUED).values("path")).delete()
    archive.batches.filter(kind=BatchKind.READ).delete()
    _count, deleted = archive.files.filter(state__in=WAITING).only("id").delete()
    if (
        archive.files.exclude(state=FileState.REPEATED).exists()
        or archive.cards.exists()
        or archive.added_details.exists()
    ):
        archive.discarded += deleted.get(ArchiveFile._meta.label, 0)
        archive.save_change("discarded")
        ArchiveImport.objects.filter(id=archive.id).update(**_WITHOUT_MANIFEST)
    else:
        ArchiveImport.objects.filter(id=archive.id).delete()


def drop_manifest_if_settled(archive: ArchiveImport) -> None:
    """Delete the manifest, which names everybody, once nothing waits."""
    if not (archive.rows.exists() or archive.files.filter(state__in=WAITING).exists()):
        ArchiveImport.objects.filter(id=archive.id).update(**_WITHOUT_MANIFEST)


def unfinished() -> Q:
    """Return the condition for an import that is not started, or in which a file or a row waits."""
    files = ArchiveFile.objects.filter(archive=OuterRef("pk"), state__in=(*WAITING, FileState.QUEUED))
    rows = ArchiveRow.objects.filter(archive=OuterRef("pk"))
    return Q(undone_at=None) & (Q(started_at=None) | Exists(files) | Exists(rows))


def discard_abandoned_imports() -> None:
    for archive in ArchiveImport.objects.filter(unfinished(), touched_at__lt=timezone.now() - KEPT_FOR):
        discard_waiting(archive)


def forget_person(patient: Patient) -> None:
    """Delete the waiting rows and files that can mean only this person, who is being erased.

    The clinic's stored manifests go too: they may name the person, and their rows stay.
    """
    imports = ArchiveImport.objects.filter(organization=patient.organization_id)
    named = FileMatcher.of(Patient.objects.filter(id=patient.id))
    for id, name in imports.values_list("id", "name"):
        if named.match(name).meant:
            imports.filter(id=id).update(name="")
    fingerprints = set(patient.recording_set.values_list("fingerprint", flat=True))
    for archive in imports.filter(unfinished()):
        rows = list(archive.rows.all())
        people = people_of(rows)
        Register(patient.organization, archive.employer).identify(people, {})
        theirs = {row for each in people if [patient] in ([each.card], each.candidates) for row in each.rows}
        paths, listed = {row.path for row in theirs}, {row.path for row in rows}
        files = [
            file
            for file in archive.files.filter(state__in=(*WAITING, FileState.QUEUED))
            if file.patient_id == patient.id
            or file.fingerprint in fingerprints
            or (not file.patient_id and file.path in paths)
            or (file.path not in listed and named.match(f"/{file.path}").sure)
        ]
        gone = {file.path for file in files}
        for part in in_parts([row.id for row in rows if row in theirs or row.path in gone]):
            ArchiveRow.objects.filter(id__in=part).delete()
        for part in in_parts([file.id for file in files]):
            ArchiveFile.objects.filter(id__in=part).delete()
    imports.update(**_WITHOUT_MANIFEST)
