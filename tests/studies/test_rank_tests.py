"""The statistics against R's own functions, and against values worked out by hand."""

import tracemalloc

import numpy as np
import pytest

from screening.studies.rank_tests import compare, holm, quartiles
from tests.r_scripts import needs_r, run_r

ROOT_TOLERANCE = 3e-4
"""R finds an approximate interval's limits by a search that stops at 0.0001."""


def vector(values):
    return f"c({','.join(map(repr, map(float, values)))})"


def in_r(calls, preamble=""):
    """The numbers that each call gives."""
    lines = (f'cat(sprintf("%.17g", suppressWarnings({call})), "\\n")' for call in calls)
    return [
        [float(word.replace("NA", "nan")) for word in line.split()] for line in run_r("\n".join([preamble, *lines]))
    ]


def designs(seed, count, *, paired, levels):
    """Skewed samples of 2 to 70 values: unrounded, with a few ties, and with many."""
    random = np.random.default_rng(seed)
    for number in range(count):
        sizes = random.choice([2, 3, 4, 5, 6, 7, 9, 12, 25, 49, 50, 70], levels or random.integers(3, 6))
        sizes = np.full_like(sizes, sizes[0]) if paired else sizes
        samples = [random.lognormal(2 + random.normal(0, 0.3), 0.6, size) for size in sizes]
        samples = [samples, [np.round(s, 1) for s in samples], [np.round(s / 4) for s in samples]][number % 3]
        if compare(samples, paired=paired):
            yield samples


TWO_SAMPLES = """
both <- function(test, steps) {
  steps <- sort(steps); middle <- steps[c(floor((length(steps) + 1) / 2), floor(length(steps) / 2) + 1)]
  c(test$statistic, test$p.value, grepl("exact", test$method), test$conf.int, attr(test$conf.int, "conf.level"),
    test$estimate, middle, range(steps))
}
independent <- function(a, b) both(wilcox.test(b, a, conf.int = TRUE), outer(b, a, "-"))
paired <- function(a, b) {
  d <- round(b - a, 9); sums <- outer(d[d != 0], d[d != 0], "+")
  both(wilcox.test(d, conf.int = TRUE), sums[!lower.tri(sums)] / 2)
}
"""


@needs_r
@pytest.mark.parametrize("design", ["independent", "paired"])
def test_two_samples_agree_with_wilcox_test(design):
    paired = design == "paired"
    cases = list(designs(1, 300, paired=paired, levels=2))
    answers = in_r([f"{design}({vector(a)}, {vector(b)})" for a, b in cases], TWO_SAMPLES)
    kinds = set()
    for samples, answer in zip(cases, answers, strict=True):
        statistic, p, exact, low, high, level, estimate, under, over, least, greatest = answer
        found = compare(samples, paired=paired)
        assert (found.statistic, found.exact) == (statistic, exact)
        assert found.p == pytest.approx(p, rel=1e-9)
        assert found.effect.value == pytest.approx((under + over) / 2, abs=1e-8)
        if exact:
            assert found.effect.value == pytest.approx(estimate, abs=1e-8)
        if found.effect.interval:
            assert level == 0.95
            assert found.effect.interval == pytest.approx((low, high), abs=1e-8 if exact else ROOT_TOLERANCE)
            assert under - ROOT_TOLERANCE <= estimate <= over + ROOT_TOLERANCE
        else:
            assert level < 0.95 or (low, high) == pytest.approx((least, greatest), abs=ROOT_TOLERANCE)
        kinds.add((found.exact, bool(found.effect.interval)))
    assert len(kinds) == 4


MORE_SAMPLES = """
both <- function(test, greatest) {
  limit <- function(chance) {
    excess <- function(ncp) pchisq(test$statistic, test$parameter, ncp) - chance
    if (excess(0) <= 0) 0 else min(1, uniroot(excess, c(0, 600), tol = 1e-9)$root / greatest)
  }
  c(test$statistic, test$p.value, test$statistic / greatest, limit(0.975), limit(0.025))
}
independent <- function(...) both(kruskal.test(list(...)), length(c(...)) - 1)
paired <- function(...) both(friedman.test(cbind(...)), nrow(cbind(...)) * (ncol(cbind(...)) - 1))
"""


