"""What is signed is what was seen, a signature remembers its facts, and words stay with their person."""

import io
import zipfile
from datetime import date, timedelta

import pypdf
import pytest
from django.urls import reverse
from django.utils import timezone

from patients.models import Patient, Staff
from patients.roles import Role
from screening.conclusions import issuing
from screening.conclusions.keys import revoke_key
from screening.conclusions.models import Conclusion, SigningKey
from screening.jobs.sweep import run_queued_jobs
from screening.personal_data import erasure
from screening.personal_data.export import write_archive
from screening.review.models import FollowUp
from tests.clinic.clinic import rr_file, settled
from tests.history.everything import models_that_mention
from tests.history.past import ago
from tests.promises.tabs import Tab, page

blank = pytest.mark.usefixtures("blank_pdfs")
SECRET = "Takes lithium"


@pytest.fixture(autouse=True)
def _key(clinic):
    assert clinic.key


def rendered(tab):
    run_queued_jobs()
    return tab.reload()


def signed_texts():
    return dict(Conclusion.objects.exclude(signed_at=None).values_list("examination__patient__last_name", "text"))


def queue(clinic):
    return page(clinic.physician, "queue").text


def verified(clinic, conclusion):
    return page(clinic.viewer, "verify", code=conclusion.code).tree.xpath("string(//h2)")


def move(clinic, examination, patient, **typed):
    tab = page(clinic.physician, "examination-move", examination, q=patient.last_name)
    tab.press("Move and", patient=patient.id, **{"reason": "Wrong badge"} | typed)
    return settled(examination)


def exported(patient):
    write_archive(Patient.objects.get(id=patient.id), file := io.BytesIO())
    archive = zipfile.ZipFile(file)
    return " ".join(archive.read(name).decode() for name in archive.namelist() if name.endswith(".json"))


@blank
def test_a_batch_signs_the_text_that_was_typed_last_and_shows_it_with_names_and_language(clinic):
    clinic.examine(clinic.register("Anton")), clinic.examine(clinic.register("Boris", language="ru"))
    greens = page(clinic.physician, "greens")
    first = rendered(greens.press("Go on", text="Old text"))
    second = rendered(greens.press("Go on", text="New text"))
    rows = [" ".join(row.text_content().split()) for row in second.tree.xpath("//tbody/tr")]
    assert [(row.split()[0], *row.split()[-3:]) for row in rows] == [
        ("Anton", "English", "New", "text"),
        ("Boris", "Русский", "New", "text"),
    ]
    assert ("Nothing is left in this batch" in first.sign().text, signed_texts()) == (True, {})
    second.sign()
    assert signed_texts() == {"Anton": "New text", "Boris": "New text"}


@blank
def test_a_batch_can_be_changed_or_discarded_and_a_text_for_one_person_outlasts_both(clinic):
    own, plain, _unticked = (clinic.examine(clinic.register(name)) for name in ("Own", "Plain", "Unticked"))
    clinic.prepare(own, "For this one alone")
    greens = page(clinic.physician, "greens")
    assert greens.text.count("Keeps the text that you wrote") == 1
    ticks = [f"{each.current_id}.0" for each in (own, plain)]
    again = greens.press("Go on", text="Fit", reviewed=ticks).follow("Change the text or the people")
    assert (again.tree.xpath("//input[@checked]/@value"), again.tree.xpath("//textarea")[0].text.strip()) == (
        ticks,
        "Fit",
    )
    batch = rendered(again.press("Go on", text="Well"))
    assert ("Own text For this one alone" in batch.text, "Well" in batch.text) == (True, True)
    after = batch.press("Discard the batch")
    assert ("unfinished batch" in after.text, "Plain" in after.text) == (False, True)
    assert list(Conclusion.objects.values_list("text", "signed_at")) == [("For this one alone", None)]


