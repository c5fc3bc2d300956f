"""Short ways to a shift check and its decision."""

from django.urls import reverse

from tests.clinic.clinic import rr_file, settled
from tests.history.past import ago


def check(clinic, patient, days_ago=0, zone="green", rhythm=None, content=None, **details):
    content = content or rr_file(zone, seed=days_ago % 3, **{"duration_s": 60} | (rhythm or {}))
    usual = {"recorded_at": ago(days_ago), "purpose": "pre_shift", "posture": "seated"}
    return clinic.examine(patient, content, **usual | details)


def baseline(clinic, patient, count=5, **details):
    return [check(clinic, patient, days, **details) for days in range(10 + count, 10, -1)]


def decide(clinic, examination, outcome="admitted", **fields):
    data = {"seen": settled(examination).revision_token, "outcome": outcome, "systolic_mmhg": 120, "diastolic_mmhg": 80}
    return clinic.operator.post(reverse("shift-decision", args=[examination.id]), data | fields, follow=True)
