"""Choosing the groups to hide so that no table gives away fewer than ten people, directly or by subtraction."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import product

SMALLEST_GROUP = 10
Cell = tuple[str, str, str]
"""A department, an age band and a sex."""
_REST = "\0"


def hidden_groups(assessed: Mapping[Cell, int], on_roster: Mapping[Cell, int]) -> list[set[str]]:
    """Return the groups to hide in each of the three breakdowns.

    People with no result count too: that one of them was examined and got no PARS is a finding.
    """
    sizes: list[Counter[str]] = [Counter(), Counter(), Counter()]
    for cell, count in assessed.items():
        for axis, group in enumerate(cell):
            sizes[axis][group] += count
    hidden = [_hidden_in_breakdown(groups) for groups in sizes]
    # The departments are what an employer asks about, so the other two give way.
    for axes in ((), (1,), (2,), (1, 2)):
        trial = [set(sizes[axis]) if axis in axes else hidden[axis] for axis in range(3)]
        if not (_leaks_across(assessed, trial) or _leaks_across(on_roster, trial)):
            break
    return trial


def _hidden_in_breakdown(sizes: Mapping[str, int]) -> set[str]:
    """Return the small groups, and as many of the next smallest as make the hidden ones ten people.

    The total less the shown groups gives the hidden ones together, so they too must make ten.
    """
    hidden: set[str] = set()
    for group in sorted(sizes, key=lambda group: (sizes[group], group)):
        if sizes[group] < SMALLEST_GROUP or (hidden and sum(sizes[each] for each in hidden) < SMALLEST_GROUP):
            hidden.add(group)
    return hidden


def _leaks_across(people: Mapping[Cell, int], hidden: list[set[str]]) -> bool:
    """Return whether adding and subtracting rows of different breakdowns isolates a few people.

    A shop of twelve women and one man, less the row of all twelve women, is that man. Every choice of age bands and
    sexes is tried; each department then cancels as many of its people as it can.
    """
    shown: Counter[tuple[str, ...]] = Counter()
    for cell, count in people.items():
        shown[tuple(_REST if group in hidden[axis] else group for axis, group in enumerate(cell))] += count
    bands, sexes = (sorted({cell[axis] for cell in shown}) for axis in (1, 2))
    for band_weights, sex_weight in product(product((0, 1), repeat=len(bands)), (0, 1, -1)):
        weights: dict[str, Counter[int]] = defaultdict(Counter)
        for (department, band, sex), count in shown.items():
            weights[department][band_weights[bands.index(band)] + sex_weight * sexes.index(sex)] += count
        if 0 < sum(found.total() - max(found.values()) for found in weights.values()) < SMALLEST_GROUP:
            return True
    return False
