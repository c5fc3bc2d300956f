import re
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from django.utils.html import escape

from analysis.simulation import simulate_fibrillation
from patients.models import Employer
from screening.campaigns import badges
from screening.personal_data.merging import merge, merge_token
from tests.campaigns.campaigning import enrol, new_campaign
from tests.clinic.clinic import as_file, rr_file, text_of


@pytest.fixture
def campaign(clinic):
    return new_campaign(clinic)


def worklist(client, campaign, **query):
    return client.get(reverse("worklist", args=[campaign.id]), query)


def names(client, campaign, state):
    return [entry.patient.last_name for entry in worklist(client, campaign, state=state).context["entries"]]


def test_every_station_sees_who_is_waiting_done_to_repeat_and_absent(clinic, campaign):
    entries = {
        name: enrol(clinic, campaign, name) for name in ("Absent", "Done", "Early", "Irregular", "Late", "Short")
    }
    for name in ("Absent", "Late"):
        clinic.operator.post(reverse("entry-absent", args=[entries[name].id]))
    clinic.examine(entries["Done"].patient, rr_file(duration_s=60), recorded_at=timezone.now() - timedelta(hours=1))
    for name in ("Done", "Late"):
        clinic.examine(entries[name].patient)
    clinic.examine(entries["Early"].patient, recorded_at=campaign.span[0] - timedelta(seconds=1))
    clinic.examine(entries["Early"].patient, purpose="pre_shift")
    clinic.examine(entries["Irregular"].patient, as_file(simulate_fibrillation(hr=80).intervals))
    clinic.examine(entries["Short"].patient, rr_file(duration_s=60))
    found = [names(clinic.physician, campaign, state) for state in ("waiting", "done", "repeat", "absent")]
    assert found == [["Early"], ["Done", "Irregular", "Late"], ["Short"], ["Absent"]]


def test_an_alert_or_a_disturbed_rhythm_shows_on_the_worklist(clinic, campaign):
    files = {"Alert": rr_file(hr=36), "Calm": rr_file(), "Rhythm": as_file(simulate_fibrillation(hr=80).intervals)}
    for name, content in files.items():
        clinic.examine(enrol(clinic, campaign, name).patient, content)
    rows = text_of(worklist(clinic.operator, campaign, state="done")).split("<tr>")[2:]
    assert [re.findall('tag strong">(.*?)<', row) for row in rows] == [["Alert"], [], ["Check the rhythm"]]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("0042", "Ёлкин"),
        ("42", "Ёлкин"),
        ("00000042", "Ёлкин"),
        ("елкин", "Ёлкин"),
        ("елк", None),
        ("142", "Жуков"),
        ("а-17", "Петров"),
        ("17", None),
        ("\0(", None),
        ("14", None),
        ("Пётр", None),
        ("", None),
    ],
)
def test_a_badge_or_a_name_leads_straight_to_the_recording(clinic, campaign, typed, meant):
    people = {
        name: enrol(clinic, campaign, name, personnel_number=n).patient_id
        for name, n in (("Ёлкин", "0042"), ("Жуков", "0142"), ("Петров", "А-17"))
    }
    address = worklist(clinic.operator, campaign, q=typed, go="").get("Location", "").partition("?")[0]
    assert address == (reverse("live-prepare", args=[people[meant]]) if meant else "")


def opened_by(clinic, campaign, typed):
    address = worklist(clinic.operator, campaign, q=typed, go="").get("Location", "")
    return next((person.last_name for person in campaign.people if str(person.id) in address), None)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Сидоров", None),
        ("Сидорович", None),
        ("Иванов", "Иванов"),
        ("иванов п.с.", "Иванов"),
        ("Петр Сидорович Иванов", "Иванов"),
        ("Иванов Пе", None),
        ("Иванов С", None),
        ("Жуков", None),
        ("Жуков Олег", "Жуков"),
        ("de la cruz", "de la Cruz"),
        (".", None),
    ],
)
def test_enter_opens_only_a_person_who_is_named_exactly(clinic, campaign, typed, meant):
    enrol(clinic, campaign, "Иванов", "Пётр", middle_name="Сидорович")
    for name in (("Иванова", "Анна"), ("Жуков", "Олег"), ("Жуков", "Олег-Ян"), ("de la Cruz", "Ana")):
        enrol(clinic, campaign, *name)
    assert opened_by(clinic, campaign, typed) == meant


def test_a_merged_cards_badge_finds_the_kept_card_until_its_number_goes_to_another(clinic, campaign):
    kept, duplicate = (enrol(clinic, campaign, personnel_number=number).patient for number in ("0042", "0777"))
    merge(kept, duplicate, clinic.staff["physician"], merge_token(kept, duplicate))
    assert opened_by(clinic, campaign, "777") == "Ёлкин"
    assert [entry.patient for entry in worklist(clinic.operator, campaign, q="0777").context["entries"]] == [kept]
    clinic.register("Новиков", employer=clinic.employer, personnel_number="777")
    assert opened_by(clinic, campaign, "777") is None


def test_a_badge_counts_only_at_the_employer_who_gave_it(clinic, campaign):
    kept = clinic.register(employer=Employer.named(clinic.organization, "Mill"), personnel_number="55")
    duplicate = enrol(clinic, campaign, personnel_number="17").patient
    merge(kept, duplicate, clinic.staff["physician"], merge_token(kept, duplicate))
    assert [opened_by(clinic, campaign, badge) for badge in ("17", "55")] == ["Ёлкин", None]
    assert badges.people_with_number(kept.employer.patient_set.all(), "17") == []


@pytest.mark.parametrize(
    ("good_is_timed", "short_is_timed", "later_min", "state"),
    [
        (False, False, 0, "done"),
        (True, True, 0, "done"),
        (True, False, 60, "done"),
        (False, True, 60, "done"),
        (True, True, 60, "repeat"),
    ],
)
def test_a_short_record_outranks_a_good_one_only_when_it_is_known_to_be_later(
    clinic, campaign, good_is_timed, short_is_timed, later_min, state
):
    patient, noon = enrol(clinic, campaign).patient, campaign.span[0] + timedelta(hours=12)
    good = clinic.examine(patient, recorded_at=noon, time_is_known=good_is_timed)
    later = noon + timedelta(minutes=later_min)
    short = clinic.examine(patient, rr_file(duration_s=60), recorded_at=later, time_is_known=short_is_timed)
    (entry,) = worklist(clinic.operator, campaign, state=state).context["entries"]
    assert entry.examination == (good if state == "done" else short).id


def test_marking_someone_keeps_the_operators_place_in_the_list(clinic, campaign):
    entry = enrol(clinic, campaign)
    action = reverse("entry-absent", args=[entry.id], query={"state": "waiting", "page": 3})
    assert escape(action) in text_of(worklist(clinic.operator, campaign, state="waiting", page=3))
    assert clinic.operator.post(action).url.endswith("/worklist/?state=waiting&page=3")
