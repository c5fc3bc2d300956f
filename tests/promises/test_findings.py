"""No grave finding is lost: one standing, lowered only by a physician, with a date that only comes forward."""

from datetime import datetime, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from analysis.dynamics.functional import PROTOCOLS, Trial
from analysis.simulation import simulate_day, simulate_fibrillation
from analysis.text import Text
from patients.models import AuditEvent
from patients.roles import Role
from screening.campaigns.progress import with_outcomes
from screening.dynamics.protocols import STOP_REASONS
from screening.examinations import analyses
from screening.examinations.analyses import reanalyze, request_analysis
from screening.examinations.models import Cause, Examination, Urgency
from screening.examinations.urgency import grounds_of
from screening.recipe import Recipe
from screening.review.models import FollowUp
from tests.api.calling import program
from tests.campaigns.campaigning import enrol, new_campaign
from tests.clinic.clinic import as_file, rr_file, settled
from tests.history.past import ago
from tests.occupational.shifts import check, decide
from tests.promises.tabs import page, with_fast_run
from tests.promises.test_what_is_signed import move, queue, rendered, verified

pytestmark = pytest.mark.usefixtures("blank_pdfs")
FAST_RUN, DISMISSED = with_fast_run()


def queued(clinic):
    return [row.patient.last_name for row in clinic.physician.get("/to-sign/").context["page"]]


def due_in(examination):
    return (FollowUp.objects.get(examination=examination, outcome="").due_on - timezone.localdate()).days


def edit(client, examination, corrections):
    page(client, "editor", examination).press("Save as", corrections=corrections)
    return settled(examination)


def find_an_alert(monkeypatch):
    """Stand in for a later algorithm that finds a pause."""
    compute = analyses.compute

    def stricter(analysis):
        compute(analysis)
        analysis.result["quality"]["alerts"] = ["pause"]
        return ()

    monkeypatch.setattr(analyses, "compute", stricter)


def test_an_alert_that_an_operator_edits_away_stays_until_a_physician_accepts_the_edit(clinic):
    clinic.examine(clinic.register("Red"), rr_file("red"))
    entry = enrol(clinic, campaign := new_campaign(clinic), "Edited")
    edited = edit(clinic.operator, clinic.examine(entry.patient, FAST_RUN), DISMISSED)
    assert (edited.analysis.zone, queued(clinic)) == ("green", ["Edited", "Red"])
    assert ("Earlier finding: Alert" in queue(clinic), "Green zone" in queue(clinic)) == (True, False)
    assert "No greens are waiting" in page(clinic.physician, "greens").text
    assert (
        with_outcomes(campaign).get().outcome,
        "Alert" in page(clinic.operator, "worklist", campaign, state="done").text,
    ) == (
        "withheld",
        True,
    )
    assert page(clinic.operator, "examination", edited).button("I have reviewed") is None

    page(clinic.physician, "examination-options", edited).press("Analyse again", on_request="on")
    tab = rendered(page(clinic.physician, "examination", edited))
    assert "They count until one does: Alert. Three or more premature beats" in tab.text
    assert ("the warning on this page does" in tab.text, "No special" in tab.text) == (True, False)
    tab.press("I have reviewed the edit")
    greens = page(clinic.physician, "greens")
    assert ("The record was edited" in greens.text, greens.tree.xpath("//input[@checked]")) == (True, [])
    assert AuditEvent.objects.get(action="reviewed").subject_id == edited.id


def test_a_physicians_own_edit_lowers_at_once_and_a_signature_accepts_an_operators(clinic):
    assert clinic.key
    own, theirs = (clinic.examine(content=FAST_RUN) for _ in range(2))
    assert edit(clinic.physician, own, DISMISSED).urgency == Urgency.GREEN
    signing = rendered(page(clinic.physician, "examination", edit(clinic.operator, theirs, DISMISSED)).press("Go on"))
    assert "By signing you accept the change" in signing.text
    signing.sign()
    assert (settled(theirs).urgency, FollowUp.objects.count()) == (Urgency.GREEN, 0)


