import pytest
from django.urls import reverse
from django.utils import timezone

from analysis.record import Mark
from analysis.simulation import simulate_fibrillation
from patients.models import AuditEvent, Patient
from patients.roles import Role
from screening.examinations.analyses import request_analysis
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import Cause
from screening.occupational.models import Decision
from screening.occupational.shift_check import ShiftCheck
from screening.recipe import Corrections, UserMark
from tests.clinic.clinic import as_file, settled, text_of
from tests.history.past import ago
from tests.occupational.shifts import baseline, check, decide

FIBRILLATION = as_file(simulate_fibrillation(hr=90, duration_s=62).intervals)


def page(clinic, examination):
    return text_of(clinic.operator.get(examination.get_absolute_url()))


def test_a_minute_is_judged_by_the_persons_own_past_once_there_are_five_records(clinic, patient):
    *_, fifth = baseline(clinic, patient)
    assert "So far: 4." in page(clinic, fifth)
    assert "As usual for this person" in page(clinic, check(clinic, patient, 1))
    strained = check(clinic, patient, 0, "yellow")
    assert ShiftCheck(strained).flags == {"hr": 1, "rmssd": -1, "si": 1}
    assert "towards strain" in page(clinic, strained)


def test_what_is_strain_for_one_person_is_usual_for_another(clinic, patient):
    baseline(clinic, clinic.register("Calm"))
    baseline(clinic, patient, zone="yellow")
    assert ShiftCheck(check(clinic, patient, 1, "yellow")).finding == "usual"
    assert "away from strain" in page(clinic, check(clinic, patient))


def test_unlike_unusable_and_failed_checks_stay_out_of_the_baseline(clinic, patient):
    members = baseline(clinic, patient, 2)
    check(clinic, patient, 9, posture="supine")
    check(clinic, patient, 8, rhythm={"duration_s": 120})
    check(clinic, patient, 7, rhythm={"duration_s": 300})
    check(clinic, patient, 6, content=FIBRILLATION)
    check(clinic, patient, 5, purpose="post_shift")
    decide(clinic, check(clinic, patient, 4), "not_admitted", note="Fever")
    decide(clinic, members[0])
    today = ShiftCheck(check(clinic, patient))
    assert [member.id for member in today.baseline.members] == [member.id for member in reversed(members)]


def test_an_irregular_rhythm_is_never_called_usual(clinic, patient):
    baseline(clinic, patient)
    irregular = check(clinic, patient, content=FIBRILLATION)
    assert ShiftCheck(irregular).finding == "not_judged"
    assert ShiftCheck(irregular).explanation == "Irregular rhythm. Take an ECG."
    assert "despite: a record that cannot be judged" in text_of(decide(clinic, irregular))


def test_the_end_of_a_shift_gets_its_own_baseline_and_is_set_beside_its_start(clinic, patient):
    baseline(clinic, patient)
    morning = check(clinic, patient, recorded_at=ago(0, hours=9))
    evening = check(clinic, patient, 0, "yellow", purpose="post_shift")
    assert (ShiftCheck(evening).finding, ShiftCheck(evening).before_shift.id) == ("unusual", morning.id)
    baseline(clinic, patient, zone="yellow", purpose="post_shift")
    assert ShiftCheck(evening).finding == "usual"


def test_one_post_records_pressure_and_decision_and_returns_to_the_desk(clinic, patient):
    examination = check(clinic, patient)
    response = decide(clinic, examination, complaints="Жалоб нет.")
    assert response.redirect_chain == [(reverse("shift-journal"), 302)]
    decision, examination = Decision.objects.get(), settled(examination)
    assert (decision.outcome, decision.finding, decision.complaints) == ("admitted", "no_baseline", "")
    assert (decision.decided_by, round(decision.hr)) == (clinic.staff[Role.OPERATOR], 66)
    assert (examination.systolic_mmhg, examination.diastolic_mmhg, is_outdated(examination)) == (120, 80, False)
    assert response.context["undecided"] == 0
    assert AuditEvent.objects.get(action="decided").subject_id == examination.id


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"systolic_mmhg": "", "diastolic_mmhg": ""}, "Enter the pressure"),
        ({"systolic_mmhg": 80, "diastolic_mmhg": 120}, "must be below"),
        ({"systolic_mmhg": 1200}, "less than or equal to 300"),
        ({"systolic_mmhg": 140}, "despite: pressure outside"),
        ({"diastolic_mmhg": 59}, "despite: pressure outside"),
        ({"complaints": "Chest pain"}, "despite: complaints"),
        ({"outcome": "not_admitted"}, "Give the reason"),
        ({"outcome": "clear"}, "Press the button"),
    ],
)
def test_a_doubtful_decision_is_sent_back_and_saves_nothing(clinic, patient, fields, error):
    examination = check(clinic, patient)
    assert error in text_of(decide(clinic, examination, **fields))
    assert (Decision.objects.count(), settled(examination).systolic_mmhg) == (0, None)


