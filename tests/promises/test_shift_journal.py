"""A decision stays in its journal, with its author, and says what has changed since."""

import pytest
from django.utils import timezone

from patients.models import Employer
from screening.examinations.analyses import reanalyze
from screening.review.models import FollowUp
from tests.clinic.clinic import settled
from tests.occupational.shifts import baseline, check, decide
from tests.promises.tabs import page
from tests.promises.test_what_is_signed import exported, move


def printed(clinic, **query):
    return page(clinic.operator, "shift-journal-print", **query).text


@pytest.mark.parametrize(
    ("typed", "named"),
    [
        ({"purpose": "screening"}, "the purpose"),
        ({"purpose": "post_shift"}, "the purpose"),
        ({"recorded_at": "01.02.2026 08:00"}, "the date or time"),
        ({"complaints": "Chest pain"}, "the complaints"),
    ],
)
def test_a_refusal_stays_in_its_days_journal_with_a_mark_that_a_new_algorithm_keeps(clinic, patient, typed, named):
    examination = check(clinic, patient)
    decide(clinic, examination, "not_admitted", note="Fever")
    page(clinic.operator, "examination-details", settled(examination)).press("Save", **typed)
    reanalyze(settled(examination).id)
    settled(examination)
    for journal in (printed(clinic), page(clinic.operator, "shift-journal").text):
        assert all(words in journal for words in ("before work", "Not admitted", f"after the decision: {named}"))
    assert ("Now: Chest pain" in printed(clinic)) == ("complaints" in typed)


def test_a_moved_check_is_undecided_in_its_own_employers_journal_and_the_decision_stays_behind(clinic):
    other = Employer.objects.create(organization=clinic.organization, name="Depot")
    examination = check(clinic, clinic.register("Wrong", employer=clinic.employer))
    decide(clinic, examination, "not_admitted", note="Smells of alcohol")
    right = clinic.register("Right", employer=other)
    move(clinic, settled(examination), right)
    old, new = printed(clinic, employer=clinic.employer.id), printed(clinic, employer=other.id)
    assert ("Right" in old, "Wrong Пётр: Not admitted to work. North operator" in old) == (False, True)
    assert ("Right" in new, "Awaiting a decision" in new) == (True, True)
    assert "alcohol" not in new + page(clinic.operator, "examination", examination).text + exported(right)
    assert "The decision is recorded" in decide(clinic, examination).content.decode()


def test_an_overturned_decision_prints_with_its_author_and_an_annulled_check_with_its_reason(clinic, patient):
    examination = check(clinic, patient)
    decide(clinic, examination, "not_admitted", note="Fever")
    page(clinic.physician, "examination", settled(examination)).press("Admitted", note="Measured again")
    assert "Not admitted to work North operator" in printed(clinic)
    page(clinic.physician, "examination-annul", settled(examination)).press("Annul", reason="A drill")
    sheet = page(clinic.operator, "shift-journal-print")
    assert ("Annulled A drill" in sheet.text, len(sheet.tree.xpath("//s"))) == (True, 2)


def test_yesterdays_undecided_check_still_waits_at_the_desk(clinic, patient):
    yesterday = check(clinic, patient, 1)
    waiting = page(clinic.operator, "shift-journal").follow("Awaiting a decision: 1")
    assert f"{timezone.localdate(yesterday.recorded_at):%Y}" in waiting.tree.xpath("string(//tbody/tr/td)")
    assert "Ёлкин" in waiting.text


def test_a_referral_that_is_withdrawn_is_no_longer_due_and_is_again_if_made_again(clinic, patient):
    examination = check(clinic, patient, purpose="post_shift")
    for outcome, entry in (("referred", ""), ("clear", "not_needed"), ("referred", "")):
        decide(clinic, examination, outcome, note="On second thoughts")
        assert list(FollowUp.objects.values_list("outcome", "due_on")) == [(entry, timezone.localdate())]


def test_a_check_with_no_posture_says_why_it_has_no_baseline(clinic, patient):
    baseline(clinic, patient)
    assert "No posture is given" in page(clinic.operator, "examination", check(clinic, patient, posture="")).text


def test_a_decision_rejoins_a_check_that_is_moved_back(clinic, patient):
    decide(clinic, examination := check(clinic, patient), "not_admitted", note="Fever")
    decide(clinic, examination := move(clinic, settled(examination), clinic.register("Other")), note="Well")
    decide(clinic, settled(examination), "repeat", note="Restless")
    examination = move(clinic, settled(examination), patient)
    assert ([one.note for one in examination.decisions.all()], examination.awaits_decision) == (["Fever"], False)
    decide(clinic, examination, note="Recovered")
    assert [one.note for one in examination.decisions.all()] == ["Fever", "Recovered"]


def test_an_operator_does_not_withdraw_a_physicians_referral(clinic, patient):
    examination = check(clinic, patient, purpose="post_shift")
    page(clinic.physician, "examination", examination).press("Referred", note="Chest pain")
    decide(clinic, settled(examination), "clear", note="Feels better")
    assert (examination.decisions.count(), FollowUp.objects.get().outcome) == (2, "")
    page(clinic.physician, "examination", settled(examination)).press("No action", note="A bruise")
    assert FollowUp.objects.get().outcome == "not_needed"


def test_a_decision_on_what_is_no_longer_a_check_is_refused_with_a_reason(clinic, patient):
    stale = page(clinic.operator, "examination", examination := check(clinic, patient))
    page(clinic.physician, "examination-details", examination).press("Save", purpose="screening")
    assert "has just been changed" in stale.press("Not admitted", note="Fever").text
    assert not examination.decisions.exists()
