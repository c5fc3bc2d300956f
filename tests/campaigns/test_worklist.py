import re
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from django.utils.html import escape

from analysis.simulation import simulate_fibrillation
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
        ("елк", "Ёлкин"),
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


def test_marking_someone_keeps_the_operators_place_in_the_list(clinic, campaign):
    entry = enrol(clinic, campaign)
    action = reverse("entry-absent", args=[entry.id], query={"state": "waiting", "page": 3})
    assert escape(action) in text_of(worklist(clinic.operator, campaign, state="waiting", page=3))
    assert clinic.operator.post(action).url.endswith("/worklist/?state=waiting&page=3")
