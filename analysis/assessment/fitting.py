"""Fitting the whole table of norms from healthy people's indices."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from analysis.assessment import adjusted
from analysis.assessment.curve_fitting import fit_curve
from analysis.assessment.curves import Curve, centre_terms
from analysis.assessment.ladder import Zone
from analysis.assessment.norms import NormTable
from analysis.assessment.pars import Scale, Scoring, fixed_logs, score_pars
from analysis.assessment.repeat import Repeat
from analysis.inputs import Sex

FEWEST_PEOPLE = 50


class TooFewPeopleError(ValueError):
    """The cohort cannot support a fit."""


@dataclass(frozen=True)
class Person:
    """A healthy adult whose first five minutes could be assessed."""

    age: float
    sex: Sex
    first: Mapping[str, float]
    second: Mapping[str, float] | None
    """The indices of the next five minutes, if those could be assessed too."""


def fit_norms(people: Sequence[Person], keys: Iterable[str], credit: str) -> NormTable:
    """A curve for each of `keys` that varies and that enough people have a value of."""
    repeated = [(person, person.second) for person in people if person.second is not None]
    if len(repeated) < FEWEST_PEOPLE:
        raise TooFewPeopleError(
            f"Only {len(repeated)} adults have two consecutive five minutes that can be assessed. "
            f"At least {FEWEST_PEOPLE} are needed."
        )
    curves = {key: curve for key in keys if (curve := _curve(people, key))}
    fixed = Repeat.fit(np.array([[fixed_logs(person.first), fixed_logs(second)] for person, second in repeated]))
    # The adjusted scale's own numbers need standard scores, which need only the curves.
    draft = NormTable(credit, _head_count(people), 1.0, fixed, fixed, curves)
    spread = float(np.std([adjusted.balance(draft.scores(person.first, person.age, person.sex)) for person in people]))
    criteria = [
        [
            adjusted.criterion_values(draft.scores(fragment, one.age, one.sex), spread)
            for fragment in (one.first, second)
        ]
        for one, second in repeated
    ]
    table = replace(draft, balance_spread=spread, adjusted_repeat=Repeat.fit(np.array(criteria)))
    return replace(table, zone_shares_pct={scale: _zone_shares(people, table, scale) for scale in get_args(Scale)})


def _zone_shares(people: Sequence[Person], table: NormTable, scale: Scale) -> dict[str, float]:
    scores = (score_pars(one.first, table.scores(one.first, one.age, one.sex), Scoring(scale), table) for one in people)
    counts = Counter(pars.zone for pars in scores)
    return {zone: round(100 * counts[zone] / len(people), 1) for zone in get_args(Zone)}


def age_group(age: float) -> str:
    if age < 35:
        return "under 35"
    return "35-54" if age < 55 else "55 and over"


def _curve(people: Sequence[Person], key: str) -> Curve | None:
    having = [person for person in people if key in person.first]
    values = np.array([person.first[key] for person in having], dtype=np.float64)
    if len(values) < FEWEST_PEOPLE or np.ptp(values) == 0:
        return None
    return fit_curve(values, centre_terms([person.age for person in having], [person.sex == "M" for person in having]))


def _head_count(people: Sequence[Person]) -> dict[str, int]:
    return dict(sorted(Counter(f"{person.sex}, {age_group(person.age)}" for person in people).items()))
