"""Normalizing text for searching, sorting and comparing. SQLite folds the case of Latin letters only."""

import re
import unicodedata


def fold(text: str) -> str:
    """Return the text in lower case, with ё as е and single spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("ё", "е").split())


def one_line(typed: object) -> str:
    """Return a typed value or a cell as one line of text, with single spaces and no control characters."""
    if isinstance(typed, float) and typed.is_integer():
        typed = int(typed)
    visible = re.sub(r"[\u200b\u200e\u200f\u202a-\u202e\ufeff]", "", "" if typed is None else str(typed))
    return " ".join(re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", visible).split())


def natural_key(name: str) -> list[str]:
    """Return a key that sorts numbers within names by their value: 2А, 5 А, 5-Б, 10А, Shop 2, Shop 10."""
    parts = re.split(r"(\d+)", fold(name))
    return [part.zfill(9) if part.isdecimal() else part.strip(' -"«»№') for part in parts]


def without_spaces(number: str) -> str:
    """Return a number folded, with no spaces and with one kind of dash."""
    return re.sub("[‐‒–—−]", "-", fold(number)).replace(" ", "")


def without_signs(number: str) -> str:
    """Return only the letters and digits of a number, folded."""
    return re.sub(r"[\W_]", "", fold(number.replace("№", "")))
