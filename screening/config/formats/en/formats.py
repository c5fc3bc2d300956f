"""How dates are shown and typed in English."""

from screening.config.formats import DAY_FIRST, DAY_FIRST_WITH_TIME

DATE_FORMAT = "j M Y"
DATETIME_FORMAT = "j M Y, H:i"
DATE_INPUT_FORMATS = DAY_FIRST
DATETIME_INPUT_FORMATS = DAY_FIRST_WITH_TIME
