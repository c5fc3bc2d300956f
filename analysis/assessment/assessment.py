"""`assess`, which runs the assessment's steps: obstacles, blood-pressure indices, norms, PARS and reserve."""

from collections.abc import Mapping
from dataclasses import dataclass

from analysis.assessment.cautions import record_cautions, verdict_cautions
from analysis.assessment.hemodynamics import Hemodynamics, hemodynamics
from analysis.assessment.norms import ADULT_AGE, Norm, shipped_norms
from analysis.assessment.obstacles import find_obstacles
from analysis.assessment.pars import Pars, Scoring, score_pars
from analysis.assessment.reserve import Reserve, functional_reserve
from analysis.assessment.wording import CAUTIONS, reason_and_step
from analysis.cleaning import Cleaned
from analysis.inputs import Circumstances, Edits, Sex
from analysis.record import Record
from analysis.text import Text


@dataclass(frozen=True)
class Assessment:
    norms: Mapping[str, Norm] | None
    pars: Pars | None
    reserve: Reserve | None
    hemodynamics: Hemodynamics | None
    obstacles: tuple[str, ...]
    """The codes of what withholds PARS, gravest first."""
    cautions: tuple[Text, ...]
    withheld: Mapping[str, Text]
    """For each section that is None, the reason and the next step."""


def assess(
    record: Record,
    cleaned: Cleaned,
    indices: Mapping[str, float | None],
    *,
    age: float | None,
    sex: Sex | None,
    circumstances: Circumstances,
    scoring: Scoring,
    edits: Edits,
) -> Assessment:
    """Score the norms, PARS, reserve and blood-pressure indices, or give the reason why each is withheld."""
    obstacles = find_obstacles(record, cleaned, indices, circumstances, edits)
    cautions = tuple(record_cautions(cleaned.quality, circumstances))
    known = {key: value for key, value in indices.items() if value is not None}
    # These two indices need only a trustworthy resting heart rate, which a short record gives too.
    pulse_is_sound = "hr" in known and set(obstacles) <= {"short"}
    pressure = hemodynamics(known["hr"], age, circumstances) if pulse_is_sound else None
    withheld = {} if pressure else {"hemodynamics": CAUTIONS["no_pressure"]}
    if obstacles:
        sections = ("pars", "norms", "reserve") if pulse_is_sound else ("pars", "norms", "reserve", "hemodynamics")
        withheld |= dict.fromkeys(sections, reason_and_step(obstacles[0]))
        return Assessment(None, None, None, pressure, obstacles, cautions, withheld)

    table = shipped_norms()
    z, norms = None, None
    if age is not None and age >= ADULT_AGE and sex is not None:
        z = table.scores(known, age, sex)
        norms = table.norms(z, age, sex)
    else:
        withheld["norms"] = CAUTIONS["minor" if age is not None and age < ADULT_AGE else "unknown_person"]
        cautions += (withheld["norms"],)
    cautions += tuple(verdict_cautions(record.source, circumstances.posture, age))
    reserve = functional_reserve(hr=known["hr"], si=known["si"], pnn50=known["pnn50"], hf_pct=known["hf_pct"])
    return Assessment(norms, score_pars(known, z, scoring, table), reserve, pressure, (), cautions, withheld)
