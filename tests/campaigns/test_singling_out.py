"""The guard on random rosters, against a search that shares no code with it."""

import numpy as np
import pytest

from screening.campaigns.disclosure import Finding, further_rows
from screening.campaigns.singling_out import exposed, isolates_few
from tests.campaigns.subtracting import can_isolate_few, certainly_found


def rows_for(*people):
    """Each argument is how many people there are, and the letters of the rows that they are in."""
    columns = [letters for count, letters in people for _person in range(count)]
    return np.array([[True] * len(columns)] + [[row in one for one in columns] for row in sorted({*"".join(columns)})])


def random_rows(seed, groups):
    chance = np.random.default_rng(seed)
    kinds = np.vstack([np.ones(14, dtype=bool), chance.random((groups, 14)) < 0.45])
    return np.repeat(kinds, chance.choice([1, 2, 3, 5, 8, 12], 14), axis=1)


@pytest.mark.parametrize(
    ("people", "leaks"),
    [
        ([(10, "a"), (10, "")], False),
        ([(10, "a"), (9, "")], True),
        ([(30, "ab"), (1, "a"), (30, "")], True),
        ([(30, "ab"), (5, "a"), (5, "b"), (30, "")], False),
        ([(30, "ab"), (5, "a"), (4, "b"), (30, "")], True),
        # No two rows are alike, and a + b - c is the two people who have both.
        ([(20, "ac"), (20, "bc"), (2, "abc"), (20, "")], True),
        # Only a + b + c - 2d leaves the one who has all.
        ([(20, "abd"), (20, "acd"), (20, "bcd"), (1, "abcd"), (20, "")], True),
    ],
)
def test_known_sums_are_found(people, leaks):
    assert isolates_few(rows_for(*people)) == can_isolate_few(rows_for(*people)) == leaks


def test_the_guard_misses_no_sum_and_seldom_hides_in_vain():
    tried = [random_rows(seed, groups=2 + seed % 4) for seed in range(300)]
    verdicts = [(can_isolate_few(rows), isolates_few(rows)) for rows in tried]
    assert (True, False) not in verdicts
    assert min(verdicts.count((True, True)), verdicts.count((False, False))) > 50
    assert verdicts.count((False, True)) <= 3


def test_a_large_workforce_with_many_breakdowns_and_a_shop_of_ten_loses_no_row():
    chance = np.random.default_rng(0)
    groups = [chance.integers(0, count, 3000) for count in (30, 4, 2, 12, 4, 12, 4)]
    groups[0][:10] = 30
    rows = np.vstack([np.ones(3000, dtype=bool), *(one == np.unique(one)[:, None] for one in groups)])
    assert not isolates_few(rows)
    assert isolates_few(rows[:, 1:])


@pytest.mark.parametrize("seed", range(30))
def test_whatever_rows_are_offered_those_taken_are_safe_for_everyone_counted(seed):
    rows = random_rows(seed, groups=7)
    everyone = rows[0]
    assessed = np.random.default_rng(seed).random(len(everyone)) < 0.9
    taken = rows[1:][further_rows(rows[:1], rows[1:], [assessed, everyone], [])]
    assert len(taken)
    assert not any(can_isolate_few(np.vstack([everyone, taken])[:, who]) for who in (everyone, assessed))


def test_the_only_red_is_not_left_as_the_one_person_in_every_row_that_has_a_red():
    rows = rows_for((1, "ab"), (20, "a"), (20, "b"), (20, ""))
    red = np.arange(61) == 0
    assert not can_isolate_few(rows)
    assert certainly_found(rows, red) == set(np.flatnonzero(exposed(rows, red))) == {0}
    assert further_rows(rows[:1], rows[1:], [rows[0]], []) == [0, 1]
    assert further_rows(rows[:1], rows[1:], [rows[0]], [Finding(rows[0], red)]) == [0]


def test_a_group_in_which_all_have_a_finding_is_shown_as_such_a_department_is():
    rows = rows_for((10, "a"), (20, ""))
    assert further_rows(rows[:1], rows[1:], [rows[0]], [Finding(rows[0], rows[1])]) == [0]


def test_those_called_exposed_are_so_and_few_others_are():
    missed = found = 0
    for seed in range(40):
        chance = np.random.default_rng(seed)
        rows = np.vstack([np.ones(60, dtype=bool), chance.random((8, 60)) < 0.3])
        has_it = chance.permutation(60) < 1 + seed % 4
        ours, truly = set(np.flatnonzero(exposed(rows, has_it))), certainly_found(rows, has_it)
        assert ours <= truly
        found, missed = found + len(ours), missed + len(truly - ours)
    assert found > 4 * missed
