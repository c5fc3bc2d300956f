"""The examinations from which a reference can be made: one for each person, in groups of one posture and sensor."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, cast
from uuid import UUID

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from analysis.assessment.norms import ADULT_AGE
from analysis.assessment.reference import POSTURE_NAMES, SOURCE_NAMES
from analysis.assessment.reference_fitting import Member
from analysis.inputs import Posture, Sex
from analysis.pipeline import ALGORITHM_VERSION
from analysis.record import Source
from patients.models import Staff
from screening.examinations.models import Analysis, Examination, Purpose, ScoringPolicy, Urgency
from screening.formatting import localized
from screening.jobs.base_model import Status
from screening.query_parts import in_parts


class Kind(NamedTuple):
    """What the records of one reference have in common."""

    posture: Posture | None
    source: Source
    is_minor: bool
    simulated: bool

    @property
    def key(self) -> str:
        ages = "children" if self.is_minor else "adults"
        return "-".join(filter(None, (ages, self.posture, self.source, "simulated" if self.simulated else "")))

    @property
    def label(self) -> str:
        words = [localized(POSTURE_NAMES[self.posture]), localized(SOURCE_NAMES[self.source])]
        ages = _("Children") if self.is_minor else _("Adults")
        return ", ".join([ages, *words, *([_("Simulated").lower()] if self.simulated else [])])


@dataclass(frozen=True)
class Candidate:
    """A person's latest usable examination of one kind. Its zone is left out: choosing by it would bias the fit."""

    patient_id: UUID
    examination_id: UUID
    analysis_id: UUID
    name: str
    age: int
    sex: Sex
    recorded_at: datetime
    complaints: str
    medication: str
    takes_rate_drug: bool
    has_rhythm_finding: bool

    @property
    def seems_healthy(self) -> bool:
        return not (self.complaints or self.takes_rate_drug or self.has_rhythm_finding)


def resting_examinations(staff: Staff) -> QuerySet[Examination]:
    """Return the clinic's screenings that are in force and were given PARS."""
    screenings = Examination.objects.visible_to(staff).in_force().filter(purpose=Purpose.SCREENING)
    return screenings.filter(current__status=Status.DONE).exclude(current__zone="")


def candidates_by_kind(
    examinations: QuerySet[Examination], staff: Staff, ages: range = range(200)
) -> dict[Kind, list[Candidate]]:
    """Return each kind's candidates in the order of their names, the most numerous kind first.

    Functional tests are left out, and so is an analysis by an earlier algorithm, whose indices may differ.
    """
    drugs = ScoringPolicy.drugs_in_force(staff.organization_id)
    rows = examinations.filter(current__algorithm_version=ALGORITHM_VERSION)
    found: dict[Kind, dict[UUID, Candidate]] = {}
    for row in rows.order_by("patient__search_text", "patient", "-recorded_at", "-created_at").values(
        *("id", "patient", "current", "recorded_at", "posture", "simulated", "complaints", "medication", "urgency"),
        *("patient__last_name", "patient__first_name", "patient__middle_name", "patient__sex"),
        *("current__recipe_json__age", "current__recipe_json__trial", "current__recipe_json__sinus_confirmed"),
        "current__result__record__source",
    ):
        age = row["current__recipe_json__age"]
        if row["current__recipe_json__trial"] or age not in ages:
            continue
        posture = cast(Posture, row["posture"]) or None
        people = found.setdefault(
            Kind(posture, row["current__result__record__source"], age < ADULT_AGE, row["simulated"]), {}
        )
        if row["patient"] not in people:
            names = row["patient__last_name"], row["patient__first_name"], row["patient__middle_name"]
            people[row["patient"]] = Candidate(
                patient_id=row["patient"],
                examination_id=row["id"],
                analysis_id=row["current"],
                name=" ".join(filter(None, names)),
                age=age,
                sex=cast(Sex, row["patient__sex"]),
                recorded_at=row["recorded_at"],
                complaints=row["complaints"],
                medication=row["medication"],
                takes_rate_drug=bool(row["medication"] and drugs.effects_in(row["medication"])),
                has_rhythm_finding=row["urgency"] <= Urgency.RHYTHM
                or bool(row["current__recipe_json__sinus_confirmed"]),
            )
    return {kind: list(found[kind].values()) for kind in sorted(found, key=lambda kind: (-len(found[kind]), kind.key))}


def members_of(candidates: Sequence[Candidate]) -> list[Member]:
    """Load the candidates' stored indices."""
    ids, indices = [one.analysis_id for one in candidates], {}
    for part in in_parts(ids):
        analyses = Analysis.objects.filter(id__in=part).order_by()
        indices.update(dict(analyses.values_list("id", "result__indices")))
    return [Member(one.age, one.sex, indices[one.analysis_id]) for one in candidates if one.analysis_id in indices]
