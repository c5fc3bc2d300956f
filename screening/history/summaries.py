"""The few values of each examination that a history needs, read without loading whole results."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import cast
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from analysis.baseline import Sitting
from analysis.result_json import ResultJson
from screening.examinations.models import Examination

_COLUMNS = ("id", "recorded_at", "posture", "simulated")
_PARTS = ("indices", "fragment", "record", "obstacles", "pars", "reserve")


@dataclass(frozen=True, kw_only=True)
class Summary(Sitting):
    """The indices, scores and conditions of one examination, as a history needs them."""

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
    """Return the summaries of the examinations whose analysis is done, the latest first. The query may be a slice."""
    # A subquery, so that the database opens only the results of the slice.
    chosen = Examination.objects.filter(id__in=examinations.values("id"))
    rows = chosen.values_list(*(f"current__result__{part}" for part in _PARTS), *_COLUMNS)
    return [
        _summary(cast(ResultJson, dict(zip(_PARTS, row, strict=False))), *row[len(_PARTS) :])
        for row in rows
        if row[0] is not None
    ]


def summary_of(examination: Examination) -> Summary:
    """Return the summary of an examination whose analysis is loaded already.

    With no result, it is that of an unusable record.
    """
    if not (result := examination.analysis.result):
        return Summary({}, 0, id=examination.id, recorded_at=examination.recorded_at)
    columns = (getattr(examination, column) for column in _COLUMNS)
    return _summary(result, *columns)


def _summary(result: ResultJson, id: UUID, recorded_at: datetime, posture: str, simulated: bool) -> Summary:
    """Build a summary from a result, of which only the keys in `_PARTS` need be there."""
    fragment, pars, reserve = result["fragment"], result["pars"], result["reserve"]
    scales = {"pars_adjusted": pars["adjusted"], "pars_fixed": pars["fixed"]} if pars else {}
    return Summary(
        result["indices"] | {key: scale["score"] for key, scale in scales.items() if scale},
        fragment["end_s"] - fragment["start_s"],
        result["record"]["source"],
        posture,
        tuple(result["obstacles"]),
        simulated,
        id=id,
        recorded_at=recorded_at,
        scale=pars["scale"] if pars else "",
        plane=(reserve["fr"], reserve["sn"]) if reserve else None,
    )
