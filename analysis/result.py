"""Everything that an analysis found, and its form as JSON."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.assessment import Assessment
from analysis.cleaning import Cleaned
from analysis.indices import Beats
from analysis.indices.options import Options
from analysis.indices.spectra import BandPowers
from analysis.long_term import LongTerm
from analysis.record import Mark, Record
from analysis.serialization import to_plain
from analysis.text import Text

_MARK_LABELS = np.array([mark.label for mark in Mark], dtype=object)


@dataclass(frozen=True)
class Versions:
    algorithm: str
    norms: str
    cutoffs: str


@dataclass(frozen=True, eq=False)
class Result:
    record: Record
    cleaned: Cleaned
    beats: Beats
    """The fragment, on which `indices`, `spectra` and `on_request` were computed."""
    options: Options
    indices: Mapping[str, float | None]
    caveats: Mapping[str, Text]
    spectra: Mapping[str, BandPowers]
    on_request: Mapping[str, float | None] | None
    long_term: LongTerm | None
    assessment: Assessment
    withheld: Mapping[str, Text]
    """Why a value is `None`: by its key for an index or a section, and by its dotted path within a section."""
    versions: Versions

    def to_dict(self) -> dict[str, Any]:
        """Plain data, ready for `json.dumps`. Sentences are English; `translations` holds their Russian."""
        return to_plain(
            {
                "record": _describe(self.record),
                "fragment": self.cleaned.fragment,
                "marks": _MARK_LABELS[self.cleaned.marks],
                "quality": self.cleaned.quality,
                "indices": self.indices,
                "withheld": self.withheld,
                "caveats": self.caveats,
                "spectra": self.spectra,
                "on_request": self.on_request,
                "norms": self.assessment.norms,
                "pars": self.assessment.pars,
                "reserve": self.assessment.reserve,
                "hemodynamics": self.assessment.hemodynamics,
                "obstacles": self.assessment.obstacles,
                "cautions": self.assessment.cautions,
                "long_term": self.long_term and self.long_term.section(),
                "stress": None,
                "synchronization": None,
                "options": self.options,
                "versions": self.versions,
            }
        )


def within(section: str, reasons: Mapping[str, Text]) -> dict[str, Text]:
    """A section's reasons under their keys in `Result.withheld`."""
    return {f"{section}.{key}": reason for key, reason in reasons.items()}


def _describe(record: Record) -> dict[str, object]:
    return {
        "format": record.format,
        "source": record.source,
        "count": len(record),
        "duration_s": record.duration_s,
        "recorded_at": record.recorded_at.isoformat() if record.recorded_at else None,
        "simulated": record.simulated,
        "spo2": record.spo2,
        "notes": record.notes,
        "reading": record.reading,
    }
