import io
import re
import zipfile
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from screening.campaigns.bulk import intake
from screening.campaigns.bulk.matching import Candidate, FileMatcher
from screening.campaigns.models import BulkContent, BulkFile
from screening.campaigns.progress import with_outcomes
from screening.examinations.models import Examination
from screening.jobs.sweep import run_queued_jobs
from screening.personal_data.erasure import erase
from screening.personal_data.merging import merge, merge_token
from tests.campaigns.campaigning import enrol, new_campaign
from tests.clinic.clinic import rr_file, text_of

ROSTER = FileMatcher(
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
        ("5.zip/Ёлкин.txt", None),
        ("Иванов.zip/5.txt", None),
        ("Иванов.zip/0001.txt", "ivanov-i"),
        ("0042.zip/rr.txt", None),
        ("day.zip/Семенов/5.txt", None),
        ("day.zip/Ростов/0042.txt", "yolkin"),
        ("0042 15 марта 2017 г.txt", "yolkin"),
        ("2017-03-15_0042.txt", None),
    ],
)
def test_a_name_is_matched_only_when_nothing_in_it_is_in_doubt(path, who):
    assert ROSTER.match(path).sure == who


def test_a_doubtful_name_suggests_whom_it_may_mean():
    assert set(ROSTER.match("Иванов.txt").suggested) == {"ivanov-i", "ivanov-s"}
    assert ROSTER.match("42.txt").suggested == ROSTER.match("2017-03-15_0042.txt").suggested == ("yolkin",)


@pytest.mark.parametrize(
    ("name", "members", "who"),
    [
        ("5.zip", ["Ёлкин.txt"], None),
        ("5.zip", ["rr.txt"], None),
        ("5.zip", ["5.hea", "5.dat"], "five"),
        ("5.zip", ["Сидоров.txt"], "five"),
        ("0042.zip", ["IBI.csv", "ACC.csv", "tags.csv"], "yolkin"),
        ("0042.zip", ["Garmin/5.fit"], "yolkin"),
        ("0042.zip", ["Ёлкин/rr.txt"], "yolkin"),
        ("0042.zip", ["Сидоров/rr.txt"], None),
        ("0042.zip", ["Семенов.txt"], None),
        ("Ёлкин.zip", ["0001.txt"], None),
        ("day.zip/0042.zip", ["Сидоров.txt"], None),
    ],
)
def test_an_archive_is_a_persons_only_when_its_members_agree(name, members, who):
    assert ROSTER.match(name, members).sure == who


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
        run_queued_jobs()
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
        intake.process_file(file)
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
    delivery = intake.BulkUpload(campaign, clinic.staff["operator"], campaign.starts_on, "")
    (file,) = intake.accept(delivery, [("a.zip/0042.hea", b"h"), ("a.zip/0042.dat", b"d")])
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
    merge(kept, duplicate, clinic.staff["physician"], merge_token(kept, duplicate))
    assert send(clinic, campaign, {}).context["waiting"][0][1] == [kept]
    assert not Examination.objects.exists()


def test_an_erased_person_takes_the_waiting_files_that_can_only_be_theirs(clinic, campaign):
    send(clinic, campaign, {"43.txt": rr_file(), "Жуков.txt": rr_file("red"), "rr.txt": rr_file("yellow")})
    erase(campaign.people.get(personnel_number="0043"), clinic.staff["administrator"], "0:0:0", with_conclusions=False)
    assert set(BulkFile.objects.values_list("path", flat=True)) == {"Жуков.txt", "rr.txt"}


def test_a_numbered_zip_that_holds_someone_elses_name_asks_whose_it_is(clinic, campaign):
    enrol(clinic, campaign, "Второв", personnel_number="2")
    enrol(clinic, campaign, "Семёнов", personnel_number="0050")
    archive = zipped({"Семенов.txt": rr_file()})
    send(clinic, campaign, {"2.zip": archive, "day.zip": zipped({"2.zip": archive})})
    assert suggested(clinic, campaign) == [["Семёнов", "Второв"]] * 2
    assert not Examination.objects.exists()


@pytest.mark.parametrize("name", ["2.zip", "Второв.zip"])
def test_a_zip_of_several_named_people_goes_by_their_names(clinic, campaign, name):
    enrol(clinic, campaign, "Второв", personnel_number="2")
    send(clinic, campaign, {name: zipped({"Ёлкин.txt": rr_file(), "0043.txt": rr_file("red")})})
    assert filed() == {"0042": "green", "0043": "red"}
    assert BulkFile.objects.get(fate="unpacked").members == []


def test_a_file_named_by_a_merged_cards_number_goes_to_the_kept_card(clinic, campaign):
    kept, duplicate = (
        campaign.people.get(personnel_number="0042"),
        enrol(clinic, campaign, personnel_number="0777").patient,
    )
    merge(kept, duplicate, clinic.staff["physician"], merge_token(kept, duplicate))
    send(clinic, campaign, {"0777.txt": rr_file(), "Ёлкин.txt": rr_file("red"), "Ёлкин 0777.txt": rr_file("yellow")})
    assert kept.examinations.count() == 3


