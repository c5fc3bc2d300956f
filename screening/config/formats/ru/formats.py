"""How dates are shown and typed in Russian."""

from screening.config.formats import DAY_FIRST, DAY_FIRST_WITH_TIME

DATE_FORMAT = "d.m.Y"
DATETIME_FORMAT = "d.m.Y, H:i"
DATE_INPUT_FORMATS = DAY_FIRST
DATETIME_INPUT_FORMATS = DAY_FIRST_WITH_TIME
