"""What an old record from an archive owes, and what it leaves as it was."""

from datetime import date, timedelta

import pytest
from django.utils import timezone

from patients.models import Patient
from screening.campaigns.totals import release
from screening.examinations.models import Examination
from screening.examinations.standing_rules import standing_of
from screening.occupational.people_due import due_by
from screening.review.batches import physician_queue
from screening.review.models import FollowUp
from tests.archives.importing import HEADER, IVANOV, examination_of, imported, listed
from tests.campaigns.campaigning import enrol, new_campaign, with_zone
from tests.clinic.clinic import rr_file, settled
from tests.promises.tabs import page, with_fast_run

pytestmark = pytest.mark.usefixtures("blank_pdfs")
ALERT, DISMISSED = with_fast_run()


def one(clinic, content, days_ago=3000):
    day = timezone.localdate() - timedelta(days=days_ago)
    imported(
        clinic, listed(f"a.txt;{IVANOV};{day:%d.%m.%Y};Old words", header=f"{HEADER};Заключение") | {"a.txt": content}
    )
    return examination_of("a.txt")


def queue(clinic):
    return list(physician_queue(clinic.staff["physician"]))


def ivanov(clinic):
    return clinic.register("Иванов", "Иван", middle_name="Петрович", birth_date=date(1980, 5, 17))


@pytest.mark.parametrize("content", [rr_file(), rr_file("red"), ALERT, rr_file(duration_s=70)], ids=range(4))
def test_an_old_record_is_in_the_history_and_in_no_work_list(clinic, content):
    examination = one(clinic, content)
    assert (queue(clinic), FollowUp.objects.count(), examination.standing.owed) == ([], 0, ())
    assert examination.standing == standing_of(examination)
    assert "From an archive" in page(clinic.physician, "patient", examination.patient).text


@pytest.mark.parametrize(("days_ago", "is_queued"), [(0, True), (89, True), (92, False)])
def test_a_recent_record_is_not_hidden_by_coming_in_an_archive(clinic, days_ago, is_queued):
    examination = one(clinic, rr_file("red"), days_ago)
    assert queue(clinic) == [examination] * is_queued
    assert examination.standing == standing_of(examination)


@pytest.mark.parametrize(("days_ago", "corrected"), [(3000, 5), (5, 3000)])
def test_a_corrected_date_brings_a_record_into_the_queue_and_never_takes_one_out(clinic, days_ago, corrected):
    examination = one(clinic, rr_file("red"), days_ago)
    day = timezone.localdate() - timedelta(days=corrected)
    page(clinic.operator, "examination-details", examination).press("Save", recorded_at=f"{day:%d.%m.%Y}")
    assert (settled(examination).recorded, queue(clinic)) == (day, [examination])


def test_an_old_alert_is_found_from_the_queue_and_can_be_sent_to_it(clinic):
    examination = one(clinic, ALERT)
    assert "Иванов" in page(clinic.physician, "queue").follow("Findings in old records: 1").text
    page(clinic.operator, "examination", examination).press("Send it to the physician's queue")
    assert queue(clinic) == [examination]
    assert "Иванов" not in page(clinic.physician, "archive-findings").text


def test_an_operators_edit_that_removes_an_old_alert_awaits_review(clinic):
    examination = one(clinic, ALERT)
    page(clinic.operator, "editor", examination).press("Save as", corrections=DISMISSED)
    assert (settled(examination).standing.owed, queue(clinic)) == (("review",), [examination])


def test_a_signed_old_record_behaves_as_any_other(clinic):
    examination = one(clinic, rr_file("red"))
    conclusion = clinic.sign(examination)
    assert "Old words" not in str(conclusion.particulars_json)
    assert FollowUp.objects.get().examination == examination
    page(clinic.operator, "examination-details", examination).press("Save", complaints="Dizzy")
    assert (settled(examination).standing.changed_since_signing, queue(clinic)) == (("complaints",), [examination])


def test_a_signed_conclusion_stands_though_an_earlier_examination_arrives(clinic):
    examination = clinic.examine(ivanov(clinic), rr_file(seed=1))
    clinic.sign(examination)
    one(clinic, rr_file(seed=2))
    assert (settled(examination).concluded, standing_of(settled(examination)).changed_since_signing) == (True, ())
    assert "Since last time" in page(clinic.physician, "examination", examination).text


def test_an_imported_repeat_releases_an_unusable_record(clinic):
    short = clinic.examine(ivanov(clinic), rr_file(duration_s=70), recorded_at=timezone.now() - timedelta(days=3))
    usable = one(clinic, rr_file(), days_ago=2)
    assert (settled(short).standing.is_repeated, queue(clinic)) == (True, [usable])


def test_released_totals_do_not_change(clinic):
    campaign = new_campaign(clinic)
    for number in range(10):
        with_zone(clinic, enrol(clinic, campaign, f"Worker {number}"), "green")
    enrol(clinic, campaign, "Иванов", "Иван", middle_name="Петрович", birth_date=date(1980, 5, 17))
    release(campaign, clinic.staff["physician"])
    before = page(clinic.viewer, "campaign", campaign).text
    assert one(clinic, rr_file("red"), days_ago=1).patient in campaign.people
    assert page(clinic.viewer, "campaign", campaign).text == before


def test_someone_known_only_from_an_archive_is_not_due_until_they_are_seen_again(clinic):
    registered = clinic.register(employer=clinic.employer)
    imported(clinic, listed(f"a.txt;{IVANOV};15.03.2017;North works", header=f"{HEADER};Работодатель"))
    archived, people = examination_of("a.txt").patient, Patient.objects.filter(employer=clinic.employer)
    later = timezone.localdate() + timedelta(days=400)
    assert list(due_by(people, 12, later)) == [registered]
    clinic.examine(archived, rr_file(seed=3))
    assert set(due_by(people, 12, later)) == {registered, archived}


def test_the_old_conclusion_stays_with_its_person_and_returns_with_the_record(clinic):
    examination, other = one(clinic, rr_file()), clinic.register("Сидоров")
    first = examination.patient
    page(clinic.operator, "examination-move", examination, q="Сидоров").press("Move", patient=other.id, reason="Wrong")
    assert "Old words" not in page(clinic.operator, "examination", settled(examination)).text
    assert "Conclusion from the archive: Old words" in page(clinic.operator, "patient", first).text
    page(clinic.operator, "examination-move", examination, q="Иванов").press("Move", patient=first.id, reason="Right")
    assert Examination.objects.get().old_conclusion == "Old words"


def test_every_column_of_the_lists_of_old_records_has_its_title(clinic):
    archive = one(clinic, ALERT).archive_files.get().archive
    for tab in (page(clinic.physician, "archive", archive), page(clinic.physician, "archive-findings")):
        assert len(tab.tree.xpath("//main//th")) == len(tab.tree.xpath("//main//td")) == 7
