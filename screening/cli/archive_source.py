"""What `import-archive` was pointed at: a manifest with its folder, a folder, or a zip."""

import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path

from analysis.readers import ReadError
from analysis.readers.archives import IGNORED_MEMBERS
from analysis.text import Text
from patients.models import Organization
from screening.archives.listing import find_manifest, read_source
from screening.archives.models import ArchiveImport
from screening.archives.staging import as_recordings, is_zip, members_of_zip
from screening.campaigns.bulk.unpacking import Member
from screening.campaigns.manifest import LARGEST_BYTES, Manifest, suggest_pattern
from screening.campaigns.optional_columns import OptionalColumns
from screening.cli import RefusalError
from screening.cli.manifest_arguments import answers_from, report
from screening.cli.optional_columns import columns_reader, report_offers, sets_in

_UNOPENED = Text("The file cannot be opened: {cause}.", "Не удаётся открыть файл: {cause}.")


@contextmanager
def opened(
    arguments: Namespace, archive: ArchiveImport, organization: Organization | None
) -> Iterator[tuple[Manifest, dict[str, Member], OptionalColumns]]:
    """Yield the source's entries, its files by path and its fields. How it was read is put into `archive`, unsaved."""
    source: Path = arguments.source
    with ExitStack() as stack:
        try:
            manifest_file = arguments.manifest
            if source.is_dir():
                members = list(_files_under(source))
            elif is_zip(file := stack.enter_context(source.open("rb")), source.name):
                members = members_of_zip(file, max_bytes=None)
            elif manifest_file or arguments.pattern:
                raise RefusalError(f"{source} is no folder or zip, so --manifest and --pattern do not go with it.")
            else:
                manifest_file, members = source, list(_files_under(source.parent))
            files = dict(as_recordings(members))
            _choose_listing(archive, arguments, manifest_file, files)
            sets, chosen = list(arguments.ready_set), archive.answers["columns"]
            if not organization:
                sets += sets_in(read_source(archive, files.keys()).unread)
            reader = columns_reader(organization, sets, chosen)
            manifest = read_source(archive, files.keys(), reader)
        except OSError as error:
            raise RefusalError(f"{error.filename or source} cannot be read: {error.strerror}.") from error
        except ReadError as error:
            raise RefusalError(f"{arguments.manifest or source}: {error.text.en}") from error
        report(manifest, archive.manifest_name or source)
        report_offers(manifest.unread, [*sets, *(organization.ready_sets if organization else ())])
        if not any(entry.path and not entry.problems for entry in manifest.entries):
            first = next(
                (f" Row {each.number}: {each.problems[0].en}" for each in manifest.entries if each.problems), ""
            )
            raise RefusalError(f"{source}: no row names a person and a file that is there.{first}")
        yield manifest, files, reader


def _choose_listing(archive: ArchiveImport, arguments: Namespace, given: Path | None, files: dict[str, Member]) -> None:
    """Give the import its manifest or its pattern, and take the manifest out of the files."""

    def load(path: str) -> bytes:
        return files[path].load() if files[path].size <= LARGEST_BYTES else b""

    archive.answers, archive.pattern = asdict(answers_from(arguments)), arguments.pattern
    archive.manifest_name, archive.manifest = "", b""
    if given:
        with given.open("rb") as file:
            archive.manifest_name, archive.manifest = (
                given.name.encode(errors="replace").decode(),
                file.read(LARGEST_BYTES + 1),
            )
    elif not arguments.pattern and (inside := find_manifest(files.keys(), load)):
        archive.manifest_name, archive.manifest = inside
    elif not arguments.pattern:
        fitting = suggest_pattern(files)
        advice = f'--pattern "{fitting}", which fits its names' if fitting else "--pattern"
        raise RefusalError(f"{arguments.source} holds no manifest. Pass --manifest FILE, or {advice}.")
    files.pop(archive.manifest_name, None)


def _files_under(folder: Path) -> Iterator[Member]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for file in (Path(parent, name) for name in sorted(names)):
            path = file.relative_to(folder).as_posix()
            if not IGNORED_MEMBERS.search(path) and file.is_file():
                yield Member(path, file.stat().st_size, partial(_content_of, file))


def _content_of(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise ReadError(_UNOPENED.format(cause=error.strerror)) from error
