"""A user's corrections of a record: validating them, and merging them with a colleague's."""

import math
from dataclasses import astuple, replace

from django.utils.translation import gettext as _
from pydantic import TypeAdapter, ValidationError

from analysis.beats import BeatEdit, BeatEditError, apply_beat_edits
from analysis.record import Record
from screening.formatting import localized
from screening.recipe import Corrections, UserMark

CORRECTIONS = TypeAdapter(Corrections)
MAX_EDITS = 5000


class CorrectionsError(Exception):
    """Raised when posted corrections are malformed, too many or cannot be applied. The message is shown to the user."""


def checked_corrections(text: str, original: Record) -> Corrections:
    """Parse the editor's JSON and check it against the record. Raises `CorrectionsError`."""
    try:
        corrections = CORRECTIONS.validate_json(text)
    except ValidationError:
        raise CorrectionsError(_("The edits did not arrive whole. Open the editor again.")) from None
    edits: tuple[UserMark | BeatEdit, ...] = (*corrections.marks, *corrections.beats)
    numbers = (corrections.fragment_start_s, *(number for edit in edits for number in astuple(edit)))
    if not all(number is None or math.isfinite(number) for number in numbers):
        raise CorrectionsError(_("The edits did not arrive whole. Open the editor again."))
    if len(edits) > MAX_EDITS:
        raise CorrectionsError(_("There are too many single edits. Mark whole stretches instead."))
    try:
        apply_beat_edits(original, corrections.beats)
    except BeatEditError as error:
        raise CorrectionsError(localized(error.text)) from None
    return corrections


def rebased(mine: Corrections, base: Corrections, theirs: Corrections, original: Record) -> Corrections:
    """Return `theirs` with what `mine` adds to `base` applied on top. A beat that both changed stays as in `theirs`."""
    beats = theirs.beats
    for edit in (edit for edit in mine.beats if edit not in base.beats):
        try:
            apply_beat_edits(original, (*beats, edit))
        except BeatEditError:
            continue
        beats += (edit,)
    kept = len(base.marks) if mine.marks[: len(base.marks)] == base.marks else 0
    merged = replace(theirs, marks=theirs.marks + mine.marks[kept:], beats=beats)
    moved = mine.fragment_start_s != base.fragment_start_s
    return replace(merged, fragment_start_s=mine.fragment_start_s) if moved else merged
