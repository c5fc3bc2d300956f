"""A clinic that release 0.1.0 stored, faults and all, gets its right standings and no flood of old work."""

from pathlib import Path

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from patients.models import Patient, Staff
from screening.conclusions.models import Conclusion
from screening.examinations.models import Examination, Urgency
from screening.examinations.standing_rules import standing_of
from screening.occupational.models import Decision
from screening.review import batches
from screening.review.models import Batch, FollowUp
from tests.operations.commands import ritmscreen, within
from tests.promises.test_what_is_signed import exported

BACKUP = Path(__file__).parent / "released" / "clinic.backup"
EXPECTED = {
    "Green": ["green"],
    "Yellow": ["yellow follow_up"],
    "Unsigned": ["red signature"],
    "Option": ["green"],
    "Married": ["green"],
    "Complaint": ["green signature complaints"],
    "Reborn": ["green signature birth_date"],
    "Repeated": ["other", "green"],
    "Lowered": ["alert signature review"],
    "LoweredSigned": ["green"],
    "Corrected": ["alert follow_up"],
    "Day": ["red follow_up"],
    "Faint": ["alert signature"],
    "DraftMoved": ["green signature"],
    "SignedMoved": ["green signature person"],
    "CheckMoved": ["other decision"],
    "Admitted": ["other"],
    "Undecided": ["other decision"],
    "LateComplaint": ["other decision complaints"],
    "Referred": ["other follow_up"],
    "Irregular": ["rhythm", "rhythm", "rhythm review follow_up"],
    "Batched": ["green signature"],
    "Revoked": ["green signature key"],
}
"""By card: each examination's urgency, what it owes, and what has changed since it was signed or decided."""


def restore_and_look():
    status, output = ritmscreen("restore", BACKUP)
    assert status == 0, output
    physician, found = Staff.objects.get(username="simulated clinic physician"), {}
    client = Client(headers={"host": "localhost", "accept-language": "en"})
    client.force_login(physician)
    for examination in Examination.objects.order_by("created_at"):
        standing = examination.standing
        assert standing == standing_of(examination)
        changes = (*standing.changed_since_signing, *standing.changed_since_decision)
        words = (Urgency(examination.urgency).name.lower(), *standing.owed, *changes)
        found.setdefault(examination.patient.last_name, []).append(" ".join(words))
        assert b"Words about another" not in client.get(examination.get_absolute_url()).content
    for name in ("queue", "greens", "follow-up", "shift-journal", "examinations"):
        assert client.get(reverse(name)).status_code == 200
    for patient in Patient.objects.all():
        assert client.get(patient.get_absolute_url()).status_code == 200
        if patient.last_name.endswith("Moved"):
            assert not any(words in exported(patient) for words in ("Words about another", "Reason that names"))

    recent = batches.physician_queue(physician).exclude(batches.is_backlog())
    assert sorted(recent.values_list("patient__last_name", flat=True)) == ["Faint", "Irregular", "Lowered", "Unsigned"]
    assert (FollowUp.objects.get(patient__last_name="Corrected").due_on - timezone.localdate()).days <= 3
    assert Decision.objects.get(examination=None).patient.last_name == "DecidedFor"
    assert (Conclusion.objects.exclude(signed_at=None).count(), Decision.objects.count()) == (13, 7)
    assert Batch.objects.get().text == "Text of the batch"
    return found


def test_on_sqlite(new_installation):
    assert within(new_installation("laptop"), restore_and_look) == EXPECTED


@pytest.mark.services
def test_on_postgresql(new_installation, database_url):
    assert within(new_installation("server", DATABASE_URL=database_url), restore_and_look) == EXPECTED
