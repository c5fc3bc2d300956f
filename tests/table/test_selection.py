"""Each filter selects what it says, and one that cannot be applied is an error."""

from datetime import UTC, date, datetime, timedelta
from importlib import import_module
from types import SimpleNamespace
from uuid import uuid4

import pytest
from django.apps import apps
from django.db import connection
from django.utils import timezone, translation

from patients.models import Department, Employer
from screening.examinations.models import Examination
from screening.personal_data.consents import record_consent
from screening.personal_data.merging import merge, merge_token
from screening.review.annulment_and_review import annul
from screening.table.selection import Selection, SelectionError
from screening.tags.tagging import attach, tag_named
from tests.campaigns.campaigning import enrol, new_campaign
from tests.clinic.clinic import rr_file, settled
from tests.promises.tabs import page
from tests.table.outranked import green_under_an_alert


def found(clinic, query, kind="examinations"):
    selection = Selection.of(clinic.staff["physician"], query)
    return "".join(sorted(one.patient.last_name[0] for one in getattr(selection, kind)()))


def test_each_filter_selects_its_examinations(clinic, other_clinic):
    other_clinic.examine()
    mine = Employer.objects.create(organization=clinic.organization, name="Mine")
    shop = Department.objects.create(employer=mine, name="Pit")
    campaign = new_campaign(clinic)
    anna = clinic.register("Anna", sex="F", employer=mine, department=shop, personnel_number="77")
    boris = enrol(clinic, campaign, "Boris").patient
    clara = enrol(clinic, campaign, "Clara", sex="F").patient
    long_ago = timezone.now() - timedelta(days=3700)
    first = clinic.examine(anna, posture="seated", device="Пульс-1")
    Examination.objects.filter(id=first.id).update(simulated=True)
    clinic.examine(boris, rr_file("red"), posture="supine")
    clinic.examine(clara, rr_file("yellow"), recorded_at=long_ago)
    clinic.examine(clinic.register("Denis", "Ёж"), purpose="pre_shift")
    group, visit = (tag_named(clinic.organization.id, kind, "x") for kind in ("group", "visit"))
    attach(group, [anna.id, clara.id])
    attach(visit, [first.id])
    day = timezone.localdate(long_ago)
    expected = {
        "": "ABCD",
        "posture=&q=+": "ABCD",
        "q=еЖ": "D",
        "q=77": "A",
        "q=%25": "",
        f"person={boris.id}": "B",
        f"date_from={day}&date_to={day:%d.%m.%Y}": "C",
        f"date_from={day + timedelta(days=1)}": "ABD",
        f"employer={mine.id}": "A",
        f"employer={mine.id}&employer={clinic.employer.id}": "ABC",
        f"department={shop.id}": "A",
        f"campaign={campaign.id}": "B",
        "age_to=35": "C",
        "age_from=40&age_to=40": "ABD",
        "age_to=0": "",
        "sex=F": "AC",
        "posture=seated&posture=none": "ACD",
        "sensor=intervals": "ABCD",
        "sensor=ecg&sensor=ppg": "",
        "device=Пульс-1": "A",
        "purpose=pre_shift": "D",
        "zone=red": "B",
        "urgency=red&urgency=green": "ABD",
        "standing=signature": "ABC",
        "standing=decision": "D",
        "standing=signed&standing=review&standing=follow_up": "",
        f"group={group.id}": "AC",
        f"group={group.id}&age_from=35": "A",
        f"visit={visit.id}": "A",
        "simulated=no": "BCD",
    }
    assert {query: found(clinic, query) for query in expected} == expected
    assert not Selection.of(clinic.staff["administrator"]).listed().exists()


def test_dates_and_ages_go_by_the_local_day(clinic, settings):
    settings.TIME_ZONE = "Asia/Novosibirsk"
    person = clinic.register("Anna", birth_date=date(1980, 3, 15))
    clinic.examine(person, recorded_at=datetime(2020, 3, 14, 17, 30, tzinfo=UTC), time_is_known=True)
    assert found(clinic, "date_from=2020-03-15&date_to=2020-03-15&age_from=40") == "A"
    assert found(clinic, "date_to=2020-03-14") == found(clinic, "age_to=39") == ""


def test_a_corrected_date_of_birth_changes_the_age(clinic, examination):
    born = examination.patient.birth_date
    page(clinic.operator, "patient-edit", examination.patient).press("Save", birth_date=f"01.01.{born.year - 9}")
    settled(examination)
    assert (found(clinic, "age_from=49&age_to=49"), found(clinic, "age_to=48")) == ("Ё", "")


@pytest.mark.usefixtures("blank_pdfs")
def test_the_zone_is_the_colour_that_the_list_shows(clinic):
    alert = green_under_an_alert(clinic, clinic.register("Anna"))
    lowered = clinic.examine(clinic.register("Boris"), rr_file("red"))
    clinic.sign(lowered, final_class="yellow", class_reason="After a night shift")
    mistaken = clinic.examine(clinic.register("Clara"))
    annul(mistaken, clinic.staff["physician"], "Wrong person", mistaken.revision_token)
    assert alert.current.zone == "green"
    zones = {zone: found(clinic, f"zone={zone}", "listed") for zone in ("green", "yellow", "red", "none")}
    assert zones == {"green": "", "yellow": "B", "red": "", "none": "AC"}
    assert found(clinic, "urgency=alert") == found(clinic, "standing=review") == "A"
    assert found(clinic, "standing=signed") == found(clinic, "standing=follow_up") == "B"
    assert (found(clinic, "", "listed"), found(clinic, ""), found(clinic, "standing=annulled")) == ("ABC", "AB", "C")


