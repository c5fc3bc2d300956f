"""The whole of cleaning, in order."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Marks, Mask
from analysis.cleaning.artefacts import find_artefacts
from analysis.cleaning.fragment import Fragment, choose_fragment
from analysis.cleaning.quality import Quality, judge_quality
from analysis.cleaning.screen import screen
from analysis.inputs import Edits
from analysis.record import Mark, Record


@dataclass(frozen=True, eq=False)
class Cleaned:
    marks: Marks
    fragment: Fragment
    quality: Quality


def clean_record(record: Record, edits: Edits = Edits(), *, clean: bool = True) -> Cleaned:
    """With `clean=False` only the user's marks leave anything out; the rhythm screen and the alerts still run."""
    automatic = find_artefacts(record)
    marks = automatic.copy() if clean else np.zeros_like(automatic)
    dismissed = _apply(edits, marks)
    fragment = choose_fragment(record, marks, edits.fragment_start_s)
    findings = screen(record, automatic, marks, fragment, dismissed)
    return Cleaned(marks, fragment, judge_quality(record, marks, fragment, findings, edits.sinus_confirmed))


def _apply(edits: Edits, marks: Marks) -> Mask:
    """Write the user's marks over `marks`, and tell which intervals they call a lost signal."""
    dismissed = np.zeros(len(marks), dtype=np.bool_)
    for stretch in edits.marks:
        if not 0 <= stretch.first <= stretch.last < len(marks):
            raise ValueError(
                f"The marked stretch {stretch.first}-{stretch.last} does not lie within the {len(marks)} intervals "
                "of this record. Positions count from 0."
            )
        part = slice(stretch.first, stretch.last + 1)
        marks[part] = stretch.mark
        dismissed[part] = stretch.mark == Mark.ARTEFACT
    return dismissed
