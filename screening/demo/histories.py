"""Simulated people with long histories, and one duplicate card, for the demo."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone

from patients.models import Patient, Staff
from patients.roles import Role
from screening.demo.visits import examine, register
from screening.examinations.models import Posture
from screening.history.models import EventKind
from screening.jobs.sweep import run_queued_jobs

SLOW_DECLINE = ((60, 3400), (62, 2900), (64, 2300), (65, 2100), (68, 1500), (67, 1350), (74, 620), (86, 150))
HARD_YEAR = ((63, 2900), (67, 2300), (86, 210), (97, 70), (79, 520), (68, 1900), (66, 2200))
"""The heart rate and total power of examinations a year apart, oldest first, as in `SLOW_DECLINE`."""
GROWING_UP = ((88, 3300), (84, 3900), (83, 3500), (79, 4300))
TREATED = (
    (290, 84, 260, (158, 98), 96.0, ""),
    (260, 88, 190, (162, 100), 96.5, ""),
    (225, 78, 480, (146, 92), 95.0, "Периндоприл 4 мг"),
    (190, 73, 820, (138, 88), 93.0, "Периндоприл 4 мг; индапамид 1,5 мг"),
    (10, 67, 1500, (128, 82), 91.5, "Периндоприл 4 мг; индапамид 1,5 мг"),
)
"""An invented course: days ago, heart rate, total power, pressure, weight and medication."""
EVENTS = (
    (EventKind.ILLNESS, "ОРВИ (смоделировано)", 280, 272),
    (EventKind.TREATMENT, "Лечение гипертензии (смоделировано)", 255, None),
    (EventKind.JOB, "Переведён в дневную смену (смоделировано)", 205, 205),
)
"""Its events, with their first and last days ago. One with no last day is still going on."""


def fill(staff_by_role: Mapping[Role, Staff]) -> None:
    """Add two adults and a child with yearly examinations, a duplicate card, and a course of treatment."""
    operator = staff_by_role[Role.OPERATOR]
    people = (
        (register(operator, "Тетин Сергей Павлович", 46, "M", "0101"), SLOW_DECLINE),
        (register(operator, "Ипсилонова Анна Борисовна", 39, "F", "0102"), HARD_YEAR),
        (register(operator, "Тетина Дарья Сергеевна", 11, "F"), GROWING_UP),
    )
    morning = timezone.localtime().replace(hour=9, minute=20)
    for patient, course in people:
        for years_ago, (hr, power) in enumerate(reversed(course)):
            posture = Posture.SEATED if years_ago == 5 else Posture.SUPINE
            moment = morning - timedelta(days=365 * years_ago + 12)
            examine(patient, operator, moment, hr, power, posture=posture)
    again = register(operator, "Ипсилонова Анна", 39, "F")
    examine(again, operator, morning - timedelta(days=190), 71, 1050, posture=Posture.SUPINE)
    _add_course(register(operator, "Коппин Олег Игоревич", 52, "M", "0103"), operator, morning)
    run_queued_jobs()


def _add_course(patient: Patient, operator: Staff, morning: datetime) -> None:
    for days_ago, hr, power, (systolic, diastolic), weight_kg, medication in TREATED:
        body: dict[str, Any] = {"systolic_mmhg": systolic, "diastolic_mmhg": diastolic, "weight_kg": weight_kg}
        moment = morning - timedelta(days=days_ago)
        examine(
            patient, operator, moment, hr, power, posture=Posture.SUPINE, medication=medication, height_cm=178, **body
        )
    for kind, text, first, last in EVENTS:
        patient.life_events.create(
            kind=kind,
            text=text,
            first_day=morning.date() - timedelta(days=first),
            last_day=morning.date() - timedelta(days=last) if last and last != first else None,
            is_ongoing=last is None,
            created_by=operator,
        )
