from datetime import timedelta

import pytest
from django.db.models import F
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from patients.extra_values import values_of
from patients.roles import Role
from screening.examinations.models import Examination
from screening.fields.ready_sets import QUESTIONNAIRE, switch
from screening.personal_data.reassignment import move_examination
from screening.questionnaire.models import Questionnaire
from screening.workers.periodic import delete_expired
from tests.clinic.clinic import rr_file, settled, text_of
from tests.fields.making import add_field
from tests.live.station import Station, chunks_of
from tests.promises.tabs import Tab, page


@pytest.fixture
def person(clinic):
    switch(clinic.organization, QUESTIONNAIRE, on=True)
    return clinic.register()


@pytest.fixture
def tablet(clinic, person):
    device = clinic.client(Role.OPERATOR)
    page(device, "make-tablet").press("Make this device")
    return device


def values(examination):
    return {row.field.key: row.value for row in values_of(examination)}


def answer(clinic, person, **typed):
    return page(clinic.operator, "questionnaire", person).press("Save", **typed)


def send(clinic, person, **query):
    return page(clinic.operator, "questionnaire", person, **query).press("Ask on the tablet")


def age_answers(**span):
    Questionnaire.objects.update(changed_at=F("changed_at") - timedelta(**span))


def test_a_plain_clinic_sees_no_questionnaire(clinic):
    examination = clinic.examine()
    for name, row in (
        ("live-prepare", examination.patient),
        ("upload", examination.patient),
        ("examination", examination),
    ):
        assert "uestionnaire" not in page(clinic.operator, name, row).response.content.decode()


def test_answers_given_while_the_sensor_settles_reach_the_examination(clinic, person):
    monitor = page(clinic.operator, "live-prepare", person)
    assert "since a meal" not in monitor.text, "The question takes the place of the tick"
    station = Station(clinic.operator, person, length_s=60)
    monitor.press("Save", x_since_meal="recent", x_sleep="6.5", x_symptoms=["dizziness", "tiredness"])
    station.send(chunks_of(seconds=70), last=True)
    examination = station.live.examination
    assert values(examination) == {"since_meal": "recent", "sleep": 6.5, "symptoms": ("dizziness", "tiredness")}
    assert Questionnaire.objects.get().answers == {}
    assert "since a meal" not in page(clinic.operator, "examination", examination).text


def test_an_answer_that_comes_after_the_recording_goes_to_its_examination(clinic, person):
    tab = answer(clinic, person, x_sleep="7")
    examination = clinic.examine(person)
    tab.press("Save", x_smoking="no")
    assert values(examination) == {"sleep": 7, "smoking": "no"}


def test_a_first_answer_that_is_held_up_past_the_end_goes_to_the_recording_on_its_page(clinic, person):
    monitor = page(clinic.operator, "live-prepare", person)
    station = Station(clinic.operator, person, length_s=60)
    station.send(chunks_of(seconds=70), last=True)
    examination = station.live.examination
    monitor.press("Save", x_sleep="6", live=station.id)
    assert values(examination) == {"sleep": 6}


def test_a_page_that_was_left_for_over_an_hour_stops_showing_its_lapsed_answers(clinic, person):
    tab = answer(clinic, person, x_sleep="7")
    age_answers(minutes=61)
    tab = tab.press("Save", x_smoking="no")
    assert "over an hour old" in tab.text
    assert not tab.tree.xpath("//input[@name='x_sleep']/@value")
    assert "Saved." in tab.press("Save").text
    assert values(clinic.examine(person)) == {"smoking": "no"}