@blank
def test_the_page_of_a_replaced_draft_signs_nothing_and_leads_to_the_new_one(clinic, examination):
    old = rendered(page(clinic.physician, "examination", examination).press("Go on", text="First thought"))
    rendered(old.follow("Change the text").press("Go on", text="Second thought"))
    for tab in (old.reload(), old.sign()):
        assert ("was replaced or discarded" in tab.text, "Second thought" in tab.text) == (True, True)
    assert signed_texts() == {}


@blank
@pytest.mark.parametrize("stage", ["typed", "prepared", "signed"])
@pytest.mark.parametrize("way", ["singly", "in a batch"])
def test_a_note_never_follows_a_moved_record(clinic, examination, stage, way):
    tab, right = page(clinic.physician, "examination", examination), clinic.register("Right")
    if stage != "typed":
        tab = rendered(tab.press("Go on", text=SECRET))
    if stage == "signed":
        tab.sign()
    move(clinic, examination, right, reason=f"It is not from the man who {SECRET}")
    stale = tab.press("Go on", text=SECRET) if stage == "typed" else tab.sign()
    assert SECRET not in stale.text
    if way == "singly" or stage == "signed":
        rendered(page(clinic.physician, "examination", examination).press("Go on")).sign()
    else:
        rendered(page(clinic.physician, "greens").press("Go on")).sign()
    conclusion = issuing.latest_signed_conclusion(settled(examination))
    assert (conclusion.particulars.patient, SECRET in str(conclusion.particulars_json)) == ("Right Пётр", False)
    assert SECRET not in page(clinic.physician, "examination", examination).text + exported(right)
    assert "Ёлкин" not in exported(right)


@blank
def test_a_referral_and_the_reason_stay_with_the_person_that_a_record_is_taken_from(clinic, patient):
    examination = clinic.examine(patient, complaints="Dizzy at work", weight_kg=80)
    stale = page(clinic.physician, "follow-up-edit", examination)
    page(clinic.physician, "follow-up-edit", examination).press("Save", referred_to="Cardiologist", note=SECRET)
    moved = move(clinic, examination, clinic.register("Right"), reason="Borrowed a badge", leave_details="on")
    assert (moved.complaints, moved.weight_kg) == ("", None)
    assert "your text was not used" in stale.press("Save", note=SECRET).text
    assert list(FollowUp.objects.values_list("patient", "examination", "note")) == [(patient.id, None, SECRET)]
    card = page(clinic.operator, "patient", patient).text
    assert all(words in card for words in ("Borrowed a badge", "Dizzy at work", "Cardiologist"))
    listed = page(clinic.operator, "follow-up")
    assert "Ёлкин Пётр The record proved to be another person's" in listed.text
    assert "Nobody is here" in listed.follow("Record the outcome").press("Save", outcome="repeated").text

    erasure.erase(patient, clinic.staff[Role.ADMINISTRATOR], "0:0:0", with_conclusions=True)
    assert not any(map(models_that_mention, (SECRET, "Borrowed a badge", "Dizzy at work")))


@blank
def test_a_namesakes_conclusion_is_withdrawn_by_a_move_and_stands_again_when_it_is_moved_back(clinic, patient):
    examination = clinic.examine(patient)
    conclusion = clinic.sign(examination)
    assert (move(clinic, examination, clinic.register()).concluded, verified(clinic, conclusion)) == (
        False,
        "Withdrawn",
    )
    assert (move(clinic, examination, patient).concluded, verified(clinic, conclusion)) == (True, "Valid")


@blank
@pytest.mark.parametrize("what", ["key", "account"])
def test_a_batch_stops_at_a_revocation(clinic, monkeypatch, what):
    for name in "ABCDE":
        clinic.examine(clinic.register(name))
    batch, sign_pdf, count = rendered(page(clinic.physician, "greens").press("Go on")), issuing.sign_pdf, []

    def interrupted(*parts, **options):
        count.append(1)
        if len(count) == 3 and what == "key":
            revoke_key(clinic.key, clinic.staff[Role.ADMINISTRATOR])
        elif len(count) == 3:
            Staff.objects.filter(id=clinic.key.physician_id).update(roles=["physician"], is_active=False)
        return sign_pdf(*parts, **options)

    monkeypatch.setattr(issuing, "sign_pdf", interrupted)
    answer = batch.sign()
    assert (len(signed_texts()), len(count)) == (2, 3)
    assert what == "account" or "Signing stopped" in answer.text
    assert {verified(clinic, one) for one in Conclusion.objects.exclude(signed_at=None)} == {"Valid"}


