"""The codebook of an exported table, and the notes that say what the table holds."""

from collections.abc import Iterator

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from screening.table.export.contents import Contents
from screening.table.export.options import Options
from screening.table.selection import Selection

KEYS = ("name", "label", "type", "unit", "values", "meaning")
"""The codebook's header for a program."""


def codebook_rows(contents: Contents, *, words: bool) -> Iterator[tuple[str, ...]]:
    """Yield a header, and a row for each column of the table."""
    yield (_("Variable"), _("Heading"), _("Type"), _("Unit"), _("Codes"), _("Meaning")) if words else KEYS
    kinds = {"number": _("number"), "text": _("text"), "date": _("date or time"), "category": _("category")}
    for column in contents.columns:
        codes = "; ".join(f"{code} = {label}" for code, label in column.labels.items())
        kind = kinds[column.kind] if words else column.kind.value
        yield column.key, column.heading, kind, column.unit, codes, column.meaning


def notes(selection: Selection, options: Options, contents: Contents) -> list[tuple[str, str]]:
    """Return the headings and texts that describe the export. Without `names` they name nobody."""
    selected = "; ".join(selection.describe(names=options.names)) or _("All examinations")
    if "annulled" not in selection.filters.get("standing", ()):
        selected += ". " + _("Annulled examinations are left out.")
    if contents.visits is None:
        layout = _("One row for each examination.")
    elif contents.visits.by_tags:
        layout = _(
            "One row for each person, with visits side by side by their tags. A second examination in one visit, "
            "and one with no tag, have columns of their own."
        )
    else:
        layout = _("One row for each person, with their selected examinations side by side, earliest first.")
    privacy = (
        _("This file holds names and other personal data.")
        if options.names
        else _("Pseudonyms stand for names. The table is not anonymous: a date, an age and a department may tell who.")
    )
    return [
        (_("Organization"), selection.staff.organization.name),
        (_("Date of the export"), date_format(timezone.localtime(), "SHORT_DATETIME_FORMAT")),
        (_("Time zone"), timezone.get_current_timezone_name()),
        (_("Selected examinations"), selected),
        (_("Rows"), layout),
        (_("Personal data"), privacy),
    ]
