import io
import json
from zipfile import ZipFile

import pytest
from pypdf import PdfReader

from analysis.simulation import simulate_fibrillation
from patients.cards import save_card
from patients.models import Action
from patients.roles import Role
from screening.conclusions.attachments import recompute
from screening.conclusions.models import Conclusion
from screening.conclusions.verification import open_signed
from screening.examinations.analyses import StaleAnalysisError
from screening.examinations.models import Examination
from screening.history import reports
from screening.history.models import CourseReport, LifeEvent, Retention
from screening.history.report_queue import reports_awaiting
from screening.jobs.sweep import run_queued_jobs
from screening.personal_data.audit_trail import entries_about
from screening.personal_data.erasure import ErasureSummary, erase
from screening.personal_data.export import write_archive
from screening.personal_data.merging import merge, merge_token
from screening.personal_data.reassignment import move_examination
from tests.clinic.clinic import as_file, settled
from tests.history.courses import add_event, day, fresh, sides, signed_report, write_report
from tests.history.everything import models_that_mention
from tests.history.past import ago, visit
from tests.promises.tabs import page, with_fast_run

blank = pytest.mark.usefixtures("blank_pdfs")


@pytest.fixture
def visits(clinic, patient):
    return visit(clinic, patient, 90, "red", medication="Firstamol"), visit(clinic, patient, 10, medication="Lastamol")


@pytest.fixture
def report(blank_pdfs, clinic, patient, visits):
    add_event(clinic, patient, 60, text="Mudbaths", kind="treatment", is_ongoing=True)
    return signed_report(clinic, visits[:1], visits[1:], text="Wordsabouthim")


def move(clinic, examination, person, *, leave_details=True):
    examination = settled(examination)
    physician, seen = clinic.staff[Role.PHYSICIAN], str(examination.current_id)
    move_examination(examination, person, physician, "Mistake", seen, leave_details=leave_details)
    run_queued_jobs()


def queue(clinic, client=None):
    return page(client or clinic.physician, "queue").tree.xpath("string(//*[@id='course-reports'])")


def verified(client, document):
    return page(client, "verify", code=document.code).tree.xpath("string(//*[@role='status']/h2)")


def archive_of(patient):
    write_archive(patient, file := io.BytesIO())
    with ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def erased(clinic, patient):
    seen = ErasureSummary.of(patient).revision_token
    return erase(patient, clinic.staff[Role.ADMINISTRATOR], seen, with_conclusions=True)


def test_a_signed_report_verifies_and_each_of_its_visits_recomputes(clinic, client, visits):
    document = signed_report(clinic, visits[:1], visits[1:], text="Better", language="ru")
    assert verified(client, document) == "Valid"
    files = open_signed(clinic.operator.get(document.get_absolute_url()).content, []).attachments
    assert len(files) == 6
    for number, hr in ((1, 101), (2, 66)):
        own = {name: files[f"visit-{number}-{name}"] for name in ("record.json", "settings.json", "result.json")}
        assert json.loads(own["result.json"])["indices"]["hr"] == pytest.approx(hr, abs=0.5)
        assert recompute(own).differences == ()
    assert all(settled(one).awaits_physician for one in visits)


@blank
def test_the_signing_page_says_what_the_report_will(clinic, patient, visits):
    clinic.sign(visits[0], final_class="yellow", class_reason="Fever")
    add_event(clinic, patient, 60, 5, text="Mudbaths"), add_event(clinic, patient, 200, 150, text="Measles")
    add_event(clinic, patient, 3, text="Dismissal")
    text = write_report(clinic, visits[:1], visits[1:], text="Better").text
    assert text.index("Final class: yellow") < text.index("red zone, PARS")
    for words in ("HR 101 → 66", "↓ 66", "Firstamol", "Better", "The medication differs", "does not show that"):
        assert words in text
    assert "Mudbaths" in text
    assert not any(words in text for words in ("Measles", "Dismissal", "Simulated", "not comparable"))
    assert "Изменение после лечения" in write_report(clinic, visits[:1], visits[1:], language="ru").text


