"""How far a fragment can be trusted."""

from dataclasses import dataclass

from analysis.cleaning.grade import Grade


@dataclass(frozen=True)
class Quality:
    grade: Grade
    rhythm: str
    excluded_pct: float
    stationary: bool
    alerts: tuple[str, ...]
    premature_beats: int
    interpolated_count: int
    interpolated_s: float
    overruled: bool
    elsewhere: tuple[str, ...] = ()
