import io
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from screening.campaigns.bulk import filing
from screening.campaigns.bulk.matching import Candidate, Roster
from screening.campaigns.models import BulkContent, BulkFile
from screening.examinations.models import Examination
from screening.history.erasing import erase
from screening.history.merging import merge, revisions
from screening.jobs.sweep import work_off
from tests.campaigns.campaigning import enrol, new_campaign
from tests.clinic.clinic import rr_file, text_of

ROSTER = Roster(
    [
        Candidate("yolkin", "0042", "Ёлкин", "Пётр", "Ильич"),
        Candidate("ivanov-i", "0001", "Иванов", "Иван", "Иванович"),
        Candidate("ivanov-s", "2026", "Иванов", "Сергей", "Юрьевич"),
        Candidate("ivanova", "А-17", "Иванова", "Юлия", ""),
        Candidate("five", "5", "Сидоров", "Олег", ""),
        Candidate("smith", "", "Smith-Jones", "Mary", ""),
    ]
)


@pytest.mark.parametrize(
    ("path", "who"),
    [
        ("0042.txt", "yolkin"),
        ("day1.zip/shop/RR_0042 (2).csv", "yolkin"),
        ("0042_2026-03-01_09-15-00.txt", "yolkin"),
        ("елкин.txt", "yolkin"),
        ("Elkin_Petr_2.txt", "yolkin"),
        ("0042 Ёлкин П.И..txt", "yolkin"),
        ("all.zip/Ёлкин Пётр/rr.txt", "yolkin"),
        ("ИвановСЮ.txt", None),
        ("Иванов СЮ.txt", "ivanov-s"),
        ("Ivanov Sergey.txt", "ivanov-s"),
        ("Иванов 0001.txt", "ivanov-i"),
        ("Yuliya Ivanova.txt", "ivanova"),
        ("а-17.txt", "ivanova"),
        ("mary smith-jones.csv.gz", "smith"),
        ("Иванов.txt", None),
        ("Ёлкин Олег.txt", None),
        ("Ёлкин 0001.txt", None),
        ("Ёлкин 0999.txt", None),
        ("Петров 0042.txt", None),
        ("0042 0001.txt", None),
        ("1.txt", None),
        ("42.txt", None),
        ("2026-03-01.txt", None),
        ("2026.zip/rr.txt", None),
        ("5.txt", "five"),
        ("day.zip/Цех 5/0042.txt", "yolkin"),
        ("day.zip/0042/покой 5 мин.txt", "yolkin"),
        ("day.zip/Иванов/0001.txt", "ivanov-i"),
        ("day.zip/Иванов Иван/5.txt", None),
        ("day.zip/0001/0042.txt", None),
        ("запись 5.txt", None),
        ("day.zip/2026/5/2026-05-21.txt", None),
        ("day.zip/2026/rr.txt", None),
    ],
)
def test_a_name_is_matched_only_when_nothing_in_it_is_in_doubt(path, who):
    assert ROSTER.match(path).sure == who


def test_a_doubtful_name_suggests_whom_it_may_mean():
    assert set(ROSTER.match("Иванов.txt").suggested) == {"ivanov-i", "ivanov-s"}
    assert ROSTER.match("42.txt").suggested == ("yolkin",)


@pytest.fixture
def campaign(clinic):
    campaign = new_campaign(clinic)
    for name, number in (("Ёлкин", "0042"), ("Жуков", "0043"), ("Жуков", "0044")):
        enrol(clinic, campaign, name, personnel_number=number)
    return campaign


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def send(clinic, campaign, files):
    form = {"recorded_on": campaign.starts_on, "files": [SimpleUploadedFile(*file) for file in files.items()]}
    clinic.operator.post(reverse("bulk", args=[campaign.id]), form)
    for _ in range(3):
        work_off()
    return clinic.operator.get(reverse("bulk", args=[campaign.id]))


def filed():
    return dict(Examination.objects.values_list("patient__personnel_number", "current__zone"))


