"""What an employer could work out from totals, by other means than the guard's: ranks, and whole-number programmes."""

import numpy as np
from scipy.optimize import LinearConstraint, milp


def can_isolate_few(rows):
    """Whether a sum of rows is nonzero for only one to nine people: then the matrix loses rank without them."""
    kinds, people = np.unique(np.array(rows, dtype=float), axis=1, return_counts=True)
    rank, small = np.linalg.matrix_rank(kinds), np.flatnonzero(people < 10)

    def search(gone, start, room):
        fitting = [place for place in range(start, len(small)) if people[small[place]] <= room]
        if fitting:
            return any(search([*gone, small[place]], place + 1, room - people[small[place]]) for place in fitting)
        left = np.delete(kinds, gone, axis=1)
        return not left.size or np.linalg.matrix_rank(left) < rank

    return search([], 0, 9)


def certainly_found(rows, has_finding):
    """The people who have the finding however it is dealt out among whole people to give the rows' counts."""
    rows = np.array(rows, dtype=float)
    counts = rows @ has_finding
    same_counts, certain = LinearConstraint(rows, counts, counts), set(np.flatnonzero(has_finding))
    while certain:
        cost = np.isin(np.arange(rows.shape[1]), list(certain)).astype(float)
        dealt = milp(cost, constraints=same_counts, integrality=1, bounds=(0, 1)).x
        if not (cleared := {person for person in certain if dealt[person] < 0.5}):
            break
        certain -= cleared
    return certain
