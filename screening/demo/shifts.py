"""A week of simulated shift checks for the demo. This morning one person is admitted, one is not, and one waits."""

from collections.abc import Mapping
from datetime import datetime, time, timedelta

import numpy as np
from django.utils import timezone

from patients.models import Patient, Staff
from patients.roles import Role
from screening.demo.visits import examine, register
from screening.examinations.models import Examination, Posture, Purpose
from screening.jobs.sweep import run_queued_jobs
from screening.occupational.decisions import decide
from screening.occupational.models import Decision, DecisionOutcome
from screening.occupational.shift_check import ShiftCheck

EARLIER_DAYS = 6
CREW = (
    ("Кси Олег Маратович", 41, "M", (66, 1300), DecisionOutcome.ADMITTED, ""),
    ("Роева Дарья Игоревна", 35, "F", (93, 170), DecisionOutcome.NOT_ADMITTED, "Головная боль, не спала ночью"),
    ("Тауров Игорь Львович", 52, "M", (86, 330), None, ""),
)
"""Each person's name, age and sex, and this morning's heart rate and total power, decision and complaints."""
USUAL_HR, USUAL_POWER = 68, 1200


def fill(staff_by_role: Mapping[Role, Staff]) -> None:
    """Add the crew, with their shift checks and decisions."""
    operator, random = staff_by_role[Role.OPERATOR], np.random.default_rng(7)
    midnight = timezone.make_aware(datetime.combine(timezone.localdate(), time()))
    for number, (name, age, sex, today, outcome, complaints) in enumerate(CREW):
        patient = register(operator, name, age, sex, f"020{number + 1}", shop=number)
        morning = midnight + timedelta(hours=7, minutes=30 + 4 * number)
        for days_ago in range(EARLIER_DAYS, 0, -1):
            usual = random.normal(USUAL_HR, 2.5), USUAL_POWER * random.lognormal(0, 0.2)
            _check(patient, operator, morning - timedelta(days_ago), usual, DecisionOutcome.ADMITTED)
        _check(patient, operator, morning - timedelta(hours=15), (75, 900), DecisionOutcome.CLEAR)
        _check(patient, operator, min(morning, timezone.now()), today, outcome, complaints)
    run_queued_jobs()


def _check(
    patient: Patient,
    operator: Staff,
    moment: datetime,
    rhythm: tuple[float, float],
    outcome: DecisionOutcome | None,
    complaints: str = "",
) -> None:
    systolic, diastolic = (148, 94) if complaints else (114 + moment.day % 5 * 3, 72 + moment.day % 4 * 2)
    examination = examine(
        patient,
        operator,
        moment,
        *rhythm,
        length_s=60,
        purpose=Purpose.POST_SHIFT if outcome == DecisionOutcome.CLEAR else Purpose.PRE_SHIFT,
        posture=Posture.SEATED,
        complaints=complaints,
        systolic_mmhg=systolic if outcome else None,
        diastolic_mmhg=diastolic if outcome else None,
    )
    run_queued_jobs()
    if outcome:
        decision = decide(ShiftCheck(Examination.objects.get(id=examination.id)), operator, outcome)
        Decision.objects.filter(id=decision.id).update(decided_at=moment + timedelta(minutes=2))
