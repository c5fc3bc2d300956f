"""Two tests of whether the rows of a set of totals single people out, for someone who knows who is in each row.

Both take a matrix with a line for each row of the totals and a column for each person, true where they are in it.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

SMALLEST_GROUP = 10
Mask: TypeAlias = NDArray[np.bool_]
Integers: TypeAlias = NDArray[np.int64]

_BASES = (SMALLEST_GROUP + 1) // 2
_ATTEMPTS = 10
_ROUNDING = 1e-7
"""The size below which a number counts as zero."""
_LAST_RESORT = 1e-7
_MAX_CONDITION = 1e6
"""The worst condition of a basis at which rounding errors stay below `_ROUNDING`."""


def isolates_few(rows: Mask) -> bool:
    """Return whether some sum of multiples of the rows may be nonzero for one to nine people, and zero for the rest.

    A basis is a set of people on whom every nonzero sum is nonzero somewhere. Take five bases that share nobody. A sum
    that touches at most nine people touches one of the five in a single person, so it is a multiple of a line of the
    matrix reduced on that basis, and only those lines need be counted. This is the Brouwer–Zimmermann bound of coding
    theory. Where five such bases are not found the answer is True, so an error only ever hides too much.
    """
    # SciPy is imported here and below because it takes half a second, which a start of the server need not pay.
    from scipy.linalg import lu, orth

    kinds, _kind_of, people = _kinds_of_people(rows)
    space = orth(kinds.T.astype(float), rcond=_ROUNDING)
    # Pivoting takes the largest entry. These weights make it spare the people of small groups, whom every basis needs.
    preference = np.minimum(people, _BASES) / (space**2).sum(axis=1)
    for _attempt in range(_ATTEMPTS):
        unused = people.copy()
        for _basis in range(_BASES):
            weights = preference * np.where(unused > 0, 1, _LAST_RESORT)
            basis = np.argsort(lu(space * weights[:, None], p_indices=True)[0])[: space.shape[1]]
            if np.linalg.cond(space[basis]) > _MAX_CONDITION:
                return True
            touched = np.abs(space @ np.linalg.inv(space[basis])) > _ROUNDING
            if (people @ touched).min() < SMALLEST_GROUP:
                return True
            unused[basis] -= 1
            if (unused < 0).any():
                preference[touched[:, unused[basis] < 0].any(axis=1)] /= 3
                break
        else:
            return False
    return True


def exposed(rows: Mask, has_finding: Mask) -> Mask:
    """Return the people who certainly have a finding, to someone who knows how many have it in each row.

    A count cannot be negative, so rows with none rule their members out: the only red of a factory is found by the
    rows that have one. Non-negative least squares looks for a way to shift the finding from all who have it to others,
    which changes no row's count. If there is none, its residual points to some who cannot lose it (Farkas' lemma), and
    the search is repeated for the rest.
    """
    from scipy.optimize import nnls

    kinds, kind_of, people = _kinds_of_people(rows)
    found = np.bincount(kind_of[has_finding], minlength=len(people))
    shifts = np.hstack([kinds[:, found < people], -1.0 * kinds[:, found > 0]])
    suspects, certain = found == people, np.zeros(len(people), dtype=bool)
    while suspects.any():
        wanted = kinds[:, suspects].sum(axis=1)
        residual = wanted - shifts @ nnls(shifts, wanted, maxiter=100 * sum(shifts.shape))[0]
        if not (stuck := suspects & (residual @ kinds > _ROUNDING)).any():
            break
        suspects, certain = suspects & ~stuck, certain | stuck
    result: Mask = certain[kind_of]
    return result


def _kinds_of_people(rows: Mask) -> tuple[Mask, Integers, Integers]:
    """Return the distinct columns, the one that each person has, and how many people have each."""
    packed = np.ascontiguousarray(np.packbits(rows, axis=0).T)
    columns = packed.view(f"V{packed.shape[1]}").ravel()
    _distinct, first, kind_of, people = np.unique(columns, return_index=True, return_inverse=True, return_counts=True)
    return rows[:, first], kind_of, people