def test_a_filter_that_cannot_be_applied_is_an_error_that_names_it(clinic, other_clinic):
    foreign = {"employer": other_clinic.employer, "person": other_clinic.register()}
    foreign |= {"campaign": new_campaign(other_clinic), "group": tag_named(other_clinic.organization.id, "group", "x")}
    bad = [f"{name}={row.id}" for name, row in foreign.items()]
    bad += [f"visit={tag_named(clinic.organization.id, 'group', 'x').id}", f"department={uuid4()}", "group=7"]
    bad += ["date_from=31.02.2020", "date_from=01/02/2020", "date_to=9999-12-31", "age_to=3&age_from=4", "age_from=-1"]
    bad += ["date_to=2019-01-01&date_from=2020-01-01", "age_from=1&age_from=2", "zone=blue", "q=%00", "group=%00"]
    for query in bad:
        with pytest.raises(SelectionError, match=rf"\({query.partition('=')[0]}\)"):
            Selection.of(clinic.staff["physician"], query)
    with pytest.raises(SelectionError, match="no such filter: postur"):
        Selection.of(clinic.staff["physician"], "postur=seated&format=csv", other_parameters=["format"])


def test_a_selection_survives_json_and_is_described_without_names(clinic, patient):
    staff, group = clinic.staff["physician"], tag_named(clinic.organization.id, "group", "Контроль")
    query = {"q": "Ёлкин", "person": patient.id, "date_from": "05.03.2020", "age_from": 0, "group": [group.id]}
    selection = Selection.of(staff, query | {"posture": ["seated", "supine"]})
    assert Selection.of(staff, selection.to_json()) == Selection.of(staff, selection.query) == selection
    with translation.override("ru"):
        assert selection.describe()[2:] == [
            "Первый день: 05.03.2020",
            "Возраст от: 0",
            "Группа: Контроль",
            "Положение тела: Сидя, Лёжа",
        ]
    assert "Ёлкин" not in str(selection.describe() + Selection.of(staff, {"device": "Polar, Ёлкин"}).describe())
    assert "Patient: Ёлкин Пётр" in selection.describe(names=True)
    stored = selection.to_json()
    group.delete()
    with pytest.raises(SelectionError, match="may have been deleted"):
        Selection.of(staff, stored)


def test_a_withdrawn_consent_is_pointed_out_before_data_go_out_and_can_be_left_out(clinic):
    def enter(person, given, day, matter="processing"):
        record_consent(person, clinic.staff["operator"], matters=[matter], given=given, day=date(2024, 1, day))

    refused, relented, unexamined, _silent = (
        clinic.examine(clinic.register(name), rr_file(seed=ord(name))).patient for name in "ABCD"
    )
    assert "withdrawn" not in page(clinic.physician, "examinations", panel="filters").text
    enter(refused, False, 5)
    enter(refused, True, 2)  # Entered later, about an earlier day.
    enter(relented, False, 5)
    enter(relented, True, 5)
    enter(unexamined, False, 5, "examination")
    assert [found(clinic, {"consent_withdrawn": value}) for value in ("yes", "no", ["yes", "no"])] == [
        "A",
        "BCD",
        "ABCD",
    ]
    assert "withdrawn" in page(clinic.physician, "examinations", panel="filters").text
    for name in ("table-export", "study"):
        warned = page(clinic.physician, name)
        assert "the processing of their data: 1." in warned.text
        assert "their data" not in warned.follow("Leave them out").text


def test_a_merged_cards_id_selects_the_card_that_was_kept(clinic, examination):
    duplicate, kept = examination.patient, clinic.register()
    old_id = duplicate.id
    merge(kept, duplicate, clinic.staff["physician"], merge_token(kept, duplicate))
    assert list(Selection.of(clinic.staff["physician"], {"person": old_id}).listed()) == [Examination.objects.get()]


@pytest.mark.usefixtures("blank_pdfs")
def test_an_upgrade_fills_the_fields_that_the_table_filters_by(clinic, settings):
    settings.TIME_ZONE = "Asia/Novosibirsk"
    person = clinic.register(birth_date=date(1980, 3, 15))
    for seed, hour in enumerate((16, 17)):
        clinic.examine(person, rr_file(seed=seed), recorded_at=datetime(2020, 3, 14, hour, 30, tzinfo=UTC))
    green_under_an_alert(clinic)
    clinic.sign(clinic.examine(content=rr_file("red")), final_class="yellow", class_reason="After a night shift")
    mistaken = clinic.examine()
    annul(mistaken, clinic.staff["physician"], "Wrong person", mistaken.revision_token)
    stored = Examination.objects.order_by("created_at").values_list(
        "age_years", "listed_zone", "sensor", "listed_strain", "listed_reserve"
    )
    before = list(stored)
    Examination.objects.update(age_years=None, listed_zone="red", sensor="", listed_strain=1, listed_reserve=1)
    migration = import_module("screening.examinations.migrations.0009_table_fields")
    migration.fill(apps, SimpleNamespace(connection=connection))
    assert list(stored.all()) == before
    assert [row[:2] for row in before] == [(39, "green"), (40, "green"), (40, ""), (40, "yellow"), (40, "")]
