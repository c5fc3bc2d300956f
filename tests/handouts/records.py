"""Simulated examinations of every kind that the person's sheet tells apart."""

from datetime import date, datetime

import numpy as np
from django.urls import reverse
from django.utils import timezone

from analysis.dynamics.functional import PROTOCOLS
from analysis.dynamics.simulation import simulate_trial
from analysis.readers.writing import PULSE_LINE
from analysis.simulation import simulate_day, simulate_fibrillation, simulate_rest
from tests.clinic.clinic import as_file, rr_file, settled
from tests.promises.tabs import with_fast_run

FAST_RUN, DISMISSED = with_fast_run()
FIBRILLATION = as_file(simulate_fibrillation(hr=90).intervals)


def born(age):
    return date(timezone.localdate().year - age, 1, 1)


def of_child(clinic, age=10, **rhythm):
    return clinic.examine(clinic.register(birth_date=born(age)), rr_file(**rhythm))


def with_noisy_sensor(clinic):
    rigid = simulate_rest(hr=88, vlf=3, lf=3, hf=1).intervals
    jitter_ms = np.diff(np.random.default_rng(1).normal(0, 7, len(rigid) + 1))
    return clinic.examine(clinic.register(birth_date=born(55)), f"{PULSE_LINE}\n".encode() + as_file(rigid + jitter_ms))


def long_record(clinic, *, is_flat=False):
    start, hours = datetime(2026, 1, 1, 9), 24 if is_flat else 1  # noqa: DTZ001
    day = simulate_day(hr=70, vlf=400, lf=400, hf=300, recorded_at=start, duration_s=hours * 3600).intervals
    return clinic.examine(content=as_file(900 + (day - day.mean()) * 33 / day.std() if is_flat else day))


def with_test(clinic, standing_hr=None, **fields):
    """An orthostatic test: a healthy one, or one with this steady rate after standing up."""
    if standing_hr:
        content = rr_file(duration_s=305) + b"\n" + rr_file("yellow", hr=standing_hr)
    else:
        content = as_file(simulate_trial(PROTOCOLS["orthostatic"])[0].intervals)
    examination = clinic.examine(content=content)
    url = f"{reverse('stage-marks', args=[examination.id])}?protocol=orthostatic"
    clinic.operator.post(url, {"analysis": examination.current_id, "mark_stand": "5:05", **fields})
    return settled(examination)


RECORDS = {
    "green": lambda clinic: clinic.examine(),
    "yellow": lambda clinic: clinic.examine(content=rr_file("yellow")),
    "red": lambda clinic: clinic.examine(content=rr_file("red")),
    "borderline": lambda clinic: clinic.examine(content=rr_file(hr=82, vlf=100, lf=110, hf=50)),
    "low_reserve": lambda clinic: clinic.examine(content=rr_file(lf=60)),
    "pressure": lambda clinic: clinic.examine(systolic_mmhg=170, diastolic_mmhg=100),
    "medicine": lambda clinic: clinic.examine(content=rr_file("yellow"), medication="bisoprolol"),
    "standing": lambda clinic: clinic.examine(posture="standing"),
    "noise": with_noisy_sensor,
    "child_green": lambda clinic: of_child(clinic, hr=85, vlf=900, lf=900, hf=900),
    "child_yellow": lambda clinic: of_child(clinic, hr=100, vlf=200, lf=200, hf=100),
    "child_red": lambda clinic: of_child(clinic, zone="yellow"),
    "child_alert": lambda clinic: of_child(clinic, hr=36),
    "too_young": lambda clinic: of_child(clinic, age=5, hr=95),
    "alert": lambda clinic: clinic.examine(content=FAST_RUN),
    "irregular": lambda clinic: clinic.examine(content=FIBRILLATION),
    "short": lambda clinic: clinic.examine(content=rr_file(duration_s=70)),
    "pacemaker": lambda clinic: clinic.examine(clinic.register(has_pacemaker=True)),
    "long": long_record,
    "long_flat": lambda clinic: long_record(clinic, is_flat=True),
    "test": with_test,
    "test_borderline": lambda clinic: with_test(clinic, standing_hr=66),
    "test_abnormal": lambda clinic: with_test(clinic, standing_hr=97),
    "test_symptom": lambda clinic: with_test(clinic, aborted="Dizziness or near-fainting."),
    "test_unfinished": lambda clinic: with_test(clinic, aborted="A technical fault."),
    "shift_red": lambda clinic: clinic.examine(content=rr_file("red"), purpose="pre_shift"),
    "shift_irregular": lambda clinic: clinic.examine(content=FIBRILLATION, purpose="pre_shift"),
}
