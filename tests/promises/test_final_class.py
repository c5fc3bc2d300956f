"""The physician has the last word: the standing, the follow-up, the lists and the exports go by the final class."""

import csv
import io
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from analysis.simulation import simulate_fibrillation
from patients.roles import Role
from screening.conclusions import translations
from screening.conclusions.keys import revoke_key
from screening.conclusions.models import SigningKey
from screening.examinations import analyses
from screening.examinations.analyses import reanalyze
from screening.examinations.models import Urgency
from screening.examinations.standing_rules import update_standing
from screening.review.models import FollowUp
from tests.clinic.clinic import as_file, rr_file, settled
from tests.promises.tabs import page
from tests.promises.test_findings import DISMISSED, FAST_RUN, due_in, edit, find_an_alert, queued
from tests.promises.test_what_is_signed import move

pytestmark = pytest.mark.usefixtures("blank_pdfs")
REASON = "Known from <b>earlier</b> visits"
FIBRILLATION = as_file(simulate_fibrillation(hr=90, duration_s=70).intervals)
SHORT = rr_file(duration_s=70)


def classed(clinic, examination, final_class):
    clinic.sign(settled(examination), reason="Corrected", final_class=final_class, class_reason=REASON)
    return settled(examination)


def examined(clinic, zone, final_class, name="Ёлкин", **details):
    content = rr_file(zone) if isinstance(zone, str) else zone
    return classed(clinic, clinic.examine(clinic.register(name), content, **details), final_class)


def complain(clinic, examination, complaints="Dizzy"):
    page(clinic.operator, "examination-details", examination).press("Save", complaints=complaints)
    return settled(examination)


def days_left(examination):
    return due_in(examination) if FollowUp.objects.filter(examination=examination, outcome="").exists() else None


def state(examination):
    return examination.final_class, examination.urgency, days_left(examination)


def rescore(monkeypatch, examination, zone):
    """Analyse again with a stand-in for a later algorithm that finds this zone."""
    compute = analyses.compute

    def later(analysis):
        compute(analysis)
        analysis.zone = analysis.result["pars"]["zone"] = zone
        return ()

    monkeypatch.setattr(analyses, "compute", later)
    reanalyze(examination.id)
    return settled(examination)


@pytest.mark.parametrize(
    ("record", "final_class", "urgency", "days"),
    [
        ("green", "yellow", Urgency.YELLOW, 90),
        ("green", "red", Urgency.RED, 14),
        ("red", "yellow", Urgency.YELLOW, 90),
        ("red", "green", Urgency.GREEN, None),
        ("yellow", "yellow", Urgency.YELLOW, 90),
        pytest.param(SHORT, "red", Urgency.RED, 14, id="no PARS, red"),
        pytest.param(SHORT, "green", Urgency.GREEN, None, id="no PARS, green"),
        pytest.param(FAST_RUN, "green", Urgency.ALERT, 3, id="alert"),
        pytest.param(FIBRILLATION, "yellow", Urgency.RHYTHM, 7, id="rhythm"),
    ],
)
def test_the_class_sets_urgency_and_follow_up_but_for_an_alert_or_a_rhythm(clinic, record, final_class, urgency, days):
    examination = examined(clinic, record, final_class)
    assert state(examination) == (final_class, urgency, days)
    assert (examination.concluded, examination.class_reason, queued(clinic)) == (True, REASON, [])


def test_a_draft_s_class_counts_for_nothing(clinic):
    examination = clinic.examine(content=rr_file("red"))
    clinic.prepare(examination, final_class="green", class_reason=REASON)
    update_standing(examination)
    assert state(examination) == ("", Urgency.RED, None)


def test_the_class_replaces_the_other_findings_that_the_physician_saw_and_the_list_keeps_them(clinic):
    examination = examined(clinic, "green", "green", systolic_mmhg=170, diastolic_mmhg=100)
    assert (examination.analysis.urgency, examination.urgency) == (Urgency.OTHER, Urgency.GREEN)
    assert "Green zone; Unusual pressure" in page(clinic.operator, "examinations").text


