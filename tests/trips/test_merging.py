"""Each way in which a laptop's work meets what happened at the clinic meanwhile."""

import json
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from patients.audit import check_chain
from patients.models import AuditEvent, Department, Patient, Staff
from patients.roles import Role
from screening.campaigns.models import BulkContent, Campaign, Entry
from screening.examinations.models import Examination, Urgency
from screening.examinations.uploads import open_examination, store_upload
from screening.history.models import LifeEvent
from screening.occupational.models import Decision
from screening.recipe import Corrections, Recipe
from screening.review.models import FollowUp
from screening.trips.merge.receiving import UnknownTripError
from tests.campaigns.campaigning import enrol
from tests.campaigns.test_bulk import send
from tests.clinic.clinic import rr_file, text_of
from tests.history.everything import NAME, models_that_mention
from tests.live.station import Station, chunks_of
from tests.live.test_interruptions import abandoned_after
from tests.promises.tabs import page, with_fast_run
from tests.trips.fixtures import undone
from tests.trips.working import (
    annul_it,
    decide,
    edit_card,
    edit_details,
    edit_record,
    erase,
    fresh,
    merge_cards,
    move,
    open_kinds,
    questions_page,
    register,
    save,
)


@pytest.fixture
def worker(trips, clinic):
    return enrol(clinic, trips.campaign, personnel_number="1").patient


def test_a_weeks_work_arrives_with_its_audit_entries(trips, clinic, worker):
    with trips.send() as laptop:
        late = register(laptop.clinic, "Поздний", department_name="Новый цех")
        red = laptop.clinic.examine(late, rr_file("red"), purpose="pre_shift", posture="seated")
        decide(laptop.clinic, red, "not_admitted", "Home")
        laptop.clinic.operator.post(reverse("entry-absent", args=[worker.roster_entries.get().id]))
        entries = list(AuditEvent.objects.order_by("id").values_list("at", "actor", "action", "subject_id"))
    trips.merge(laptop)
    arrived = fresh(red)
    assert bytes(arrived.recording.original.content) == rr_file("red")
    assert (arrived.urgency, arrived.decisions.get().note, arrived.follow_up.outcome) == (Urgency.RED, "Home", "")
    assert arrived.standing.owed == ("review", "follow_up")
    assert (late.roster_entries.get().department.name, worker.roster_entries.get().absent) == ("Новый цех", True)
    trips.merge(laptop)
    joined = AuditEvent.objects.filter(trip_id=laptop.trip.id).order_by("id")
    assert list(joined.values_list("at", "actor", "action", "subject_id"))[:-2] == entries  # Then two exports.
    assert check_chain().position == AuditEvent.objects.count()
    assert "On a field laptop" in text_of(clinic.administrator.get(reverse("audit")))
    assert open_kinds() == []


def test_a_pending_analysis_is_finished_at_the_clinic(trips, clinic, worker):
    with trips.send() as laptop:
        nurse = clinic.staff[Role.OPERATOR]
        recording = store_upload(worker, nurse, {"rest.txt": rr_file("red")})
        pending = open_examination(Examination(recorded_at=timezone.now()), recording, nurse)
    trips.merge(laptop.pack(finish_jobs=False))
    assert fresh(pending).urgency == Urgency.RED
    trips.merge(laptop)
    assert (pending.analyses.count(), open_kinds()) == (1, [])


@pytest.mark.parametrize(("button", "name"), [("Keep the clinic's", "Петров"), ("Take the laptop's", "Сидоров")])
def test_a_person_settles_a_name_changed_on_both_sides(trips, clinic, worker, button, name):
    with trips.send() as laptop:
        edit_card(laptop.clinic, worker, last_name="Сидоров", middle_name="Ильич")
    edit_card(clinic, worker, last_name="Петров")
    stale = page(clinic.operator, "patient-edit", worker)
    trips.merge(laptop)
    assert fresh(worker).full_name == "Петров Пётр Ильич"
    assert "A colleague has changed this" in stale.press("Save").text
    tab = page(clinic.operator, "patient", worker).follow("Questions about this person")
    assert "Last nameПетровСидоров" in tab.text
    twin = tab.reload()
    tab.press(button)
    assert "just settled" in twin.press("Take the laptop's").text
    trips.merge(laptop)
    assert (fresh(worker).last_name, open_kinds()) == (name, [])


