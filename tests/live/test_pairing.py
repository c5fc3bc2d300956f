import html
import re
from datetime import timedelta

import pytest
from django.db.models import F
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from patients.roles import Role
from screening.live import models
from screening.live.models import Bridge
from tests.clinic.clinic import text_of
from tests.live.station import Station, chunks_of, pass_time, start

STATION = reverse("live-station")


def code_for(client):
    return re.search(r"--code (\w{4}-\w{4})<", text_of(client.post(STATION, {"pair": "1"})))[1]


def redeem(code):
    return Client().post(reverse("live-bridge-pair"), {"code": code}, "application/json")


def report(headers, **body):
    return Client().post(reverse("live-bridge"), {"protocol": "contec-v7"} | body, "application/json", headers=headers)


def paired(client):
    headers = {"Authorization": f"Bridge {redeem(code_for(client)).json()['token']}"}
    report(headers)
    return headers


@pytest.fixture
def bridge(clinic):
    return paired(clinic.operator)


def as_bridge(station, headers):
    assert station.ticket is None
    return station.on_ticket(report(headers).json()["recording"]["ticket"])


def test_a_code_works_once_however_it_is_typed(clinic):
    code = code_for(clinic.operator)
    assert [redeem(typed).status_code for typed in ("", code.lower().replace("-", " "), code)] == [401, 200, 401]


def test_a_code_expires(clinic):
    code = code_for(clinic.operator)
    Bridge.objects.update(created_at=F("created_at") - timedelta(minutes=11))
    assert redeem(code).status_code == 401


def test_a_bridge_that_has_only_a_code_has_no_token(clinic):
    code_for(clinic.operator)
    assert report({"Authorization": "Bridge "}).status_code == report({}).status_code == 401


def test_the_bridge_appears_at_its_own_station_alone(clinic, bridge):
    assert "The bridge is ready: <b>Contec CMS50, protocol 7" in text_of(clinic.operator.get(STATION))
    assert "ready" not in text_of(clinic.client(Role.OPERATOR).get(STATION))
    report(bridge, protocol=None)
    assert "hears no oximeter" in text_of(clinic.operator.get(STATION))
    Bridge.objects.update(seen_at=F("seen_at") - timedelta(minutes=1))
    assert "not running" in text_of(clinic.operator.get(STATION))


def test_a_bridge_learns_of_its_recording_but_nothing_of_the_person(clinic, patient, bridge):
    assert report(bridge).json() == {"recording": None}
    station = as_bridge(Station(clinic.operator, patient, source="bridge", protocol=""), bridge)
    station.send(chunks_of()[:3])
    told = report(bridge).json()["recording"]
    assert set(told) == {"id", "ticket", "protocol", "next", "elapsed_ms"}
    assert (told["id"], told["protocol"], told["next"]) == (station.id, "contec-v7", 3)


def test_a_bridge_feeds_only_its_own_recordings(clinic, patient, bridge):
    other = Station(clinic.operator, patient)
    assert report(bridge).json() == {"recording": None}
    assert Client().post(other.url("live-chunks"), headers=bridge).status_code == 302
    assert Client().get(other.url("live-updates"), headers=bridge).status_code == 302


def test_a_bridge_takes_one_recording_at_a_time(clinic, patient, bridge):
    first = Station(clinic.operator, patient, source="bridge")
    refused = start(clinic.operator, clinic.register("Другой"), source="bridge")
    assert (refused.status_code, refused.json()["link"]) == (409, first.url("live"))


def test_a_simulator_behind_a_bridge_labels_its_recording(clinic, patient, bridge):
    report(bridge, simulated=True)
    assert Station(clinic.operator, patient, source="bridge").live.simulated


@pytest.mark.parametrize("cause", ["unpaired", "paired anew", "account disabled", "enabled again"])
def test_a_bridge_can_be_shut_out(clinic, patient, bridge, cause):
    station = as_bridge(Station(clinic.operator, patient, source="bridge"), bridge)
    if cause == "account disabled":
        clinic.staff[Role.OPERATOR].is_active = False
        clinic.staff[Role.OPERATOR].save()
    elif cause == "enabled again":
        clinic.staff[Role.OPERATOR].disabled_at = timezone.now()
        clinic.staff[Role.OPERATOR].save()
    else:
        clinic.operator.post(STATION, {"pair": "1"} if cause == "paired anew" else {})
    assert (report(bridge).status_code, station.send(chunks_of()).status_code) == (401, 404)


def test_signing_out_revokes_a_bridges_ticket_and_its_pairing_renews_it(clinic, patient, bridge):
    station = as_bridge(Station(clinic.operator, patient, source="bridge"), bridge)
    clinic.operator.post(reverse("sign-out"))
    assert station.send(chunks_of()[:3]).status_code == 404
    assert report(paired(clinic.physician), renew=station.id).json()["ticket"] is None
    assert report(bridge, renew="first").status_code == 400
    assert station.on_ticket(report(bridge, renew=station.id).json()["ticket"]).send(chunks_of()[:3]).status_code == 200


def test_the_page_is_told_a_silent_oximeter_from_a_silent_bridge(clinic, patient, bridge, monkeypatch):
    monkeypatch.setattr(models, "SENDER_SILENT_AFTER", timedelta(minutes=5))
    station = Station(clinic.operator, patient, source="bridge")
    pass_time(minutes=6)
    Bridge.objects.update(seen_at=F("seen_at") - timedelta(minutes=6))
    assert clinic.operator.get(station.url("live-updates")).json()["bridge_heard"] is False
    report(bridge, protocol=None)
    assert clinic.operator.get(station.url("live-updates")).json()["bridge_heard"] is True


@pytest.mark.parametrize("source", ["serial", "bridge"])
def test_a_shift_checks_purpose_goes_from_the_upload_page_to_the_examination_and_its_repeat(
    clinic, patient, bridge, source
):
    def start_form(url):
        link = re.search(r'href="([^"]*/record/[^"]*)"', text_of(clinic.operator.get(url)))[1]
        page = clinic.operator.get(html.unescape(link))
        assert ">Post-shift check</span>" in text_of(page)
        return {key: page.context["form"].initial[key] for key in ("purpose", "length_s")}

    offered = start_form(reverse("upload", args=[patient.id], query={"purpose": "post_shift"}))
    station = Station(clinic.operator, patient, source=source, **offered)
    (as_bridge(station, bridge) if source == "bridge" else station).send(chunks_of(), last=True)
    assert station.live.examination.purpose == "post_shift"
    assert start_form(station.live.examination.get_absolute_url()) == {"purpose": "post_shift", "length_s": 60}
