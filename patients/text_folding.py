"""Normalizing text for searching, sorting and comparing. SQLite folds the case of Latin letters only."""

import unicodedata


def fold(text: str) -> str:
    """Return the text in lower case, with ё as е and single spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("ё", "е").split())