@blank
def test_the_verification_page_agrees_with_the_command_on_a_signature_after_revocation(clinic, examination):
    conclusion = clinic.sign(examination)
    SigningKey.objects.update(revoked_at=conclusion.signed_at - timedelta(seconds=1))
    assert verified(clinic, conclusion) == "Not valid"


@blank
@pytest.mark.parametrize(
    ("form", "typed", "named"),
    [
        ("examination-details", {"complaints": "Chest pain"}, "the complaints"),
        ("examination-details", {"medication": "Bisoprolol", "device": "Strap"}, "the device, the medication"),
        ("examination-details", {"recorded_at": "01.02.2020"}, "the date or time"),
        ("examination-details", {"systolic_mmhg": 120, "diastolic_mmhg": 80}, "the pressure"),
        ("patient-edit", {"last_name": "Elkin", "corrects": "yes"}, "the name"),
        ("patient-edit", {"last_name": "Elkin"}, "the name"),
        ("patient-edit", {"birth_date": "02.01.1986", "corrects": "no"}, "the date of birth"),
        ("patient-edit", {"personnel_number": "8", "corrects": "yes"}, "the place of work"),
        ("patient-edit", {"has_pacemaker": "on", "corrects": "yes"}, "the heart conditions"),
    ],
)
def test_a_change_to_what_was_signed_returns_it_to_the_queue_however_old(clinic, form, typed, named):
    patient = clinic.register(employer=clinic.employer, personnel_number="7")
    examination = clinic.examine(patient, recorded_at=ago(200))
    conclusion = clinic.sign(examination)
    page(clinic.operator, form, patient if form == "patient-edit" else examination).press("Save", **typed)
    assert not settled(examination).concluded
    assert (f"Out of dateWhat changed: {named}" in queue(clinic), verified(clinic, conclusion)) == (True, "Out of date")
    rendered(page(clinic.physician, "examination", examination).press("Go on", reason="Corrected")).sign()
    assert (settled(examination).concluded, "Nothing is waiting" in queue(clinic)) == (True, True)


def test_a_conclusion_does_not_rest_on_a_detail_that_its_release_did_not_store():
    conclusion = Conclusion(particulars_json={"language": "en", "patient": "Ёлкин Пётр", "device": ""})
    assert conclusion.facts == {"name": "Ёлкин Пётр", "device": ""}


@blank
@pytest.mark.parametrize(
    ("form", "button", "typed"),
    [
        ("examination-options", "Analyse again", {"on_request": "on"}),
        ("examination", "Analyse again", {}),
        ("examination-details", "Save", {}),
        ("patient-edit", "Save", {"last_name": "Married", "corrects": "no"}),
        ("patient-edit", "Save", {"has_pacemaker": "on", "corrects": "no"}),
        ("patient-edit", "Save", {"personnel_number": "8"}),
        ("patient-edit", "Save", {"language": "ru"}),
    ],
)
def test_a_view_option_or_a_later_event_in_a_life_leaves_a_signature_standing(clinic, form, button, typed):
    patient = clinic.register(employer=clinic.employer, personnel_number="7")
    examination = clinic.examine(patient, complaints="Tired\nand thirsty", recorded_at=ago(2))
    clinic.sign(examination)
    page(clinic.operator, form, patient if form == "patient-edit" else examination).press(button, **typed)
    assert (settled(examination).concluded, "Nothing is waiting" in queue(clinic)) == (True, True)
    assert "may be wrong" not in page(clinic.physician, "examination", examination).text