def test_the_page_lists_which_file_went_to_whom(clinic, campaign):
    send(clinic, campaign, {"0043.txt": rr_file("red")})
    page = send(clinic, campaign, {"0042_2017-03-15.txt": rr_file(), "0043 copy.txt": rr_file("red")})
    rows = text_of(page).partition('id="settled"')[2].partition("</table>")[0].split("<tr>")[2:]
    said = [" ".join(re.sub(r'<div class="hint">.*?</div>|<.*?>', " ", row).split()) for row in rows]
    assert sorted(said) == [
        "0042_2017-03-15.txt Ёлкин Пётр 0042 15 Mar 2017 Outside the campaign",
        "0043 copy.txt Жуков Пётр 0043 Uploaded before",
        f"0043.txt Жуков Пётр 0043 {campaign.starts_on.day} {campaign.starts_on:%b %Y}",
    ]


def test_a_stale_choice_of_person_changes_nothing_and_says_so(clinic, campaign):
    file, (one, other) = send(clinic, campaign, {"Жуков.txt": rr_file()}).context["waiting"][0]
    url = reverse("bulk-assign", args=[file.id])
    pages = [clinic.operator.post(url, {"patient": person.id}, follow=True) for person in (one, one, other)]
    assert ["dealt with already" in text_of(page) for page in pages] == [False, False, True]
    assert BulkFile.objects.get().patient == one


def days():
    found = Examination.objects.values_list("patient__personnel_number", "recorded_at")
    return {number: timezone.localdate(moment) for number, moment in found}


def give_day(clinic, file, **fields):
    page = clinic.operator.post(reverse("bulk-settle", args=[file.id]), {"day": ""} | fields, follow=True)
    run_queued_jobs()
    return text_of(page)


def test_a_files_own_day_comes_before_its_folders_and_the_forms(clinic, campaign):
    files = {"2018-04-20/0042_2017-03-15.txt": rr_file(), "2018-04-20/0043.txt": rr_file("red")}
    send(clinic, campaign, {"day.zip": zipped(files | {"0044.txt": rr_file("yellow")})})
    assert days() == {"0042": date(2017, 3, 15), "0043": date(2018, 4, 20), "0044": campaign.starts_on}
    assert not Examination.objects.filter(time_is_known=True).exists()


def test_an_ambiguous_day_waits_and_one_answer_may_serve_the_files_like_it(clinic, campaign):
    files = {"0042_03-04-2017.txt": rr_file(), "0043_03-04-2017.txt": rr_file("red")}
    page = send(clinic, campaign, files | {"0044_05-06-2017.txt": rr_file("yellow")})
    file = page.context["waiting"][0][0]
    assert (days(), file.offered_days) == ({}, [date(2017, 3, 4), date(2017, 4, 3)])
    for typed, cause in (("", "required"), ("01.01.0027", "before the patient"), ("31.12.9999", "in the future")):
        assert cause in give_day(clinic, file, day=typed).partition('id="bulk"')[0]
    give_day(clinic, file, offered="2017-04-03", alike="on")
    assert days() == {"0042": date(2017, 4, 3), "0043": date(2017, 4, 3)}
    assert [file.path for file, _ in send(clinic, campaign, files).context["waiting"]] == ["0044_05-06-2017.txt"]


def test_a_zips_date_is_asked_about_unless_it_is_the_forms(clinic, campaign):
    agreeing, other = zipped({"0042.txt": rr_file()}), zipped({"0043.txt": rr_file("red")})
    page = send(clinic, campaign, {f"{campaign.starts_on}.zip": agreeing, "2017-03-15.zip": other})
    assert days() == {"0042": campaign.starts_on}
    assert page.context["waiting"][0][0].offered_days == [date(2017, 3, 15)]


@pytest.mark.parametrize("name", ["0045.txt", "0045_2017-03-15.txt", "0045_2017-03-15_09-00-00.txt"])
def test_a_day_before_the_birth_is_not_filed(clinic, campaign, name):
    enrol(clinic, campaign, "Новиков", personnel_number="0045", birth_date=timezone.localdate())
    page = send(clinic, campaign, {name: rr_file()})
    assert (days(), "before the birth" in text_of(page)) == ({}, True)
    give_day(clinic, BulkFile.objects.get(), day=f"{timezone.localdate():%d.%m.%Y}")
    assert days() == {"0045": timezone.localdate()}


def test_a_short_record_in_a_zip_does_not_outrank_its_good_repeat(clinic, campaign):
    files = {"0042.txt": rr_file(duration_s=60), "0042 повтор.txt": rr_file()}
    send(clinic, campaign, {"day.zip": zipped(files)})
    Examination.objects.filter(current__obstacle="short").update(created_at=timezone.now())
    assert with_outcomes(campaign).get(patient__personnel_number="0042").outcome == "green"
