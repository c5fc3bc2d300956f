"""Two tests of whether the rows of a set of totals single people out, for someone who knows who is in each row.

Both take a matrix with a line for each row of the totals and a column for each person, true where they are in it.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

SMALLEST_GROUP = 10
Mask: TypeAlias = NDArray[np.bool_]
Integers: TypeAlias = NDArray[np.int64]

_PRIME = 2**31 - 1
"""The modulus of the elimination. It keeps the arithmetic exact, and a product within 64 bits."""
_BASES = (SMALLEST_GROUP + 1) // 2
_ATTEMPTS = 10


def isolates_few(rows: Mask) -> bool:
    """Return whether some sum of multiples of the rows may be nonzero for one to nine people, and zero for the rest.

    A basis is a set of people on whom every nonzero sum is nonzero somewhere. Take five bases that share nobody. A sum
    that touches at most nine people touches one of the five in a single person, so it is a multiple of a line of the
    matrix reduced on that basis, and only those lines need be counted. This is the Brouwer–Zimmermann bound of coding
    theory. Where five such bases are not found the answer is True, so an error only ever hides too much.
    """
    kinds, _kind_of, people = _kinds_of_people(rows)
    scarcity = np.zeros_like(people)
    for _attempt in range(_ATTEMPTS):
        unused = people.copy()
        for _basis in range(_BASES):
            reduced, stuck = _reduce(kinds, unused, scarcity)
            touched = (reduced != 0) @ people
            if ((touched > 0) & (touched < SMALLEST_GROUP)).any():
                return True
            if stuck is not None:
                scarcity += reduced[stuck] != 0
                break
        else:
            return False
    return True


def _reduce(kinds: Mask, unused: Integers, scarcity: Integers) -> tuple[Integers, int | None]:
    """Do Gauss–Jordan elimination with pivots taken out of `unused`, the least scarce first.

    Return the lines, and the number of the one that has no unused person left, if the work stopped there.
    """
    lines = kinds.astype(np.int64)
    for number, line in enumerate(lines):
        if not (touched := np.flatnonzero(line)).size:
            continue
        if not (free := touched[unused[touched] > 0]).size:
            return lines, number
        pivot = free[np.argmin(scarcity[free] * _BASES - np.minimum(unused[free], _BASES))]
        unused[pivot] -= 1
        line[touched] = line[touched] * pow(int(line[pivot]), -1, _PRIME) % _PRIME
        others = np.flatnonzero(lines[:, pivot])
        block = np.ix_(others[others != number], touched)
        lines[block] = (lines[block] - lines[block[0], pivot] * line[touched]) % _PRIME
    return lines, None


def exposed(rows: Mask, has_finding: Mask) -> Mask:
    """Return the people who certainly have a finding, to someone who knows how many have it in each row.

    A count cannot be negative, so rows with none rule their members out: the only red of a factory is found by the
    rows that have one. A linear programme looks for a way to shift the finding to others that changes no row's count.
    """
    # Imported here because it takes half a second, which a start of the server need not pay.
    from scipy import sparse
    from scipy.optimize import linprog

    kinds, kind_of, people = _kinds_of_people(rows)
    found = np.bincount(kind_of[has_finding], minlength=len(people))
    certain = found == people
    if certain.any():
        # The unknowns are what each kind of people gains, and then up to 1 that each wholly affected kind loses.
        matrix = sparse.csc_array(kinds, dtype=float)
        suspects = int(certain.sum())
        lowest = np.r_[np.where(found == 0, 0, -np.inf), np.zeros(suspects)]
        highest = np.r_[np.where(certain, 0, np.inf), np.ones(suspects)]
        answer = linprog(
            np.r_[np.zeros(len(people)), -np.ones(suspects)],
            A_eq=sparse.hstack([matrix, -matrix[:, certain]]),
            b_eq=np.zeros(len(kinds)),
            bounds=np.c_[lowest, highest],
        )
        if answer.success:
            certain[certain.copy()] = answer.x[len(people) :] < 0.5
    result: Mask = certain[kind_of]
    return result


def _kinds_of_people(rows: Mask) -> tuple[Mask, Integers, Integers]:
    """Return the distinct columns, the one that each person has, and how many people have each."""
    packed = np.ascontiguousarray(np.packbits(rows, axis=0).T)
    columns = packed.view(f"V{packed.shape[1]}").ravel()
    _distinct, first, kind_of, people = np.unique(columns, return_index=True, return_inverse=True, return_counts=True)
    return rows[:, first], kind_of, people
