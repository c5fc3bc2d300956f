"""Rank tests, their effects and Holm's correction, with the defaults of R 4.2. Needs no Django.

SciPy gives the tests. It has no interval for a shift, so that is found here by inverting the test.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np
from scipy import optimize, special, stats

from analysis.arrays import Floats

TestName: TypeAlias = Literal["mann_whitney", "wilcoxon", "kruskal_wallis", "friedman"]

TAIL = 0.025
"""The chance on each side of a 95% interval."""
EXACT_BELOW = 50
"""R's limit: smaller samples with no ties get the exact distribution."""
DECIMALS = 9
"""Values and differences are rounded to this before ranking, so that 0.3 - 0.1 ties with 0.5 - 0.3."""
_Z = float(special.ndtri(1 - TAIL))


@dataclass(frozen=True)
class Estimate:
    value: float
    interval: tuple[float, float] | None
    """The 95% confidence interval. None where the data cannot give one."""


@dataclass(frozen=True)
class Outcome:
    test: TestName
    statistic: float
    """U or V of the second sample against the first, H, or Friedman's chi-squared."""
    p: float
    effect: Estimate
    """The Hodges-Lehmann shift from the first sample to the second; for more samples, epsilon² or Kendall's W."""
    rank_biserial: float | None = None
    exact: bool = False
    zero_differences: int = 0


def quartiles(values: Floats) -> tuple[float, float, float]:
    """Return Q1, the median and Q3, by Hyndman and Fan's definition 7."""
    q1, median, q3 = np.quantile(values, [0.25, 0.5, 0.75]).tolist()
    return q1, median, q3


def compare(samples: Sequence[Floats], *, paired: bool) -> Outcome | None:
    """Run the test that suits the design. Return None if the values do not vary, so that nothing can be ranked."""
    if paired and len(samples) == 2:
        return _wilcoxon(np.round(samples[1] - samples[0], DECIMALS))
    rounded = [np.round(sample, DECIMALS) for sample in samples]
    if not np.ptp(rounded, axis=0).any() if paired else not np.ptp(np.concatenate(rounded)):
        return None
    if len(samples) == 2:
        return _mann_whitney(*rounded)
    freedom = len(samples) - 1
    found = stats.friedmanchisquare(*rounded) if paired else stats.kruskal(*rounded)
    # Rounding can take a statistic of zero just under it, where SciPy's p is NaN.
    statistic = max(float(found.statistic), 0.0)
    greatest = len(samples[0]) * freedom if paired else sum(map(len, samples)) - 1
    return Outcome(
        "friedman" if paired else "kruskal_wallis",
        statistic,
        float(found.pvalue) if statistic else 1.0,
        _share_of_greatest(statistic, freedom, greatest),
    )


def holm(ps: Sequence[float | None]) -> list[float | None]:
    """Return the p-values after Holm's correction. A None is no test, and does not count in the family."""
    ranked = sorted((p, place) for place, p in enumerate(ps) if p is not None)
    adjusted: list[float | None] = [None] * len(ps)
    highest = 0.0
    for step, (p, place) in enumerate(ranked):
        adjusted[place] = highest = max(highest, min(1.0, (len(ranked) - step) * p))
    return adjusted


def _mann_whitney(first: Floats, second: Floats) -> Outcome:
    m, n = len(first), len(second)
    exact = max(m, n) < EXACT_BELOW and not _tie_term(np.concatenate([first, second]))
    found = stats.mannwhitneyu(second, first, method="exact" if exact else "asymptotic")
    if exact:
        depth = _exact_depth_of_u(m, n)
    else:
        # A shift breaks the ties between the samples, and keeps those within each.
        ties = (_tie_term(first) + _tie_term(second)) / ((m + n) * (m + n - 1))
        depth = _normal_depth(m * n, math.sqrt(m * n / 12 * (m + n + 1 - ties)))
    shift = _shift(_ordered_sums(second, -first), m * n, depth)
    u = float(found.statistic)
    return Outcome("mann_whitney", u, float(found.pvalue), shift, 2 * u / (m * n) - 1, exact)


