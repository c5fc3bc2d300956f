"""The types of a table's optional columns, which staff lists and manifests share: identifiers, contacts and fields."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias

from analysis.readers.sheets import Cell
from analysis.text import Text
from patients.snils import have_different_snils
from patients.text_folding import fold

ListedValue: TypeAlias = str | float | bool | tuple[str, ...]
"""The value of an extra field, as JSON can hold it: a date is in ISO form."""
Cells: TypeAlias = Mapping[str, Cell]

IDENTIFIERS = {
    "snils": Text("SNILS", "СНИЛС"),
    "policy": Text("Insurance policy", "Полис"),
    "hospital_number": Text("Hospital's number", "Номер медкарты"),
    "other_identifier": Text("Identifier named by its column", "Другой идентификатор"),
}
STANDARD_SYSTEMS = {"snils": "snils", "policy": "policy", "hospital_number": "hospital"}
"""The `Identifier.system` of a column."""
CONTACTS = {
    "phone": Text("Telephone", "Телефон"),
    "guardian_name": Text("Guardian's full name", "ФИО законного представителя"),
    "guardian_relation": Text("Relation to the child", "Кем приходится ребёнку"),
}
"""By the names of a card's own fields."""
SECOND_PARENT = {
    "second_guardian_name": Text("Second parent's full name", "ФИО второго родителя"),
    "second_phone": Text("Second parent's telephone", "Телефон второго родителя"),
}
"""Columns that complete `CONTACTS`: a card has one guardian, and one field for all its telephones."""
DETAILS = IDENTIFIERS | CONTACTS | SECOND_PARENT
FIELD_PREFIX, SYSTEM_PREFIX = "x_", "id_"
"""The starts of the names of the columns for an extra field, and for a clinic's own system of identifiers."""


def is_identifier(name: str) -> bool:
    return name in IDENTIFIERS or name.startswith(SYSTEM_PREFIX)


def is_optional(name: str) -> bool:
    return name in DETAILS or name.startswith((FIELD_PREFIX, SYSTEM_PREFIX))


@dataclass(frozen=True)
class ListedIdentifier:
    """The fields of an `Identifier`, without a database."""

    system: str
    key: str
    value: str
    system_name: str = ""

    @property
    def pair(self) -> tuple[str, str]:
        return self.system, self.key


@dataclass(frozen=True)
class Details:
    """What a row's optional columns hold. An empty or unreadable cell gives nothing."""

    identifiers: tuple[ListedIdentifier, ...] = ()
    values: tuple[tuple[str, ListedValue], ...] = ()
    """The contacts and the extra fields, by the names of their columns."""

    def __bool__(self) -> bool:
        return bool(self.identifiers or self.values)

    def joined(self, later: "Details") -> tuple["Details", bool]:
        """Return these details with what another row of the person adds, and whether all of that row's have a place."""
        is_whole = not have_different_snils(self.identifiers, later.identifiers)
        added = (each for each in later.identifiers if is_whole or each.system != "snils")
        identifiers = {each.pair: each for each in (*self.identifiers, *added)}
        values = dict(self.values)
        for name, value in later.values:
            had = values.setdefault(name, value)
            if isinstance(had, tuple) and isinstance(value, tuple):
                values[name] = had + tuple(code for code in value if fold(code) not in map(fold, had))
            elif fold(str(had)) != fold(str(value)):
                is_whole = False
        return Details(tuple(identifiers.values()), tuple(values.items())), is_whole

    def without(self, identifiers: Sequence[ListedIdentifier]) -> "Details":
        return Details(tuple(each for each in self.identifiers if each not in identifiers), self.values)

    def as_cells(self) -> dict[str, object]:
        """Return the details by the names of their columns, for a command's table or plain output."""
        cells: dict[str, object] = {}
        for each in self.identifiers:
            own = SYSTEM_PREFIX + each.system
            cells[next((name for name, system in STANDARD_SYSTEMS.items() if system == each.system), own)] = each.value
        return cells | {name: "; ".join(value) if isinstance(value, tuple) else value for name, value in self.values}

    def as_json(self) -> dict[str, object]:
        """Return the keys that a command prints. A key with nothing in it is left out."""
        fields = {name.removeprefix(FIELD_PREFIX): value for name, value in self.values if name not in CONTACTS}
        parts = {
            "identifiers": [{"system": one.system_name or one.system, "value": one.value} for one in self.identifiers],
            **{name: value for name, value in self.values if name in CONTACTS},
            "fields": fields,
        }
        return {name: part for name, part in parts.items() if part}


@dataclass(frozen=True)
class OwnColumn:
    """A column that a clinic has defined: an extra field, or a system of identifiers."""

    name: str
    title: Text
    names: tuple[str, ...]
    """Its key and its names."""
    headings: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    takes_several: bool = False
    is_on_card: bool = True


class Reading(NamedTuple):
    details: Details = Details()
    remarks: tuple[Text, ...] = ()
    refused: int = 0
    """The number of cells that are left out. Each has a remark."""


class DetailReader(Protocol):
    """Reads the optional cells. It is given to a table's reader, since checking a value needs Django."""

    @property
    def own_columns(self) -> Sequence[OwnColumn]: ...

    def read(self, rows: Sequence[tuple[Cells, Mapping[str, str]]]) -> list[Reading]:
        """Read a table's rows, each given as its cells and their columns' titles, both by the columns' names."""


def optional_titles(reader: DetailReader | None) -> dict[str, Text]:
    """Return the title of each optional column that the reader takes, by its name."""
    return DETAILS | {column.name: column.title for column in reader.own_columns} if reader else {}


@dataclass(frozen=True)
class UnreadColumn:
    """A column that holds something and is not imported."""

    number: int
    title: str
    """Its title, or else its first value."""
    sheet: str = ""
    """Its sheet, where several are read and this one's columns differ from the first's."""

    @property
    def remark(self) -> Text:
        return (_UNREAD_ON_SHEET if self.sheet else _UNREAD).format(**vars(self) | {"title": self.title[:60]})


_UNREAD = Text("Column {number} is not read: “{title}”.", "Столбец {number} не прочитан: «{title}».")
_UNREAD_ON_SHEET = Text(
    "Column {number} of the sheet “{sheet}” is not read: “{title}”.",
    "Столбец {number} на листе «{sheet}» не прочитан: «{title}».",
)
