"""The one form in which the API refuses a call."""

from typing import Any, Self

from django.forms import BaseForm
from ninja import Field, Schema
from pydantic import TypeAdapter

from analysis.readers import Question
from screening.report.filters import say

_QUESTION = TypeAdapter(Question)


class Option(Schema):
    value: str
    label: str


class OpenQuestion(Schema):
    """What a file leaves open. Upload it again with an option's `value` in the form field that `field` names."""

    field: str
    text: str
    options: list[Option]

    @classmethod
    def of(cls, stored: Any) -> Self | None:
        if not stored:
            return None
        asked = _QUESTION.validate_python(stored)
        options = [Option(value=option.value, label=say(option.label)) for option in asked.options]
        return cls(field=asked.field, text=say(asked.text), options=options)


class Problem(Schema):
    detail: str = Field(description="The cause, and what to do about it.")
    fields: dict[str, str] = Field(default_factory=dict, description="The cause for each field that is at fault.")
    question: OpenQuestion | None = None


class RefusedError(Exception):
    def __init__(self, status: int, detail: str, **more: Any) -> None:
        super().__init__(detail)
        self.status, self.problem = status, Problem(detail=detail, **more)

    @classmethod
    def for_fields(cls, faults: dict[str, str]) -> Self:
        return cls(422, in_one_line(faults), fields=faults)


def faults_of(form: BaseForm) -> dict[str, str]:
    return {field: " ".join(map(str, errors)) for field, errors in form.errors.items()}


def in_one_line(faults: dict[str, str]) -> str:
    return " ".join(f"{field}: {cause.rstrip('.')}." for field, cause in faults.items())
