"""Writing the table as a file of the wanted format, and recording the export in the audit trail.

The file is finished before its first byte is sent. So a failure is an error and not a short file, and the response
states its length, by which a client sees a download that was cut.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from datetime import date, datetime
from tempfile import TemporaryFile
from typing import IO, Any

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from patients.models import Action
from screening.personal_data.audit_trail import audit_table_export
from screening.spreadsheet import MAX_XLSX_ROWS, Rows, SheetTooLargeError, stream_csv, stream_xlsx
from screening.table.columns import Column, Kind
from screening.table.export import sav
from screening.table.export.codebook import codebook_rows, notes
from screening.table.export.contents import RECORDED_TIME, VISIT_SEPARATOR, Contents, contents_of
from screening.table.export.options import ExportError, Format, Layout, Options
from screening.table.selection import Selection

_CSV = (Format.CSV, Format.EXCEL_CSV)


def export_table(selection: Selection, options: Options, *, codebook_only: bool = False) -> tuple[IO[bytes], str]:
    """Return an open temporary file that holds the table, and a name for it. Closing the file deletes it.

    Raises `ExportError` or `UnknownColumnError`.
    """
    contents = contents_of(selection, options)
    about = notes(selection, options, contents)
    stem = f"examinations-{timezone.localdate()}{'-named' if options.names else ''}"
    extension = "csv" if options.format in _CSV else "xlsx" if codebook_only else options.format.value
    with ExitStack() as on_failure:
        # In the data folder, which is as private as the database. A container's /tmp is in memory.
        file = on_failure.enter_context(TemporaryFile(dir=settings.DATA_DIR))
        if codebook_only:
            _write_codebook(contents, about, options, file)
        else:
            _write_table(selection, contents, about, options, file)
            action = Action.EXPORTED_NAMED if options.names else Action.EXPORTED_CODED
            audit_table_export(selection.staff, action, contents.cards)
        file.seek(0)
        on_failure.pop_all()
    return file, f"{stem}{'-codebook' if codebook_only else ''}.{extension}"


def _write_table(
    selection: Selection, contents: Contents, about: list[tuple[str, str]], options: Options, file: IO[bytes]
) -> None:
    if options.format == Format.SAV:
        _write_sav(contents, about, file)
        return
    too_large = ExportError(_("This table is too large for Excel. Narrow the selection, or choose SPSS or plain CSV."))
    if options.format != Format.CSV and _row_count(selection, options) >= MAX_XLSX_ROWS:
        raise too_large
    rows = _sheet_rows(contents, options)
    if options.format in _CSV:
        _write_csv(rows, options, file)
        return
    try:
        stream_xlsx({_("Examinations"): rows, **_codebook_sheets(contents, about, options)}, file)
    except SheetTooLargeError:
        raise too_large from None


def _row_count(selection: Selection, options: Options) -> int:
    found = selection.examinations().order_by()
    return found.count() if options.layout == Layout.EXAMINATIONS else found.values("patient").distinct().count()


def _write_csv(rows: Rows, options: Options, file: IO[bytes]) -> None:
    for_excel = options.format == Format.EXCEL_CSV
    stream_csv(rows, file, decimal_comma=for_excel, byte_order_mark=for_excel)


def _codebook_sheets(contents: Contents, about: list[tuple[str, str]], options: Options) -> dict[str, Rows]:
    return {_("Codebook"): codebook_rows(contents, words=options.words), _("About the export"): about}


def _write_codebook(contents: Contents, about: list[tuple[str, str]], options: Options, file: IO[bytes]) -> None:
    if options.format in _CSV:
        rest = (("", heading, "", "", "", text) for heading, text in about)
        _write_csv([*codebook_rows(contents, words=options.words), *rest], options, file)
    else:
        stream_xlsx(_codebook_sheets(contents, about, options), file)


def _converted(contents: Contents, converters: Mapping[int, Callable[[Any], object]]) -> Iterator[list[Any]]:
    """Yield the rows with the values at these positions converted. A missing one stays missing."""
    for row in contents.rows:
        for place, convert in converters.items():
            if (value := row[place]) is not None:
                row[place] = convert(value)
        yield row


def _sheet_rows(contents: Contents, options: Options) -> Iterator[list[Any]]:
    converters: dict[int, Callable[[Any], object]] = {}
    for place, column in enumerate(contents.columns):
        if column.kind == Kind.CATEGORY and options.words:
            converters[place] = column.label
        elif column.kind == Kind.DATE and options.format == Format.CSV and not _is_time(column):
            converters[place] = _iso
    yield [column.heading if options.words else column.key for column in contents.columns]
    yield from _converted(contents, converters)


def _iso(day: date) -> str:
    return day.isoformat(timespec="seconds") if isinstance(day, datetime) else day.isoformat()


def _is_time(column: Column) -> bool:
    return column.key.partition(VISIT_SEPARATOR)[0] == RECORDED_TIME


class _Numbering(dict[Any, int]):
    """The number that stands for each code of a category in SPSS: the code if it is one, or else its position."""

    def __init__(self, labels: Mapping[Any, str]) -> None:
        super().__init__({code: code if isinstance(code, int) else place for place, code in enumerate(labels, 1)})
        self.labels = {self[code]: label for code, label in labels.items()}

    def __missing__(self, code: Any) -> int:
        """Number a code that the catalogue does not list, such as a clinic's own test."""
        self[code] = max(self.values(), default=0) + 1
        self.labels[self[code]] = str(code)
        return self[code]


def _write_sav(contents: Contents, about: list[tuple[str, str]], file: IO[bytes]) -> None:
    types = {Kind.TEXT: sav.Type.TEXT, Kind.DATE: sav.Type.DATE}
    variables, converters = [], {}
    for place, column in enumerate(contents.columns):
        numbering = _Numbering(column.labels)
        if column.kind == Kind.CATEGORY:
            converters[place] = numbering.__getitem__
        kind = sav.Type.TIME if _is_time(column) else types.get(column.kind, sav.Type.NUMBER)
        variables.append(sav.Variable(column.key, column.heading, kind, column.precision, numbering.labels))
    sav.write_sav(
        variables,
        _converted(contents, converters),
        file,
        created_at=timezone.localtime(),
        notes=[f"{heading}: {text}" for heading, text in about],
        spool_folder=settings.DATA_DIR,
    )