@blank
def test_each_visit_after_is_judged_against_the_last_before_and_only_if_comparable(clinic, patient):
    before = [visit(clinic, patient, 90, "red"), visit(clinic, patient, 61)]
    after = [
        visit(clinic, patient, 50),
        visit(clinic, patient, 40, "red", posture="seated"),
        clinic.examine(patient, as_file(simulate_fibrillation(hr=90).intervals), recorded_at=ago(30), posture="supine"),
        clinic.examine(patient, with_fast_run(5)[0], recorded_at=ago(20), posture="supine"),
    ]
    tab = write_report(clinic, before, after)
    cells = [" ".join(cell.text_content().split()) for cell in tab.tree.xpath("//tr[starts-with(th, 'HR')]/td")]
    assert cells[:5] == ["101", "66", "66", "101", "—"]
    assert "Visit 4 is not comparable with visit 2. The posture differs" in tab.text
    assert tab.text.count("No change is judged") >= 2
    alerts = [alert.text_content() for alert in tab.tree.find_class("alert")]
    assert [alert[:7] for alert in alerts] == ["Visit 5", "Visit 6"]
    assert "Green" not in tab.tree.xpath("string(//table[@class='reported']/tbody/tr[6])")


@blank
def test_a_wrong_choice_is_refused_with_its_cause_and_the_text_is_kept(clinic, patient, visits, monkeypatch):
    first, last = visits
    between, form = visit(clinic, patient, 50), page(clinic.physician, "course-report", patient)
    monkeypatch.setattr("screening.history.forms.MAX_VISITS", 2)
    choices = {
        "at least one visit before": sides([first, last], []),
        "must be earlier": sides([last], [first]),
        "at most 2 visits": sides([first], [between, last]),
        "annulled or moved": sides([first], [last, clinic.examine()]),
    }
    for cause, chosen in choices.items():
        answer = form.press("Go on", text="Better", **chosen)
        assert cause in answer.text
        assert "Better" in answer.text
    assert not CourseReport.objects.exists()


def change_details(clinic, examination, **typed):
    page(clinic.operator, "examination-details", examination).press("Save", **typed)


def rename(patient, *, corrects):
    patient.last_name = "Married"
    save_card(patient, None, corrects=corrects)


def edit_event(clinic, patient, label="Save", **typed):
    page(clinic.operator, "event-edit", patient, LifeEvent.objects.get()).press(label, **typed)


CHANGES = {
    "the medication": lambda clinic, patient, first: change_details(clinic, first, medication="Other"),
    "the height or weight": lambda clinic, patient, first: change_details(clinic, first, weight_kg="90"),
    "the name": lambda clinic, patient, first: rename(patient, corrects=True),
    "the physician's final class": lambda clinic, patient, first: clinic.sign(
        first, final_class="yellow", class_reason="Fever"
    ),
    "the edits of the record": lambda clinic, patient, first: page(clinic.operator, "editor", first).press(
        "Save as", corrections=json.dumps({"marks": [{"from_s": 10, "to_s": 11, "mark": 4}]})
    ),
    "the events": lambda clinic, patient, first: edit_event(clinic, patient, "Remove the event"),
}


@pytest.mark.parametrize("fact", CHANGES)
def test_a_change_of_what_it_prints_sends_it_back_to_its_author(clinic, client, patient, visits, report, fact):
    CHANGES[fact](clinic, patient, visits[0])
    run_queued_jobs()
    assert verified(client, report) == "Out of date"
    assert f"What changed: {fact}" in queue(clinic)
    assert f"What changed: {fact}" in page(clinic.operator, "patient", patient).text
    assert clinic.operator.get(report.get_absolute_url()).status_code == 302


def test_later_events_in_a_life_and_view_options_leave_it_valid(clinic, patient, visits, report):
    rename(patient, corrects=False)
    visit(clinic, patient, 2), clinic.sign(settled(visits[0]))
    edit_event(clinic, patient, is_ongoing="", last_day=f"{day(4):%d.%m.%Y}")
    assert LifeEvent.objects.get().last_day == day(4)
    page(clinic.operator, "event-add", patient).press("Save", kind="job", text="Left", first_day=f"{day(3):%d.%m.%Y}")
    page(clinic.operator, "examination-options", visits[0]).press("Analyse again", on_request="on")
    assert fresh(report).is_valid
    run_queued_jobs()
    assert (fresh(report).state, queue(clinic)) == ("valid", "")