def test_one_bad_file_stops_nothing_and_a_doubtful_one_waits(clinic, campaign):
    files = {"0042.txt": rr_file(), "0043.txt": b"", "Жуков.txt": rr_file("red"), "__MACOSX/._0042.txt": b"x"}
    page = send(clinic, campaign, {"day.zip": zipped(files)})
    assert filed() == {"0042": "green"}
    assert timezone.localdate(Examination.objects.get().recorded_at) == campaign.starts_on
    assert [page.context["counts"][key] for key in ("total", "filed", "doubtful", "failed")] == [3, 1, 1, 1]
    assert "empty" in text_of(page)

    waiting, suggested = page.context["waiting"][-1]
    chosen = next(person for person in suggested if person.personnel_number == "0044")
    clinic.operator.post(reverse("bulk-assign", args=[waiting.id]), {"patient": chosen.id})
    clinic.operator.post(reverse("bulk-settle", args=[BulkFile.objects.get(status="failed").id]))
    assert not send(clinic, campaign, {}).context["waiting"]
    assert filed() == {"0042": "green", "0044": "red"}
    assert not BulkContent.objects.exists()


def test_sending_the_files_again_files_nothing_twice(clinic, campaign):
    send(clinic, campaign, {"0042.txt": rr_file()})
    page = send(clinic, campaign, {"0042.txt": rr_file(), "0043.txt": rr_file()})
    assert (Examination.objects.count(), page.context["counts"]["repeated"]) == (1, 1)
    assert "filed under another person" in text_of(page)


def test_a_job_that_runs_again_after_filing_changes_nothing(clinic, campaign):
    send(clinic, campaign, {"day.zip": zipped({"0042.txt": rr_file()})})
    for file in BulkFile.objects.all():
        filing.work(file)
    assert (BulkFile.objects.count(), Examination.objects.count()) == (2, 1)


def test_a_damaged_member_is_refused_alone(clinic, campaign):
    archive = bytearray(zipped({"0043.txt": rr_file("red"), "0042.txt": rr_file()}))
    archive[60:70] = bytes(10)
    assert "damaged" in text_of(send(clinic, campaign, {"day.zip": bytes(archive)}))
    assert filed() == {"0042": "green"}


def test_a_file_cannot_be_assigned_off_the_roster(clinic, campaign, patient):
    waiting, _ = send(clinic, campaign, {"rr.txt": rr_file()}).context["waiting"][0]
    clinic.operator.post(reverse("bulk-assign", args=[waiting.id]), {"patient": patient.id})
    assert BulkFile.objects.get().patient is None


def test_the_files_of_a_wfdb_record_go_on_as_one(clinic, campaign):
    delivery = filing.Delivery(campaign, clinic.staff["operator"], campaign.starts_on, "")
    (file,) = filing.accept(delivery, [("a.zip/0042.hea", b"h"), ("a.zip/0042.dat", b"d")])
    assert zipfile.ZipFile(io.BytesIO(file.stored.content)).namelist() == ["0042.hea", "0042.dat"]
    assert BulkFile.objects.get().patient.last_name == "Ёлкин"


def suggested(clinic, campaign):
    return [[person.last_name for person in people] for _, people in send(clinic, campaign, {}).context["waiting"]]


def test_suggestions_follow_the_roster_through_an_import_and_a_merge(clinic, campaign):
    send(clinic, campaign, {"Палкин.txt": rr_file()})
    assert suggested(clinic, campaign) == [[]]
    duplicate = enrol(clinic, campaign, "Палкин").patient
    assert suggested(clinic, campaign) == [["Палкин"]]
    kept = clinic.register("Палкин")
    merge(kept, duplicate, clinic.staff["physician"], revisions(kept, duplicate))
    assert send(clinic, campaign, {}).context["waiting"][0][1] == [kept]
    assert not Examination.objects.exists()


def test_an_erased_person_takes_the_waiting_files_that_can_only_be_theirs(clinic, campaign):
    send(clinic, campaign, {"43.txt": rr_file(), "Жуков.txt": rr_file("red"), "rr.txt": rr_file("yellow")})
    erase(campaign.people.get(personnel_number="0043"), clinic.staff["administrator"], "0:0:0", with_conclusions=False)
    assert set(BulkFile.objects.values_list("path", flat=True)) == {"Жуков.txt", "rr.txt"}
