"""Reading a school class's name, however it is written: 5А, 5 "А", 5-а, 5 А класс, Form 5A."""

import re
from functools import lru_cache

from patients.text_folding import fold

_WORD = r"(?:класс[аеы]?|кл\.?|class|form|grade|year)"
_QUOTES = "\"'«»“”„‘’"
_CLASS = (
    rf"(?P<before>{_WORD}:? ?)?(?P<grade>1[0-3]|0?[1-9])(?:-?(?:ый|ой|го|th|st|nd|rd)|-й)?(?P<inside> ?{_WORD})?"
    rf"(?:[ .{_QUOTES}(–—_/-]*(?P<letter>[^\W\d_])(?![^\W_])[{_QUOTES})]*)?(?P<after> ?{_WORD})?"
)
_WHOLE = re.compile(rf"{_CLASS}\.?")
_WITHIN = re.compile(rf"(?<![\w./-]){_CLASS}(?![\w/]|[.-]\d)")
_TO_CYRILLIC = str.maketrans("ABCEHKMOPTX", "АВСЕНКМОРТХ")


def _name(match: re.Match[str], *, in_cyrillic: bool) -> str:
    letter = (match["letter"] or "").upper()
    return f"{int(match['grade'])}{letter.translate(_TO_CYRILLIC) if in_cyrillic else letter}"


@lru_cache(maxsize=4096)
def class_name(text: str, *, in_cyrillic: bool = True) -> str:
    """Return the class that the whole text names, as 5А, or an empty string.

    In a Russian list a Latin letter stands for the Cyrillic one that looks the same.
    """
    match = _WHOLE.fullmatch(fold(text))
    return _name(match, in_cyrillic=in_cyrillic) if match else ""


def class_within(text: str, *, in_cyrillic: bool = True) -> str:
    """Return the one class that a title or a heading names with the word “class”, or an empty string."""
    if re.search(r"\d ?[-–—,и] ?\d\d?\D{0,4}класс|классов|класс (опасности|условий|вредности)", fold(text)):
        return ""
    matches = (match for match in _WITHIN.finditer(fold(text)) if match["before"] or match["inside"] or match["after"])
    names = {_name(match, in_cyrillic=in_cyrillic) for match in matches}
    return names.pop() if len(names) == 1 else ""


def department_key(name: str) -> str:
    """Return a key that is the same for all spellings of a department, a class's among them."""
    return fold(class_name(name) or name)
