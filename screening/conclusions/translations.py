"""Preparing a document's translation: the same facts in the other language, signed as a document of its own."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from django.db import transaction

from patients.models import Staff
from screening.conclusions import issuing
from screening.conclusions.models import Conclusion
from screening.conclusions.phrases import phrases_of, translate_phrases

TYPED_FIELDS = ("text", "class_reason", "reason")
"""The fields of a document that hold the physician's own words."""


def draft_translation(original: Conclusion, physician: Staff) -> Conclusion | None:
    return original.translations.filter(physician=physician, signed_at=None).first()


def suggested_words(original: Conclusion, physician: Staff) -> dict[str, str]:
    """Return the original's typed fields, with the physician's saved phrases in them translated."""
    phrases = list(phrases_of(physician))
    typed = {name: getattr(original, name) for name in TYPED_FIELDS}
    languages = original.language, original.other_language
    return {name: translate_phrases(text, phrases, *languages) for name, text in typed.items() if text}


def own_words(translation: Conclusion) -> dict[str, str]:
    """Return the fields of a translation that its physician wrote, and that saved phrases would not give."""
    suggested = suggested_words(translation.original, translation.physician)
    typed = {name: getattr(translation, name) for name in suggested}
    return {name: text for name, text in typed.items() if text.split() != suggested[name].split()}


@transaction.atomic
def prepare_translation(original: Conclusion, physician: Staff, words: Mapping[str, str] | None = None) -> Conclusion:
    """Queue the rendering of a translation, in place of this physician's earlier draft of it.

    A field that `words` lacks gets the suggested text, so no word of the original is dropped.
    """
    suggested = suggested_words(original, physician)
    translation = Conclusion(
        examination=original.examination,
        analysis=original.analysis,
        physician=physician,
        kind=original.kind,
        translates=original,
        supersedes=original.translation,
        final_class=original.final_class,
        **{name: (words or {}).get(name) or text for name, text in suggested.items()},
    )
    particulars = replace(
        original.particulars,
        language=original.other_language,
        text=translation.text,
        class_reason=translation.class_reason,
        superseded_because=translation.reason or issuing.standard_reason(original, original.other_language),
        signature=issuing.signature_of(translation),
        translation_of=original.particulars.signature,
    )
    return issuing.prepare_document(translation, particulars)


def keeping_translation(earlier: Conclusion | None, prepare: Callable[[], Conclusion]) -> Conclusion:
    """Call `prepare` to replace the earlier draft. If that had a translation, the new one gets it, typed words too."""
    translation = draft_translation(earlier, earlier.physician) if earlier else None
    words = own_words(translation) if translation else {}
    draft = prepare()
    if translation:
        prepare_translation(draft, draft.physician, words if draft.other_language == translation.language else None)
    return draft
