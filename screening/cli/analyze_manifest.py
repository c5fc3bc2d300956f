"""`ritmscreen analyze` with a manifest: which files it lists, and what it says of each."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

from analysis.reader_types import ReadError
from analysis.text import Text
from screening.campaigns.manifest import LARGEST_BYTES, Entry, is_manifest, locate, read_manifest
from screening.cli import RefusalError, analyze_files
from screening.cli.manifest_arguments import answers_from, report
from screening.cli.optional_columns import read_with_no_clinic

_NOT_LISTED = Text("The manifest has no row for this file.", "В описи нет строки для этого файла.")
_ROW = Text("Row {number}", "Строка {number}")


def manifest_among(arguments: Namespace) -> Path | None:
    """Return the manifest: that of `--manifest`, or the only FILE if its header shows it to be one."""
    if given := getattr(arguments, "manifest", None):
        return Path(given)
    if not arguments.files:
        raise RefusalError("Name a recording, a folder or a manifest.")
    only: Path = arguments.files[0]
    try:
        is_a_file = len(arguments.files) == 1 and not arguments.device and only.is_file()
        return only if is_a_file and is_manifest(_content(only)) else None
    except OSError:
        return None


def listed_files(manifest: Path, arguments: Namespace) -> list[tuple[Path, Entry]]:
    """Return each row's file with its entry, or, if FILEs are named too, those files with theirs.

    The entry of a file that must not be analysed has a problem.
    """
    language = arguments.language
    try:
        answers, today = answers_from(arguments), datetime.now().astimezone().date()
        reading = partial(read_manifest, _content(manifest), answers, today)
        read = read_with_no_clinic(reading, arguments.ready_set, answers.columns)
    except OSError as error:
        raise RefusalError(f"{manifest} cannot be read: {error.strerror}.") from None
    except ReadError as error:
        raise RefusalError(f"{manifest}: {error.text.in_language(language)}") from None
    report(read, manifest, language)
    existing = _paths_in(manifest.parent)
    listed = [(manifest.parent / (entry.path or entry.file), entry) for entry in locate(read.entries, existing)]
    analyze_files.check_outputs(arguments, [manifest, *(path for path, entry in listed if entry.path)])
    if arguments.files and arguments.files != [manifest]:
        listed = _only(listed, [path for path in analyze_files.inputs(arguments) if not _is_same(path, manifest)])
    for _, entry in listed:
        for remark in entry.remarks:
            print(f"{row_of(entry).in_language(language)}: {remark.in_language(language)}", file=sys.stderr)
    return listed


def row_of(entry: Entry) -> Text:
    return _ROW.format(number=entry.number)


def _content(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(LARGEST_BYTES + 1)


def _is_same(one: Path, other: Path) -> bool:
    return os.path.realpath(one) == os.path.realpath(other)


def _paths_in(folder: Path) -> list[str]:
    """Return the files under the folder, apart from links that lead out of it."""
    root = Path(os.path.realpath(folder))
    paths = (Path(parent, name) for parent, _, names in os.walk(root) for name in names)
    inside = (path for path in paths if not path.is_symlink() or Path(os.path.realpath(path)).is_relative_to(root))
    return [path.relative_to(root).as_posix() for path in inside]


def _only(listed: Sequence[tuple[Path, Entry]], paths: Sequence[Path]) -> list[tuple[Path, Entry]]:
    if not paths:
        raise RefusalError("There are no recordings to analyse.")
    entries = {os.path.realpath(path): entry for path, entry in reversed(listed) if entry.path}
    return [(path, entries.get(os.path.realpath(path), Entry(0, "", problems=(_NOT_LISTED,)))) for path in paths]