@blank
def test_a_new_pacemaker_withholds_later_results_and_undoing_a_correction_restores_a_signature(clinic, patient):
    before, this_morning = clinic.examine(patient, recorded_at=ago(2)), clinic.examine(patient)
    clinic.sign(before)
    page(clinic.operator, "patient-edit", patient).press("Save", has_pacemaker="on", corrects="no")
    after = clinic.examine(Patient.objects.get())
    assert (settled(before).analysis.zone, after.analysis.obstacle) == ("green", "pacemaker")
    assert settled(this_morning).analysis.obstacle == "pacemaker"
    for name, is_concluded in (("Elkin", False), ("Ёлкин", True)):
        page(clinic.operator, "patient-edit", patient).press("Save", last_name=name)
        assert settled(before).concluded == is_concluded


@blank
@pytest.mark.parametrize(("typed", "stands"), [({}, False), ({"is_former_name": "on"}, True)])
def test_a_merge_asks_whether_the_other_name_was_a_mistake(clinic, patient, typed, stands):
    examination = clinic.examine(clinic.register("Maiden"))
    clinic.sign(examination)
    page(clinic.physician, "merge-confirm", patient, examination.patient).press("Merge", same_person="on", **typed)
    assert settled(examination).concluded == stands


def test_the_draft_pdf_has_the_text_just_typed_and_no_time_that_nobody_gave(clinic, examination):
    answer = page(clinic.physician, "examination", examination).press("Draft PDF", text="Typed this minute")
    printed = pypdf.PdfReader(io.BytesIO(answer.response.content)).pages[0].extract_text()
    assert "Typed this minute" in printed
    assert f"{timezone.localtime(examination.recorded_at):%H:%M}" not in printed
    assert not Conclusion.objects.exists()


def test_a_birth_date_after_an_examination_is_refused_and_a_stored_one_can_be_corrected(clinic, patient):
    examination = clinic.examine(patient, rr_file(), recorded_at=ago(3000))
    born = f"{timezone.localdate() - timedelta(days=800):%d.%m.%Y}"
    assert (
        "before this date of birth"
        in page(clinic.operator, "patient-edit", patient).press("Save", birth_date=born).text
    )
    late = clinic.register("Late", birth_date=timezone.localdate() - timedelta(days=800))
    merged = page(clinic.physician, "merge-confirm", late, patient).press("Merge", same_person="on")
    assert "from before this date of birth" in merged.text

    Patient.objects.filter(id=patient.id).update(birth_date=late.birth_date)
    page(clinic.operator, "examination", examination).press("Analyse again")
    text = rendered(page(clinic.operator, "examination", examination)).text
    assert ("Correct one of them" in text, "-7 years" in text, "Analysis failed" in text) == (True, False, False)
    page(clinic.operator, "patient-edit", patient).press("Save", birth_date=date(1980, 1, 1))
    assert settled(examination).analysis.recipe.age == timezone.localdate(examination.recorded_at).year - 1980


def test_a_worker_registered_at_the_shift_desk_gets_a_shift_check(clinic):
    desk = Tab(clinic.operator, reverse("shift-journal", query={"q": "Новиков Иван", "purpose": "post_shift"}))
    upload = desk.follow("Register a patient").press("Register", birth_date="01.01.1980", sex="M")
    upload.press("Analyse", file=rr_file(), posture="seated")
    assert Patient.objects.get().examinations.get().purpose == "post_shift"


@blank
def test_a_green_from_before_a_new_heart_condition_says_so_and_starts_unticked(clinic, patient):
    examination = clinic.examine(patient, recorded_at=ago(2))
    page(clinic.operator, "patient-edit", patient).press("Save", has_pacemaker="on", corrects="no")
    greens = page(clinic.physician, "greens")
    assert greens.tree.xpath("//input[@checked]") == []
    for tab in (greens, page(clinic.physician, "examination", examination)):
        assert "Entered on the card since: pacemaker" in tab.text


def test_a_merge_keeps_the_longer_past_of_a_heart_condition(clinic):
    kept, duplicate = clinic.register(has_pacemaker=True), clinic.register()
    examination = clinic.examine(kept, recorded_at=ago(5))
    page(clinic.operator, "patient-edit", duplicate).press("Save", has_pacemaker="on", corrects="no")
    page(clinic.physician, "merge-confirm", kept, duplicate).press("Merge", same_person="on")
    assert (Patient.objects.count(), settled(examination).analysis.obstacle) == (1, "pacemaker")


