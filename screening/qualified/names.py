"""Comparing a physician's name, as someone typed it, with the name in a qualified certificate."""

import re
from enum import IntEnum

from patients.text_folding import fold


class Likeness(IntEnum):
    DIFFERENT = 0
    PARTIAL = 1
    """It has initials or a title, or lacks the patronymic, so it may be this person's or another's."""
    SAME = 2


def likeness(typed: str, certified: str) -> Likeness:
    """Compare two names, whatever their case, ё and hyphens. The typed one may have the surname first or last."""
    words, whole = _words(typed), _words(certified)
    if not (words and whole):
        return Likeness.DIFFERENT
    orders = (words, [words[-1], *words[:-1]])
    if whole in orders:
        return Likeness.SAME if all(len(word) > 1 for word in whole) else Likeness.PARTIAL
    for surname, *given in orders:
        pairs = zip(given, whole[1:], strict=False)
        if surname == whole[0] and len(given) < len(whole) and all(word in (name, name[0]) for word, name in pairs):
            return Likeness.PARTIAL
    # A certificate's name of two words could be the start of another person's.
    runs = (words[start : start + len(whole)] for start in range(len(words)))
    if len(whole) > 2 and any(run in (whole, [*whole[1:], whole[0]]) for run in runs):
        return Likeness.PARTIAL
    return Likeness.DIFFERENT


def _words(name: str) -> list[str]:
    joined = re.sub(r" ?[-‐‑–—] ?", "-", fold(name))
    return re.findall(r"\w[\w-]*", re.sub("['’ʼ`]", "", joined))
