"""Finding an import's manifest among its files, and turning the manifest or the pattern of names into rows."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from django.db import transaction
from django.utils import timezone

from analysis.readers import ReadError
from screening.archives.models import (
    ENTRY,
    MANIFEST,
    WAITING,
    ArchiveContent,
    ArchiveImport,
    ArchiveRow,
    FileState,
)
from screening.archives.staging import ImportClosedError
from screening.campaigns.manifest import (
    LARGEST_BYTES,
    Entry,
    Manifest,
    ManifestAnswers,
    NamedPerson,
    is_manifest,
    locate,
    read_manifest,
    read_paths,
    suggest_pattern,
)
from screening.campaigns.optional_columns import OptionalColumns
from screening.campaigns.roster.details import DetailReader

MAX_TRIED = 20
MAX_SKIPPED_KEPT = 50
_TABLES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".txt", ".htm", ".html", ".xml")
_LIKE_A_MANIFEST = re.compile(r"manifest|index|list|опис|список|журнал|реестр", re.IGNORECASE)


def find_manifest(paths: Collection[str], load: Callable[[str], bytes]) -> tuple[str, bytes] | None:
    """Return the path and the content of the manifest among these files, if there is one.

    Only the likeliest are opened: by their names, by a type that few others have, and by lying near the top.
    """
    tables = [path for path in paths if PurePosixPath(path).suffix.lower() in _TABLES]
    kinds = Counter(PurePosixPath(path).suffix.lower() for path in tables)

    def unlikeliness(path: str) -> tuple[bool, int, int, bool, str]:
        file = PurePosixPath(path)
        is_numbered = any(character.isdigit() for character in file.stem)
        return not _LIKE_A_MANIFEST.search(file.stem), kinds[file.suffix.lower()], path.count("/"), is_numbered, path

    for path in sorted(tables, key=unlikeliness)[:MAX_TRIED]:
        try:
            content = load(path)
        except ReadError:
            continue
        if is_manifest(content):
            return path, content
    return None


def read_source(archive: ArchiveImport, paths: Collection[str], reader: DetailReader | None = None) -> Manifest:
    """Read the import's pattern, or else its manifest, and find each entry's file. Raises `ReadError`."""
    answers, today = ManifestAnswers(**archive.answers), timezone.localdate()
    if archive.pattern:
        return read_paths(paths, archive.pattern, answers, today)
    manifest = read_manifest(bytes(archive.manifest), answers, today, reader)
    folder = archive.manifest_name[: archive.manifest_name.rfind("/") + 1]
    if not any(path.startswith(folder) for path in paths):
        folder = ""
    located = locate(manifest.entries, [path.removeprefix(folder) for path in paths if path.startswith(folder)])
    entries = (replace(entry, path=folder + entry.path) if entry.path else entry for entry in located)
    return replace(manifest, entries=tuple(entries))


def rows_for(archive: ArchiveImport, entries: Iterable[Entry], earlier: Sequence[ArchiveRow] = ()) -> list[ArchiveRow]:
    """Return unsaved rows of the entries. They keep the answers about an `earlier` row that said the same."""
    people: dict[NamedPerson, list[ArchiveRow]] = defaultdict(list)
    for row in earlier:
        people[row.entry.person].append(row)
    # Namesakes may be written alike and answered differently, so a new row takes only an answer that all share.
    shared = {
        person: first
        for person, (first, *others) in people.items()
        if all((each.patient_id, each.person_json) == (first.patient_id, first.person_json) for each in others)
    }
    own = {(row.path, row.entry.person): row for row in earlier}
    days = {(row.path, row.entry.day): row.day for row in earlier if row.day}
    rows = []
    for position, entry in enumerate(entries):
        written = ENTRY.dump_python(entry, mode="json", exclude_defaults=True)
        row = ArchiveRow(archive=archive, position=position, path=entry.path, entry_json=written)
        row.entry, row.day = entry, days.get((entry.path, entry.day))
        if answered := own.get((entry.path, entry.person)) or shared.get(entry.person):
            row.patient_id, row.person_json = answered.patient_id, answered.person_json
        rows.append(row)
    return rows


@transaction.atomic
def save_rows(archive: ArchiveImport, manifest: Manifest) -> None:
    """Save the import's settings, and replace the rows that wait with the manifest's. Raises `ImportClosedError`."""
    if not archive.lock():
        raise ImportClosedError
    taken = set(archive.files.exclude(state__in=WAITING).exclude(path="").values_list("path", flat=True))
    waiting = archive.rows.exclude(path__in=archive.files.filter(state=FileState.QUEUED).values("path"))
    is_answered = waiting.exclude(patient=None, person_json__isnull=True, day=None).exists()
    entries = (entry for entry in manifest.entries if entry.path not in taken)
    rows = rows_for(archive, entries, list(waiting.exclude(path="")) if is_answered else ())
    waiting.delete()
    ArchiveRow.objects.bulk_create(rows, batch_size=500)
    shown = replace(manifest, entries=(), skipped=manifest.skipped[:MAX_SKIPPED_KEPT])
    archive.reading_json = MANIFEST.dump_python(shown, mode="json")
    archive.save_change("manifest", "manifest_name", "pattern", "answers", "reading_json", "employer", "posture")


def list_files(archive: ArchiveImport, language: str, *, is_chosen: bool = False) -> None:
    """Make the rows of an import's stored files. Raises `ReadError`, with nothing changed, or `ImportClosedError`.

    Unless the manifest or the pattern `is_chosen` just now, a manifest among the files takes its place. With neither,
    the import gets a pattern that fits the names.
    """

    def load(path: str) -> bytes:
        stored = ArchiveContent.objects.filter(file__archive=archive, file__path=path, file__size__lte=LARGEST_BYTES)
        return bytes(stored.values_list("content", flat=True).first() or b"")

    paths = set(archive.files.exclude(path="").values_list("path", flat=True))
    inside = find_manifest(paths, load)
    if inside:
        paths.remove(inside[0])
    if inside and not is_chosen:
        archive.manifest_name, archive.manifest, archive.pattern = *inside, ""
    elif not (archive.manifest or archive.pattern):
        if rows := list(archive.rows.all()):  # An erasure has taken the manifest, and its rows must outlast it.
            save_rows(archive, Manifest(tuple(row.entry for row in rows)))
            return
        archive.pattern = suggest_pattern(paths, language)
    reader = OptionalColumns.of(archive.organization)
    manifest = read_source(archive, paths, reader) if archive.manifest or archive.pattern else Manifest()
    with transaction.atomic():
        save_rows(archive, manifest)
        if inside:
            archive.files.filter(path=inside[0], state__in=WAITING).delete()
