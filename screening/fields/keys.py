"""Making a new field's key from its name."""

import re
from collections.abc import Collection
from itertools import count

from django.utils.text import slugify

from patients.text_folding import fold
from screening.fields.ready_sets import READY_SETS

MAX_LENGTH = 24
"""With `x_` and a visit's suffix it fits Stata's 32 characters, and so SPSS's 64."""

_LETTERS = dict(zip("абвгдезийклмнопрстуфыэ", "abvgdeziyklmnoprstufye", strict=True))
_LETTERS |= {"ж": "zh", "х": "kh", "ц": "ts", "ч": "ch", "ш": "sh", "щ": "shch", "ю": "yu", "я": "ya", "ь": "", "ъ": ""}


def new_key(name: str, taken: Collection[str]) -> str:
    """Return the name in lower-case ASCII with underscores, numbered if it is `taken` or is any ready set's."""
    ready = {field["key"] for ready_set in READY_SETS.values() for field in ready_set.fields}
    latin = slugify(re.sub(r"[\W_]", " ", fold(name).translate(str.maketrans(_LETTERS)))).replace("-", "_")
    stem = latin if latin[:1].isalpha() else f"field_{latin}"
    suffixes = (f"_{number}" if number > 1 else "" for number in count(1))
    keys = (stem[: MAX_LENGTH - len(suffix)].rstrip("_") + suffix for suffix in suffixes)
    return next(key for key in keys if key not in taken and key not in ready)