def test_undoing_the_change_restores_it_and_only_its_author_is_asked(clinic, visits, report):
    colleague = clinic.hire(Role.PHYSICIAN, name="Colleague")
    change_details(clinic, visits[0], medication="Other")
    assert (bool(queue(clinic)), queue(clinic, clinic.client(colleague))) == (True, "")
    report.physician.is_active = False
    report.physician.save()
    assert reports_awaiting(colleague) == [report.course_report]
    change_details(clinic, visits[0], medication="Firstamol")
    assert (fresh(report).state, reports_awaiting(colleague)) == ("valid", [])


def test_a_correction_on_other_visits_supersedes_it_once(clinic, client, patient, visits, report):
    change_details(clinic, visits[0], medication="Other")
    colleague = clinic.hire(Role.PHYSICIAN, name="Colleague")
    rival = reports.prepare_report(
        patient, colleague, *zip(map(settled, visits)), language="en", corrects=report.course_report
    )
    stale = page(clinic.physician, "course-report", patient, corrects=report.course_report.id)
    correction = signed_report(clinic, visits[:1], [visit(clinic, patient, 2)], corrects=report, reason="Wrong drug")
    assert (correction.text, correction.particulars.superseded_code) == ("Wordsabouthim", report.printed_code)
    assert (verified(client, report), verified(client, correction), queue(clinic)) == ("Superseded", "Valid", "")
    assert "Another correction was signed" in page(clinic.client(colleague), "conclusion-sign", rival).text
    assert "corrected already" in stale.press("Go on", reason="Again").text


def test_an_annulled_visit_withdraws_it_until_that_is_undone(clinic, client, patient, visits, report):
    page(clinic.physician, "examination-annul", visits[0]).press("Annul", reason="Mistake")
    assert verified(client, report) == "Withdrawn"
    assert "annulled or moved" in queue(clinic)
    stale = page(clinic.physician, "patient", patient)
    page(clinic.physician, "patient", patient).press("No new report")
    assert (fresh(report).state, queue(clinic)) == ("withdrawn", "")
    page(clinic.physician, "examination-annul", visits[0]).press("Undo the annulment")
    assert fresh(report).is_valid
    change_details(clinic, visits[0], medication="Other")
    assert "is not withdrawn" in stale.press("No new report").text
    assert "the medication" in queue(clinic)


@blank
@pytest.mark.parametrize("change", ["details", "event", "name", "move", "move the last"])
def test_a_draft_is_not_signed_once_anything_on_its_page_has_changed(clinic, patient, visits, change):
    tab = write_report(clinic, visits[:1], visits[1:], text="Better")
    {
        "details": lambda: change_details(clinic, visits[0], complaints="Pain"),
        "event": lambda: add_event(clinic, patient, 50),
        "name": lambda: rename(patient, corrects=False),
        "move": lambda: move(clinic, visits[0], clinic.register("Other")),
        "move the last": lambda: move(clinic, visits[1], clinic.register("Other")),
    }[change]()
    run_queued_jobs()
    answer = tab.sign()
    assert not Conclusion.objects.exclude(signed_at=None).exists()
    assert "Other" not in answer.text
    assert "Better" in answer.follow("Change the text").text


@blank
def test_a_translation_is_kept_when_the_draft_changes_and_shares_its_fate(clinic, patient, visits):
    tab = write_report(clinic, visits[:1], visits[1:], text="Better").press("Add a Russian")
    tab = tab.follow("Change the text").press("Go on", **sides([], [visit(clinic, patient, 2)]) | {"text": "Well"})
    run_queued_jobs()
    assert "Изменение после лечения" in tab.reload().text
    tab.reload().sign()
    assert sorted((one.language, one.state) for one in Conclusion.objects.all()) == [("en", "valid"), ("ru", "valid")]
    move(clinic, visits[0], clinic.register("Other"))
    assert {one.state for one in Conclusion.objects.all()} == {"withdrawn"}


