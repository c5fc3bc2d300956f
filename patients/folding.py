"""The form of a text that is searched, sorted and compared. SQLite folds the case of Latin letters only."""

import unicodedata


def fold(text: str) -> str:
    """Lower case, ё as е, and single spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("ё", "е").split())