def test_a_question_is_not_settled_on_a_value_that_nobody_saw(trips, clinic, worker):
    with trips.send() as laptop:
        edit_card(laptop.clinic, worker, last_name="Сидоров")
    edit_card(clinic, worker, last_name="Петров")
    trips.merge(laptop)
    tab = questions_page(clinic.operator)
    edit_card(clinic, worker, last_name="Третий")
    assert "has just changed" in tab.press("Take the laptop's").text
    assert fresh(worker).last_name == "Третий"


def test_a_later_package_changes_only_what_the_laptop_changed_since(trips, clinic, worker):
    with trips.send() as laptop:
        edit_card(laptop.clinic, worker, last_name="Сидоров", middle_name="Ильич")
    trips.merge(laptop)
    edit_card(clinic, worker, last_name="Петров")
    with laptop:
        edit_card(laptop.clinic, worker, middle_name="")
    trips.merge(laptop)
    assert (fresh(worker).full_name, open_kinds()) == ("Петров Пётр", ["combined"])


def test_a_new_pacemaker_keeps_its_day_and_a_removed_one_waits_for_a_physician(trips, clinic, worker, monkeypatch):
    paced = enrol(clinic, trips.campaign, "Второй", has_pacemaker=True).patient
    before = clinic.examine(worker, recorded_at=timezone.now() - timedelta(days=30))
    with trips.send() as laptop:
        edit_card(laptop.clinic, worker, has_pacemaker="on", corrects="no")
        after = laptop.clinic.examine(fresh(worker), rr_file(seed=1))
        edit_card(laptop.clinic, paced, has_pacemaker="")
        unflagged = laptop.clinic.examine(fresh(paced), rr_file(seed=2))
    package, next_week = laptop.pack(), timezone.now() + timedelta(days=7)
    with monkeypatch.context() as patch:
        patch.setattr(timezone, "now", lambda: next_week)
        trips.merge(package)
    flags = [fresh(one).analysis.recipe.circumstances.flags for one in (before, after, unflagged)]
    assert flags == [(), ("pacemaker",), ("pacemaker",)]
    assert questions_page(clinic.operator).button("Take") is None
    questions_page(clinic.physician).press("Take the laptop's")
    assert not fresh(paced).has_pacemaker


def test_one_latecomer_on_two_laptops(trips, clinic):
    laptops = trips.send(), trips.send()
    for seed, laptop in enumerate(laptops):
        with laptop:
            typed = {"has_fibrillation": "on", "department_name": "ЦЕХ"} if seed else {"department_name": "Цех"}
            laptop.clinic.examine(register(laptop.clinic, "Поздний", personnel_number="7", **typed), rr_file(seed=seed))
            register(laptop.clinic, "Безномеров", birth_date="1970-01-01")
    for laptop in laptops:
        trips.merge(laptop)
    numbered = Patient.objects.get(last_name="Поздний")
    assert (numbered.examinations.count(), numbered.has_fibrillation, numbered.roster_entries.count()) == (2, True, 1)
    assert (Department.objects.count(), open_kinds()) == (1, ["duplicate"])
    questions_page(clinic.physician).follow("Compare the cards").press("Merge the cards", same_person="on")
    with laptops[1]:
        for card in Patient.objects.all():
            edit_card(laptops[1].clinic, card, middle_name="Ильич")
    trips.merge(laptops[1])
    assert [card.middle_name for card in Patient.objects.all()] == ["Ильич", "Ильич"]
    assert (Entry.objects.count(), open_kinds()) == (2, [])


def test_a_personnel_number_that_is_taken_waits_and_one_that_was_freed_does_not(trips, clinic, worker):
    with trips.send() as laptop:
        edit_card(laptop.clinic, worker, personnel_number="2")
        heir = register(laptop.clinic, "Наследник", personnel_number="1")
        late = register(laptop.clinic, "Поздний", personnel_number="7")
    holder = register(clinic, "Другой", personnel_number="7", birth_date="1960-01-01")
    trips.merge(laptop)
    assert [fresh(card).personnel_number for card in (worker, heir, late, holder)] == ["2", "1", "", "7"]
    assert "belongs to Другой" in questions_page(clinic.operator).press("Take the laptop's").text
    with laptop:
        edit_card(laptop.clinic, late, department_name="Цех")
    trips.merge(laptop)
    edit_card(clinic, holder, personnel_number="8")
    questions_page(clinic.operator).press("Take the laptop's")
    assert Patient.objects.matching("Поздний 7").get().department.name == "Цех"