@pytest.mark.parametrize("moved", [0, 1])
def test_nothing_of_it_follows_a_moved_visit(clinic, client, patient, visits, report, moved):
    other, third = clinic.register("Other"), visit(clinic, patient, 50)
    move(clinic, visits[moved], other)
    assert verified(client, report) == "Withdrawn"
    assert "Ёлкин" in queue(clinic)
    kept = sorted([visits[1 - moved], third], key=lambda one: one.recorded_at)
    correction = signed_report(clinic, kept[:1], kept[1:], corrects=report, reason="Wrong record")
    pages = page(clinic.physician, "patient", other).text + page(clinic.physician, "examination", visits[moved]).text
    theirs = archive_of(other)
    for words in ("Wordsabouthim", "Mudbaths", "Firstamol", "Lastamol", report.printed_code, correction.printed_code):
        assert words not in pages
        assert not [name for name, content in theirs.items() if words.encode() in content or words in name]
    own = archive_of(patient)
    assert [name for name in own if name.endswith(".pdf")] == [f"conclusions/{correction.printed_code}.pdf"]
    exported = json.loads(own["data/history.coursereport.json"])
    assert [row["document_id"] for row in exported if "facts_json" in row] == [str(correction.id)]
    assert "Wordsabouthim" in page(clinic.physician, "patient", patient).text


def test_moving_the_visit_back_or_merging_the_cards_restores_it(clinic, patient, visits, report):
    twin = clinic.register()
    move(clinic, visits[0], twin), move(clinic, visits[0], patient)
    assert fresh(report).is_valid
    move(clinic, visits[1], twin)
    merge(twin, patient, clinic.staff[Role.PHYSICIAN], merge_token(twin, patient))
    run_queued_jobs()
    assert (fresh(report).state, queue(clinic), twin.course_reports.count()) == ("valid", "", 1)


def test_its_visits_and_events_are_retained_with_it_and_the_rest_is_erased(clinic, patient, visits, report):
    add_event(clinic, patient, 900, text="Measles")
    unsigned = visit(clinic, patient, 200)
    write_report(clinic, [unsigned], visits[1:], text="Draftwords")
    assert not erased(clinic, patient)
    assert set(Examination.objects.all()) == set(visits)
    assert fresh(report).is_valid
    assert not models_that_mention("Measles") | models_that_mention("Draftwords")


@blank
def test_an_unsigned_report_is_erased_even_when_all_its_visits_stay(clinic, patient, visits):
    for one in visits:
        clinic.sign(settled(one))
    add_event(clinic, patient, 50, text="Measles")
    write_report(clinic, visits[:1], visits[1:], text="Draftwords").press("Add a Russian")
    assert not erased(clinic, patient)
    assert patient.examinations.count() == 2
    assert not models_that_mention("Measles") | models_that_mention("Draftwords")


@pytest.mark.parametrize("moved", [[0], [1], [0, 1]])
def test_it_is_retained_and_erased_with_its_person_wherever_its_visits_have_gone(
    clinic, patient, visits, report, moved
):
    other = clinic.register("Other")
    for number in moved:
        move(clinic, visits[number], other)
    summary = ErasureSummary.of(patient)
    assert (summary.unsigned, len(summary.retained)) == (0, 2)
    assert not erased(clinic, patient)
    assert fresh(report).course_report.patient == patient
    Retention.objects.create(organization=clinic.organization, years=0)
    assert erased(clinic, patient)
    assert not models_that_mention("Wordsabouthim") | models_that_mention("Mudbaths")
    assert clinic.physician.get(report.get_absolute_url()).status_code == 404
    assert set(other.examinations.all()) == {visits[number] for number in moved}


@blank
@pytest.mark.parametrize("is_signed", [True, False])
@pytest.mark.parametrize("moved", [0, 1])
def test_it_is_retained_and_erased_with_the_true_owner_of_a_visit(clinic, patient, visits, moved, is_signed):
    change_details(clinic, visits[moved], complaints="Hisheadache")
    run_queued_jobs()
    tab = write_report(clinic, visits[:1], visits[1:], text="Better").press("Add a Russian")
    run_queued_jobs()
    if is_signed:
        tab.reload().sign()
    other = clinic.register("Other")
    move(clinic, visits[moved], other, leave_details=False)
    assert "The report is erased with it" in page(clinic.administrator, "personal-data-person", other).text
    if is_signed:
        assert not erased(clinic, other)
        assert Conclusion.objects.count() == 2
        Retention.objects.create(organization=clinic.organization, years=0)
    assert erased(clinic, other)
    assert not models_that_mention("Hisheadache")
    assert not Conclusion.objects.exists()
    assert patient.examinations.get() == visits[1 - moved]
    assert entries_about(patient.id).filter(action=Action.ERASED, subject="coursereport").exists()


