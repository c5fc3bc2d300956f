from datetime import date

import pytest
from django.urls import reverse

from patients.models import AuditEvent
from screening.review.models import FollowUp
from tests.clinic.clinic import rr_file, settled, text_of

pytestmark = pytest.mark.usefixtures("blank_pdfs")


def listed(clinic, **query):
    return [row.examination.patient.last_name for row in clinic.operator.get("/follow-up/", query).context["page"]]


def test_signed_yellows_and_reds_and_referred_people_are_listed_by_due_date(clinic):
    for zone in ("yellow", "green", "red"):
        clinic.sign(clinic.examine(clinic.register(zone), rr_file(zone)))
    url = reverse("follow-up-edit", args=[clinic.examine(clinic.register("referred")).id])
    clinic.operator.post(url, {"due_on": "2020-01-01"})
    assert listed(clinic) == ["red", "yellow"]
    clinic.physician.post(url, {"referred_to": "Cardiologist", "due_on": "2020-01-01"})
    assert listed(clinic) == ["referred", "red", "yellow"]
    assert "Overdue" in text_of(clinic.operator.get("/follow-up/"))

    clinic.operator.post(url, {"outcome": "in_care", "due_on": "2099-01-01", "seen_revision": 0})
    assert (listed(clinic), listed(clinic, closed="")) == (["red", "yellow"], ["referred"])
    assert FollowUp.objects.get(outcome="in_care").due_on == date(2020, 1, 1)


def move(client, examination, patient):
    form = {"patient": patient.id, "reason": "Wrong badge", "analysis": examination.current_id}
    client.post(reverse("examination-move", args=[examination.id]), form)
    return settled(examination)


def test_a_moved_record_is_analysed_for_its_new_person_and_leaves_a_trace(clinic, examination):
    right = clinic.register("Жукова", sex="F", birth_date=date(1950, 1, 1))
    moved = move(clinic.operator, examination, right)
    assert (moved.patient, moved.recording.patient, moved.analysis.recipe.sex) == (right, right, "F")
    assert "Moved here from Ёлкин Пётр by North operator" in text_of(clinic.physician.get(moved.get_absolute_url()))
    assert AuditEvent.objects.filter(action="moved", subject_id=examination.id).exists()


def test_only_a_physician_moves_a_signed_record_and_it_awaits_a_correction(clinic, patient, examination):
    clinic.sign(examination)
    right = clinic.register("Жуков")
    assert move(clinic.operator, examination, right).patient == patient
    assert not move(clinic.physician, examination, right).concluded


def test_a_record_cannot_be_moved_to_another_clinic(clinic, other_clinic, patient, examination):
    assert move(clinic.operator, examination, other_clinic.register()).patient == patient
