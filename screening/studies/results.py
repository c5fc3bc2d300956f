"""Running a study: each index over the sample's levels, with Holm's correction."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TypeVar

import numpy as np

from analysis.arrays import Floats
from screening.studies.entries import Entry
from screening.studies.question import Question
from screening.studies.rank_tests import Outcome, compare, holm
from screening.studies.sample import Sample
from screening.table.columns import Column

FEWEST_PEOPLE = 2
"""In each level, for an index to be compared."""


@dataclass(frozen=True, kw_only=True)
class Tested:
    outcome: Outcome | None
    """None where the values do not vary."""
    holm_p: float | None = None


@dataclass(frozen=True, kw_only=True)
class Pair(Tested):
    first: int
    second: int
    """The places of the two levels."""


@dataclass(frozen=True, kw_only=True)
class IndexResult(Tested):
    column: Column
    samples: Sequence[Floats]
    pairs: Sequence[Pair]
    """Empty for two levels."""
    lacking: Sequence[Entry]
    """The counted examinations that have no value of this index."""
    why_lacking: str
    """The commonest reason among them."""
    caveat: str

    @property
    def is_compared(self) -> bool:
        return min(map(len, self.samples)) >= FEWEST_PEOPLE


@dataclass(frozen=True)
class Study:
    question: Question
    sample: Sample
    results: Sequence[IndexResult]

    @property
    def compared(self) -> list[IndexResult]:
        return [result for result in self.results if result.is_compared]

    @property
    def outcomes(self) -> list[Outcome]:
        """Every test that was run, the pairwise ones too."""
        tests: list[Tested] = [*self.results, *(pair for result in self.results for pair in result.pairs)]
        return [test.outcome for test in tests if test.outcome]

    @property
    def fingerprint(self) -> str:
        """A digest of the data behind the tables, the same in both languages."""
        sample = self.sample
        counted = [[replace(one, name="", remarks=()) for one in level.entries] for level in sample.levels]
        left_out = {reason: [(one.id, one.person) for one in its] for reason, its in sample.left_out.items()}
        keys = [level.key for level in sample.levels]
        return hashlib.sha256(repr((keys, sample.paired, counted, left_out)).encode()).hexdigest()[:16]


def run_study(question: Question, sample: Sample) -> Study:
    results = [_result(column, place, sample) for place, column in enumerate(question.indices)]
    return Study(question, sample, _corrected(results))


def _result(column: Column, place: int, sample: Sample) -> IndexResult:
    lacking = [entry for entry in sample.entries if entry.values[place] is None]
    # A person who lacks the index at one visit lacks the pair.
    without = {entry.person for entry in lacking}
    counted = [[entry for entry in level.entries if entry.person not in without] for level in sample.levels]
    samples = [np.array([entry.values[place] for entry in entries], float) for entries in counted]
    result = IndexResult(
        column=column,
        samples=samples,
        outcome=None,
        pairs=(),
        lacking=lacking,
        why_lacking=_commonest([entry.remarks[place] for entry in lacking]),
        caveat=_commonest([entry.remarks[place] for entries in counted for entry in entries]),
    )
    if not result.is_compared:
        return result
    pairs = [
        Pair(first=first, second=second, outcome=compare([samples[first], samples[second]], paired=sample.paired))
        for first, second in combinations(range(len(samples)), 2)
        if len(samples) > 2
    ]
    return replace(result, outcome=compare(samples, paired=sample.paired), pairs=_corrected(pairs))


def _commonest(sentences: list[str]) -> str:
    return next((sentence for sentence, _count in Counter(filter(None, sentences)).most_common(1)), "")


T = TypeVar("T", bound=Tested)


def _corrected(family: Sequence[T]) -> list[T]:
    adjusted = holm([test.outcome.p if test.outcome else None for test in family])
    return [replace(test, holm_p=p) for test, p in zip(family, adjusted, strict=True)]
