"""A table's column of beat labels, as Holter programs export it, and the marks that follow from it."""

import re
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from analysis.arrays import Floats, Marks
from analysis.readers.tables.cells import Kind
from analysis.readers.tables.layout import Column, TableLayout
from analysis.record import Mark
from analysis.text import Text


class Beat(IntEnum):
    SINUS = 0
    NOT_SINUS = 1
    UNCLASSIFIED = 2
    NO_BEAT = 3
    """WFDB's notes on rhythm, noise and waves."""
    UNKNOWN = 4


_NORMAL = r"N|Н|(?i:norm\w*|sinus\w*|норм\w*|синус\w*)"
_LABELS = {
    Beat.SINUS: re.compile(rf"{_NORMAL}|[LRB]|"),
    Beat.NOT_SINUS: re.compile(
        r"[VSAaJEejnFfrPvs/ЖС]|(?i:s?ve[sb]?|s?vp[bc]|sv|p[vaj]c|ap[bc]|н?жэс?|нж|свэс?|экстрасист\w*|(над)?желуд.*"
        r"|(supra)?ventri.*|atrial.*|junctional.*|premature.*|ectop.*|paced?|fusion|escape|abnormal)"
    ),
    Beat.UNCLASSIFIED: re.compile(
        r"[QUXZ?А]|(?i:art([ie]fa[ck]t)?|noise|unknown|unclassified|артефакт|арт|шум|помеха)"
    ),
    Beat.NO_BEAT: re.compile(r'[+~|"!\[\]()=@^*ptux]'),
}
_PAIR = re.compile(r"(\w)[->]*(\w)")
_LABEL_NAME = re.compile(r"label|annot|type|class|beat|метк|тип|класс|аннот", re.IGNORECASE)
_OTHER_NAME = re.compile(r"rhythm|ритм|stage|phase|postur|position|стади|фаз|этап|полож", re.IGNORECASE)

_LABELLED = Text(
    "Beats that the table labels as not normal: {count}. The intervals on both sides of each are marked.",
    "Сокращений, не отнесённых в таблице к нормальным: {count}. Интервалы по обе стороны от них отмечены.",
)


def find_label_column(table: TableLayout) -> Column | None:
    for column in table.columns:
        if column.kind is Kind.WORD and not _OTHER_NAME.search(column.name):
            words = [str(cell).strip() for cell in column.cells]
            beats = dict(zip(distinct := list(set(words)), _beats_of(distinct), strict=True))
            has_normal = any(re.fullmatch(f"{_NORMAL}|N-?N|n", word) for word in beats)
            # A column of letters with hardly a sinus beat in it holds grades or stages.
            is_mostly_sinus = np.mean([beats[word] is Beat.SINUS for word in words]) >= 0.7
            is_known = np.mean([beats[word] is Beat.UNKNOWN for word in words]) <= 0.05
            if is_known and (has_normal or (is_mostly_sinus and _LABEL_NAME.search(column.name))):
                return column
    return None


def labelled_beats(codes: Floats, words: Sequence[str]) -> Marks:
    """Return the `Beat` of each row, from the codes of its words."""
    kinds = np.array([*_beats_of(words), Beat.SINUS], dtype=np.uint8)
    return kinds[np.nan_to_num(codes, nan=-1).astype(np.intp)]


def marks_between(beats: Marks) -> tuple[Marks, tuple[Text, ...]]:
    """Return the marks of the intervals between these beats, and the note about them."""
    ectopic, unclassified = beats == Beat.NOT_SINUS, beats == Beat.UNCLASSIFIED
    marks = np.select([ectopic[1:] | ectopic[:-1], unclassified[1:] | unclassified[:-1]], [Mark.ECTOPIC, Mark.ARTEFACT])
    count = np.count_nonzero(ectopic | unclassified)
    return marks.astype(np.uint8), (_LABELLED.format(count=count),) if count else ()


def marks_beside(beats: Marks, intervals_ms: Floats) -> tuple[Marks, tuple[Text, ...]]:
    """Mark intervals that have a label each. It is the ending beat's, unless the short intervals are a row earlier."""
    at = np.flatnonzero(beats[1:-1] == Beat.NOT_SINUS) + 1
    own = intervals_ms[at]
    labels_start = at.size and np.mean((own > 1.1 * intervals_ms[at - 1]) & (own > intervals_ms[at + 1])) > 0.7
    return marks_between(np.insert(beats, len(beats) if labels_start else 0, Beat.SINUS))


def _beats_of(words: Sequence[str]) -> list[Beat]:
    """Classify a column's words. In WFDB `n` is an escape beat, but with no `N` beside it the labels are lower-case."""
    is_lower = "n" in words and "N" not in words
    return [_beat(word.upper() if is_lower else word) for word in words]


def _beat(word: str) -> Beat:
    found = next((beat for beat, pattern in _LABELS.items() if pattern.fullmatch(word[:40])), Beat.UNKNOWN)
    # An interval labelled `NV` ends in the beat V.
    pair = _PAIR.fullmatch(word) if found is Beat.UNKNOWN else None
    return _beat(pair[2]) if pair and _beat(pair[1]) is not Beat.UNKNOWN else found
