"""Types of the values that callers send."""

import re
from datetime import date, datetime
from typing import Annotated

from django.utils import timezone
from pydantic import AfterValidator, BeforeValidator

_ISO_DATE = re.compile(r"(19|2[0-9])[0-9]{2}-[0-9]{2}-[0-9]{2}")


def _starts_with_iso_date(value: object) -> object:
    """Pydantic alone would read 19800517 as seconds since 1970."""
    if not (isinstance(value, str) and _ISO_DATE.match(value)):
        raise ValueError("write the date as YYYY-MM-DD, from the year 1900 on")
    return value


def _with_zone(moment: datetime) -> datetime:
    """In the clinic's zone, since PostgreSQL refuses an offset of over 15 hours."""
    return timezone.make_aware(moment) if timezone.is_naive(moment) else timezone.localtime(moment)


def _without_nul(text: str) -> str:
    if "\0" in text:
        raise ValueError("the text holds a NUL character")
    return text


Day = Annotated[date, BeforeValidator(_starts_with_iso_date)]
Moment = Annotated[datetime, BeforeValidator(_starts_with_iso_date), AfterValidator(_with_zone)]
Words = Annotated[str, AfterValidator(_without_nul)]
