"""Where a repeat of the same five minutes would land."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import ndtri

from analysis.arrays import Floats

_DRAWS = 256
_PRIMES = (2, 3, 5, 7, 11, 13)


@dataclass(frozen=True)
class Repeat:
    """Each value of a repeat is `slope` times the first, plus `shift`, plus normal noise of this covariance."""

    slope: Sequence[float]
    shift: Sequence[float]
    covariance: Sequence[Sequence[float]]

    @classmethod
    def fit(cls, pairs: Floats) -> Self:
        """`pairs` is indexed by person, by first or second fragment, and by value."""
        first, second = pairs[:, 0], pairs[:, 1]
        slope, shift = np.array([np.polyfit(x, y, 1) for x, y in zip(first.T, second.T, strict=True)]).T
        return cls(slope.tolist(), shift.tolist(), np.cov((second - slope * first - shift).T).tolist())

    def outcomes(self, values: Floats) -> Floats:
        """Equally likely repeats, a row each."""
        outcomes: Floats = values * self.slope + self._noise
        return outcomes

    @cached_property
    def _noise(self) -> Floats:
        # Richtmyer's sequence covers the space more evenly than random draws, and no library update can change it.
        even = np.outer(np.arange(1, _DRAWS + 1), np.sqrt(_PRIMES[: len(self.slope)])) % 1
        normal = np.concatenate((ndtri(even), -ndtri(even)))
        noise: Floats = normal @ np.linalg.cholesky(np.array(self.covariance)).T + self.shift
        return noise
