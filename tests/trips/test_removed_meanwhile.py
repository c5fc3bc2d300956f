"""A laptop's work on something that the clinic has removed, put back or taken away meanwhile."""

from datetime import timedelta

import pytest
from django.utils import timezone

from patients.models import Department, Patient
from patients.roles import Role
from screening.archives.models import ArchiveFile, ArchiveImport, FileState, ImportedCard
from screening.archives.undoing import UndoSummary, undo
from screening.examinations.models import Examination
from screening.jobs.sweep import run_queued_jobs
from screening.occupational.models import Decision
from screening.recipe import Corrections
from screening.review.models import FollowUp
from screening.tags.models import ExaminationTag, Tag, TagKind
from screening.tags.tagging import attach, tag_named
from tests.campaigns.campaigning import enrol
from tests.clinic.clinic import rr_file
from tests.history.everything import NAME, models_that_mention
from tests.promises.tabs import page
from tests.trips.working import annul_it, decide, edit_record, erase, fresh, move, open_kinds, register, save


@pytest.fixture
def worker(trips, clinic):
    return enrol(clinic, trips.campaign, personnel_number="1").patient


def imported(clinic, examinations=(), made=()):
    """An import of an archive that brought these examinations, and made these tags and departments."""
    archive = ArchiveImport.objects.create(
        organization=clinic.organization,
        created_by=clinic.staff[Role.PHYSICIAN],
        started_at=timezone.now(),
        made=[str(row.id) for row in made],
    )
    for one in examinations:
        ArchiveFile.objects.create(archive=archive, state=FileState.FILED, patient=one.patient, examination=one)
    return archive


def undo_import(clinic, archive):
    undo(archive, clinic.staff[Role.PHYSICIAN], UndoSummary.of(archive).revision_token)
    run_queued_jobs()


def test_a_department_and_a_tag_of_an_undone_import_come_back_for_the_work_that_uses_them(trips, clinic):
    shop = Department.objects.create(employer=clinic.employer, name="Цех")
    visit, unused = (tag_named(clinic.organization.id, TagKind.VISIT, name) for name in ("до", "после"))
    archive = imported(clinic, made=[shop, visit, unused])
    with trips.send() as laptop:
        made = laptop.clinic.examine(register(laptop.clinic, "Поздний", department_name="Цех"))
        attach(visit, [made.id])
    undo_import(clinic, archive)
    assert not Department.objects.exists()
    again = tag_named(clinic.organization.id, TagKind.VISIT, "ДО")
    assert trips.merge(laptop).warnings == []
    assert (fresh(made).patient.department.name, made.tags.get().tag, Tag.objects.get()) == ("Цех", again, again)
    again.delete()
    with laptop:
        second = laptop.clinic.examine(Patient.objects.get(), rr_file(seed=1))
        attach(visit, [second.id])
    trips.merge(laptop)
    assert list(ExaminationTag.objects.values_list("examination", "tag__name")) == [(second.id, "до")]


def test_an_old_record_keeps_its_conclusion_and_a_referral_outlives_the_undone_import(trips, clinic, worker):
    old = {"recorded_at": timezone.now() - timedelta(days=900), "archived": True, "old_conclusion": "Норма"}
    kept, removed = (clinic.examine(worker, rr_file("red", seed=seed), **old) for seed in range(2))
    archive = imported(clinic, [removed])
    with trips.send() as laptop:
        assert "Норма" in page(laptop.clinic.physician, "examination", kept).text
        page(laptop.clinic.physician, "examination", kept).press("Send it to the physician")
        save(page(laptop.clinic.physician, "follow-up-edit", removed), referred_to="Cardiologist")
    undo_import(clinic, archive)
    trips.merge(laptop)
    trips.merge(laptop)
    assert (Examination.objects.get().old_conclusion, fresh(kept).standing.owed) == ("Норма", ("signature",))
    for name, rows in (("patient", [worker]), ("follow-up", [])):
        assert "Cardiologist" in page(clinic.physician, name, *rows).text


def test_a_decision_stays_with_its_person_when_the_records_true_owner_is_erased(trips, clinic, worker):
    check = clinic.examine(worker, rr_file("red"), purpose="pre_shift", posture="seated")
    with trips.send() as laptop:
        decide(laptop.clinic, check, "not_admitted", "Home")
    move(clinic, check, owner := clinic.register("Хозяин"))
    assert erase(clinic, owner)
    trips.merge(laptop)
    assert list(Decision.objects.values_list("patient", "note", "examination")) == [(worker.id, "Home", None)]
    assert "Home" in page(clinic.operator, "shift-journal").text


def test_an_erased_persons_analysis_does_not_reach_the_record_that_was_moved_from_them(trips, clinic, worker):
    misfiled = clinic.examine(worker)
    with trips.send() as laptop:
        edit = {"sinus_confirmed": True, "corrections": Corrections(fragment_start_s=1), "reason": NAME}
        edit_record(laptop.clinic, misfiled, Role.PHYSICIAN, **edit)
    moved = move(clinic, misfiled, clinic.register("Хозяин"))
    assert erase(clinic, worker)
    trips.merge(laptop)
    assert (fresh(misfiled).current_id, models_that_mention(NAME)) == (moved.current_id, set())


def test_a_follow_up_whose_record_stayed_behind_is_closed_on_the_laptop(trips, clinic, worker):
    misfiled = clinic.examine(worker, rr_file("red"))
    save(page(clinic.physician, "follow-up-edit", misfiled), note="Call")
    move(clinic, misfiled, clinic.register("Хозяин"))
    entry = FollowUp.objects.get(patient=worker)
    with trips.send() as laptop:
        save(page(laptop.clinic.physician, "follow-up-left", entry), outcome="declined")
    trips.merge(laptop)
    assert (fresh(entry).outcome, fresh(entry).note, fresh(entry).former_examination) == ("declined", "Call", misfiled)


@pytest.mark.parametrize("at_clinic", ["signed", "reinstated"])
def test_a_record_that_a_laptop_filed_anew_is_in_force_once(trips, clinic, worker, at_clinic):
    other, misfiled = enrol(clinic, trips.campaign, "Второй").patient, clinic.examine(worker)
    if at_clinic == "reinstated":
        annul_it(clinic, misfiled)
    with trips.send() as laptop:
        if at_clinic == "signed":
            annul_it(laptop.clinic, misfiled)
        laptop.clinic.examine(other)
    if at_clinic == "signed":
        clinic.sign(misfiled)
    else:
        Examination.objects.update(annulled_at=None, annulled_by=None, annulled_because="")
    trips.merge(laptop)
    assert (Examination.objects.in_force().get(), "repeat" in open_kinds()) == (misfiled, True)


def test_the_erasure_page_names_the_laptops_that_had_the_person(trips, clinic, worker):
    with trips.send() as laptop:
        late = register(laptop.clinic, "Поздний")
    trips.merge(laptop)
    cards = (worker, late, clinic.register("Домосед"))
    named = ["Mine" in page(clinic.administrator, "personal-data-person", card).text for card in cards]
    assert named == [True, True, False]


def test_an_undone_import_keeps_a_card_that_a_laptop_has(trips, clinic, worker):
    archive = imported(clinic)
    ImportedCard.objects.create(archive=archive, patient=worker)
    with trips.send() as laptop:
        made = laptop.clinic.examine(worker)
    trips.campaign.entries.all().delete()
    undo_import(clinic, archive)
    trips.merge(laptop)
    assert Examination.objects.get(patient=worker) == made
