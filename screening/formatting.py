"""Formatting the analysis's words and numbers in the reader's language, as functions and as template filters."""

import re
from datetime import UTC, datetime

from django import template
from django.utils.formats import number_format
from django.utils.safestring import SafeString
from django.utils.translation import get_language, gettext, ngettext, pgettext

from analysis.assessment.wording import OBSTACLES, USED_SCALE_NAMES, ZONE_NAMES
from analysis.assessment.wording.summary import percentile_text
from analysis.indices import CATALOGUE
from analysis.text import Text
from analysis.text import clock as clock

register = template.Library()

NO_VALUE = "—"
_FACT = re.compile(r"<div><dt>(.*?)</dt><dd>(.*?)</dd></div>", re.DOTALL)


@register.filter(name="say")
def localized(text: Text | None) -> str:
    return text.in_language(get_language() or "en") if text else ""


@register.filter
def figure(value: float | None, precision: int = 0) -> str:
    """Return a number rounded to `precision` decimals, with the language's decimal mark, or a dash for None."""
    if value is None:
        return NO_VALUE
    # Rounded here, because Django cuts the spare digits off. Adding zero turns -0.0 into 0.0.
    return number_format(f"{round(value, precision) + 0.0:.{precision}f}").replace("-", "−")


@register.filter
def within_calendar(moment: datetime) -> datetime:
    """Return the nearest moment that has a date in every time zone.

    A certificate with no expiry ends with the last second of the year 9999 (RFC 5280), which overflows east of UTC.
    """
    return min(max(moment, datetime(1, 1, 2, tzinfo=UTC)), datetime(9999, 12, 31, tzinfo=UTC))


@register.filter
def percentile(value: float | None) -> str:
    return NO_VALUE if value is None else percentile_text(value)


@register.filter
def signed(score: int) -> str:
    return f"{score:+d}".replace("-", "−") if score else "0"


@register.filter
def years(age: int) -> str:
    return ngettext("%(age)d year", "%(age)d years", age) % {"age": age}


@register.filter
def sex_name(sex: str) -> str:
    return {"F": gettext("female"), "M": gettext("male")}[sex]


@register.filter
def sex_in_line(sex: str) -> str:
    """Return the sex as worded for a line in which no heading says what the word is about."""
    return {"F": pgettext("in a line", "female"), "M": pgettext("in a line", "male")}[sex]


@register.filter
def posture_name(posture: str) -> str:
    return {"supine": gettext("Lying"), "seated": gettext("Seated"), "standing": gettext("Standing")}[posture].lower()


@register.filter
def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return gettext("%(hours)d h %(minutes)02d min") % {"hours": minutes // 60, "minutes": minutes % 60}
    if not minutes:
        return f"{rest} {gettext('s')}"
    return gettext("%(minutes)d min %(seconds)02d s") % {"minutes": minutes, "seconds": rest}


register.filter(clock)


@register.filter
def index_label(key: str) -> str:
    return localized(CATALOGUE[key].label)


@register.filter
def index_title(key: str) -> str:
    """Return an index's label with its unit."""
    label, unit = index_label(key), localized(CATALOGUE[key].unit)
    return label if label.endswith(unit) else f"{label}, {unit}"


@register.filter
def scale_name(scale: str) -> str:
    return localized(USED_SCALE_NAMES[scale])


@register.filter
def zone_name(zone: str) -> str:
    return localized(ZONE_NAMES[zone])


@register.filter
def obstacle_reason(code: str) -> str:
    return localized(OBSTACLES[code][0])


@register.filter
def run_in(facts: SafeString) -> SafeString:
    """Return a rendered list of facts as running text, which is typeset in a third of the list's time."""
    return SafeString(_FACT.sub(r'<span class="muted">\1:&nbsp;</span>\2&emsp; ', facts))
