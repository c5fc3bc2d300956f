"""The questionnaire's two forms: the nurse's, which saves itself at each change, and the person's on a tablet."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.http import QueryDict

from patients.extra_values import as_json
from patients.forms.extra_values import SHOWN, AsksExtraFields
from patients.models.extra_fields import ExtraField, Value
from screening.examinations.models.examination import ExaminationValue
from screening.questionnaire.models import Questionnaire


class NurseForm(AsksExtraFields, forms.Form):
    """It writes only what differs from its own last sending, so it undoes nothing that came from elsewhere."""

    seen = forms.JSONField(widget=forms.HiddenInput, required=False)

    def __init__(
        self, posted: QueryDict | None, fields: Sequence[ExtraField], answers: Mapping[ExtraField, Value]
    ) -> None:
        super().__init__(posted, auto_id="question_%s")
        self.answers = answers
        self.ask(fields, [ExaminationValue(field=field).fill(value) for field, value in answers.items()])

    def clean_seen(self) -> dict[str, Any]:
        seen = self.cleaned_data["seen"]
        return seen if isinstance(seen, dict) else {}

    @property
    def changes(self) -> dict[ExtraField, Value | None]:
        """The valid answers that were changed on this page. An error in one question holds up no other."""
        seen = self.cleaned_data.get("seen", {})
        return {field: value for field, value in self.typed_values.items() if as_json(value) != seen.get(field.key)}

    @property
    def has_other_questions(self) -> bool:
        """Whether a question was added, changed or retired after the page was drawn."""
        return bool(self.data.get(SHOWN) != self.fields[SHOWN].initial)

    def shows_other_than(self, questionnaire: Questionnaire) -> bool:
        """Return whether the page has answers from an earlier questionnaire, which has lapsed."""
        had_answers = any(value is not None for value in self.cleaned_data.get("seen", {}).values())
        return had_answers and self.data.get("sitting") != str(questionnaire.id) and not questionnaire.examination_id

    @property
    def next_seen(self) -> str:
        """The value of `seen` for the next sending."""
        shown = self.typed_values if self.is_bound else self.answers
        before = self.cleaned_data.get("seen", {}) if self.is_bound else {}
        return json.dumps(before | {field.key: as_json(value) for field, value in shown.items()})


class TabletForm(AsksExtraFields, forms.Form):
    """The questions, with buttons in place of drop-down lists. It shows no earlier answer."""

    def __init__(self, posted: QueryDict | None, fields: Sequence[ExtraField]) -> None:
        super().__init__(posted)
        self.ask(fields)
        for field in self.fields.values():
            if isinstance(field.widget, forms.Select):
                field.widget = forms.RadioSelect(choices=[choice for choice in field.widget.choices if choice[0]])