def test_a_lowering_class_lapses_while_the_conclusion_is_out_of_date(clinic):
    examination = complain(clinic, examined(clinic, "red", "green"))
    assert (*state(examination), examination.class_reason) == ("", Urgency.RED, 14, "")
    assert state(complain(clinic, examination, "")) == ("green", Urgency.GREEN, None)


def test_a_raising_class_holds_while_the_conclusion_is_out_of_date_and_orders_the_queue(clinic):
    clinic.examine(clinic.register("Yellow"), rr_file("yellow"))
    examination = complain(clinic, examined(clinic, "green", "red", "Raised"))
    assert (*state(examination), examination.concluded) == ("red", Urgency.RED, 14, False)
    assert queued(clinic) == ["Raised", "Yellow"]


def test_a_class_equal_to_the_zone_changes_no_date_and_does_not_outlast_its_conclusion(clinic):
    examination = examined(clinic, "yellow", "")
    FollowUp.objects.update(due_on=timezone.localdate() + timedelta(days=5))
    assert state(examination := classed(clinic, examination, "yellow")) == ("yellow", Urgency.YELLOW, 5)
    assert state(complain(clinic, examination)) == ("", Urgency.YELLOW, 5)


@pytest.mark.parametrize(("zone", "final_class"), [("yellow", "green"), ("green", "yellow")])
def test_a_graver_zone_under_a_new_algorithm_takes_effect(clinic, monkeypatch, zone, final_class):
    examination = rescore(monkeypatch, examined(clinic, zone, final_class), "red")
    assert (*state(examination), queued(clinic)) == ("", Urgency.RED, 14, ["Ёлкин"])


def test_an_alert_under_a_new_algorithm_outranks_a_raising_class(clinic, monkeypatch):
    examination = examined(clinic, "green", "yellow")
    find_an_alert(monkeypatch)
    reanalyze(examination.id)
    assert state(settled(examination)) == ("yellow", Urgency.ALERT, 3)


def test_a_milder_zone_under_a_new_algorithm_does_not_bring_the_overruled_one_back(clinic, monkeypatch):
    examination = rescore(monkeypatch, examined(clinic, "red", "green"), "yellow")
    assert (*state(examination), examination.standing.earlier) == ("green", Urgency.GREEN, None, ())


def test_the_class_does_not_cover_a_graver_finding_that_an_operator_made_and_removed(clinic, monkeypatch):
    examination = examined(clinic, "yellow", "green")
    with monkeypatch.context() as patch:
        find_an_alert(patch)
        examination = edit(clinic.operator, examination, '{"marks": [{"from_s": 0, "to_s": 3, "mark": 4}]}')
    examination = edit(clinic.operator, examination, "{}")
    assert (examination.concluded, examination.urgency, queued(clinic)) == (True, Urgency.ALERT, ["Ёлкин"])


def test_the_class_stays_with_its_person_when_the_record_is_moved(clinic):
    examination = examined(clinic, "green", "red")
    first, other = examination.patient, clinic.register("Other")
    examination = move(clinic, examination, other)
    assert (*state(examination), examination.class_reason) == ("", Urgency.GREEN, None, "")
    assert FollowUp.objects.get(outcome="").patient == first
    assert state(move(clinic, examination, first)) == ("red", Urgency.RED, 14)


def test_the_class_goes_with_an_annulment_and_returns_when_that_is_undone(clinic):
    examination = examined(clinic, "green", "red")
    page(clinic.physician, "examination-annul", examination).press("Annul", reason="A trial run")
    assert state(settled(examination)) == ("", Urgency.GREEN, None)
    page(clinic.physician, "examination-annul", examination).press("Undo the annulment")
    assert state(settled(examination)) == ("red", Urgency.RED, 14)


@pytest.mark.parametrize(
    ("zone", "final_class", "outcome", "days"), [("red", "green", "", 30), ("green", "red", "in_care", None)]
)
def test_an_annulment_and_its_undoing_leave_an_edited_entry_as_it_was(clinic, zone, final_class, outcome, days):
    examination = examined(clinic, zone, final_class)
    page(clinic.physician, "follow-up-edit", examination).press("Save", referred_to="Cardiologist", outcome=outcome)
    for button in ("Annul", "Undo the annulment"):
        page(clinic.physician, "examination-annul", examination).press(button, reason="A slip")
        assert days_left(examination) == days