@blank
@pytest.mark.parametrize("way", ["move back", "merge"])
def test_what_stayed_behind_rejoins_a_record_that_is_the_persons_again(clinic, patient, way):
    examination, other = clinic.examine(patient, rr_file("red"), complaints="Chest pain"), clinic.register("Other")
    clinic.sign(examination)
    tomorrow = timezone.localdate() + timedelta(1)
    page(clinic.physician, "follow-up-edit", examination).press("Save", referred_to="Cardiologist", due_on=tomorrow)
    examination = move(clinic, examination, other, leave_details="on")
    stale = page(clinic.operator, "follow-up-left", FollowUp.objects.get())
    if way == "merge":
        page(clinic.physician, "follow-up-edit", examination).press("Save", referred_to="Therapist", note="Fasting")
        page(clinic.physician, "merge-confirm", patient, other).press("Merge", same_person="on")
    else:
        move(clinic, examination, patient)
    entry = FollowUp.objects.get()
    assert (entry.examination, entry.referred_to, entry.due_on) == (examination, "Cardiologist", tomorrow)
    assert entry.note == ("Therapist\nFasting" if way == "merge" else "")
    assert (settled(examination).complaints, settled(examination).concluded) == ("Chest pain", True)
    assert stale.reload().response.status_code == 200


@blank
def test_each_persons_export_holds_their_own_side_of_a_moved_record(clinic):
    wrong, right = clinic.register("Wrong", has_transplant=True), clinic.register("Right")
    examination = clinic.examine(wrong, complaints="Dizzy at work", weight_kg=137.5)
    clinic.sign(examination, SECRET)
    move(clinic, examination, right, leave_details="on", reason="Swapped badges")
    words = ("Dizzy at work", SECRET, '"weight_kg": 137.5', '"transplant"', "Swapped badges")
    assert [word for word in words if word in exported(right)] == []
    assert [word for word in words if word in exported(wrong)] == list(words[:3])


def test_a_referral_stays_on_the_card_when_the_moved_record_is_erased(clinic, patient, examination):
    page(clinic.physician, "follow-up-edit", examination).press("Save", referred_to="Cardiologist")
    right = move(clinic, examination, clinic.register("Right")).patient
    erasure.erase(
        right, clinic.staff[Role.ADMINISTRATOR], erasure.ErasureSummary.of(right).revision_token, with_conclusions=True
    )
    assert "Cardiologist" in page(clinic.operator, "patient", patient).text


@blank
@pytest.mark.parametrize(
    ("what", "stands"),
    [("annulled", False), ("moved", False), ("dated anew", False), ("edited", True), ("erased", True)],
)
def test_a_conclusion_is_out_of_date_when_the_record_that_it_is_compared_with_was_misfiled(
    clinic, patient, what, stands
):
    earlier = clinic.examine(patient, rr_file("red"), recorded_at=ago(30))
    conclusion = clinic.sign(examination := clinic.examine(patient))
    details = page(clinic.physician, "examination-details", earlier)
    if what == "annulled":
        annulled = page(clinic.physician, "examination-annul", earlier).press("Annul", reason="A test file")
    elif what == "moved":
        move(clinic, earlier, clinic.register("Right"))
    elif what == "erased":
        state = erasure.ErasureSummary.of(patient).revision_token
        erasure.erase(patient, clinic.staff[Role.ADMINISTRATOR], state, with_conclusions=False)
        page(clinic.physician, "examination-details", examination).press("Save")
    else:
        details.press("Save", **{"weight_kg": 80} if what == "edited" else {"recorded_at": "01.02.2020"})
    assert (settled(examination).concluded, "that it is compared with" in queue(clinic)) == (stands, not stands)
    if what == "annulled":
        annulled.press("Undo the annulment")
        assert verified(clinic, conclusion) == "Valid"
