"""An import that is repeated, overtaken, undone or abandoned, and a person who is erased meanwhile."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import pytest
from django.db import connection
from django.utils import timezone

from patients.audit import check_chain
from patients.models import AuditEvent, Patient
from screening.archives import filing
from screening.archives.discarding import discard_abandoned_imports
from screening.archives.models import ArchiveBatch, ArchiveContent, ArchiveFile, ArchiveImport, ArchiveRow
from screening.archives.running import run_all_batches
from screening.campaigns.totals import release
from screening.examinations.models import Examination, Recording
from screening.jobs.sweep import run_queued_jobs
from screening.personal_data.erasure import ErasureSummary, erase
from screening.personal_data.merging import merge, merge_token
from screening.review.annulment_and_review import annul
from screening.tags.models import PersonTag, Tag, TagKind
from screening.tags.tagging import attach, tag_named
from tests.archives.importing import (
    HEADER,
    IVANOV,
    PETROVA,
    counts,
    examination_of,
    imported,
    listed,
    press,
    records,
    send,
    shown,
)
from tests.campaigns.campaigning import enrol, new_campaign, with_zone
from tests.clinic.clinic import Clinic, rr_file, settled
from tests.history.courses import signed_report
from tests.history.everything import models_that_mention
from tests.promises.tabs import page

pytestmark = pytest.mark.usefixtures("blank_pdfs")
ROWS = (
    f"a.txt;{IVANOV};15.03.2017;base;до",
    f"b.txt;{IVANOV};20.04.2018;base;после",
    f"c.txt;{PETROVA};13.01.2016;new;до",
)
TAGGED = f"{HEADER};Группа;Визит"
FILES = listed(*ROWS, header=TAGGED)
ALL = [("a.txt", "Иванов", "2017-03-15"), ("b.txt", "Иванов", "2018-04-20"), ("c.txt", "Петрова", "2016-01-13")]


def ivanov(clinic):
    return clinic.register("Иванов", "Иван", middle_name="Петрович", birth_date=date(1980, 5, 17))


def undo(clinic, archive, **typed):
    return press(page(clinic.physician, "archive-undo", archive), "Undo the import", **typed)


def test_the_same_recordings_renamed_and_saved_anew_add_nothing(clinic):
    imported(clinic, FILES)
    again = {f"x{name}": content.replace(b"\n", b"\r\n") for name, content in FILES.items()}
    again["xопись.csv"] = "\n".join([TAGGED, *(f"x{row}" for row in ROWS)]).encode()
    _archive, tab = send(clinic, again, name="other.zip")
    assert counts(tab) == {"ready": 0, "repeated": 3, "found": 0, "new": 0}
    assert tab.button("Import the ready") is None
    tab.press("Discard what is not imported")
    assert (records(), Patient.objects.count(), ArchiveImport.objects.count()) == (ALL, 2, 1)


@pytest.mark.parametrize("first_undone", [0, 1])
def test_a_group_that_two_imports_name_goes_with_the_last_of_them(clinic, first_undone):
    card = ivanov(clinic)
    archives = [imported(clinic, listed(ROWS[at], header=TAGGED, seed=at)) for at in (0, 1)]
    undo(clinic, archives.pop(first_undone))
    assert list(card.tags.values_list("tag__name", flat=True)) == ["base"]
    undo(clinic, archives.pop())
    assert (records(), list(Tag.objects.all())) == ([], [])


def test_an_annulled_or_moved_record_does_not_come_back(clinic):
    imported(clinic, FILES)
    annulled, other = examination_of("a.txt"), clinic.register("Сидоров")
    annul(annulled, clinic.staff["physician"], "Noise", annulled.revision_token)
    page(clinic.operator, "examination-move", examination_of("c.txt"), q="Сидоров").press(
        "Move", patient=other.id, reason="x"
    )
    _archive, tab = send(clinic, FILES)
    assert counts(tab)["repeated"] == 3
    assert "A physician has annulled this recording" in tab.text


def test_a_recording_that_another_person_has_is_a_problem(clinic):
    ivanov(clinic)
    clinic.examine(clinic.register("Сидоров"), FILES["a.txt"])
    assert "filed under another person" in send(clinic, FILES)[1].text


def test_one_recording_in_two_files_comes_in_once_or_for_two_people_not_at_all(clinic):
    imported(clinic, FILES | {"b.txt": FILES["a.txt"]})
    assert records() == [ALL[0], ALL[2]]
    _archive, tab = send(clinic, FILES | {"b.txt": rr_file(), "c.txt": rr_file()})
    assert counts(tab)["problem"] == 2


def test_a_second_click_and_a_second_import_at_once_double_nothing(clinic):
    (_first, one), (second, other) = send(clinic, FILES), send(clinic, FILES)
    one.press("Import the ready records")
    one.press("Import the ready records")
    assert "nothing more was imported" in other.press("Import the ready records").text
    run_queued_jobs()
    assert (records(), Patient.objects.count()) == (ALL, 2)
    assert counts(shown(clinic, second, ""))["repeated"] == 3


def test_a_batch_that_runs_twice_files_once(clinic):
    send(clinic, FILES)[1].press("Import the ready records")
    batch = ArchiveBatch.objects.get()
    filing.file_batch(batch)
    filing.file_batch(batch)
    run_queued_jobs()
    assert records() == ALL


def test_a_recording_uploaded_while_its_batch_waits_is_not_doubled(clinic):
    patient = ivanov(clinic)
    archive, tab = send(clinic, FILES)
    tab.press("Import the ready records")
    ArchiveBatch.objects.update(status="running")
    clinic.examine(patient, FILES["a.txt"])
    run_all_batches(clinic.organization.id, lambda count: None)
    assert Examination.objects.count() == 3
    assert counts(shown(clinic, archive, ""))["repeated"] == 1


@pytest.mark.parametrize("change", ["merge", "correction"])
def test_a_card_that_changes_while_its_records_are_analysed_is_respected(clinic, monkeypatch, change):
    patient, kept = ivanov(clinic), clinic.register("Иванцов", birth_date=date(1970, 1, 1))
    prepare, changed = filing._prepare, []

    def then_change(*arguments):
        prepared = prepare(*arguments)
        if not changed and change == "merge":
            merge(kept, patient, clinic.staff["physician"], merge_token(kept, patient))
        elif not changed:
            Patient.objects.filter(id=patient.id).update(birth_date=kept.birth_date)
        changed.append(True)
        return prepared

    monkeypatch.setattr(filing, "_prepare", then_change)
    imported(clinic, FILES)
    examination = settled(examination_of("a.txt"))
    assert (examination.patient == kept, examination.analysis.recipe.age) == (change == "merge", 47)


@pytest.mark.services
@pytest.mark.skipif(connection.vendor != "postgresql", reason="needs TEST_DATABASE_URL")
@pytest.mark.django_db(transaction=True)
def test_two_imports_that_start_together_make_each_card_and_record_once(monkeypatch):
    clinic, together = Clinic("North"), threading.Barrier(2)
    archives, plan_of, planned = [send(clinic, FILES)[0] for _ in range(2)], filing.plan_of, set()

    def plan_and_wait(archive):
        plan = plan_of(archive)
        if archive.id not in planned:
            planned.add(archive.id)
            together.wait(60)
        return plan

    def run(archive):
        try:
            filing.start(archive, clinic.staff["operator"])
            run_all_batches(clinic.organization.id, lambda count: None)
        finally:
            connection.close()

    monkeypatch.setattr(filing, "plan_of", plan_and_wait)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run, archives))
    assert (records(), Patient.objects.count()) == (ALL, 2)


def test_undoing_leaves_the_clinic_as_it_was_and_the_archive_can_come_in_again(clinic):
    patient, member = ivanov(clinic), clinic.register("Сидоров")
    attach(tag_named(clinic.organization.id, TagKind.GROUP, "base"), [member.id])
    archive = imported(clinic, FILES)
    assert "with their files: 3" in page(clinic.physician, "archive-undo", archive).text
    assert "The import was undone" in undo(clinic, archive).text
    assert (records(), Recording.objects.count(), ArchiveFile.objects.count()) == ([], 0, 0)
    assert set(Patient.objects.all()) == {patient, member}
    assert (Tag.objects.get().name, PersonTag.objects.get().patient) == ("base", member)
    assert AuditEvent.objects.filter(action="erased").count() == 4
    check_chain()
    imported(clinic, FILES)
    assert records() == ALL


def test_undoing_a_running_import_stops_it(clinic):
    archive, tab = send(clinic, FILES)
    tab.press("Import the ready records")
    batch = ArchiveBatch.objects.get()
    undo(clinic, archive)
    filing.file_batch(batch)
    assert (records(), Patient.objects.count(), ArchiveContent.objects.count()) == ([], 0, 0)
    assert "undone or discarded" in tab.reload().text + tab.press("Send", manifest=FILES["опись.csv"]).text


def test_what_was_signed_compared_with_or_edited_stays_and_is_named_first(clinic):
    archive = imported(clinic, FILES)
    stale = page(clinic.physician, "archive-undo", archive)
    clinic.sign(examination_of("b.txt"))
    page(clinic.operator, "examination-details", examination_of("c.txt")).press("Save", complaints="Dizzy")
    assert "Nothing was undone" in press(stale, "Undo the import").text
    text = page(clinic.physician, "archive-undo", archive).text
    for use in ("Has a signed conclusion: 1", "A signed conclusion is compared with it: 1", "sent to the queue: 1"):
        assert use in text
    undo(clinic, archive)
    assert (records(), examination_of("b.txt").concluded, PersonTag.objects.count()) == (ALL, True, 2)


def test_what_stays_can_be_annulled_and_then_imported_again(clinic):
    archive = imported(clinic, FILES)
    clinic.sign(examination_of("c.txt"))
    undo(clinic, archive, annul="on")
    left = Examination.objects.get()
    assert (left.annulled_because, left.conclusions.count()) == ("The import of its archive was undone.", 1)
    imported(clinic, FILES)
    assert (Examination.objects.in_force().count(), Patient.objects.count()) == (3, 2)


def test_a_reported_or_moved_record_stays_and_can_be_annulled(clinic):
    archive, other = imported(clinic, FILES), clinic.register("Сидоров")
    report = signed_report(clinic, [examination_of("a.txt")], [examination_of("b.txt")])
    moving = page(clinic.operator, "examination-move", examination_of("c.txt"), q="Сидоров")
    moving.press("Move", patient=other.id, reason="x")
    text = page(clinic.physician, "archive-undo", archive).text
    assert ("Is in a report on a course: 2" in text, "Moved to another patient: 1" in text) == (True, True)
    undo(clinic, archive, annul="on")
    assert (Examination.objects.count(), Examination.objects.in_force().count()) == (3, 0)
    assert (settled(report).signed_at, examination_of("c.txt").patient) == (report.signed_at, other)


def test_a_record_in_released_totals_stays(clinic):
    campaign = new_campaign(clinic)
    for number in range(10):
        with_zone(clinic, enrol(clinic, campaign, f"Worker {number}"), "green")
    enrol(clinic, campaign, "Иванов", "Иван", middle_name="Петрович", birth_date=date(1980, 5, 17))
    archive = imported(clinic, listed(f"a.txt;{IVANOV};{campaign.starts_on}", f"b.txt;{IVANOV};15.03.2017"))
    release(campaign, clinic.staff["physician"])
    before = page(clinic.viewer, "campaign", campaign).text
    assert "a place in released totals: 1" in page(clinic.physician, "archive-undo", archive).text
    undo(clinic, archive)
    assert [name for name, _person, _day in records() if name] == ["a.txt"]
    assert page(clinic.viewer, "campaign", campaign).text == before


def test_a_card_that_was_used_or_merged_since_stays(clinic):
    archive, older = imported(clinic, FILES), clinic.register("Белова", birth_date=date(1975, 11, 2), sex="F")
    examined, duplicate = (examination_of(name).patient for name in ("a.txt", "c.txt"))
    clinic.examine(examined)
    merge(older, duplicate, clinic.staff["physician"], merge_token(older, duplicate))
    undo(clinic, archive)
    assert (set(Patient.objects.all()), Examination.objects.count()) == ({examined, older}, 1)


@pytest.mark.parametrize("stage", ["preview", "queued", "imported"])
def test_an_erased_person_leaves_nothing_in_an_import_and_the_others_stay(clinic, stage):
    patient = ivanov(clinic)
    files = listed(ROWS[0], f"Иванов 2.txt;{IVANOV};", ROWS[2], header=TAGGED) | {"Иванов Иван.txt": rr_file(seed=7)}
    archive, tab = send(clinic, files, name="Иванов и другие.zip")
    if stage != "preview":
        tab.press("Import the ready records")
    if stage == "imported":
        run_queued_jobs()
    erase(patient, clinic.staff["administrator"], ErasureSummary.of(patient).revision_token, with_conclusions=True)
    assert not models_that_mention("Иванов")
    assert not ArchiveImport.objects.get().manifest
    assert list(archive.files.values_list("path", flat=True)) == ["c.txt"]
    if stage == "preview":
        tab.reload().press("Read again", posture="seated").press("Import the ready records")
    run_queued_jobs()
    assert records() == [ALL[2]]


def test_what_waits_for_a_month_is_deleted_and_what_came_in_stays(clinic):
    started = imported(clinic, listed(ROWS[0], f"b.txt;{IVANOV};", header=TAGGED))
    send(clinic, listed(ROWS[2], header=TAGGED, seed=0))
    ArchiveImport.objects.update(touched_at=timezone.now() - timedelta(days=29))
    discard_abandoned_imports()
    assert ArchiveContent.objects.count() == 2
    ArchiveImport.objects.update(touched_at=timezone.now() - timedelta(days=31))
    discard_abandoned_imports()
    assert (ArchiveContent.objects.count(), ArchiveRow.objects.count(), records()) == (0, 0, [ALL[0]])
    assert list(ArchiveImport.objects.values_list("id", "discarded")) == [(started.id, 1)]
    assert not ArchiveImport.objects.get().manifest