@pytest.mark.parametrize(
    ("change", "reason", "kept"),
    [({"name_en": "Rest"}, "is now “Rest, h”", {"sleep": 7}), ({"retired": True}, "“7” will not be kept", {})],
)
def test_the_panel_is_drawn_anew_with_the_reason_when_a_question_has_changed(clinic, person, change, reason, kept):
    tab = page(clinic.operator, "questionnaire", person)
    clinic.organization.extra_fields.filter(key="sleep").update(**change)
    clinic.operator.defaults["HTTP_HX_REQUEST"] = "true"
    response = tab.press("Save", x_sleep="7").response
    assert response["HX-Retarget"] == "#questionnaire"
    response.content = b"<main>%b</main>" % response.content
    panel = Tab(clinic.operator, response=response)
    assert reason in panel.text
    assert "Saved." in text_of(panel.press("Save").response)
    assert values(clinic.examine(person)) == kept


def test_what_is_typed_with_an_upload_stands_over_the_answers(clinic, person):
    answer(clinic, person, x_sleep="7", x_smoking="no")
    tab = page(clinic.operator, "upload", person)
    assert "answered at" in tab.text
    tab.press("Analyse", file=rr_file(), x_sleep="5")
    assert values(Examination.objects.get()) == {"sleep": 5, "smoking": "no"}


@pytest.mark.parametrize(
    ("details", "is_taken"),
    [
        ({"ago": timedelta(minutes=50), "time_is_known": True}, True),
        ({"ago": timedelta(minutes=70), "time_is_known": True}, False),
        ({"ago": timedelta(days=2)}, False),
        ({"ago": timedelta(0), "purpose": "pre_shift"}, False),
    ],
)
def test_answers_go_only_to_a_recording_of_their_time_and_purpose(clinic, person, details, is_taken):
    answer(clinic, person, x_sleep="7")
    assert not values(clinic.examine(clinic.register("Other")))
    details = dict(details)
    examination = clinic.examine(person, rr_file(seed=1), recorded_at=timezone.now() - details.pop("ago"), **details)
    assert values(examination) == ({"sleep": 7} if is_taken else {})


def test_a_repeated_record_gets_the_same_answers_only_when_asked(clinic, person):
    answer(clinic, person, x_sleep="7", x_since_effort="earlier")
    first = clinic.examine(person)
    page(clinic.operator, "questionnaire", person).press("Use the answers from").press("Save", x_since_effort="recent")
    second, third = (clinic.examine(person, rr_file(seed=seed)) for seed in (1, 2))
    assert values(first) == {"sleep": 7, "since_effort": "earlier"}
    assert values(second) == {"sleep": 7, "since_effort": "recent"}
    assert values(third) == {}


def test_a_stale_tab_undoes_no_other_answer_and_a_slip_holds_up_no_other(clinic, person):
    stale = page(clinic.operator, "questionnaire", person)
    answer(clinic, person, x_smoking="no")
    assert "from 0 to 24" in stale.press("Save", x_sleep="70", x_exercise="often").text
    assert values(clinic.examine(person)) == {"smoking": "no", "exercise": "often"}


def test_an_answer_can_be_taken_back(clinic, person):
    answer(clinic, person, x_smoking="no").press("Save", x_smoking="")
    assert values(clinic.examine(person)) == {}


def test_a_clinics_own_field_joins_the_questionnaire(clinic):
    add_field(clinic.organization, "cycle", "date", "examination", in_questionnaire=True)
    person = clinic.register()
    answer(clinic, person, x_cycle="20.12.2026")
    assert str(values(clinic.examine(person))["cycle"]) == "2026-12-20"


def test_answers_that_no_recording_took_are_deleted_after_a_week(clinic, person):
    answer(clinic, person, x_sleep="7")
    age_answers(days=6)
    delete_expired()
    assert Questionnaire.objects.exists()
    age_answers(days=2)
    delete_expired()
    assert not Questionnaire.objects.exists()


