"""The values of extra fields as JSON: by key, each in the type of its field's kind."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, TypeAlias

from django.utils.translation import gettext as _
from pydantic import WithJsonSchema

from patients.extra_values import HasValues, as_json, values_of
from patients.models.extra_fields import ExtraField, FieldKind

JsonValue: TypeAlias = bool | float | str | list[str]

_TYPES: dict[str, tuple[type, ...]] = {
    FieldKind.NUMBER: (int, float),
    FieldKind.YES_NO: (bool,),
    FieldKind.CHOICES: (list,),
}
JSON_TYPES: dict[str, str] = dict.fromkeys(FieldKind, "string") | {
    FieldKind.NUMBER: "number",
    FieldKind.YES_NO: "boolean",
    FieldKind.CHOICES: "array",
}
_SCHEMAS = [{"type": name} for name in ("string", "number", "boolean", "null")]
SentValues: TypeAlias = dict[
    str, Annotated[Any, WithJsonSchema({"anyOf": [*_SCHEMAS, {"type": "array", "items": {"type": "string"}}]})]
]
"""`faults_in` checks the types, since only it knows each field's kind."""
PREFIX = "values."
"""What stands before a key where a refusal names the fields at fault."""
WITH_VALUES = "extra_values__field"
"""The lookup to prefetch, which spares a list a query for each row."""
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def json_values(holder: HasValues) -> dict[str, JsonValue]:
    """Return what is recorded on a card or an examination, by key."""
    return {row.field.key: as_json(row.value) for row in values_of(holder)}


def form_data(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return sent values under the names that a form gives them."""
    return {f"x_{key}": value for key, value in values.items()}


def faults_in(values: Mapping[str, Any], asked: Iterable[ExtraField]) -> dict[str, str]:
    """Return a cause for each value of a wrong type, or of a field that is not asked, which a form would drop."""
    fields, faults = {field.key: field for field in asked}, {}
    for key, value in values.items():
        name = PREFIX + _UNSTORABLE.sub("?", key[:60])
        if not (field := fields.get(key)):
            faults[name] = _(
                "No field with this key is asked here. GET /fields lists the fields and where they are asked."
            )
        elif value is not None and not _has_type(field, value):
            faults[name] = _("Send a JSON value of the type “%(type)s”, or null.") % {"type": JSON_TYPES[field.kind]}
        elif value and field.kind == FieldKind.DATE and not re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", value):
            faults[name] = _("Write the date as YYYY-MM-DD.")
    return faults


def _has_type(field: ExtraField, value: object) -> bool:
    if type(value) not in _TYPES.get(field.kind, (str,)):
        return False
    texts = value if isinstance(value, list) else [value] if isinstance(value, str) else []
    return all(isinstance(text, str) and not _UNSTORABLE.search(text) for text in texts)