def test_a_review_from_a_stale_page_accepts_nothing(clinic):
    examination = edit(clinic.operator, clinic.examine(content=FAST_RUN), DISMISSED)
    stale = page(clinic.physician, "examination", examination)
    page(clinic.operator, "examination-details", examination).press("Save", complaints="Palpitations")
    assert "has just changed" in stale.press("I have reviewed").text
    assert settled(examination).urgency == Urgency.ALERT


def test_a_finding_outlasts_a_change_of_the_card_and_an_analysis_that_fails(clinic, patient, monkeypatch):
    examination = clinic.examine(patient, rr_file("red"))
    page(clinic.operator, "patient-edit", patient).press("Save", has_pacemaker="on")
    assert (settled(examination).analysis.zone, "Earlier finding: Red zone" in queue(clinic)) == ("", True)
    alert = clinic.examine(clinic.register("Failed"), FAST_RUN)
    monkeypatch.setattr(analyses, "compute", lambda job: 1 / 0)
    edit(clinic.operator, alert, DISMISSED)
    assert (queued(clinic), "Alert Analysis failed" in queue(clinic)) == (["Failed", "Ёлкин"], True)


def test_a_graver_finding_brings_the_date_forward_at_once_and_a_milder_one_never_puts_it_back(clinic, monkeypatch):
    examination = clinic.examine(content=rr_file("yellow"))
    clinic.sign(examination)
    assert due_in(examination) == 90
    with monkeypatch.context() as later:
        find_an_alert(later)
        reanalyze(examination.id)
        assert (settled(examination).concluded, due_in(examination)) == (False, 3)
    assert "Out of dateWhat changed: the result" in queue(clinic)
    page(clinic.physician, "examination", examination).press("Analyse again")
    assert (settled(examination).urgency, due_in(examination)) == (Urgency.YELLOW, 3)


def test_a_graver_finding_reopens_a_closed_follow_up_and_keeps_its_outcome(clinic, monkeypatch):
    examination = clinic.examine(content=rr_file("yellow"))
    clinic.sign(examination)
    form = page(clinic.operator, "follow-up-edit", examination)
    assert "Select a valid choice" in form.press("Save", outcome="not_needed").text
    form.press("Save", outcome="nothing_found")
    find_an_alert(monkeypatch)
    reanalyze(examination.id)
    assert (due_in(settled(examination)), FollowUp.objects.get().note) == (
        3,
        "Earlier outcome: worked up; nothing found.",
    )


def test_a_new_algorithm_that_finds_nothing_graver_leaves_a_signature_standing(clinic):
    examination = clinic.examine(content=rr_file("red"))
    clinic.sign(examination)
    reanalyze(examination.id)
    assert (settled(examination).concluded, queued(clinic), due_in(examination)) == (True, [], 14)


def test_a_physicians_correction_to_green_closes_the_follow_up_that_the_program_opened(clinic):
    examination = clinic.examine(content=FAST_RUN)
    clinic.sign(examination)
    examination = edit(clinic.physician, examination, DISMISSED)
    assert due_in(examination) == 3
    clinic.sign(examination, reason="An artefact")
    assert FollowUp.objects.get().outcome == "not_needed"


def test_a_day_with_severely_depressed_variability_ranks_with_the_reds(clinic):
    day = simulate_day(hr=85, vlf=40, lf=20, hf=10, recorded_at=datetime(2026, 1, 1, 9))  # noqa: DTZ001
    flat = 700 + (day.intervals - day.intervals.mean()) * 33 / day.intervals.std()
    clinic.examine(clinic.register("Yellow"), rr_file("yellow"))
    examination = clinic.examine(clinic.register("Day"), as_file(flat))
    assert (queued(clinic), "Severely depressed variability Long record" in queue(clinic)) == (["Day", "Yellow"], True)
    clinic.sign(examination)
    assert due_in(examination) == 14


def stopped(reason):
    return Trial(PROTOCOLS["orthostatic"], {}, reason)


@pytest.mark.parametrize(
    ("reason", "ground"),
    [
        *zip(map(STOP_REASONS.get, ("dizziness", "pain")), ["symptom"] * 2, strict=True),
        *zip(map(STOP_REASONS.get, ("refusal", "technical")), ["unfinished"] * 2, strict=True),
        (STOP_REASONS["unstated"], "stopped"),
        (Text("Потеря сознания", "Потеря сознания"), "symptom"),
        (Text("Больше не мог стоять", "Больше не мог стоять"), "stopped"),
    ],
)
def test_why_a_test_was_stopped_is_a_finding_even_with_no_result(reason, ground):
    assert grounds_of(None, Recipe(trial=stopped(reason))) == (ground,)


