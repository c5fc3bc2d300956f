import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import IntegrityError, connection, transaction
from django.urls import reverse
from django.utils import timezone

from patients.audit import audit, check_chain, extend_chain
from patients.models import Action, AuditEvent, Patient
from patients.roles import Role
from screening.cli import main
from screening.personal_data.merging import merge, merge_token
from tests.clinic.clinic import Clinic, text_of


@pytest.fixture
def trail(clinic, other_clinic):
    for one in (clinic, other_clinic, clinic):
        audit(one.staff[Role.OPERATOR], Action.VIEWED, one.register())
        audit(one.organization, Action.LISTED, Patient)
    extend_chain()
    return AuditEvent.objects.all()


@pytest.fixture
def check(capsys, monkeypatch):
    monkeypatch.setattr("screening.cli.check_audit.open_database", lambda **options: None)
    return lambda *flags: (main(["check-audit", *map(str, flags)]), capsys.readouterr().out)


@pytest.fixture
def _unguarded(trail):
    """As for someone who owns the database. The test's rollback brings the triggers back."""
    connection.check_constraints()
    table = "" if connection.vendor == "sqlite" else " ON patients_auditevent"
    with connection.cursor() as cursor:
        for operation in ("update", "delete"):
            cursor.execute(f"DROP TRIGGER patients_auditevent_no_{operation}{table}")


def test_the_database_refuses_to_change_an_entry(clinic, trail):
    loose = AuditEvent.objects.create(organization=clinic.organization, action=Action.VIEWED, subject="patient")
    for change in (
        lambda: trail.filter(position=1).update(position=99),
        lambda: trail.filter(id=loose.id).update(position=99, actor=clinic.staff[Role.VIEWER]),
        trail.delete,
    ):
        with pytest.raises(IntegrityError), transaction.atomic():
            change()
    assert check_chain().position == 7


@pytest.mark.usefixtures("_unguarded")
@pytest.mark.parametrize("field", ["action", "subject", "subject_id", "actor", "at", "organization", "digest"])
def test_a_changed_entry_is_found(clinic, trail, check, field):
    assert check()[0] == 0
    forged = {"subject_id": None, "actor": None, "at": timezone.now(), "organization": clinic.organization}
    trail.filter(position=3).update(**{field: forged.get(field, "other")})
    assert check() == (1, "The audit trail is BROKEN: entry 3 was changed.\n")


@pytest.mark.usefixtures("_unguarded")
@pytest.mark.parametrize("position", [1, 4])
def test_a_removed_entry_is_found(trail, check, position):
    trail.filter(position=position).delete()
    assert check() == (1, f"The audit trail is BROKEN: entry {position} is missing.\n")


@pytest.mark.usefixtures("_unguarded")
@pytest.mark.parametrize("forgery", ["cut short", "written anew"])
def test_an_anchor_exposes_a_chain_that_is_whole_but_not_the_same(clinic, trail, check, tmp_path, forgery):
    anchor = tmp_path / "head"
    assert check("--anchor", anchor)[0] == 0
    audit(clinic.organization, Action.LISTED, Patient)
    assert (check("--anchor", anchor)[0], anchor.read_text()[:2]) == (0, "7:")
    if forgery == "cut short":
        trail.filter(position=7).delete()
    else:
        trail.update(position=None, actor=None)
    assert (check()[0], check("--anchor", anchor)[0], anchor.read_text()[:2]) == (0, 1, "7:")


def test_a_file_that_is_no_anchor_is_left_alone(trail, check, tmp_path):
    (notes := tmp_path / "notes").write_text("Notes")
    assert (check("--anchor", notes)[0], notes.read_text()) == (2, "Notes")


def test_the_trail_is_searched_by_person_action_date_and_address(clinic, other_clinic, examination):
    audit(clinic.staff[Role.PHYSICIAN], Action.VIEWED, examination)
    audit(clinic.staff[Role.OPERATOR], Action.VIEWED, clinic.register("Other"))

    def found(who=clinic, **query):
        page = who.administrator.get(reverse("audit"), query).context["page"]
        return [(event.action, event.subject) for event in page]

    address = f"https://clinic.example{examination.patient.get_absolute_url()}"
    assert found(q=address, action="viewed") == [("viewed", "examination")]
    assert found(actor=clinic.staff[Role.PHYSICIAN].id) == [("viewed", "examination")]
    assert found(subject="patient", since=timezone.localdate(), until=timezone.localdate()) == [("viewed", "patient")]
    assert found(until="2020-01-01") == found(until="0001-01-01") == found(other_clinic, q=address) == []
    assert "holds no names" in text_of(clinic.administrator.get(reverse("audit"), {"q": "Ёлкин"}))


def test_who_saw_a_person_includes_who_saw_the_card_that_was_merged_into_theirs(clinic, patient):
    old, kept = patient.id, clinic.register("Kept")
    for card in (patient, kept):
        audit(clinic.staff[Role.OPERATOR], Action.VIEWED, card)
    merge(kept, patient, clinic.staff[Role.PHYSICIAN], merge_token(kept, patient))
    for id in (old, kept.id):
        page = clinic.administrator.get(reverse("audit"), {"q": id, "action": "viewed"}).context["page"]
        assert {event.subject_id for event in page} == {old, kept.id}


@pytest.mark.services
@pytest.mark.skipif(connection.vendor != "postgresql", reason="needs TEST_DATABASE_URL")
def test_a_long_transaction_stalls_nobody_and_the_chain_stays_whole(transactional_db):
    nurse, audited, others_done = Clinic("North").staff[Role.OPERATOR], threading.Event(), threading.Event()

    def long_import():
        with transaction.atomic():
            audit(nurse, Action.IMPORTED, Patient)
            audited.set()
            assert others_done.wait(30)
        connection.close()

    def view_pages():
        for _ in range(25):
            audit(nurse, Action.VIEWED, Patient)
        connection.close()

    with ThreadPoolExecutor(7) as pool:
        slow = pool.submit(long_import)
        audited.wait(30)
        for quick in [pool.submit(view_pages) for _ in range(6)]:
            quick.result()
        others_done.set()
        slow.result()
    assert AuditEvent.objects.get(position=151).action == Action.IMPORTED
    assert check_chain().position == AuditEvent.objects.count() == 151