def test_the_class_goes_with_a_conclusion_that_was_signed_after_its_key_was_revoked(clinic):
    examination = examined(clinic, "green", "red")
    SigningKey.objects.update(revoked_at=timezone.now() - timedelta(days=1))
    update_standing(examination)
    assert (examination.final_class, examination.urgency) == ("", Urgency.GREEN)


def test_the_class_outlasts_a_later_revocation_and_a_translation(clinic):
    examination = examined(clinic, "red", "green")
    physician = clinic.staff[Role.PHYSICIAN]
    clinic.sign_draft(translations.prepare_translation(examination.conclusions.get(), physician))
    revoke_key(clinic.key, physician)
    update_standing(examination)
    assert (*state(examination), examination.concluded) == ("green", Urgency.GREEN, None, True)


def test_each_correction_replaces_the_class_and_dates_the_automatic_entry(clinic):
    examination = examined(clinic, "red", "")
    steps = [state(classed(clinic, examination, each)) for each in ("yellow", "", "green", "yellow")]
    assert steps == [
        ("yellow", Urgency.YELLOW, 90),
        ("", Urgency.RED, 14),
        ("green", Urgency.GREEN, None),
        ("yellow", Urgency.YELLOW, 90),
    ]


@pytest.mark.parametrize("final_class", ["yellow", "green"])
def test_a_milder_class_leaves_an_entry_that_a_person_edited(clinic, final_class):
    examination = examined(clinic, "red", "")
    page(clinic.physician, "follow-up-edit", examination).press("Save", referred_to="Cardiologist")
    assert days_left(classed(clinic, examination, final_class)) == 14


def test_an_operator_who_restores_a_class_does_not_move_the_date_back(clinic):
    examination = complain(clinic, examined(clinic, "red", "yellow"))
    assert state(complain(clinic, examination, "")) == ("yellow", Urgency.YELLOW, 14)


def test_the_class_keeps_its_entry_when_the_examination_becomes_a_shift_check(clinic):
    examination = examined(clinic, "green", "yellow", posture="seated")
    page(clinic.physician, "examination-details", examination).press("Save", purpose="pre_shift")
    assert settled(examination).is_shift_check
    assert state(settled(examination)) == ("yellow", Urgency.YELLOW, 90)
    assert "Yellow zone physician's class" in page(clinic.operator, "shift-journal").text


def test_every_list_shows_the_class_first_as_the_physician_s_with_the_computed_zone_beside_it(clinic):
    examination = complain(clinic, examined(clinic, "green", "red"))
    lists = [page(clinic.physician, name) for name in ("queue", "examinations", "follow-up")]
    for tab in (*lists, page(clinic.physician, "patient", examination.patient)):
        (row,) = tab.tree.xpath("//tr[.//*[contains(@class, 'computed')]]")
        words = " ".join(row.text_content().split())
        assert f"Red zone physician's class Computed: {examination.analysis.score} · Green zone" in words
        assert row.xpath(".//*[starts-with(@class, 'zone ')]/@class") == ["zone red"]


def test_editing_away_an_alert_that_outranked_the_class_does_not_move_the_date_back(clinic):
    examination = classed(clinic, examined(clinic, FAST_RUN, ""), "yellow")
    assert state(edit(clinic.physician, examination, DISMISSED)) == ("yellow", Urgency.YELLOW, 3)


def test_a_class_that_an_alert_outranks_is_listed_without_its_colour(clinic):
    examined(clinic, FAST_RUN, "green")
    tab = page(clinic.physician, "follow-up")
    assert "Alert Green zone physician's class" in tab.text
    assert not tab.tree.xpath("//main//*[starts-with(@class, 'zone ')]")


def test_the_spreadsheet_gives_the_class_and_its_reason_before_the_computed_zone(clinic):
    examination = examined(clinic, "yellow", "green")
    content = clinic.physician.get(reverse("examination-export", args=[examination.id, "csv"])).content
    rows = [row for row in csv.reader(io.StringIO(content.decode())) if row[0] in ("final_class", "zone")]
    assert [(row[0], row[2]) for row in rows] == [("final_class", "green"), ("zone", "yellow")]
    assert rows[0][-1] == REASON