def _wilcoxon(all_differences: Floats) -> Outcome | None:
    differences = all_differences[all_differences != 0]
    n, zeros = len(differences), len(all_differences) - len(differences)
    if not n:
        return None
    exact = n < EXACT_BELOW and not zeros and not _tie_term(np.abs(differences))
    found = stats.wilcoxon(differences, correction=True, method="exact" if exact else "asymptotic")  # type: ignore[call-overload]
    count = n * (n + 1) // 2
    if exact:
        depth = _exact_depth_of_v(n)
    else:
        # R gives no 95% interval unless the test also rejects a shift to either extreme, which drops that extreme.
        inner = (differences[differences != extreme] for extreme in (differences.min(), differences.max()))
        depth = _normal_depth_of_v(differences) if all(_normal_depth_of_v(rest) > 0 for rest in inner) else 0
    twice_walsh = _ordered_sums(differences, differences, each_pair_once=True)
    shift = _shift(lambda place: twice_walsh(place) / 2, count, depth)
    v = float(stats.rankdata(np.abs(differences))[differences > 0].sum())
    return Outcome("wilcoxon", v, float(found.pvalue), shift, 2 * v / count - 1, exact, zeros)


def _shift(ordered: Callable[[int], float], count: int, depth: int) -> Estimate:
    """Return the median of `count` ordered values, and the interval between the `depth`-th from either end."""
    median = (ordered((count + 1) // 2) + ordered(count // 2 + 1)) / 2
    return Estimate(median, (ordered(depth), ordered(count + 1 - depth)) if depth > 0 else None)


def _ordered_sums(a: Floats, b: Floats, *, each_pair_once: bool = False) -> Callable[[int], float]:
    """Return a function that gives the k-th smallest sum of a value of `a` and one of `b`, counting from 1.

    It bisects in integers and never lists the sums: two groups of 10,000 would need 800 MB.
    """
    digits = len(str(int(max(np.abs(a).max(), np.abs(b).max()))))
    scale = 10.0 ** min(DECIMALS, 18 - digits)
    left, right = (np.sort(np.rint(values * scale).astype(np.int64)) for values in (a, b))
    skipped = np.arange(len(left)) if each_pair_once else 0

    def kth(place: int) -> float:
        low, high = int(left[0] + right[0]), int(left[-1] + right[-1])
        while low < high:
            middle = (low + high) // 2
            if np.maximum(right.searchsorted(middle - left, "right") - skipped, 0).sum() >= place:
                high = middle
            else:
                low = middle + 1
        return low / scale

    return kth


def _tie_term(values: Floats) -> float:
    counts = np.unique(values, return_counts=True)[1].astype(float)
    return float((counts**3 - counts).sum())


def _normal_depth(count: int, sigma: float) -> int:
    """Return the place of the interval's lower limit, by the normal approximation with a continuity correction."""
    return math.floor(count / 2 - 0.5 - _Z * sigma) + 1


def _normal_depth_of_v(differences: Floats) -> int:
    n = len(differences)
    return _normal_depth(n * (n + 1) // 2, math.sqrt(n * (n + 1) * (2 * n + 1) / 24 - _tie_term(differences) / 48))


@lru_cache(256)
def _exact_depth_of_u(m: int, n: int) -> int:
    """Return the 2.5% quantile of U, whose frequencies are the coefficients of a Gaussian binomial."""
    ways = [1] + [0] * (m * n // 2)
    for i in range(1, m + 1):
        for u in range(len(ways) - 1, n + i - 1, -1):
            ways[u] -= ways[u - n - i]
        for u in range(i, len(ways)):
            ways[u] += ways[u - i]
    return int(np.cumsum(np.array(ways, float)).searchsorted(TAIL * math.comb(m + n, m)))


def _exact_depth_of_v(n: int) -> int:
    """Return the 2.5% quantile of V, whose frequencies count the subsets of the ranks by their sums."""
    ways = np.zeros(n * (n + 1) // 2 + 1)
    ways[0] = 1
    for rank in range(1, n + 1):
        ways[rank:] = ways[rank:] + ways[:-rank]
    return int(ways.cumsum().searchsorted(TAIL * 2**n))


def _share_of_greatest(statistic: float, freedom: int, greatest: int) -> Estimate:
    """Return a chi-squared statistic as a share of its greatest value: epsilon² for H, Kendall's W for Friedman's.

    The interval inverts the noncentral chi-squared distribution. A bootstrap's would never reach zero, and could not be
    repeated in another program.
    """

    def limit(chance: float) -> float:
        def excess(noncentrality: float) -> float:
            return float(special.chndtr(statistic, freedom, noncentrality)) - chance

        found = optimize.brentq(excess, 0, (math.sqrt(statistic) + 5) ** 2) if excess(0) > 0 else 0
        return min(found / greatest, 1.0)

    share = statistic / greatest
    # A statistic far under its degrees of freedom fits no noncentrality, and "0 to 0" would claim certainty.
    return Estimate(share, (limit(1 - TAIL), upper) if (upper := limit(TAIL)) > share or upper == 1 else None)
