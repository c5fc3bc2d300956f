"""The conditions that withhold PARS."""

from collections.abc import Mapping

from analysis.assessment.adjusted_pars import ADJUSTED_INDICES
from analysis.assessment.cutoffs import FIXED_INDICES
from analysis.cleaning import Cleaned, is_ambulatory
from analysis.cleaning.fragment import SHORTEST_S
from analysis.inputs import Circumstances, Edits
from analysis.record import Record

_INDICES_FOR_PARS = frozenset((*ADJUSTED_INDICES, *FIXED_INDICES, "pnn50", "hf_pct"))


def find_obstacles(
    record: Record, cleaned: Cleaned, indices: Mapping[str, float | None], circumstances: Circumstances, edits: Edits
) -> tuple[str, ...]:
    """The codes of everything that withholds PARS, gravest first."""
    quality = cleaned.quality
    rhythm = "sinus" if quality.overruled else quality.rhythm
    holds = {
        "pacemaker": "pacemaker" in circumstances.flags,
        "transplant": "transplant" in circumstances.flags,
        "fibrillation": "fibrillation" in circumstances.flags,
        "irregular": rhythm == "irregular",
        "slow": "slow" in quality.alerts,
        "fast": "fast" in quality.alerts,
        "ectopic": rhythm == "ectopic",
        "fast_run": "fast_run" in quality.alerts,
        "pause": "pause" in quality.alerts,
        "ambulatory": is_ambulatory(record) and edits.fragment_start_s is None,
        "short": cleaned.fragment.duration_s < SHORTEST_S,
        "unusable": quality.grade == "unusable",
        "doubtful": bool(quality.doubtful),
    }
    found = tuple(code for code, present in holds.items() if present)
    if not found and any(indices.get(key) is None for key in _INDICES_FOR_PARS):
        return ("undefined",)
    return found