def test_a_tablet_shows_the_questions_and_nothing_else(clinic, person, tablet):
    assert "will appear here" in page(tablet, "tablet").text
    answer(clinic, person, x_known_illness=["diabetes"])
    send(clinic, person)
    tab = page(tablet, "tablet")
    assert "Пётр Ё." in tab.text
    assert not any(word in tab.text for word in ("Ёлкин", "diabetes"))
    assert not tab.tree.xpath("//a | //nav")
    assert "no-store" in tab.response["Cache-Control"]
    assert tablet.get(person.get_absolute_url())["Location"].startswith("/sign-in/")
    assert "Thank you" in tab.press("Send", x_sleep="8", x_known_illness=["none"]).text
    assert "Пётр" not in page(tablet, "tablet").text
    assert values(clinic.examine(person)) == {"sleep": 8, "known_illness": ("diabetes",)}


def test_a_tablet_asks_in_the_language_of_the_card(clinic, person, tablet):
    send(clinic, clinic.register("Зуев", language="ru"))
    assert "Последний приём пищи" in page(tablet, "tablet").text


def test_the_next_person_replaces_the_last_and_the_old_page_saves_nothing(clinic, person, tablet):
    send(clinic, person)
    stale = page(tablet, "tablet")
    send(clinic, other := clinic.register("Зуев", "Сергей"))
    tab = stale.press("Send", x_sleep="3")
    assert "nothing more was saved" in tab.text
    assert "Сергей З." in tab.text
    assert not values(clinic.examine(person))
    assert not values(clinic.examine(other, rr_file(seed=1)))


def test_a_second_press_on_the_tablet_thanks_again_and_changes_nothing(clinic, person, tablet):
    send(clinic, person)
    tab = page(tablet, "tablet")
    tab.press("Send", x_sleep="8")
    assert "Thank you" in tab.press("Send", x_sleep="8").text
    assert values(clinic.examine(person)) == {"sleep": 8}


def test_the_wrong_persons_answers_can_be_removed(clinic, person, tablet):
    send(clinic, person)
    page(tablet, "tablet").press("Send", x_sleep="8")
    page(clinic.operator, "questionnaire", person).press("Another person answered")
    assert not values(clinic.examine(person))


@pytest.mark.usefixtures("blank_pdfs")
def test_a_late_answer_puts_a_signed_conclusion_out_of_date(clinic, person, tablet):
    examination = clinic.examine(person)
    clinic.sign(examination)
    send(clinic, person, examination=examination.id)
    page(tablet, "tablet").press("Send", x_since_meal="recent")
    assert values(examination) == {"since_meal": "recent"}
    assert settled(examination).standing.changed_since_signing


def test_answers_do_not_follow_a_record_that_was_moved(clinic, person, tablet):
    examination = clinic.examine(person)
    nurse = send(clinic, person, examination=examination.id)
    tab = page(tablet, "tablet")
    other = clinic.register("Зуев", "Сергей")
    move_examination(examination, other, clinic.staff[Role.OPERATOR], "Wrong card", str(examination.current_id))
    assert "Сергей" not in page(tablet, "tablet").text
    assert "nothing more was saved" in tab.press("Send", x_sleep="8").text
    assert "were not saved" in nurse.press("Save", x_sleep="8").text
    assert not values(examination)


def test_only_the_nurses_own_tablet_shows_the_person_and_only_for_a_time(clinic, person, tablet):
    send(clinic, person)
    colleagues = clinic.client(Role.PHYSICIAN)
    page(colleagues, "make-tablet").press("Make this device")
    for other in (Client(), colleagues):
        assert "Пётр" not in Tab(other, reverse("tablet")).text
    assert "Пётр" in page(tablet, "tablet").text
    age_answers(minutes=61)
    assert "Пётр" not in page(tablet, "tablet").text


@pytest.mark.parametrize("change", [{"is_active": False}, {"password": "another"}, {"roles": ["administrator"]}])
def test_a_tablet_stops_with_its_nurses_account(clinic, person, tablet, change):
    send(clinic, person)
    nurse = clinic.staff[Role.OPERATOR]
    type(nurse).objects.filter(id=nurse.id).update(**change)
    assert "not set up" in page(tablet, "tablet").text
