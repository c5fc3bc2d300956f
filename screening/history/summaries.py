"""The few values of each examination that a history needs, read without loading whole results."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from analysis.baseline import Sitting
from screening.examinations.models import Examination

_COLUMNS = ("id", "recorded_at", "posture", "simulated")
_PARTS = ("indices", "fragment", "record", "obstacles", "pars", "reserve")


@dataclass(frozen=True, kw_only=True)
class Summary(Sitting):
    id: UUID
    recorded_at: datetime
    scale: str = ""
    """The scale of PARS that led, if there was one. `indices` holds the scores as `pars_adjusted` and `pars_fixed`."""
    plane: tuple[float, float] | None = None
    """Functional reserve and strain."""

    @property
    def day(self) -> date:
        return timezone.localdate(self.recorded_at)


def summaries(examinations: QuerySet[Examination]) -> list[Summary]:
    """Of examinations whose analysis is done, the latest first. The query may be a slice."""
    # A subquery, so that the database opens only the results of the slice.
    chosen = Examination.objects.filter(id__in=examinations.values("id"))
    rows = chosen.values_list(*_COLUMNS, *(f"current__result__{part}" for part in _PARTS))
    return [_summary(*row) for row in rows if row[len(_COLUMNS)] is not None]


def summary_of(examination: Examination) -> Summary:
    """Of an examination whose analysis is loaded already. With no result, it is that of an unusable record."""
    if not (result := examination.analysis.result):
        return Summary({}, 0, id=examination.id, recorded_at=examination.recorded_at)
    return _summary(*(getattr(examination, column) for column in _COLUMNS), *(result[part] for part in _PARTS))


def _summary(id: UUID, recorded_at: datetime, posture: str, simulated: bool, *parts: Any) -> Summary:
    indices, fragment, record, obstacles, pars, reserve = parts
    scores = {f"pars_{scale}": pars[scale]["score"] for scale in ("adjusted", "fixed") if pars and pars[scale]}
    return Summary(
        indices | scores,
        fragment["end_s"] - fragment["start_s"],
        record["source"],
        posture,
        tuple(obstacles),
        simulated,
        id=id,
        recorded_at=recorded_at,
        scale=pars["scale"] if pars else "",
        plane=(reserve["fr"], reserve["sn"]) if reserve else None,
    )
