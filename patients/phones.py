"""Cleaning a typed telephone, and finding the numbers in it. A card's telephone may hold several, with remarks."""

import re
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from patients.text_folding import one_line

MAX_LENGTH = 100
MIN_DIGITS, MAX_DIGITS = 3, 15
"""From an internal number to the longest that E.164 allows."""

_GAP = r"[ ().\-‐‑–—]{0,3}"
_RUN = re.compile(rf"(?:\+ ?)?\(?[0-9](?:{_GAP}[0-9])*")
_RUSSIAN = re.compile(rf"(?:(?:\+ ?7|[78]){_GAP}(?=[34789])|\(?(?=9))(?P<national>[0-9](?:{_GAP}[0-9]){{9}})")
_EXTENSION = re.compile(r"[ ,(]*(?:доб(?:авочный)?|вн(?:утр)?|ext|x|#)[.: ]*([0-9]{1,6})\)?", re.IGNORECASE)


@dataclass(frozen=True)
class PhonePart:
    """A stretch of a card's telephone: a number, or the words between two."""

    text: str
    digits: str = ""
    """The number as it is dialled, with its plus if it has one. Empty for words."""
    extension: str = ""

    @property
    def uri(self) -> str:
        return f"tel:{self.digits}" + (f";ext={self.extension}" if self.extension else "")


def clean_phone(typed: object) -> str:
    """Return the telephone with each Russian number as +7 912 345-67-89, and all else as typed.

    Raise `ValidationError` if it holds no number or is too long. A blank gives an empty string.
    """
    text = one_line(re.sub(r"\s*\n\s*", ", ", typed.strip()) if isinstance(typed, str) else typed)
    if text and not any(part.digits for part in phone_parts(text)):
        raise ValidationError(_("Enter a telephone number, such as +7 912 345-67-89."))
    tidied = _RUN.sub(lambda run: ", ".join(map(_written, _russian_numbers(run[0]))) or run[0], text)
    for spelling in (tidied, text):
        if len(spelling) <= MAX_LENGTH:
            return spelling
    raise ValidationError(_("The text is too long. Shorten it."))


def phone_parts(phone: str) -> list[PhonePart]:
    """Split a telephone into its numbers and the words between them. Their texts join to the whole."""
    parts, done, position = [], 0, 0
    while run := _RUN.search(phone, position):
        russian = _russian_numbers(run[0])
        first = _RUSSIAN.match(run[0]) if russian else None
        position = run.start() + first.end() if first else run.end()
        digits = f"+7{russian[0]}" if russian else re.sub(r"(?<=.)\(0\)|[^+0-9]", "", run[0])
        if not MIN_DIGITS <= len(digits.lstrip("+")) <= MAX_DIGITS:
            continue
        if extension := _EXTENSION.match(phone, position):
            position = extension.end()
        number = PhonePart(phone[run.start() : position], digits, extension[1] if extension else "")
        parts += [PhonePart(phone[done : run.start()]), number]
        done = position
    return [part for part in (*parts, PhonePart(phone[done:])) if part.text]


def is_whole_phone(typed: str) -> bool:
    """Return whether the text is a telephone beyond doubt: a Russian number, or one with a plus."""
    return bool(_RUSSIAN.fullmatch(typed) or (typed.startswith("+") and _RUN.fullmatch(typed)))


def _russian_numbers(run: str) -> list[str]:
    """Return the ten digits of each number, if the run is nothing but Russian numbers with spaces between them."""
    numbers = []
    while run:
        number = _RUSSIAN.match(run)
        if not number or run[number.end() : number.end() + 1].strip():
            return []
        numbers.append(re.sub("[^0-9]", "", number["national"]))
        run = run[number.end() :].lstrip()
    return numbers


def _written(digits: str) -> str:
    return f"+7 {digits[:3]} {digits[3:6]}-{digits[6:8]}-{digits[8:]}"
