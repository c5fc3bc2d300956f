"""The operation that exports the table of examinations."""

from typing import Any

from django import forms
from django.http import FileResponse
from django.utils import translation
from django.utils.translation import gettext as _
from ninja import Field, Query, Router, Schema

from patients.access import StaffRequest
from patients.roles import Role
from screening.api.access import for_roles
from screening.api.schemas import RefusedError
from screening.downloads import TYPES, download_file
from screening.table.columns import UnknownColumnError, chosen
from screening.table.export.contents import ADDED_WITH, is_personal
from screening.table.export.files import export_table
from screening.table.export.options import ExportError, Format, Layout, Options
from screening.table.selection import Selection, SelectionError, SelectionForm

router = Router(tags=["Examinations"])


class TableOptions(Schema):
    format: Format = Field(
        Format.CSV, description="`csv` is UTF-8 with commas. `excel_csv` has semicolons and decimal commas."
    )
    layout: Layout = Field(
        Layout.EXAMINATIONS,
        description="What a row is. `people` sets visits side by side by their tags, or by time if there are none.",
    )
    names: bool = Field(False, description="Add names, identifiers and free text to the pseudonyms.")
    words: bool = Field(False, description="Headings and categories in words, not as keys and codes.")
    columns: list[str] = Field([], description="Keys of columns, repeated or with commas. By default every column.")
    sort: str = Field(
        "", description="A column's key, with a minus for the highest first. By default the latest first."
    )
    codebook: bool = Field(False, description="Answer with the table's codebook alone, as CSV or else XLSX.")


def _filter_parameters() -> list[dict[str, Any]]:
    """Return the OpenAPI description of the list's filters, from the form that checks them."""
    an_id = {"type": "string", "format": "uuid"}
    parameters = []
    for name, field in SelectionForm.base_fields.items():
        schema: dict[str, Any]
        match field:
            case forms.ModelMultipleChoiceField():
                schema = {"type": "array", "items": an_id}
            case forms.MultipleChoiceField():
                schema = {"type": "array", "items": {"type": "string", "enum": list(dict(field.choices))}}  # type: ignore[arg-type]
            case forms.UUIDField():
                schema = an_id
            case forms.DateField():
                schema = {"type": "string", "format": "date"}
            case forms.IntegerField():
                schema = {"type": "integer"}
            case _:
                schema = {"type": "string"}
        with translation.override(None):
            parameters.append({"in": "query", "name": name, "description": f"Filter: {field.label}.", "schema": schema})
    return parameters


_OPERATION = for_roles(Role.PHYSICIAN, answers={200: None})
_OPERATION["openapi_extra"] |= {
    "parameters": _filter_parameters(),
    "responses": {200: {"content": {TYPES[kind].partition(";")[0]: {} for kind in ("csv", "xlsx", "sav")}}},
}


@router.get("/examinations/table", **_OPERATION)
def export_examinations(request: StaffRequest, wanted: Query[TableOptions]) -> FileResponse:
    """The table of examinations as one file, with the filters of the list's page.

    Filters narrow each other, and a repeated one matches any of its values. An unknown parameter is refused. Annulled
    examinations are left out unless `standing=annulled`. The answer begins once the whole file is ready.

    An extra field is the column `x_KEY`. Its filters are `x_KEY` for a choice, `yes` or `no`; `x_KEY.from` and
    `x_KEY.to` for a number or a date; `x_KEY.contains` for text; and `x_KEY.is` for `filled`, `empty` or `unusual`.
    """
    keys = [ADDED_WITH.get(key, key) for keys in wanted.columns for key in keys.split(",") if key]
    options = Options(wanted.format, wanted.layout, wanted.names, wanted.words, keys, wanted.sort)
    try:
        selection = Selection.of(request.staff, request.GET, other_parameters=TableOptions.model_fields)
        asked = chosen(request.staff.organization, filter(None, [*keys, wanted.sort.removeprefix("-")]))
        personal = [column.key for column in asked if is_personal(column)]
        if personal and not wanted.names:
            raise ExportError(_("These columns need names=true: %(keys)s.") % {"keys": ", ".join(personal)})
        return download_file(*export_table(selection, options, codebook_only=wanted.codebook))
    except (SelectionError, UnknownColumnError, ExportError) as error:
        raise RefusedError(422, str(error)) from None