def test_work_on_a_card_that_was_merged_goes_to_the_kept_one(trips, clinic, worker):
    with trips.send() as laptop:
        made = laptop.clinic.examine(worker)
    kept = clinic.register(sex="F")
    merge_cards(clinic, kept, worker)
    trips.merge(laptop)
    assert (Patient.objects.get(), fresh(made).patient, fresh(made).analysis.recipe.sex) == (kept, kept, "F")


def test_changes_to_two_cards_that_the_clinic_merged_are_both_offered(trips, clinic, worker):
    twin = enrol(clinic, trips.campaign, "Двойник").patient
    with trips.send() as laptop:
        edit_card(laptop.clinic, worker, last_name="Первый")
        edit_card(laptop.clinic, twin, last_name="Второй")
    merge_cards(clinic, worker, twin)
    edit_card(clinic, worker, last_name="Третий")
    trips.merge(laptop)
    assert sorted(one.values["last_name"] for one in worker.trip_questions.open()) == ["Второй", "Первый"]


def test_an_erased_person_does_not_come_back(trips, clinic):
    gone = enrol(clinic, trips.campaign, NAME).patient
    clinic.examine(gone)
    with trips.send() as laptop:
        edit_card(laptop.clinic, gone, middle_name=NAME)
        laptop.clinic.examine(gone, rr_file(seed=1), complaints=NAME)
        late = register(laptop.clinic, NAME)
    assert erase(clinic, gone)
    assert "examinations: 1" in trips.merge(laptop).warnings[0]
    assert erase(clinic, late)
    with laptop:
        laptop.clinic.examine(late, rr_file(seed=2), complaints=NAME)
    trips.merge(laptop)
    assert not models_that_mention(NAME)
    assert not Examination.objects.exists()


def test_one_recording_stays_in_force_once_and_the_signed_one_stays(trips, clinic, worker):
    other = enrol(clinic, trips.campaign, "Второй").patient
    with trips.send() as laptop:
        theirs = laptop.clinic.examine(other, complaints="Dizzy")
    ours = clinic.examine(worker)
    clinic.sign(ours)
    trips.merge(laptop)
    trips.merge(laptop)
    assert (Examination.objects.in_force().get(), fresh(theirs).complaints) == (ours, "Dizzy")
    assert str(ours.id) in questions_page(clinic.physician).follow("The examination that stays").url


def test_edits_of_both_sides_join_and_reopen_the_signature(trips, clinic, worker):
    old = clinic.examine(worker)
    with trips.send() as laptop:
        edit_record(laptop.clinic, old, corrections=Corrections(fragment_start_s=1))
        edit_details(laptop.clinic, old, complaints="Cough", height_cm="180")
    clinic.sign(edit_details(clinic, old, complaints="Headache", weight_kg="80"))
    trips.merge(laptop)
    joined = fresh(old)
    recipe = joined.analysis.recipe
    assert (recipe.corrections.fragment_start_s, recipe.circumstances.height_cm, joined.weight_kg) == (1, 180, 80)
    assert (joined.complaints, joined.standing.changed_since_signing[:2]) == ("Headache", ("build", "corrections"))
    questions_page(clinic.operator).press("Take the laptop's")
    assert "complaints" in fresh(old).standing.changed_since_signing


def test_different_edits_of_a_record_wait_for_a_person(trips, clinic, worker):
    old = clinic.examine(worker)
    with trips.send() as laptop:
        edit_record(laptop.clinic, old, corrections=Corrections(fragment_start_s=1))
    edit_record(clinic, old, corrections=Corrections(fragment_start_s=2))
    trips.merge(laptop)
    assert fresh(old).analysis.recipe.corrections.fragment_start_s == 2
    questions_page(clinic.operator).press("Take the laptop's")
    assert fresh(old).analysis.recipe.corrections.fragment_start_s == 1


@pytest.mark.parametrize(("role", "is_lowered"), [(Role.OPERATOR, True), (Role.PHYSICIAN, False)])
def test_only_a_physician_lowers_a_finding_on_a_laptop(trips, clinic, worker, role, is_lowered):
    content, marks = with_fast_run()
    old = clinic.examine(worker, content)
    with trips.send() as laptop:
        edit_record(
            laptop.clinic, old, role, corrections=Recipe.from_json({"corrections": json.loads(marks)}).corrections
        )
    trips.merge(laptop)
    assert (old.urgency, fresh(old).urgency == Urgency.ALERT) == (Urgency.ALERT, is_lowered)


