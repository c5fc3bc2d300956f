"""A test of whether the heart rate and its variability are stationary during a fragment (ours)."""

from analysis.arrays import Floats

_PARTS = 3
_MIN_PART_SIZE = 20
MEAN_DRIFT = 0.10
"""The largest difference between the thirds' mean intervals, as a share of the overall mean."""
SPREAD_RATIO = 2.5
"""The largest ratio between the thirds' standard deviations."""


def is_stationary(nn: Floats) -> bool:
    """Whether the thirds of a series of normal intervals agree (ours). One too short to compare is stationary."""
    size = len(nn) // _PARTS
    if size < _MIN_PART_SIZE:
        return True
    parts = nn[: size * _PARTS].reshape(_PARTS, size)
    means, spreads = parts.mean(axis=1).tolist(), parts.std(axis=1).round(3).tolist()
    drifts = max(means) - min(means) > MEAN_DRIFT * sum(means) / _PARTS
    return not (drifts or max(spreads) > SPREAD_RATIO * min(spreads))
