"""The widgets of a choice that also takes typed words, and the words that they suggest."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from django import forms
from django.db import connection

from patients.models.extra_fields import SEPARATOR, ExtraField
from patients.text_folding import fold

MAX_SUGGESTED = 500


def suggestions(field: ExtraField, *, with_recorded: bool) -> list[str]:
    """Return the field's choices, and then other words that the clinic has recorded in it, in alphabetical order."""
    offered = [choice.label for choice in field.choices.values() if not choice.retired]
    codes = (code for text in _distinct_texts(field) for code in text.split(SEPARATOR)) if with_recorded else ()
    recorded = {fold(code): code for code in codes}
    for choice in field.choices.values():
        for words in (choice.code, choice.label):
            recorded.pop(fold(words), None)
    return [*offered, *(words for _folded, words in sorted(recorded.items()))][:MAX_SUGGESTED]


def _distinct_texts(field: ExtraField) -> list[str]:
    """Return the first `MAX_SUGGESTED` different values of the field.

    `DISTINCT` would read every row. This steps through the index from one value to the next.
    """
    rows = f"FROM {field.recorded.model._meta.db_table} WHERE field_id = %(field)s"
    query = f"""
        WITH RECURSIVE steps(words) AS (
            SELECT MIN(folded) {rows}
            UNION ALL SELECT (SELECT MIN(folded) {rows} AND folded > words) FROM steps WHERE words IS NOT NULL
        )
        SELECT (SELECT text {rows} AND folded >= words ORDER BY folded LIMIT 1)
        FROM steps WHERE words IS NOT NULL LIMIT %(most)s
    """
    with connection.cursor() as cursor:
        cursor.execute(query, {"field": field._meta.pk.get_db_prep_value(field.id, connection), "most": MAX_SUGGESTED})
        return [text for (text,) in cursor.fetchall()]


class OpenChoiceInput(forms.TextInput):
    """A text box with suggestions. They are looked up only when it is drawn."""

    template_name = "forms/open_choice.html"

    def __init__(self, suggest: Callable[[], list[str]]) -> None:
        super().__init__()
        self.suggest = suggest

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        return super().get_context(name, value, attrs) | {"suggestions": self.suggest()}


class OpenChoicesInput(forms.CheckboxSelectMultiple):
    """Tick boxes, and text boxes of the same name for further answers. A semicolon parts two answers in one box."""

    template_name = "forms/open_choices.html"

    def __init__(self, suggest: Callable[[], list[str]], choices: Iterable[tuple[str, str]]) -> None:
        super().__init__(choices=list(choices))
        self.suggest, self.codes = suggest, {code for code, _label in self.choices}

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        posted = super().value_from_datadict(data, files, name)
        if not hasattr(data, "getlist"):
            return posted
        return [part for words in posted for part in ([words] if words in self.codes else words.split(";"))]

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        typed = [words.strip() for words in self.format_value(value) if words not in self.codes and words.strip()]
        return super().get_context(name, value, attrs) | {"suggestions": self.suggest(), "typed": [*typed, ""]}