@needs_r
@pytest.mark.parametrize("design", ["independent", "paired"])
def test_more_samples_agree_with_kruskal_test_and_friedman_test(design):
    cases = list(designs(2, 90, paired=design == "paired", levels=None))
    answers = in_r([f"{design}({', '.join(map(vector, samples))})" for samples in cases], MORE_SAMPLES)
    assert len(cases) > 80
    for samples, (statistic, p, share, low, high) in zip(cases, answers, strict=True):
        found = compare(samples, paired=design == "paired")
        assert (found.statistic, found.effect.value) == pytest.approx((statistic, share), abs=1e-9)
        assert found.p == pytest.approx(p, rel=1e-8)
        assert found.effect.interval == (pytest.approx((low, high), abs=1e-6) if high > share or high == 1 else None)


@needs_r
def test_holm_and_the_quartiles_agree_with_p_adjust_and_quantile():
    random = np.random.default_rng(3)
    families = [np.round(random.random(size) ** 3, 2) for size in range(1, 30)]
    answers = in_r(f"c(p.adjust({vector(ps)}), quantile({vector(ps)})[2:4])" for ps in families)
    for ps, answer in zip(families, answers, strict=True):
        assert [*holm(ps.tolist()), *quartiles(ps)] == pytest.approx(answer)


def test_an_index_with_no_test_is_not_in_the_family():
    assert holm([0.04, None, 0.01]) == [0.04, None, 0.02]


def two(first, second, *, paired):
    return compare([np.array(first, float), np.array(second, float)], paired=paired)


def test_the_rank_biserial_correlation_is_the_favourable_share_less_the_unfavourable():
    # Of the six pairs, the second sample is higher in five.
    assert two([1, 2, 4], [3, 5], paired=False).rank_biserial == pytest.approx(4 / 6)
    # Ranks 1 and 3 fall, and rank 2 rises.
    assert two([5, 5, 5], [4, 7, 1], paired=True).rank_biserial == pytest.approx(-2 / 6)


def test_differences_that_only_binary_fractions_tell_apart_are_tied():
    assert 0.3 - 0.1 != 0.5 - 0.3
    found = two([0.1, 0.5, 1, 0.3], [0.3, 0.3, 2, 0.1 + 0.2], paired=True)
    assert (found.statistic, found.exact, found.zero_differences) == (4.5, False, 1)


def test_five_pairs_cannot_give_a_95_percent_interval_and_six_can():
    # All five on one side has a chance of 2/32, and all six of 2/64.
    assert two([0] * 5, [1, 2, 3, 4, 5], paired=True).effect.interval is None
    assert two([0] * 6, [1, 2, 3, 4, 5, 6], paired=True).effect.interval == (1, 6)


@pytest.mark.parametrize("levels", [2, 3])
def test_values_that_do_not_vary_give_no_test(levels):
    assert compare([np.zeros(8)] * levels, paired=False) is None
    assert compare([np.arange(8.0)] * levels, paired=True) is None


def test_large_groups_need_no_list_of_their_differences():
    first = np.arange(10_000.0)
    tracemalloc.start()
    found = compare([first, first + 250.5], paired=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.effect.value == 250.5
    assert peak < first.nbytes * len(first) / 10


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize("step", [0, 0.4, 1.2])
def test_the_overall_effects_interval_covers_the_true_value(paired, step):
    random = np.random.default_rng(4)

    def effect(size):
        return compare([random.normal(step * level, 1, size) for level in range(3)], paired=paired).effect

    true = effect(20_000).value if step else 0
    intervals = [interval for _ in range(200) if (interval := effect(20).interval)]
    assert np.mean([low <= true <= high for low, high in intervals]) > 0.92