def test_the_clinician_may_admit_despite_a_flag_with_a_note(clinic, patient):
    baseline(clinic, patient)
    strained = check(clinic, patient, 0, "yellow")
    assert "despite: indices that are unusual" in text_of(decide(clinic, strained))
    decide(clinic, strained, note="Ran up the stairs")
    assert Decision.objects.get().flags["hr"] == 1


def test_a_stale_form_cannot_overwrite_a_decision_and_a_correction_keeps_both(clinic, patient):
    examination = check(clinic, patient, systolic_mmhg=120, diastolic_mmhg=80)
    seen = examination.revision_token
    decide(clinic, examination, "repeat")
    assert "has just been changed or decided" in text_of(decide(clinic, examination, seen=seen))
    assert "Say why the decision changes" in text_of(decide(clinic, examination))
    decide(clinic, examination, note="Pressed the wrong button")
    assert list(Decision.objects.values_list("outcome", flat=True)) == ["repeat", "admitted"]


@pytest.mark.parametrize(("cause", "wants_a_look"), [(Cause.EDITED, True), (Cause.UPGRADED, False)])
def test_an_edit_after_the_decision_asks_for_a_second_look_and_an_upgrade_does_not(
    clinic, patient, cause, wants_a_look
):
    examination = check(clinic, patient)
    decide(clinic, examination)
    corrections = Corrections(marks=(UserMark(10, 11, Mark.ARTEFACT),) if cause == Cause.EDITED else ())
    request_analysis(settled(examination), cause, None, corrections=corrections)
    assert ("Confirm the decision or change it" in page(clinic, settled(examination))) == wants_a_look
    journal = clinic.operator.get(reverse("shift-journal"))
    assert (journal.context["undecided"], "Admitted to work" in text_of(journal)) == (wants_a_look, True)
    assert decide(clinic, examination).context["undecided"] == 0


def test_no_decision_rests_on_an_outdated_card_or_on_an_examination_at_rest(clinic, patient, examination):
    assert decide(clinic, examination).status_code == 404
    outdated = check(clinic, patient)
    Patient.objects.update(has_pacemaker=True)
    assert "Analyse the record again before you decide" in text_of(decide(clinic, outdated))
    assert not Decision.objects.exists()


def test_a_check_whose_analysis_failed_can_be_decided_and_is_looked_at_again_once_analysed(
    clinic, patient, monkeypatch
):
    def undecided():
        return clinic.operator.get(reverse("shift-journal")).context["undecided"]

    with monkeypatch.context() as broken:
        broken.setattr("screening.examinations.analyses.compute", lambda job: 1 / 0)
        examination = check(clinic, patient, purpose="post_shift")
        address = reverse("shift-decision", args=[examination.id])
        assert address in page(clinic, examination)
        assert "Nobody has checked this rhythm" in text_of(clinic.operator.get(address))
        assert "despite: a record that cannot be judged" in text_of(decide(clinic, examination, "clear"))
        decide(clinic, examination, "clear", note="Pulse regular")
        seen = settled(examination).revision_token
    assert (Decision.objects.get().finding, Decision.objects.get().hr, undecided()) == ("not_analysed", None, 0)
    settled(examination).analysis.retry()
    assert "has just been changed" in text_of(decide(clinic, examination, "clear", note="Again", seen=seen))
    assert ("Confirm the decision or change it" in page(clinic, examination), undecided()) == (True, 1)
    assert decide(clinic, examination, "clear").context["undecided"] == 0


def test_a_referral_after_a_shift_reaches_the_physicians_list(clinic, patient):
    decide(clinic, check(clinic, patient, 1, purpose="post_shift"), "clear")
    referred = check(clinic, patient, purpose="post_shift")
    decide(clinic, referred, "referred", complaints="Chest pain")
    listed = clinic.physician.get(reverse("follow-up"))
    assert [(row.examination, row.due_on) for row in listed.context["page"]] == [(referred, timezone.localdate())]
    assert "Post-shift check" in text_of(listed)
