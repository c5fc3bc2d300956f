"""Reading a recording from a zip or gzip archive. Only the needed files are unpacked, and never to disk."""

import dataclasses
import re
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath

from analysis.reader_types import AmbiguousFileError, ReadError
from analysis.readers.exports import unreadable
from analysis.readers.exports.wfdb import ANNOTATION_SUFFIXES
from analysis.readers.formats import read_file
from analysis.readers.limits import MEGABYTE
from analysis.readers.questions import choose, plain_options, with_question
from analysis.readers.sheets.workbook import workbook_format
from analysis.readers.source import SourceFile
from analysis.readers.zips import GZIP_SIGNATURE, ZIP_SIGNATURE, extract, gunzip, member_name, open_zip
from analysis.record import Record
from analysis.text import Text

_MAX_TRIED_FILES, _MAX_TRIED_BYTES = 12, 20 * MEGABYTE
IGNORED_MEMBERS = re.compile(
    r"(^|/)(__MACOSX/|\.|~\$|thumbs\.db$|desktop\.ini$|export_cda\.xml$)|\.(pdf|png|jpe?g|gpx|md|docx?|xws|hea-)$", re.I
)

_WHICH = Text("Which file of the archive should be read?", "Какой файл из архива прочитать?")
_MEMBER = Text("The file “{name}” was read from the archive.", "Из архива прочитан файл «{name}».")
_NOTHING = Text(
    "The archive holds no recording that can be read. Unpack it and try its files one by one.",
    "В архиве нет записи, которую можно прочитать. Распакуйте его и попробуйте файлы по одному.",
)
_NOTHING_BECAUSE = Text(
    "The archive holds no recording that can be read. Each of its files is refused for one reason. {cause}",
    "В архиве нет записи, которую можно прочитать. Причина у всех его файлов одна. {cause}",
)
_NESTED = Text(
    "The archive holds another archive. Unpack it and use the recording itself.",
    "Внутри архива находится другой архив. Распакуйте его и используйте сам файл записи.",
)


def read_any(source: SourceFile, *, is_member: bool = False) -> Record:
    """Read a file, unpacking it first if it is an archive."""
    if source.data.startswith(GZIP_SIGNATURE):
        source = dataclasses.replace(source, data=gunzip(source.data), name=source.name.removesuffix(".gz"))
        is_member = True
    is_zip = source.data.startswith(ZIP_SIGNATURE) and not workbook_format(source.data)
    if not source.data.startswith(GZIP_SIGNATURE) and (not is_zip or unreadable.FORMAT.recognizes(source)):
        return read_file(source)
    if is_member:
        raise ReadError(_NESTED)
    return _read_zip(source)


def _read_zip(source: SourceFile) -> Record:
    archive = open_zip(source.data)
    entries = {member_name(entry): entry for entry in archive.infolist() if entry.file_size}
    files = {name: partial(extract, archive, entry) for name, entry in entries.items()}
    names = _without_wfdb_headers(sorted(name for name in entries if not IGNORED_MEMBERS.search(name)))
    if not names:
        raise ReadError(_NOTHING)

    def read_member(name: str) -> Record:
        folder = name.rpartition("/")[0]
        beside = {other.rpartition("/")[2]: load for other, load in files.items() if other.rpartition("/")[0] == folder}
        return read_any(SourceFile(files[name](), name, source.choices, beside), is_member=True)

    answer, default, offered = source.choices.member, _main_member(names), len(names)
    if answer is None and default is None and len(names) <= _MAX_TRIED_FILES:
        is_small = sum(entries[name].file_size for name in names) <= _MAX_TRIED_BYTES
        refusals = {name: _refusal(read_member, name) for name in names if is_small and not name.endswith(".gz")}
        names = [name for name in names if not refusals.get(name)]
        if not names:
            cause, *others = {refusal for refusal in refusals.values() if refusal}
            raise ReadError(_NOTHING if others else _NOTHING_BECAUSE.format(cause=cause))
        default = _main_member(names)
    matches = [name for name in names if answer and PurePosixPath(name).name.casefold() == answer.casefold()]
    at, question = choose("member", _WHICH, plain_options(names), matches[0] if len(matches) == 1 else answer, default)
    record = with_question(read_member(names[at]), question)
    # The question shows the choice; a file that was picked among unreadable ones has none, and must be named.
    is_picked = len(names) == 1 and offered > 1
    return dataclasses.replace(record, notes=(_MEMBER.format(name=names[at]), *record.notes)) if is_picked else record


def _without_wfdb_headers(names: list[str]) -> list[str]:
    """Drop the name of each WFDB header whose signal or annotations are there, since it is no recording of its own."""
    stems = {name.rpartition(".")[0] for name in names if not name.lower().endswith(".hea")}
    return [name for name in names if not (name.lower().endswith(".hea") and name[:-4] in stems)]


def _main_member(names: list[str]) -> int | None:
    """Return the position of the main file of a known kind of export, or `None` if there is no single one."""
    paths = [PurePosixPath(name.lower()) for name in names]
    if len(paths) == 1:
        return 0
    if len({path.with_suffix("") for path in paths}) == 1:
        suffixes = [path.suffix for path in paths]
        return next((suffixes.index(suffix) for suffix in (*ANNOTATION_SUFFIXES, ".dat") if suffix in suffixes), None)
    main = [
        at
        for at, path in enumerate(paths)
        if path.name == "ibi.csv" or (path.parent.name == "apple_health_export" and path.suffix == ".xml")
    ]
    return main[0] if len(main) == 1 else None


def _refusal(read_member: Callable[[str], Record], name: str) -> Text | None:
    try:
        read_member(name)
    except ReadError as error:
        return None if isinstance(error, AmbiguousFileError) else error.text
    return None
