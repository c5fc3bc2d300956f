from datetime import date, datetime, time, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from patients.models import Department, Employer, Patient
from patients.roles import Role
from screening.occupational.people_due import due_by, months_later
from screening.personal_data.consents import record_consent
from tests.clinic.clinic import text_of
from tests.history.past import loads_whole_results, queries, visit
from tests.occupational.shifts import check, decide

JOURNAL, DUE = "/shifts/", "/shifts/due/"


@pytest.fixture
def shops(clinic):
    return [Department.objects.create(employer=clinic.employer, name=name) for name in ("Forge", "Mill")]


def worker(clinic, name, shop=None, number=""):
    return clinic.register(name, employer=clinic.employer, department=shop, personnel_number=number)


def at(day, hour, minute=0):
    return timezone.make_aware(datetime.combine(day, time(hour, minute)))


def names(response):
    return [entry.examination.patient.last_name for entry in response.context["entries"]]


def due_names(clinic, **query):
    return [row.patient.last_name for row in clinic.operator.get(DUE, query).context["rows"]]


def test_a_scanned_badge_opens_the_monitor_for_the_purpose_that_the_desk_remembers(clinic):
    patient = worker(clinic, "Smith", number="0042")
    worker(clinic, "Jones", number="00421")
    monitor = reverse("live-prepare", args=[patient.id])
    assert clinic.operator.get(JOURNAL, {"q": "0042"}).url == f"{monitor}?purpose=pre_shift"
    clinic.operator.get(JOURNAL, {"purpose": "post_shift"})
    assert clinic.operator.get(JOURNAL, {"q": "00000042"}).url == f"{monitor}?purpose=post_shift"
    typing = clinic.operator.get(JOURNAL, {"q": "0042"}, headers={"HX-Request": "true"})
    assert len(typing.context["found"]) == 2


def test_a_number_that_two_employers_use_or_a_withdrawn_consent_is_listed_not_started(clinic):
    patient = worker(clinic, "Smith", number="7")
    other = Employer.objects.create(organization=clinic.organization, name="Other works")
    clinic.register("Jones", employer=other, personnel_number="7")
    assert len(clinic.operator.get(JOURNAL, {"q": "7"}).context["found"]) == 2
    assert str(patient.id) in clinic.operator.get(JOURNAL, {"q": "7", "employer": clinic.employer.id}).url
    record_consent(patient, clinic.staff[Role.OPERATOR], matters=["examination"], given=False, day=date(2020, 1, 1))
    assert "Consent withdrawn" in text_of(clinic.operator.get(JOURNAL, {"q": "7"}))


def test_a_day_of_the_journal_is_the_clinics_day_and_holds_only_its_shift_checks(clinic, other_clinic):
    day = date(2025, 3, 10)
    moments = {"Eve": at(day - timedelta(1), 23, 59), "Night": at(day, 0), "Late": at(day, 23, 59)}
    for name, moment in (moments | {"Next": at(day + timedelta(1), 0)}).items():
        check(clinic, worker(clinic, name), recorded_at=moment)
    check(clinic, worker(clinic, "Resting"), recorded_at=at(day, 9), purpose="screening")
    check(other_clinic, other_clinic.register("Stranger"), recorded_at=at(day, 9))
    assert names(clinic.operator.get(JOURNAL, {"day": day})) == ["Late", "Night"]


def test_a_transfer_does_not_rewrite_the_journal_of_a_department(clinic, shops):
    forge, mill = shops
    decide(clinic, check(clinic, worker(clinic, "Decided", forge)))
    check(clinic, worker(clinic, "Waiting", forge))
    Patient.objects.update(department=mill)
    assert names(clinic.operator.get(JOURNAL, {"department": forge.id})) == ["Decided"]
    assert names(clinic.operator.get(JOURNAL, {"department": mill.id})) == ["Waiting"]
    assert names(clinic.operator.get(JOURNAL, {"department": "", "undecided": ""})) == ["Waiting"]