def test_an_annulment_does_not_withdraw_a_signature_that_its_author_never_saw(trips, clinic, worker):
    plain, signed, both = (clinic.examine(worker, rr_file(seed=seed)) for seed in range(3))
    with trips.send() as laptop:
        annul_it(laptop.clinic, plain)
        annul_it(laptop.clinic, signed)
        edit_details(laptop.clinic, both, height_cm="180")
    clinic.sign(signed)
    annul_it(clinic, edit_details(clinic, both, weight_kg="80"))
    trips.merge(laptop)
    assert (Examination.objects.in_force().get(), open_kinds(), fresh(both).height_cm) == (signed, ["signed"], 180)
    questions_page(clinic.physician).press("Take the laptop's")
    assert fresh(signed).conclusions.get().is_withdrawn


def test_words_from_the_laptop_do_not_follow_a_record_that_the_clinic_moved(trips, clinic, worker):
    check = clinic.examine(worker, rr_file("red"), purpose="pre_shift", posture="seated")
    with trips.send() as laptop:
        decide(laptop.clinic, check, "not_admitted", "About Canary")
        edit_details(laptop.clinic, check, complaints="Of Canary")
        save(page(laptop.clinic.physician, "follow-up-edit", check), note="For Canary")
    owner = clinic.register("Хозяин")
    move(clinic, check, owner)
    trips.merge(laptop)
    for name, row in (("examination", check), ("patient", owner)):
        assert "Canary" not in page(clinic.physician, name, row).text
    decision = Decision.objects.get()
    assert (decision.patient, decision.examination, decision.analysis.card_id) == (worker, None, worker.id)
    assert FollowUp.objects.get(patient=worker).note == "For Canary"
    with laptop:
        edit_details(laptop.clinic, check, systolic_mmhg="130")
    trips.merge(laptop)
    assert "Of Canary" in page(clinic.physician, "trip-questions", patient=worker.id).text


def test_decisions_and_follow_ups_of_both_sides_are_kept(trips, clinic, worker):
    check = clinic.examine(worker, rr_file("red"), purpose="pre_shift", posture="seated")
    with trips.send() as laptop:
        decide(laptop.clinic, check, "admitted", "First")
        save(page(laptop.clinic.physician, "follow-up-edit", check), note="Laptop", outcome="declined")
    decide(clinic, check, "not_admitted", "Second")
    save(page(clinic.physician, "follow-up-edit", check), note="Clinic")
    trips.merge(laptop)
    assert [one.note for one in check.decisions.all()] == ["First", "Second"]
    entry = FollowUp.objects.get()
    assert (entry.outcome, entry.note) == ("", "Clinic\nEarlier outcome: declined. Laptop")
    assert open_kinds() == ["decisions"]


def test_a_deletion_travels_unless_the_clinic_changed_the_row(trips, clinic, worker):
    usual = {"patient": worker, "first_day": timezone.localdate(), "created_by": clinic.staff[Role.OPERATOR]}
    _plain, changed = (LifeEvent.objects.create(text=text, **usual) for text in "ab")
    with trips.send() as laptop:
        LifeEvent.objects.all().delete()
    LifeEvent.objects.filter(id=changed.id).update(text="c")
    trips.merge(laptop)
    assert LifeEvent.objects.get().text == "c"


def test_a_wrong_clock_and_a_disabled_account_are_pointed_out(trips, clinic, worker, monkeypatch):
    laptop, next_year = trips.send(), timezone.now() + timedelta(days=365)
    Staff.objects.filter(id=clinic.staff[Role.OPERATOR].id).update(is_active=False, disabled_at=timezone.now())
    Campaign.objects.update(released_at=timezone.now())
    with laptop:
        made = laptop.clinic.examine(worker, recorded_at=next_year)
        Examination.objects.update(created_at=next_year)
    released, clock, account = trips.merge(laptop).warnings
    assert ("released" in released, "clock was wrong" in clock, "was disabled" in account) == (True, True, True)
    assert (fresh(made).recorded_at, open_kinds()) == (next_year, ["account", "clock"])
    assert not Staff.objects.get(id=clinic.staff[Role.OPERATOR].id).is_active


