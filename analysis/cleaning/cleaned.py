"""The whole of cleaning, in order."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Marks
from analysis.cleaning.artefacts import find_artefacts
from analysis.cleaning.fragment import Fragment, choose_fragment
from analysis.cleaning.grade import grade_of
from analysis.cleaning.quality import Quality
from analysis.inputs import Edits
from analysis.record import Mark, Record

_NO_EDITS = Edits()


@dataclass(frozen=True, eq=False)
class Cleaned:
    marks: Marks
    fragment: Fragment
    quality: Quality


def clean_record(record: Record, edits: Edits = _NO_EDITS, *, clean: bool = True) -> Cleaned:
    marks = find_artefacts(record) if clean else np.zeros(len(record), dtype=np.uint8)
    for stretch in edits.marks:
        marks[stretch.first : stretch.last + 1] = stretch.mark
    fragment = choose_fragment(record, marks, edits.fragment_start_s)
    inside = marks[fragment.part]
    out = inside != Mark.NORMAL
    pct = 100 * float(out.mean()) if out.size else 100.0
    ectopic = int((inside == Mark.ECTOPIC).sum())
    rhythm = "ectopic" if ectopic > 0.05 * out.size else "sinus"
    seconds = float(record.intervals[fragment.part][out].sum() / 1000)
    quality = Quality(grade_of(pct), rhythm, pct, True, (), ectopic // 2, int(out.sum()), seconds, False)
    return Cleaned(marks, fragment, quality)
