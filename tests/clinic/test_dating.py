"""No date or time is invented, and a shift check has a posture."""

import re
from datetime import date, datetime, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from patients.roles import Role
from screening.examinations.models import Examination
from screening.spreadsheet import write_xlsx
from tests.api import calling
from tests.campaigns.test_bulk import zipped
from tests.clinic.clinic import rr_file, settled, text_of
from tests.clinic.test_uploads import drop, upload

DAY, TODAY, ASKED, REFUSED = "2017-03-15", "today", "does not say clearly", "before the birth"


@pytest.fixture
def patient(clinic):
    return clinic.register(birth_date=date(1980, 5, 17), personnel_number="100123")


def outcome(response):
    """The day, with the time if it is known, or the kind of refusal."""
    if not (examination := Examination.objects.first()):
        return next(words for words in (ASKED, REFUSED) if words in text_of(response))
    moment = timezone.localtime(examination.recorded_at)
    if examination.time_is_known:
        return f"{moment:%F %R}"
    return TODAY if moment.date() == timezone.localdate(examination.created_at) else f"{moment:%F}"


@pytest.fixture(params=["page", "api"])
def send(request, clinic, patient):
    if request.param == "page":
        return lambda *file, **fields: outcome(upload(clinic, patient, *file, **fields))
    api = calling.program(clinic, Role.OPERATOR)
    return lambda *file, **fields: outcome(calling.upload(api, patient.id, *file, **fields))


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("1001_2017-03-15.txt", DAY),
        ("2017_03_15_1001.txt", DAY),
        ("1001_20170315.txt", DAY),
        ("15032017.txt", DAY),
        ("Ёлкин 15.03.2017.txt", DAY),
        ("Ёлкин 3.4.2017.txt", "2017-04-03"),
        ("03-15-2017.txt", DAY),
        ("Ёлкин 15 МАРТА 2017г.txt", DAY),
        ("March 15, 2017.txt", DAY),
        ("2017-03-15_14-30.txt", DAY),
        ("2017-03-15_14-30-00.txt", f"{DAY} 14:30"),
        ("2017-03-15_100123.txt", DAY),
        ("Ёлкин 17.05.1980 2017-03-15.txt", DAY),
        ("1980-05-17_2017-03-15.txt", DAY),
        ("17.05.1980 15.03.2017.txt", DAY),
        ("17.05.1980 2017-03-15_14-30-00.txt", f"{DAY} 14:30"),
        ("100123_20170315_143000.txt", f"{DAY} 14:30"),
        ("Ёлкин 17.05.1980.txt", TODAY),
        ("Марков 15 2017.txt", TODAY),
        ("activity_12345678901.txt", TODAY),
        ("rr 10-45-59.txt", TODAY),
        ("1001_03-04-2017.txt", ASKED),
        ("1001_15.03.17.txt", ASKED),
        ("Ёлкин 17.05.1981.txt", ASKED),
        ("2017-03-15 2017-03-16.txt", ASKED),
        ("1001_1979-03-15.txt", REFUSED),
        ("1001_2099-03-15.txt", REFUSED),
    ],
)
def test_a_clear_day_in_the_name_is_taken_and_any_other_is_asked_about(send, name, wanted):
    assert send(rr_file(), name) == wanted


@pytest.mark.parametrize(
    ("title", "wanted"),
    [
        ("Дата: 15.03.2017", DAY),
        ("# 2017-03-15", DAY),
        ("Дата рождения: 17.05.1981 Дата записи: 15.03.2017", DAY),
        ("Date: 03/15/2017 10:00 AM", f"{DAY} 10:00"),
        ("Exported 2017-03-15", TODAY),
        ("Date: 03/04/2017", ASKED),
        ("Firmware of 2017-03-15", ASKED),
    ],
)
def test_a_day_in_a_title_is_taken_when_it_is_the_recordings(send, title, wanted):
    assert send(f"{title}\nRR\n".encode("cp1251") + rr_file()) == wanted


