"""The choices of an export, and the error that refuses one."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _


class ExportError(Exception):
    """Raised when the table cannot be exported as asked. The message says why, and what to do."""


class Format(TextChoices):
    XLSX = "xlsx", _("Excel (XLSX)")
    SAV = "sav", _("SPSS (.sav)")
    CSV = "csv", _("CSV for R or Python: commas, with a decimal point")
    EXCEL_CSV = "excel_csv", _("CSV for a Russian Excel: semicolons, with a decimal comma")


class Layout(TextChoices):
    EXAMINATIONS = "examinations", _("One row for each examination")
    PEOPLE = "people", _("One row for each person, with visits side by side")
    PEOPLE_BY_TIME = "people_by_time", _("The same in order of time, whatever the visit tags")


@dataclass(frozen=True)
class Options:
    format: Format = Format.CSV
    layout: Layout = Layout.EXAMINATIONS
    names: bool = False
    """Whether the file may hold names, identifiers and free text."""
    words: bool = False
    """Whether headings and categories are words, not keys and codes. An SPSS file always has both."""
    columns: Sequence[str] = ()
    """The keys of the wanted columns. With none, every column."""
    sort: str = ""
    """The order of the examinations, as the list's parameter of that name gives it."""
