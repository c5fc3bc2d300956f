"""`SourceFile`, the input of every reader, and `Format`, the interface that each implements."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

from analysis.reader_types import Choices
from analysis.readers.decoding import decode, is_text
from analysis.record import Record

_HEAD_BYTES = 65536


@dataclass(frozen=True, eq=False)
class SourceFile:
    data: bytes
    name: str
    choices: Choices
    companions: Mapping[str, Callable[[], bytes]]
    """The files that came with this one, by name. Each is loaded only if it is needed."""

    @property
    def path(self) -> PurePosixPath:
        return PurePosixPath(self.name)

    @cached_property
    def head(self) -> str:
        """The beginning as text, for recognizing the format; empty for a binary file."""
        return decode(self.data[:_HEAD_BYTES]).lstrip() if is_text(self.data) else ""

    @cached_property
    def text(self) -> str:
        return decode(self.data)

    def companion(self, name: str) -> bytes | None:
        """Load a file that came with this one.

        Names are compared without case, since recorders and Windows change it.
        """
        found = [other for other in self.companions if other.casefold() == name.casefold()]
        return self.companions[name if name in found else found[0]]() if found else None


@dataclass(frozen=True)
class Format:
    recognizes: Callable[[SourceFile], bool]
    read: Callable[[SourceFile], Record]
