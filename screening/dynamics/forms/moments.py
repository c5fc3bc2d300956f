"""Form fields for a time within a record, typed as seconds or with colons."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.formats import get_format
from django.utils.translation import gettext as _

_MOMENT_PATTERN = re.compile(r"(?:(?:(\d{1,3}):)?(\d{1,4}):(?=[0-5]?\d(?:\.|$)))?(\d{1,7}(?:\.\d{1,20})?)", re.ASCII)
SMALLEST_BARE_S = 120
"""The smallest stage mark, in seconds, that is accepted without a colon.

A smaller number with no colon may as well be minutes: 6.04 is often typed for 6:04.
"""


def write_moment(at_s: float) -> str:
    """Format seconds as 5:12.5 or 1:05:12, with the locale's decimal mark."""
    minutes, seconds = divmod(round(at_s, 1), 60)
    hours = f"{minutes // 60:.0f}:{minutes % 60:02.0f}" if minutes >= 60 else f"{minutes:.0f}"
    written = f"{hours}:{seconds:04.1f}".removesuffix(".0")
    return written.replace(".", get_format("DECIMAL_SEPARATOR"))


class MomentField(forms.Field):
    """A field that reads a time in seconds from 312.5 or 5:12,5 or 1:05:12."""

    def prepare_value(self, value: Any) -> Any:
        is_seconds = isinstance(value, float | int) or re.fullmatch("[0-9]{1,7}", value or "")
        return write_moment(float(value)) if is_seconds else value

    def to_python(self, value: Any) -> float | None:
        if not (text := str(value or "").strip()):
            return None
        if not (match := _MOMENT_PATTERN.fullmatch(text.replace(",", "."))):
            raise ValidationError(_("Give minutes and seconds, such as 5:12, or seconds alone."))
        hours, minutes, seconds = (float(part or 0) for part in match.groups())
        return 3600 * hours + 60 * minutes + seconds


class StageMarkField(MomentField):
    """A field for a stage's start.

    A number that could be minutes or seconds is refused, since the test is graded from it.
    """

    def prepare_value(self, value: Any) -> Any:
        return value if isinstance(value, str) else super().prepare_value(value)

    def to_python(self, value: Any) -> float | None:
        at_s = super().to_python(value)
        if at_s is not None and at_s < SMALLEST_BARE_S and ":" not in str(value):
            raise ValidationError(_("Is this minutes or seconds? Write both with a colon, such as 6:04."))
        return at_s
