"""The schemas that every endpoint shares: the form of a refusal, a slice of a list, and the types of sent values."""

import re
from datetime import date, datetime
from typing import Annotated, Any, Self, TypeVar
from uuid import UUID

from django.db.models import Model, QuerySet
from django.forms import BaseForm
from django.utils import timezone
from ninja import Field, Schema
from pydantic import AfterValidator, BeforeValidator, TypeAdapter

from analysis.readers import Question
from screening.formatting import localized

M = TypeVar("M", bound=Model)

_ISO_DATE = re.compile(r"(19|2[0-9])[0-9]{2}-[0-9]{2}-[0-9]{2}")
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
        options = [Option(value=option.value, label=localized(option.label)) for option in asked.options]
        return cls(field=asked.field, text=localized(asked.text), options=options)


class Problem(Schema):
    detail: str = Field(description="The cause, and what to do about it.")
    fields: dict[str, str] = Field(default_factory=dict, description="The cause for each field that is at fault.")
    question: OpenQuestion | None = None
    candidates: list[UUID] = Field(default_factory=list, description="The cards that a 409 is about.")


class RefusedError(Exception):
    """Raised to answer a call with an error status and a `Problem`."""

    def __init__(self, status: int, detail: str, **more: Any) -> None:
        super().__init__(detail)
        self.status, self.problem = status, Problem(detail=detail, **more)

    @classmethod
    def for_fields(cls, faults: dict[str, str]) -> Self:
        return cls(422, in_one_line(faults), fields=faults)


def faults_of(form: BaseForm) -> dict[str, str]:
    """Return a form's errors as one string for each field. An extra field's name is `values.KEY`."""
    return {re.sub("^x_", "values.", field): " ".join(map(str, errors)) for field, errors in form.errors.items()}


def in_one_line(faults: dict[str, str]) -> str:
    return " ".join(f"{field}: {cause.rstrip('.')}." for field, cause in faults.items())


class Slice(Schema):
    limit: int = Field(100, ge=1, le=1000)
    offset: int = Field(0, ge=0, le=2**31)

    def of(self, rows: QuerySet[M], after: int = 0) -> QuerySet[M]:
        """Return this slice's share of the rows, when the list has `after` others before them."""
        return rows[max(self.offset - after, 0) : max(self.offset + self.limit - after, 0)]


class Counted(Schema):
    count: int = Field(description="The length of the whole list, of which `items` is a slice.")


def _starts_with_iso_date(value: object) -> object:
    """Require a string that starts with YYYY-MM-DD. Pydantic alone would read 19800517 as seconds since 1970."""
    if not (isinstance(value, str) and _ISO_DATE.match(value)):
        raise ValueError("write the date as YYYY-MM-DD, from the year 1900 on")
    return value


def _with_zone(moment: datetime) -> datetime:
    """Return the moment in the clinic's time zone, since PostgreSQL refuses an offset of over 15 hours."""
    return timezone.make_aware(moment) if timezone.is_naive(moment) else timezone.localtime(moment)


def _without_nul(text: str) -> str:
    if "\0" in text:
        raise ValueError("the text holds a NUL character")
    if re.search("[\ud800-\udfff]", text):
        raise ValueError("the text holds half of a surrogate pair")
    return text


Day = Annotated[date, BeforeValidator(_starts_with_iso_date)]
Moment = Annotated[datetime, BeforeValidator(_starts_with_iso_date), AfterValidator(_with_zone)]
TextWithoutNul = Annotated[str, AfterValidator(_without_nul)]
