"""From five criterion scores to a step of the ladder and a zone of the traffic light."""

from typing import Literal, TypeAlias

import numpy as np

from analysis.arrays import Integers

Zone: TypeAlias = Literal["green", "yellow", "red"]

CRITERIA = ("A", "B", "C", "D", "E")
ZONES: tuple[Zone, ...] = ("green", "yellow", "red")
HIGHEST_GREEN = 3
HIGHEST_YELLOW = 7
"""The zone borders are second-hand: two sources agree."""


def total(criteria: Integers) -> Integers:
    """PARS for each row of five criterion scores."""
    scores: Integers = np.maximum(np.abs(criteria).sum(axis=-1), 1)
    return scores


def zone_numbers(scores: Integers) -> Integers:
    """Positions in `ZONES`."""
    return (scores > HIGHEST_GREEN).astype(np.intp) + (scores > HIGHEST_YELLOW)


def zone_of(score: int) -> Zone:
    return ZONES[(score > HIGHEST_GREEN) + (score > HIGHEST_YELLOW)]