def test_records_outlive_a_deleted_campaign(trips, clinic):
    with trips.send() as laptop:
        made = laptop.clinic.examine(register(laptop.clinic, "Поздний"))
    Campaign.objects.all().delete()
    assert "no longer exists" in trips.merge(laptop).warnings[-1]
    assert (Examination.objects.get(), Campaign.objects.count()) == (made, 0)


def test_a_clinic_restored_to_before_the_trip_gets_everything_back(trips, clinic):
    with undone():
        worker = enrol(clinic, trips.campaign).patient
        old = clinic.examine(worker)
        laptop = trips.send()
    with laptop:
        new = laptop.clinic.examine(worker, rr_file(seed=1))
    with pytest.raises(UnknownTripError):
        trips.merge(laptop)
    assert "restored from a backup" in trips.merge(laptop, code=laptop.trip.printed_code).warnings[0]
    assert set(trips.campaign.people.get().examinations.all()) == {old, new}
    assert open_kinds() == []


def test_a_clinic_restored_to_before_a_merge_takes_the_next_package_whole(trips, clinic, worker):
    with trips.send() as laptop:
        made = laptop.clinic.examine(worker)
    with undone():
        trips.merge(laptop)
    trips.merge(laptop)
    assert Examination.objects.get() == made


def test_one_package_opened_on_two_laptops_loses_nothing(trips, clinic, worker):
    outward = trips.prepare()
    laptops = [trips.new_computer().open(clinic, *outward) for _ in range(2)]
    for seed in range(4):
        with laptops[seed % 2] as laptop:
            laptop.clinic.examine(worker, rr_file(seed=seed))
        trips.merge(laptop)
    assert Examination.objects.in_force().count() == 4
    assert AuditEvent.objects.filter(action="created", subject="examination").count() == 4


def test_a_live_recording_whose_end_came_after_a_package_stays_one_examination(trips, clinic, worker):
    chunks = chunks_of()
    with trips.send() as laptop:
        station = Station(laptop.clinic.operator, worker)
        made = abandoned_after(station, chunks[:20])
    trips.merge(laptop)
    clinic.sign(fresh(made))
    with laptop:
        station.send(chunks[20:], first=20, last=True)
    trips.merge(laptop)
    longer = Examination.objects.get()
    assert made.recording.record.duration_s < 41 < 55 < longer.recording.record.duration_s
    assert (longer.standing.changed_since_signing, longer.live.chunks.count(), open_kinds()) == (("result",), 0, [])
    assert clinic.physician.get(longer.get_absolute_url()).status_code == 200


def test_a_bulk_file_waits_at_the_clinic_until_either_side_assigns_it(trips, clinic, worker):
    with trips.send() as laptop:
        send(laptop.clinic, trips.campaign, {"1.txt": rr_file(), "nobody.txt": rr_file("red")})
    trips.merge(laptop)
    waiting = BulkContent.objects.get().file
    with laptop:
        laptop.clinic.operator.post(reverse("bulk-assign", args=[waiting.id]), {"patient": worker.id})
    trips.merge(laptop)
    assert sorted(worker.examinations.values_list("current__zone", flat=True)) == ["green", "red"]
    assert (BulkContent.objects.count(), fresh(waiting).fate) == (0, "filed")


def test_what_was_erased_of_a_retained_person_stays_erased(trips, clinic, worker):
    clinic.sign(clinic.examine(worker))
    unsigned = clinic.examine(worker, rr_file(seed=1))
    with trips.send() as laptop:
        edit_details(laptop.clinic, unsigned, complaints=NAME, height_cm="180")
        laptop.clinic.examine(worker, rr_file(seed=2))
    assert not erase(clinic, worker)
    assert "Erase it again" in trips.merge(laptop).warnings[1]
    assert (Examination.objects.count(), models_that_mention(NAME)) == (2, set())


def test_a_repeat_that_a_merge_annulled_is_reinstated_only_in_place_of_the_other(trips, clinic, worker):
    with trips.send() as laptop:
        first = laptop.clinic.examine(worker)
    repeat = clinic.examine(worker)
    trips.merge(laptop)
    refused = page(clinic.physician, "examination", repeat).press("Undo the annulment")
    assert ("Annul that examination first" in refused.text, Examination.objects.in_force().get()) == (True, first)
    annul_it(clinic, first)
    page(clinic.physician, "examination", repeat).press("Undo the annulment")
    page(clinic.physician, "examination", first).press("Undo the annulment")
    assert Examination.objects.in_force().get() == repeat