@pytest.mark.parametrize("moved", [0, 1])
def test_erasing_the_other_person_leaves_the_correction(clinic, patient, visits, report, moved):
    other, third = clinic.register("Other"), visit(clinic, patient, 50)
    move(clinic, visits[moved], other)
    kept = sorted([visits[1 - moved], third], key=lambda one: one.recorded_at)
    correction = signed_report(clinic, kept[:1], kept[1:], corrects=report, reason="Wrong record")
    Retention.objects.create(organization=clinic.organization, years=0)
    assert erased(clinic, other)
    assert fresh(correction).is_valid
    assert Conclusion.objects.get() == correction
    assert correction.printed_code in page(clinic.physician, "patient", patient).text


@pytest.mark.parametrize("days_ago", [200, 2])
def test_it_stays_superseded_when_its_correction_is_erased(clinic, client, patient, visits, report, days_ago):
    other, third = clinic.register("Other"), visit(clinic, patient, days_ago)
    first, last = sorted([visits[0], third], key=lambda one: one.recorded_at)
    stale = page(clinic.physician, "course-report", patient, corrects=report.course_report.id)
    signed_report(clinic, [first], [last], corrects=report, reason="Wrong advice")
    move(clinic, third, other)
    Retention.objects.create(organization=clinic.organization, years=0)
    assert erased(clinic, other)
    assert Conclusion.objects.get() == report
    assert verified(client, report) == "Superseded"
    assert clinic.operator.get(report.get_absolute_url()).status_code == 302
    assert "corrected already" in stale.press("Go on", reason="Again").text
    change_details(clinic, visits[0], medication="Other")
    assert queue(clinic) == ""


@pytest.mark.parametrize("moved", [0, 1])
def test_only_a_physician_moves_one_of_its_visits_and_is_warned(clinic, patient, visits, report, moved):
    other, one = clinic.register("Other"), settled(visits[moved])
    for client, name in (clinic.operator, "move"), (clinic.physician, "move"), (clinic.physician, "annul"):
        tab = page(client, f"examination-{name}", one, q="Other")
        assert "A signed report on a course of treatment includes this visit" in tab.text
        assert not any(words in tab.text for words in ("Its signed conclusion", "A conclusion has been signed"))
    assert page(clinic.operator, "examination-move", one, q="Other").button("Move and") is None
    with pytest.raises(StaleAnalysisError):
        move_examination(one, other, clinic.staff[Role.OPERATOR], "Mistake", str(one.current_id))
    assert fresh(report).is_valid
    outside = visit(clinic, patient, 50)
    page(clinic.operator, "examination-move", outside, q="Other").press("Move and", patient=other.id, reason="Mistake")
    assert other.examinations.get() == outside


@blank
def test_a_draft_and_its_translation_stay_behind_when_all_its_visits_move(clinic, patient, visits):
    other, own = clinic.register("Other"), [visit(clinic, patient, 300), visit(clinic, patient, 200)]
    tab = write_report(clinic, visits[:1], visits[1:], text="Draftwords").press("Add a Russian")
    move(clinic, visits[1], other), move(clinic, visits[0], other)
    assert not [name for name, content in archive_of(other).items() if b"Draftwords" in content]
    tab = tab.reload().follow("Change the text").press("Go on", **sides(own[:1], own[1:]))
    run_queued_jobs()
    tab.reload().sign()
    assert [(one.text, one.state) for one in Conclusion.objects.all()] == [("Draftwords", "valid")] * 2


def test_notes_of_many_lines_run_on_and_fit_the_first_page(clinic, patient):
    notes = "\n".join(f"Drug{number}" for number in range(110))
    first, last = visit(clinic, patient, 90, medication=notes), visit(clinic, patient, 10)
    pdf = bytes(signed_report(clinic, [first], [last]).file.content)
    assert "Drug108 · Drug109" in PdfReader(io.BytesIO(pdf)).pages[0].extract_text()


@blank
def test_the_page_of_a_dropped_draft_does_not_lead_to_the_other_person(clinic, patient, visits):
    other, tab = clinic.register("Other"), write_report(clinic, visits[:1], visits[1:], text="Better")
    move(clinic, visits[0], other), move(clinic, visits[1], other)
    answer = tab.sign()
    assert "was replaced or discarded" in answer.text
    assert answer.tree.xpath("string(//h1)") == "To sign"
