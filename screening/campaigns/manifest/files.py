"""Finding the file that a row names among those that exist. Only the given paths can be found, and none by a guess."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from urllib.parse import unquote

from analysis.readers.decoding import decode_unmarked
from analysis.readers.exports.wfdb import ANNOTATION_SUFFIXES
from analysis.text import Text
from patients.text_folding import fold
from screening.campaigns.manifest.entries import Entry
from screening.examinations.written_dates import dates_in

Parts = tuple[str, ...]
MAX_CANDIDATES = 10
EXTENSION = re.compile(r"(?<=[^\s.])\.[a-z][a-z0-9]{1,4}(\.gz)?$", re.IGNORECASE)
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")
_COMPANIONS = (".dat", ".mat", ".xws", *ANNOTATION_SUFFIXES)
_ABSOLUTE = re.compile(r"[a-z]:|[/\\~]|file:", re.IGNORECASE)

_NOT_FOUND = Text("The file “{file}” is not found.", "Файл «{file}» не найден.")
_OUTSIDE = Text(
    "“{file}” lies outside the manifest's folder. Move the manifest to a folder that holds all the files.",
    "«{file}» лежит вне папки с описью. Перенесите опись в папку, в которой лежат все файлы.",
)
_UNCLEAR = Text(
    "“{file}” may be {paths}. Write the file's path from the manifest's folder.",
    "«{file}» может означать: {paths}. Укажите путь к файлу от папки с описью.",
)
_SHARED = Text(
    "Row {row} names the same file, with other details. Correct one of them.",
    "В строке {row} указан тот же файл с другими сведениями. Исправьте одну из строк.",
)
_REPEATED = Text("The same as row {row}.", "То же, что в строке {row}.")


def has_extension(text: str) -> bool:
    """Return whether the text ends as a file's name does. `J.Smith` and an e-mail address do not."""
    found = EXTENSION.search(text.strip("\"'"))
    return bool(found and not (found[0].istitle() and len(found[0]) > 4) and "@" not in text)


def recordings_among(paths: Iterable[str]) -> list[str]:
    """Return the paths without hidden and system files. Of a WFDB record's files, only the header is kept."""
    given = list(paths)
    headers = {path.removesuffix(".hea") for path in given if path.endswith(".hea")}

    def is_wanted(path: str) -> bool:
        parts, (stem, dot, suffix) = path.split("/"), path.rpartition(".")
        is_clutter = any(part.startswith((".", "~$", "__MACOSX")) for part in parts)
        is_companion = stem in headers and dot + suffix in _COMPANIONS
        return not (is_clutter or is_companion or parts[-1].lower() in _SYSTEM_FILES)

    return list(filter(is_wanted, given))


def locate(entries: Sequence[Entry], paths: Iterable[str]) -> tuple[Entry, ...]:
    """Return the entries with `path` filled, or with a problem and any `candidates`.

    `paths` are the files that exist, relative to the manifest's folder and with forward slashes. Of rows that say the
    same of one file, the later ones get a problem. Rows that disagree about one file all do.
    """
    index = _Index(recordings_among(paths))
    matches = [index.find(entry.file) if entry.file else None for entry in entries]
    # The folders that the manifest's own must be, for rows whose files were found in a subfolder.
    roots = {match.dropped for match in matches if match and match.has_folder and len(match.paths) == 1}
    located = [_with_match(entry, match, roots) for entry, match in zip(entries, matches, strict=True)]
    return tuple(_without_repeats(located))


@dataclass(frozen=True)
class _Match:
    paths: Sequence[str] = ()
    dropped: Parts = ()
    """The folders at the start of the written path that the existing one lacks."""
    has_folder: bool = False
    is_outside: bool = False


