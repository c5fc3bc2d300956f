"""A person's audit trail keeps all that was in it."""

import json
from importlib import import_module

import pytest
from django.apps import apps
from django.db import IntegrityError, connection, transaction
from django.urls import reverse
from django.utils import timezone

from patients.audit import audit, check_chain
from patients.models import Action, AuditEvent, Patient
from patients.roles import Role
from screening.api.tokens import issue_token
from screening.cli.django_setup import open_database
from screening.personal_data.audit_trail import entries_about
from screening.personal_data.merging import merge, merge_token
from screening.personal_data.personal_rows import rows_of
from screening.personal_data.reassignment import move_examination
from tests.clinic.clinic import rr_file, settled, text_of
from tests.history.everything import person_with_everything
from tests.history.test_personal_data import erase, exported
from tests.operations.commands import within
from tests.released.test_stored_data import install_database

pytestmark = pytest.mark.usefixtures("blank_pdfs")


def trail(clinic, id):
    return set(clinic.administrator.get(reverse("audit"), {"q": id}).context["page"].paginator.object_list)


def told(events):
    return sorted((event.action, event.subject) for event in events)


def moved(clinic, examination, patient):
    move_examination(examination, patient, clinic.staff[Role.PHYSICIAN], "Wrong badge", str(examination.current_id))
    return settled(examination)


def test_an_entry_about_any_row_of_a_persons_is_in_their_trail_and_no_other(clinic):
    patient, other = person_with_everything(clinic), clinic.register("Other")
    audited = {model: keys for model, keys in rows_of(patient).items() if hasattr(model, "audited_as")}
    for model, keys in audited.items():
        audit(clinic.organization, Action.EXPORTED, model._base_manager.get(pk=min(keys)))
    found = {event.subject for event in trail(clinic, patient.id) if event.action == Action.EXPORTED}
    assert found == {model._meta.model_name for model in audited} >= {"consent", "followup", "entry"}
    assert trail(clinic, other.id) == set()


def test_consent_is_found_by_the_patient(clinic, patient):
    form = {"given": "no", "day": timezone.localdate(), "matters": ["processing"]}
    clinic.operator.post(reverse("consent", args=[patient.id]), form)
    assert told(trail(clinic, patient.id)) == [("created", "consent")]


def test_erasing_the_rest_is_named_so_and_takes_no_entry_away(clinic, patient):
    clinic.sign(clinic.examine(patient))
    clinic.operator.get(clinic.examine(patient, rr_file("red")).get_absolute_url())
    before = trail(clinic, patient.id)
    erase(clinic, patient)
    after = trail(clinic, patient.id)
    assert before <= after
    added = told(event for event in after - before if event.action != Action.VIEWED)
    assert added == [("erased", "examination"), ("erased_in_part", "patient")]
    archived = json.loads(exported(clinic, patient).read("data/audit.json"))
    assert {str(event.subject_id) for event in after} == {event["subject_id"] for event in archived}


def test_a_merge_and_then_a_whole_erasure_keep_both_cards_entries_under_either_id(clinic):
    kept, duplicate = (clinic.examine(clinic.register(name)).patient for name in ("Kept", "Duplicate"))
    ids = kept.id, duplicate.id
    before = trail(clinic, kept.id) | trail(clinic, duplicate.id)
    assert told(before) == [("created", "examination")] * 2 + [("created", "recording")] * 2
    merge(kept, duplicate, clinic.staff[Role.PHYSICIAN], merge_token(kept, duplicate))
    assert all(before < trail(clinic, id) for id in ids)
    erase(clinic, kept)
    assert not Patient.objects.exists()
    assert all(before < trail(clinic, id) for id in ids)
    check_chain()


def test_a_move_is_in_both_trails_and_later_entries_only_in_the_new_persons(clinic, examination):
    first, second = examination.patient, clinic.register("Second")
    before = trail(clinic, first.id)
    examination = moved(clinic, examination, second)
    clinic.operator.get(examination.get_absolute_url())
    firsts, seconds = trail(clinic, first.id), trail(clinic, second.id)
    assert before < firsts
    assert ("moved", "examination") in told(firsts - before)
    assert ("viewed", "examination") not in told(firsts)
    assert {(action, "examination") for action in ("created", "moved", "viewed")} <= set(told(seconds))
    moved(clinic, examination, clinic.register("Third"))
    assert (trail(clinic, first.id), seconds < trail(clinic, second.id)) == (firsts, True)


def test_accounts_and_their_tokens_are_shown_by_name(clinic):
    audit(clinic.organization, Action.DISABLED, clinic.hire(Role.OPERATOR, name="Nina <b>"))
    issue_token(clinic.staff[Role.VIEWER], "Records system", by=clinic.organization)
    page = text_of(clinic.administrator.get(reverse("audit")))
    assert ">Nina &lt;b&gt;, nina &lt;b&gt;</a>" in page
    assert ">Records system, North viewer</a>" in page


def test_the_database_refuses_to_give_an_entry_to_another_person(clinic, patient):
    loose = AuditEvent.objects.create(organization=clinic.organization, subject="patient", patient_id=patient.id)
    with pytest.raises(IntegrityError), transaction.atomic():
        AuditEvent.objects.filter(id=loose.id).update(position=1, patient_id=None)


def test_an_upgrade_gives_entries_the_person_that_they_had_when_they_were_written(clinic):
    examination = person_with_everything(clinic).examinations.get()
    examination.moves.all().delete()
    for name in ("Second", "Third"):
        examination = moved(clinic, examination, clinic.register(name))
    entries = AuditEvent.objects.filter(subject="examination").values_list("id", "patient_id")
    written = list(entries)
    assert len({patient for _id, patient in written}) == 3
    connection.check_constraints()
    with connection.cursor() as cursor:
        table = "" if connection.vendor == "sqlite" else " ON patients_auditevent"
        cursor.execute(f"DROP TRIGGER patients_auditevent_no_update{table}")
    AuditEvent.objects.update(patient_id=None)
    import_module("screening.security.migrations.0004_name_patients_in_audit_trail").name_patients(apps, None)
    assert list(entries.all()) == written


def released_trail():
    open_database()
    check_chain()
    return told(entries_about(Patient.objects.get(last_name="Модельный", first_name="Пётр").id))


def test_a_released_clinics_entries_are_found_by_person_and_its_chain_verifies(installation):
    install_database(installation)
    created = [["created", subject] for subject in ("conclusion", "examination", "recording")]
    assert within(installation, released_trail) == [*created, ["signed", "conclusion"]]