def test_a_day_is_found_in_a_workbook(send):
    rows = [("Дата", date(2017, 3, 15)), ("RR",), *((int(value),) for value in rr_file().split())]
    assert send(write_xlsx({"Rest": rows}), "rest.xlsx") == DAY


def test_a_day_is_found_in_the_name_of_an_archives_member(send):
    assert send(zipped({"rr_2017-03-15.txt": rr_file()}), "export.zip") == DAY


@pytest.mark.parametrize(
    ("name", "typed", "wanted"),
    [
        ("03-04-2017.txt", "2017-04-03", "2017-04-03"),
        ("2017-03-15_14-30-00.txt", DAY, f"{DAY} 14:30"),
        ("2017-03-15_14-30-00.txt", "2017-03-16", "2017-03-16"),
        ("2017-03-15.txt", "2018-01-02T08:05", "2018-01-02 08:05"),
    ],
)
def test_a_given_date_overrules_the_file_and_a_day_alone_claims_no_time(send, name, typed, wanted):
    assert send(rr_file(), name, recorded_at=typed) == wanted


def test_the_preview_shows_the_day_or_the_question(clinic, patient):
    assert "<dd>15 Mar 2017</dd>" in text_of(drop(clinic, patient, rr_file(), "2017-03-15.txt"))
    assert "(4 March 2017; 3 April 2017)" in text_of(drop(clinic, patient, rr_file(), "03-04-2017.txt"))


def edit(clinic, examination, change, **fields):
    """Open the details, change the text of the date, and save."""
    url = reverse("examination-details", args=[examination.id])
    shown = re.search(r'name="recorded_at" value="(.*?)"', text_of(clinic.operator.get(url)))[1]
    form = {"recorded_at": change(shown), "seen_revision": settled(examination).revision}
    return clinic.operator.post(url, form | fields)


def test_changing_only_the_day_does_not_make_the_upload_time_the_start(clinic, examination):
    edit(clinic, examination, lambda shown: shown)
    assert (settled(examination).recorded_at, examination.analyses.count()) == (examination.recorded_at, 1)
    edit(clinic, examination, lambda shown: "15.03.2017" + shown[10:])
    assert (outcome(None), settled(examination).analysis.recipe.started_at) == (DAY, None)


def test_a_time_can_be_added_and_taken_away(clinic, patient):
    upload(clinic, patient, rr_file(), "2017-03-15.txt")
    examination = Examination.objects.get()
    edit(clinic, examination, lambda shown: f"{shown} 12:00")
    assert settled(examination).analysis.recipe.started_at == datetime(2017, 3, 15, 12)  # noqa: DTZ001
    edit(clinic, examination, lambda shown: shown[:10])
    assert settled(examination).analysis.recipe.started_at is None


def test_a_day_before_the_birth_or_after_today_is_refused_and_the_day_of_birth_is_not(clinic, examination):
    for typed in ("16.05.1980", "16.05.1980 23:59", "01.01.0001", f"{timezone.localdate() + timedelta(2):%d.%m.%Y}"):
        assert "recorded_at" in edit(clinic, examination, lambda _, typed=typed: typed).context["form"].errors
    edit(clinic, examination, lambda _: "17.05.1980 00:30")
    assert outcome(None) == "1980-05-17 00:30"


def test_a_shift_check_needs_a_posture_and_is_offered_the_last_one(clinic, patient):
    check = clinic.examine(patient, rr_file("red"), purpose="pre_shift", posture="seated")
    clinic.examine(patient, rr_file("yellow"), posture="supine")
    url = reverse("upload", args=[patient.id])
    assert 'value="seated" selected' in text_of(clinic.operator.get(url, {"purpose": "pre_shift"}))
    assert clinic.operator.get(url).context["form"]["posture"].value() == ""
    assert "Last time: seated." in text_of(upload(clinic, patient, rr_file(), purpose="post_shift"))
    assert "needs a posture" in text_of(edit(clinic, check, lambda shown: shown))
    assert Examination.objects.count() == 2


def test_a_program_may_still_send_a_shift_check_with_no_posture(clinic, patient):
    assert calling.upload(calling.program(clinic, Role.OPERATOR), patient.id, purpose="pre_shift").status_code == 202