class _Index:
    """The existing files by their names and by every ending of their paths."""

    def __init__(self, paths: Iterable[str]) -> None:
        self._whole: dict[Parts, list[str]] = defaultdict(list)
        self._ending: dict[Parts, list[str]] = defaultdict(list)
        for path in paths:
            *folders, name = map(fold, readable(path).split("/"))
            for key in _keys_of(name):
                self._whole[*folders, key].append(path)
                for start in range(1, len(folders) + 1):
                    self._ending[*folders[start:], key].append(path)

    def find(self, written: str) -> _Match:
        text = written.strip("\"'«» ")
        text = unquote(text) if text.lower().startswith("file:") else text
        parts: list[str] = []
        for part in re.split(r"[/\\]+", text):
            if part == ".." and not parts:
                return _Match(is_outside=True)
            if part == "..":
                parts.pop()
            elif part.strip() not in ("", "."):
                parts.append(part)
        if not parts:
            return _Match()
        *folders, name = map(fold, parts)
        keys = [_number_key(name), name, name.rstrip(".")]
        lookups = [(self._whole, 0), *([] if _ABSOLUTE.match(text) else [(self._ending, 0)])]
        lookups += [(self._whole, start) for start in range(1, len(folders) + 1)]
        for table, start in lookups:
            for key in keys:
                if found := table.get((*folders[start:], key)):
                    exact = [path for path in found if readable(path) == readable("/".join(parts[start:]))]
                    return _Match(exact or found, tuple(folders[:start]), start < len(folders))
        return _Match()


def readable(path: str) -> str:
    """Return the path in composed letters, decoding a name that the system could not.

    That is any Russian name under an ASCII locale, or one that came from Windows in a code page.
    """
    if re.search("[\udc80-\udcff]", path):
        path = "/".join(decode_unmarked(part.encode(errors="surrogateescape")) for part in path.split("/"))
    return unicodedata.normalize("NFC", path)


def _number_key(name: str) -> str:
    """Return one key for all that a spreadsheet makes of a number: `42` of `0042`, `1001,1` of `1001.10`."""
    match = re.fullmatch(r"([1-9]\d*)(?:[.,](\d+))?", name)
    return f"/{match[1]}.{(match[2] or '').rstrip('0')}" if match else ""


def _keys_of(name: str) -> set[str]:
    """Return the ways to write a folded name: whole, without its extension, and as a spreadsheet's number or date."""
    stem = EXTENSION.sub("", name)
    keys = {name, stem, PurePosixPath(name).stem, _number_key(stem.lstrip("0"))}
    if name.endswith(".hea"):  # Any of a WFDB record's files names the record.
        keys |= {stem + suffix for suffix in _COMPANIONS}
    if re.fullmatch(r"[\d.-]{8,10}", stem):
        keys |= {day.isoformat() for written in dates_in(stem) if written.text == stem for day in written.days}
    return keys - {""}


def _with_match(entry: Entry, match: _Match | None, roots: set[Parts]) -> Entry:
    if match is None:
        return entry
    # `Ivanov/rest.txt` is not the `rest.txt` beside the manifest, if other rows show that folders were kept.
    lost_its_folder = any(match.dropped[:end] in roots for end in range(len(match.dropped)))
    if len(match.paths) == 1 and not lost_its_folder:
        return replace(entry, path=match.paths[0])
    candidates = tuple(sorted(match.paths)[:MAX_CANDIDATES])
    text = _OUTSIDE if match.is_outside else _UNCLEAR if candidates else _NOT_FOUND
    listed = ", ".join(map(readable, candidates[:3])) + ("…" if len(candidates) > 3 else "")
    problem = text.format(file=entry.file, paths=listed)
    return replace(entry, candidates=candidates, problems=(*entry.problems, problem))


def _without_repeats(entries: Sequence[Entry]) -> Iterator[Entry]:
    by_path: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        by_path[entry.path].append(entry)

    def said(entry: Entry) -> Entry:
        return replace(entry, number=0, text="", file="", remarks=())

    disagreeing = {}
    for path, (first, *others) in by_path.items():
        if path and (other := next((each for each in others if said(each) != said(first)), None)):
            disagreeing[path] = other
    for entry in entries:
        first = by_path[entry.path][0]
        if other := disagreeing.get(entry.path):
            problem = _SHARED.format(row=(other if said(entry) == said(first) else first).number)
        elif entry.path and entry is not first:
            problem = _REPEATED.format(row=first.number)
        else:
            yield entry
            continue
        yield replace(entry, problems=(*entry.problems, problem))
