"""One sheet of a staff list as a table: its header, its columns, and whether it is a school's."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from analysis.readers.sheets import Row, Sheet
from patients.text_folding import fold
from screening.campaigns.roster import names
from screening.campaigns.roster.cells import as_text, texts_of
from screening.campaigns.roster.classes import class_name, class_within
from screening.campaigns.roster.details import DetailReader, optional_titles
from screening.campaigns.roster.header import (
    FIELDS,
    SCHOOL_FIELDS,
    SEARCHED_ROWS,
    Header,
    class_columns,
    find_header,
    guess_header,
)
from screening.campaigns.roster.staff_list import MAX_ROWS
from screening.campaigns.roster.titles import is_a_pupils, optional_columns, title_words


@dataclass
class Table:
    sheet: Sheet
    header: Header
    above: list[Row]
    """The rows down to the header's last."""
    rows: list[Row]
    is_school: bool
    columns: dict[str, int]

    @classmethod
    def of(cls, sheet: Sheet, reader: DetailReader | None, *, is_school: bool) -> "Table":
        rows = list(islice(sheet.rows(), MAX_ROWS + SEARCHED_ROWS))
        header = find_header(rows) or guess_header(rows)
        table = cls(sheet, header, rows[: header.first_row], rows[header.first_row :], is_school, dict(header.columns))
        classes = class_columns(header.titles)
        is_about_pupils = is_school or any(is_a_pupils(text) for row in table.above for text in texts_of(row))
        # A factory's “Grade” beside its “Department” is a grade of pay.
        if classes and (is_about_pupils or table.columns.get("department") in classes.values()):
            table.columns |= classes
            table.is_school = True
        table.is_school = table.is_school or is_about_pupils or table._names_classes()
        if reader and header.first_number:
            table.columns |= optional_columns(header.titles, table.columns.values(), reader.own_columns, header.lower)
        return table

    def _names_classes(self) -> bool:
        """Return whether the sheet's name, its title or a heading among its first rows is a class's."""
        lone = (texts for row in (*self.above, *self.rows[:SEARCHED_ROWS]) if len(texts := texts_of(row)) < 3)
        return is_a_class(self.sheet.name) or any(class_within(text) for texts in lone for text in texts[:1])

    def choose(self, chosen: Mapping[str, int], reader: DetailReader | None) -> None:
        """Apply the user's choices of columns. An optional column gives way to one that the user has put there."""
        known = FIELDS | SCHOOL_FIELDS | optional_titles(reader)
        moved = {at for name, at in chosen.items() if at != self.columns.get(name)}
        kept = {name: at for name, at in self.columns.items() if name in FIELDS or at not in moved}
        wanted = kept | {name: at for name, at in chosen.items() if name in FIELDS or at != self.columns.get(name)}
        self.columns = {name: wanted[name] for name in known if 0 < wanted.get(name, 0) <= len(self.titles)}
        if {"last_name", "first_name"} <= set(self.columns):
            self.columns.pop("full_name", None)
        self.is_school |= "class_letter" in self.columns

    def choices_like(self, first: "Table", chosen: Mapping[str, int]) -> dict[str, int]:
        """Return the choices that were made for the first sheet, moved to this one's columns of the same titles."""
        if self.titles == first.titles:
            return dict(chosen)
        own = {title_words(title): at for at, title in enumerate(self.titles, 1) if title}
        moved = {name: at for name, at in chosen.items() if at != first.columns.get(name, 0)}
        titles = {name: title_words("".join(first.titles[at - 1 : at])) for name, at in moved.items() if at}
        return {name: own.get(titles.get(name, ""), 0) for name, at in moved.items() if not at or titles[name] in own}

    @property
    def titles(self) -> tuple[str, ...]:
        """The header's titles, and an empty one for each further column that the first rows fill."""
        width = max((len(row.cells) for row in self.rows[:SEARCHED_ROWS]), default=0)
        return self.header.titles + ("",) * (width - len(self.header.titles))

    @property
    def names_people(self) -> bool:
        """Whether it has the columns of a name and a date of birth."""
        has_name = "full_name" in self.columns or {"last_name", "first_name"} <= set(self.columns)
        return has_name and "birth_date" in self.columns

    @property
    def in_cyrillic(self) -> bool:
        texts = (*self.header.titles, *(text for row in self.rows[:3] for text in texts_of(row)))
        return any(re.search("[а-я]", fold(text)) for text in texts)

    def texts_in(self, name: str) -> Sequence[str]:
        return [as_text(row.cell(self.columns[name] - 1)) for row in self.rows] if name in self.columns else []

    def department(self, *, is_one_of_several: bool) -> str:
        """Return the department that the sheet's name gives: a class, or a shop if each has a sheet."""
        name = as_text(self.sheet.name)
        if self.is_school and (is_one_of_several or is_a_class(name)):
            return class_name(name, in_cyrillic=self.in_cyrillic) or class_within(name, in_cyrillic=self.in_cyrillic)
        return name if is_one_of_several and names.names_a_place(name) else ""


def is_a_class(sheet_name: str) -> bool:
    """Return whether a sheet is named for a class. A bare number may count the sheets."""
    return bool(class_name(sheet_name) or class_within(sheet_name)) and not sheet_name.strip().isdecimal()