def test_a_test_stopped_for_near_fainting_comes_first_and_an_operator_cannot_remove_that(clinic):
    clinic.examine(clinic.register("Red"), rr_file("red"))
    examination, operator = clinic.examine(clinic.register("Faint")), clinic.staff[Role.OPERATOR]
    request_analysis(examination, Cause.STAGES, operator, trial=stopped(STOP_REASONS["dizziness"]))
    assert (settled(examination).analysis.zone, queued(clinic)) == ("green", ["Faint", "Red"])
    assert ("Test stopped for a symptom" in queue(clinic), "Green zone" in queue(clinic)) == (True, False)
    clinic.sign(settled(examination))
    request_analysis(settled(examination), Cause.STAGES, operator, trial=None)
    assert (due_in(settled(examination)), queued(clinic)) == (3, ["Faint", "Red"])
    assert "Earlier finding: Test stopped for a symptom" in queue(clinic)


def test_fibrillation_at_a_shift_check_reaches_the_physician_whatever_is_decided(clinic, patient):
    irregular = check(clinic, patient, content=as_file(simulate_fibrillation(hr=90, duration_s=62).intervals))
    decide(clinic, check(clinic, clinic.register("Calm")))
    decide(clinic, irregular, note="Feels well")
    assert (queued(clinic), due_in(irregular)) == (["Ёлкин"], 7)
    rendered(page(clinic.physician, "examination", irregular)).press("I have reviewed it")
    assert (queued(clinic), due_in(irregular)) == ([], 7)


@pytest.mark.parametrize("year", ["0027", "2207"])
def test_a_due_date_in_another_age_is_refused(clinic, examination, year):
    answer = page(clinic.physician, "follow-up-edit", examination).press("Save", due_on=f"{year}-01-05")
    assert ("Check the year" in answer.text, FollowUp.objects.count()) == (True, 0)


def test_a_short_record_leaves_the_queue_once_it_is_repeated_unless_it_has_something_to_say(clinic, patient):
    short = rr_file(duration_s=100)
    silent = clinic.examine(patient, short)
    clinic.examine(patient, short, recorded_at=ago(30))
    clinic.examine(patient, short, complaints="Chest pain")
    assert len(queued(clinic)) == 3
    repeat = clinic.examine(patient, recorded_at=timezone.now() + timedelta(minutes=1))
    assert (len(queued(clinic)), settled(silent).awaits_physician) == (3, False)
    assert "Repeated, so none is needed" in page(clinic.operator, "examinations").text
    page(clinic.physician, "examination-annul", repeat).press("Annul", reason="A colleague's finger")
    assert settled(silent).awaits_physician


def test_an_annulled_examination_stays_visible_counts_nowhere_and_can_be_reinstated(clinic):
    entry = enrol(clinic, campaign := new_campaign(clinic))
    examination = clinic.examine(entry.patient, rr_file("red"))
    conclusion, stale = clinic.sign(examination), page(clinic.operator, "examination-details", examination)
    form = page(clinic.physician, "examination-annul", examination)
    assert "This field is required" in form.press("Annul").text
    annulled = form.press("Annul", reason="A test file")
    assert "Annulled A test file" in page(clinic.operator, "patient", entry.patient).text
    assert (with_outcomes(campaign).get().outcome, verified(clinic, conclusion)) == ("waiting", "Withdrawn")
    assert (queued(clinic), FollowUp.objects.get().outcome) == ([], "not_needed")
    assert "is annulled, so it cannot" in stale.press("Save", complaints="Late").text
    assert "Since last time" not in page(clinic.operator, "examination", clinic.examine(entry.patient)).text

    annulled.press("Undo the annulment")
    assert (verified(clinic, conclusion), due_in(examination)) == ("Valid", 14)


def test_of_two_annulled_uploads_of_a_recording_only_one_is_reinstated(clinic, patient, examination):
    page(clinic.physician, "examination-annul", examination).press("Annul", reason="A mistake")
    again = clinic.examine(patient)
    page(clinic.physician, "examination-annul", again).press("Annul", reason="A mistake")
    for one in (examination, again):
        page(clinic.physician, "examination", one).press("Undo the annulment")
    assert Examination.objects.in_force().get() == examination


