"""A physician's saved phrases, and translating a text by them."""

import re
from collections.abc import Iterable

from django.db.models import F, Q, QuerySet

from patients.models import Staff
from screening.conclusions.models import Phrase


def phrases_of(physician: Staff) -> QuerySet[Phrase]:
    """Return the physician's own phrases and then the clinic's. Where two share a shortcut, the first has it."""
    offered = Phrase.objects.visible_to(physician).filter(Q(physician=physician) | Q(physician=None))
    return offered.order_by(F("physician").asc(nulls_last=True), "created_at", "id")


def translate_phrases(text: str, phrases: Iterable[Phrase], source: str, target: str) -> str:
    """Return the text with each saved phrase put into the target language. Other words stay as they were typed.

    A phrase counts only as whole sentences or lines: inside a sentence, "no" before it could be left behind.
    """
    pairs = [(" ".join(one.in_language(source).split()), one.in_language(target)) for one in phrases]
    known = {words: translated for words, translated in reversed(pairs) if words and translated}
    if not known:
        return text
    patterns = (
        r"\s+".join(map(re.escape, words.split())) + (r"(?!\S)" if words[-1] in ".!?" else r"(?=[.!?]|[ \t]*$)")
        for words in sorted(known, key=len, reverse=True)
    )
    whole = re.compile(rf"(^[ \t]*|(?<=[.!?])\s+)({'|'.join(patterns)})", re.MULTILINE)
    return whole.sub(lambda found: found[1] + known[" ".join(found[2].split())], text.replace("\r\n", "\n"))
