"""Preparing a document's translation: the same facts in the other language, signed as a document of its own."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from django.db import transaction

from patients.models import Staff
from screening.conclusions import issuing
from screening.conclusions.models import Conclusion
from screening.conclusions.phrases import phrases_of, translate_phrases


def draft_translation(original: Conclusion, physician: Staff) -> Conclusion | None:
    return original.translations.filter(physician=physician, signed_at=None).first()


def suggested_words(original: Conclusion, physician: Staff) -> dict[str, str]:
    """Return the original's typed words, with the physician's saved phrases in them translated."""
    phrases, languages = list(phrases_of(physician)), (original.language, original.other_language)
    words = {name: translate_phrases(text, phrases, *languages) for name, text in original.typed_words.items()}
    if not original.reason and (standard := issuing.standard_reason(original, original.other_language)):
        words["superseded_because"] = standard
    return words


def own_words(translation: Conclusion) -> dict[str, str]:
    """Return the words of a translation that its physician typed, and that saved phrases would not give."""
    suggested = suggested_words(translation.original, translation.physician)
    return {name: text for name, text in translation.typed_words.items() if text.split() != suggested[name].split()}


@transaction.atomic
def prepare_translation(
    original: Conclusion, physician: Staff, words: Mapping[str, str] | None = None, *, needs_check: bool = False
) -> Conclusion:
    """Queue the rendering of a translation, in place of this physician's earlier draft of it.

    A field that `words` lacks gets the suggested text, so no word of the original is dropped.
    """
    suggested = suggested_words(original, physician)
    typed: dict[str, Any] = {name: (words or {}).get(name) or text for name, text in suggested.items()}
    translation = Conclusion(
        examination=original.examination,
        analysis=original.analysis,
        physician=physician,
        kind=original.kind,
        translates=original,
        needs_check=needs_check,
        supersedes=original.translation,
        text=typed.get("text", ""),
        final_class=original.final_class,
        class_reason=typed.get("class_reason", ""),
    )
    about, language = original.particulars, original.other_language
    of_values = {value.parameter: typed.pop(value.parameter) for value in about.typed_values}
    particulars = replace(
        about,
        language=language,
        card_values=about.card_values.reworded(language, of_values),
        values=about.values.reworded(language, of_values),
        signature=issuing.signature_of(translation),
        translation_of=about.signature,
        **typed,
    )
    return issuing.prepare_document(translation, particulars)


def keeping_translation(earlier: Conclusion | None, prepare: Callable[[], Conclusion]) -> Conclusion:
    """Call `prepare` to replace the earlier draft. If that had a translation, the new one gets it, typed words too.

    Words that were typed for another text of the original must be checked before they are signed.
    """
    translation = draft_translation(earlier, earlier.physician) if earlier else None
    if not (earlier and translation):
        return prepare()
    words, written_for = own_words(translation), earlier.typed_words
    draft = prepare()
    if draft.language == translation.language:
        words, written_for = earlier.typed_words, translation.typed_words
    is_stale = any(written_for.get(name) != text for name, text in draft.typed_words.items() if name in words)
    prepare_translation(draft, draft.physician, words, needs_check=is_stale or translation.needs_check)
    return draft