def test_the_printed_journal_groups_by_department_and_shows_corrections(clinic, shops):
    for name, shop in (("First", shops[1]), ("Second", None), ("Third", shops[0]), ("Fourth", shops[1])):
        examination = check(clinic, worker(clinic, name, shop))
    decide(clinic, examination)
    decide(clinic, examination, "not_admitted", systolic_mmhg=170, complaints="<Headache>", note="Measured again")
    response = clinic.operator.get(reverse("shift-journal-print"))
    assert names(response) == ["Third", "First", "Fourth", "Second"]
    for words in ("North works, Mill", "! 170/80", "&lt;Headache&gt;", "<s>Admitted to work</s>", "Measured again"):
        assert words in text_of(response)


@pytest.mark.parametrize("url", [JOURNAL, "/shifts/print/", DUE, "/shifts/due/print/"])
def test_a_nonsensical_filter_falls_back(clinic, other_clinic, url):
    for day in ("9999-12-31", "0001-01-01", "soon", "\0"):
        query = {"day": day, "employer": other_clinic.employer.id, "department": "x\0", "purpose": "x", "page": "-1"}
        place = clinic.operator.get(url, query).context["chosen"]
        assert place.employer != other_clinic.employer
        assert abs(place.day - timezone.localdate()) <= timedelta(30)


def test_the_number_of_queries_is_fixed_and_none_loads_a_whole_result(clinic, shops):
    counts = []
    for people in (1, 3):
        for number in range(people):
            decide(clinic, check(clinic, worker(clinic, "Decided", shops[number % 2])))
            check(clinic, worker(clinic, "Waiting", shops[number % 2]))
        pages = [queries(clinic.physician, url) for url in (JOURNAL, f"{JOURNAL}?q=decid", "/shifts/print/", DUE)]
        assert not any(loads_whole_results(sql) for page in pages for sql in page)
        counts.append([len(page) for page in pages])
    assert counts == [[9, 16, 8, 6]] * 2


def test_due_are_the_never_examined_the_overdue_and_those_within_a_month(clinic, shops):
    for name, days in (("Overdue", 400), ("Soon", 350), ("Recent", 100)):
        visit(clinic, worker(clinic, name, shops[0]), days)
    check(clinic, worker(clinic, "Checked", shops[1]), rhythm={"duration_s": 300})
    visit(clinic, worker(clinic, "Short", shops[1]), 1, rhythm={"duration_s": 90})
    clinic.register("Unemployed")
    rows = clinic.operator.get(DUE).context["rows"]
    found = [(row.patient.last_name, row.last is not None, row.is_overdue) for row in rows]
    assert found == [("Overdue", True, True), ("Soon", True, False), ("Checked", False, False), ("Short", False, False)]
    assert due_names(clinic, department=shops[0].id, day=timezone.localdate()) == ["Overdue"]


def test_only_a_physician_sets_an_employers_interval(clinic):
    visit(clinic, worker(clinic, "Smith"), 200)
    assert clinic.operator.post(DUE, {"months": 6}).status_code == 403
    assert due_names(clinic) == []
    clinic.physician.post(DUE, {"months": 6})
    assert due_names(clinic) == ["Smith"]
    clinic.physician.post(DUE, {"months": 0})
    assert due_names(clinic) == []


def test_an_interval_that_ends_in_a_shorter_month_ends_on_its_last_day(clinic, patient):
    assert months_later(date(2024, 8, 31), 6) == date(2025, 2, 28)
    visit(clinic, patient, 0, recorded_at=at(date(2024, 8, 31), 23, 30))
    assert [due_by(Patient.objects.all(), 6, date(2025, 2, day)).count() for day in (27, 28)] == [0, 1]


def test_a_long_due_list_says_how_much_of_it_is_shown(clinic, shops, monkeypatch):
    monkeypatch.setattr("screening.occupational.people_due.MAX_LISTED", 2)
    for name, shop in (("A", shops[1]), ("B", shops[0]), ("C", shops[0])):
        worker(clinic, name, shop)
    assert due_names(clinic) == ["B", "C"]
    for url in (DUE, f"{DUE}print/"):
        assert "Only 2 of 3 are listed" in text_of(clinic.operator.get(url))
