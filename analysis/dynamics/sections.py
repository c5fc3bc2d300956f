"""The result's `stress` and `synchronization` sections. On a five-minute record they cost only two comparisons."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from analysis.cleaning import Cleaned
from analysis.dynamics.slow_wave import has_pulse_wave, slow_wave_of
from analysis.dynamics.stress import Stress, analyze_stress
from analysis.dynamics.synchronization import SHORTEST_S, wording
from analysis.indices.undefined import UndefinedError, require
from analysis.inputs import Circumstances, Edits
from analysis.long_term import LongTerm
from analysis.record import Record
from analysis.text import Text

if TYPE_CHECKING:
    from analysis.dynamics.synchronization.offline import Synchronization

_UNDER_A_TEST = Text(
    "Not computed for a functional test, whose loads are known.",
    "Для функциональной пробы не рассчитывается: её нагрузки известны.",
)
_LENGTH_TOLERANCE_S = 8  # Eight minutes of signal hold a little less than that of intervals.


@dataclass(frozen=True)
class Dynamics:
    stress: Stress | None = None
    synchronization: "Synchronization | None" = None
    withheld: Mapping[str, Text] = field(default_factory=dict)


UNDER_A_TEST = Dynamics(withheld=dict.fromkeys(("stress", "synchronization"), _UNDER_A_TEST))


def analyze_dynamics(
    record: Record, cleaned: Cleaned, circumstances: Circumstances, edits: Edits, long_term: LongTerm | None
) -> Dynamics:
    stress, synchronization, withheld = None, None, {}
    try:
        stress = analyze_stress(record, cleaned, circumstances, edits, long_term.trends if long_term else None)
    except UndefinedError as undefined:
        withheld["stress"] = undefined.reason
    try:
        synchronization = _synchronization(record, cleaned, circumstances)
    except UndefinedError as undefined:
        withheld["synchronization"] = undefined.reason
    return Dynamics(stress, synchronization, withheld)


def _synchronization(record: Record, cleaned: Cleaned, circumstances: Circumstances) -> "Synchronization":
    require(has_pulse_wave(record), wording.NO_WAVE)
    require(record.duration_s >= SHORTEST_S - _LENGTH_TOLERANCE_S, wording.TOO_SHORT)
    if (slow_wave := slow_wave_of(record)) is None or not len(slow_wave.samples):
        raise UndefinedError(wording.FLAT_WAVE)
    # SciPy's filters take a second to import, and most records never need them.
    from analysis.dynamics.synchronization.offline import analyze_synchronization

    return analyze_synchronization(record, slow_wave, cleaned, circumstances)
