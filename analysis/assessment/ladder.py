"""The PARS total and its traffic-light zone, from the five criterion scores."""

from typing import Literal, TypeAlias

import numpy as np

from analysis.arrays import Integers

Zone: TypeAlias = Literal["green", "yellow", "red"]

CRITERIA = ("A", "B", "C", "D", "E")
ZONES: tuple[Zone, ...] = ("green", "yellow", "red")
HIGHEST_GREEN = 3
HIGHEST_YELLOW = 7
"""The highest scores of the green and the yellow zone. They are second-hand: two sources agree."""


def total(criteria: Integers) -> Integers:
    """PARS for each row of five criterion scores."""
    scores: Integers = np.maximum(np.abs(criteria).sum(axis=-1), 1)
    return scores


def zone_numbers(scores: Integers) -> Integers:
    """Return the position in `ZONES` of each score's zone."""
    return (scores > HIGHEST_GREEN).astype(np.intp) + (scores > HIGHEST_YELLOW)


def zone_of(score: int) -> Zone:
    return ZONES[(score > HIGHEST_GREEN) + (score > HIGHEST_YELLOW)]
