"""Choosing the groups to hide so that the totals, taken together, single nobody out.

The employer is taken to know who is in each group. Departments are what an employer asks about, so they come first.
Sex, age and then each field's groups are shown if they are safe beside all that is shown already.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from screening.campaigns.singling_out import SMALLEST_GROUP as SMALLEST_GROUP
from screening.campaigns.singling_out import Mask, exposed, isolates_few

Cell = tuple[str, str, str]
"""A department, an age band and a sex."""


class Finding(NamedTuple):
    """Something that the totals count in each row: who might have it, and who has."""

    among: Mask
    people: Mask


def hidden_groups(
    assessed: Mapping[Cell, int], on_roster: Mapping[Cell, int], *others: Mapping[Cell, int]
) -> list[set[str]]:
    """Return the groups to hide in each of the three breakdowns.

    People with no result count too: that one of them was examined and got no PARS is a finding. `others` are further
    sets of people who are counted in each row.
    """
    sizes: list[Counter[str]] = [Counter(), Counter(), Counter()]
    for cell, count in assessed.items():
        for axis, group in enumerate(cell):
            sizes[axis][group] += count
    hidden = [_hidden_in_breakdown(groups) for groups in sizes]

    def leaks(people: Mapping[Cell, int], axes: Sequence[int]) -> bool:
        # More than ten people of a cell change nothing.
        cells = [cell for cell, count in people.items() for _person in range(min(count, SMALLEST_GROUP))]
        groups = [set(sizes[axis]) - hidden[axis] if axis in axes else set() for axis in range(3)]
        return bool(cells) and isolates_few(rows_of(cells, groups))

    shown = [0]
    for axis in (2, 1):
        if any(leaks(people, [*shown, axis]) for people in (assessed, on_roster, *others)):
            hidden[axis] = set(sizes[axis])
        else:
            shown.append(axis)
    return hidden


def _hidden_in_breakdown(sizes: Mapping[str, int]) -> set[str]:
    """Return the small groups, and as many of the next smallest as make the hidden ones ten people.

    The total less the shown groups gives the hidden ones together, so they too must make ten.
    """
    hidden: set[str] = set()
    for group in sorted(sizes, key=lambda group: (sizes[group], group)):
        if sizes[group] < SMALLEST_GROUP or (hidden and sum(sizes[each] for each in hidden) < SMALLEST_GROUP):
            hidden.add(group)
    return hidden


def rows_of(cells: Sequence[Cell], shown: Sequence[set[str]]) -> Mask:
    """Return who is in the row of everyone and in each shown group of the three breakdowns. A cell is a person."""
    rows = [np.ones(len(cells), dtype=bool)]
    for axis, groups in enumerate(shown):
        names, name_of = np.unique([cell[axis] for cell in cells], return_inverse=True)
        rows += [name_of == number for number, name in enumerate(names) if name in groups]
    return np.array(rows)


def further_rows(shown: Mask, offered: Mask, counted: Sequence[Mask], findings: Sequence[Finding]) -> list[int]:
    """Return the numbers of the offered rows that may be shown as well. An earlier row has the first claim.

    Of each set of `counted` people a row needs ten, and no sum of rows may isolate fewer. Nor may the rows make it
    certain who has a finding, unless the shown ones did, or the person's whole group has it.
    """
    large = [number for number, row in enumerate(offered) if all(row[one].sum() >= SMALLEST_GROUP for one in counted)]
    if not large:
        return []
    populations = list({one.tobytes(): one for one in counted}.values())
    watched = []
    for among, people in (finding for finding in findings if finding.people.any()):
        rows, has_it = offered[large][:, among], people[among]
        whole_groups = rows[~(rows & ~has_it).any(axis=1)].any(axis=0)
        watched.append((among, has_it, exposed(shown[:, among], has_it) | whole_groups))

    def is_safe(numbers: list[int]) -> bool:
        rows = np.vstack([shown, offered[numbers]])
        return not (
            any(isolates_few(rows[:, one]) for one in populations)
            or any((exposed(rows[:, among], has_it) & ~known).any() for among, has_it, known in watched)
        )

    return _extended([], large, is_safe)


def _extended(taken: list[int], offered: list[int], is_safe: Callable[[list[int]], bool]) -> list[int]:
    """Return `taken` with each offered row, in turn, that leaves it safe. Most do, so they are tried many at once."""
    if is_safe(taken + offered):
        return taken + offered
    if not (half := len(offered) // 2):
        return taken
    return _extended(_extended(taken, offered[:half], is_safe), offered[half:], is_safe)
