"""The phase difference of the two 0.1 Hz rhythms."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from django.utils.translation import gettext as _

from screening.charts.plot import Axis
from screening.charts.svg import Size
from screening.dynamics.charts.timeline import Span, Timeline

if TYPE_CHECKING:
    from analysis.dynamics.synchronization.phases import Locking


def phase_difference(locking: "Locking", stretches_s: Iterable[Span], size: Size, until_s: float = 0) -> str:
    """In whole cycles, so that a step of one is a slip. The synchronized stretches are shaded."""
    cycles, times_s = locking.difference / (2 * np.pi), locking.times_s
    y = Axis.around(_("Δφ, cycles"), [*cycles, -1, 1], least_span=2)
    plot = Timeline(_("Phase difference"), size, (0, max(until_s, float(times_s[-1]))), y)
    plot.shade(stretches_s)
    plot.series(times_s[::3], cycles[::3])
    return plot.svg()
