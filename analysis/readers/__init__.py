"""Read a recording from a file, whose format is recognized by its content."""

import os
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path

from analysis.reader_types import AmbiguousFileError, Choices, Option, Question, ReadError, Reading
from analysis.readers.archives import read_any
from analysis.readers.limits import MAX_FILE_BYTES, check_file_size, require_length
from analysis.readers.source import SourceFile
from analysis.readers.writing import to_text
from analysis.record import Record
from analysis.text import Text

__all__ = [
    "MAX_FILE_BYTES",
    "AmbiguousFileError",
    "Choices",
    "Option",
    "Question",
    "ReadError",
    "Reading",
    "read",
    "read_bytes",
    "require_length",
    "to_text",
]


_UNOPENED = Text(
    "The file cannot be opened ({cause}). Check its name and your right to read it.",
    "Не удаётся открыть файл ({cause}). Проверьте имя файла и права доступа.",
)
_CAUSES: Mapping[type[Exception], Text] = {
    FileNotFoundError: Text("there is no such file", "такого файла нет"),
    IsADirectoryError: Text("it is a folder", "это папка"),
    PermissionError: Text("access is denied", "доступ запрещён"),
}


def read(path: str | os.PathLike[str], choices: Choices = Choices()) -> Record:
    """Read a file into a record.

    Raises `ReadError`, or its subclass `AmbiguousFileError` where `choices` must settle something.

    The other files of a WFDB record are looked for in the same folder.
    """
    path = Path(path)
    return read_any(SourceFile(_load(path), path.name, choices, _Folder(path.parent)))


def read_bytes(
    data: bytes, name: str = "", choices: Choices = Choices(), companions: Mapping[str, bytes] = {}
) -> Record:
    """Read a file's bytes into a record, as `read` does. `companions` are the files that came with it, by name."""
    check_file_size(len(data))
    loaders = {other: partial(bytes, content) for other, content in companions.items()}
    return read_any(SourceFile(bytes(data), name, choices, loaders))


def _load(path: Path) -> bytes:
    try:
        check_file_size(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            data = file.read() if path.is_file() else file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = _CAUSES.get(type(error)) or getattr(error, "strerror", None) or error
        raise ReadError(_UNOPENED.format(cause=cause)) from error
    check_file_size(len(data))
    return data


class _Folder(Mapping[str, Callable[[], bytes]]):
    """The files of a folder, which is listed only when a reader asks for a companion."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def __iter__(self) -> Iterator[str]:
        try:
            return iter([entry.name for entry in self._path.iterdir()])
        except OSError:
            return iter(())

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __getitem__(self, name: str) -> Callable[[], bytes]:
        return partial(_load, self._path / name)
