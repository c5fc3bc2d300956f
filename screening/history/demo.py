"""Simulated people with long histories, and one duplicate card, for the demo."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
from django.utils import timezone

from analysis.simulation import control_file, simulate_rest
from patients.models import Department, Organization, Patient, Staff
from patients.roles import Role
from screening.examinations.models import Examination, Posture
from screening.examinations.uploads import open_examination, receive
from screening.history.consents import record_consent
from screening.history.models import Matter
from screening.jobs.sweep import work_off

SLOW_DECLINE = ((60, 3400), (62, 2900), (64, 2300), (65, 2100), (68, 1500), (67, 1350), (74, 620), (85, 170))
HARD_YEAR = ((63, 2900), (67, 2300), (86, 210), (97, 70), (79, 520), (68, 1900), (66, 2200))
"""Heart rate and total power, a year apart."""


def fill_demo(organization: Organization, staff_by_role: Mapping[Role, Staff]) -> None:
    operator = staff_by_role[Role.OPERATOR]
    people = (
        (register(operator, "Тетин Сергей Павлович", 46, "M", "0101"), SLOW_DECLINE),
        (register(operator, "Ипсилонова Анна Борисовна", 39, "F", "0102"), HARD_YEAR),
    )
    morning = timezone.localtime().replace(hour=9, minute=20)
    for patient, course in people:
        for years_ago, (hr, power) in enumerate(reversed(course)):
            posture = Posture.SEATED if years_ago == 5 else Posture.SUPINE
            moment = morning - timedelta(days=365 * years_ago + 12)
            examine(patient, operator, moment, hr, power, posture=posture)
    again = register(operator, "Ипсилонова Анна", 39, "F")
    examine(again, operator, morning - timedelta(days=190), 71, 1050, posture=Posture.SUPINE)
    work_off()


def register(operator: Staff, name: str, age: int, sex: str, number: str = "", shop: int = 0) -> Patient:
    """With a personnel number, the person works in one of the demo's shops and has given consent."""
    shops = Department.objects.visible_to(operator)
    department = shops[shop % shops.count()] if number and shops.exists() else None
    patient = Patient.objects.create(
        organization=operator.organization,
        **dict(zip(("last_name", "first_name", "middle_name"), name.split(), strict=False)),
        birth_date=date(timezone.localdate().year - age, 1, 1) - timedelta(days=7 * age),
        sex=sex,
        employer=department.employer if department else None,
        department=department,
        personnel_number=number if department else "",
    )
    if number:
        hired = timezone.localdate() - timedelta(days=8 * 365)
        record_consent(patient, operator, matters=Matter.values, given=True, day=hired)
    return patient


def examine(
    patient: Patient, operator: Staff, moment: datetime, hr: float, power: float, length_s: int = 300, **details: Any
) -> Examination:
    """Through the product's own path. The analysis is left queued."""
    seed = moment.toordinal() + patient.birth_date.toordinal()
    vlf, lf, hf = (power * np.random.default_rng(seed).dirichlet([30, 36, 26])).tolist()
    record = simulate_rest(hr=hr, vlf=vlf, lf=lf, hf=hf, duration_s=length_s, seed=seed)
    recording = receive(patient, operator, {"simulated.txt": control_file(record, "intervals")})
    return open_examination(Examination(recorded_at=moment, time_is_known=True, **details), recording, operator)