def test_a_repeat_that_was_confirmed_can_be_annulled_and_reinstated(clinic, patient, examination):
    again = clinic.examine(patient)
    page(clinic.physician, "examination-annul", again).press("Annul", reason="A mistake").press("Undo the annulment")
    assert Examination.objects.in_force().count() == 2


def test_an_annulled_recording_may_be_uploaded_again_but_then_not_reinstated(clinic, patient, examination):
    annulled = page(clinic.physician, "examination-annul", examination).press("Annul", reason="Wrong details")
    page(clinic.operator, "upload", patient).press("Analyse", file=rr_file())
    assert "has been uploaded again" in annulled.press("Undo the annulment").text
    assert (Examination.objects.count(), Examination.objects.in_force().count()) == (2, 1)


def test_a_review_does_not_count_for_the_person_that_the_check_is_moved_to(clinic, patient):
    irregular = check(clinic, patient, content=as_file(simulate_fibrillation(hr=90, duration_s=62).intervals))
    page(clinic.physician, "examination", irregular).press("I have reviewed it")
    decide(clinic, moved := move(clinic, irregular, clinic.register("Right")), note="Feels well")
    assert (queued(clinic), due_in(moved)) == (["Right"], 7)


def test_a_signed_alert_that_a_new_algorithm_drops_counts_until_a_physician_signs_anew(clinic, monkeypatch):
    with monkeypatch.context() as earlier:
        find_an_alert(earlier)
        clinic.sign(examination := clinic.examine())
    reanalyze(examination.id)
    assert (settled(examination).concluded, queued(clinic), due_in(examination)) == (True, [], 3)
    assert "Earlier finding: Alert" in page(clinic.operator, "examinations").text
    assert "no longer finds these" in page(clinic.operator, "examination", examination).text
    clinic.sign(settled(examination), reason="No pause")
    assert (settled(examination).urgency, FollowUp.objects.get().outcome) == (Urgency.GREEN, "not_needed")


def test_an_alert_that_comes_after_a_dismissed_one_brings_the_date_forward_again(clinic, monkeypatch):
    clinic.sign(examination := clinic.examine(content=FAST_RUN))
    edit(clinic.physician, examination, DISMISSED)
    page(clinic.physician, "follow-up-edit", examination).press("Save", due_on=timezone.localdate() + timedelta(90))
    assert due_in(examination) == 90
    find_an_alert(monkeypatch)
    reanalyze(examination.id)
    assert due_in(settled(examination)) == 3


def test_an_overdue_follow_up_is_still_overdue_when_an_annulment_is_undone(clinic):
    clinic.sign(examination := clinic.examine(content=FAST_RUN))
    FollowUp.objects.update(due_on=timezone.localdate() - timedelta(5))
    other = clinic.examine(examination.patient)
    annulled = page(clinic.physician, "examination-annul", examination).press("Annul", reason="A test file")
    offered = page(clinic.physician, "smoothed", other).tree.xpath("//option/@value")
    annulled.press("Undo the annulment")
    assert (due_in(examination), str(examination.id) in offered) == (-5, False)
    assert str(examination.id) in page(clinic.physician, "smoothed", other).tree.xpath("//option/@value")


def test_exports_of_a_green_say_why_its_test_was_stopped_and_what_an_edit_removed(clinic):
    faint, api = clinic.examine(), program(clinic, Role.PHYSICIAN)
    request_analysis(faint, Cause.STAGES, clinic.staff[Role.OPERATOR], trial=stopped(STOP_REASONS["dizziness"]))
    edited = edit(clinic.operator, clinic.examine(content=FAST_RUN), DISMISSED)
    for examination, finding in ((faint, "Dizziness or near-fainting"), (edited, "premature beats in a row")):
        table = clinic.physician.get(reverse("examination-export", args=[examination.id, "csv"])).content.decode()
        report = api.get(f"/api/v1/examinations/{examination.id}/fhir").json()["entry"][0]["resource"]["conclusion"]
        assert (finding in table, finding in report, "No special" in report) == (True, True, False)
