"""Functional reserve, strain and adaptation risk after Baevsky and Chernikova.

The coefficients are second-hand, from one source. The risk steps are ours.
"""

import math
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

State: TypeAlias = Literal["norm", "prenosological", "premorbid", "pathological"]

_DISCRIMINANTS: Mapping[State, tuple[float, float, float]] = {
    # The constant, and the weights of reserve and of strain; from the best state to the worst.
    "norm": (-1.7069, 0.9762, -0.3592),
    "prenosological": (-1.4238, 0.0319, 0.7384),
    "premorbid": (-4.1884, -1.429, 0.718),
    "pathological": (-26.195, -4.9126, 0.0752),
}
_RISK_STEPS = (0.2, 0.6, 0.8, 1.2, 1.4, 1.7, 2.0, 2.2, 2.4)
"""The upper bound of each risk from 1 to 9, on the expected state counted from 0 to 3."""


@dataclass(frozen=True)
class Reserve:
    fr: float
    """Functional reserve."""
    sn: float
    """Degree of strain."""
    state: State
    """The likeliest state, which need not be that of the quadrant in which the point (`fr`, `sn`) lies."""
    risk: int
    probabilities: Mapping[State, float]


def functional_reserve(*, hr: float, si: float, pnn50: float, hf_pct: float) -> Reserve:
    fr = 4.087 - 0.012 * hr - 0.009 * si - 0.005 * pnn50 - 0.006 * hf_pct
    sn = -0.697 + 0.015 * hr - 0.001 * si - 0.132 * pnn50 + 0.043 * hf_pct
    probabilities = _softmax({state: c + a * fr + b * sn for state, (c, a, b) in _DISCRIMINANTS.items()})
    expected_state = sum(rank * probability for rank, probability in enumerate(probabilities.values()))
    likeliest = max(probabilities, key=probabilities.__getitem__)
    return Reserve(fr, sn, likeliest, 1 + bisect_left(_RISK_STEPS, expected_state), probabilities)


def _softmax(logits: Mapping[State, float]) -> dict[State, float]:
    highest = max(logits.values())
    weights = {state: math.exp(logit - highest) for state, logit in logits.items()}
    return {state: weight / sum(weights.values()) for state, weight in weights.items()}
