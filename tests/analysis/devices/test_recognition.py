import numpy as np
import pytest

from analysis.devices import PROTOCOLS
from analysis.devices.capture import Chunk
from analysis.devices.probing import PROBES
from analysis.devices.protocol import SerialLink
from analysis.devices.recognition import recognize
from tests.analysis.devices.streams import OXIMETERS, played, rhythm, strap_reports

SERIAL_PROBES = [probe for probe in PROBES if isinstance(probe.link, SerialLink)]


def probe_for(name):
    return next(probe for probe in PROBES if name in probe.expected)


def heard(name):
    return next(played(name).chunks(chunk_s=1.3))


@pytest.mark.parametrize("name", OXIMETERS)
def test_a_second_of_bytes_names_the_protocol(name):
    assert recognize(heard(name), PROTOCOLS.values()) == [PROTOCOLS[name]]


@pytest.mark.parametrize("name", ["contec-legacy", "berry-bci"])
def test_twins_are_told_apart_by_rate_on_a_port_that_ignores_its_speed(name):
    assert {probe.identify(heard(name)).name for probe in SERIAL_PROBES} == {name}


@pytest.mark.parametrize("name", ["contec-legacy", "berry-bci"])
def test_twins_that_cannot_be_timed_are_told_apart_by_the_ports_speed(name):
    data = heard(name).data
    assert probe_for(name).identify(Chunk(data, ((5, len(data)),))).name == name


def test_bytes_that_waited_in_the_port_do_not_make_60_hz_look_like_100():
    chunk, backlog = heard("contec-legacy"), played("contec-legacy").between(0, 55)
    late = Chunk(backlog + chunk.data, ((0, len(backlog)), *chunk.reads))
    assert probe_for("berry-bci").identify(late).name == "contec-legacy"


def test_a_strap_is_recognized_from_one_report():
    assert probe_for("ble-heart-rate").identify(strap_reports(rhythm(60))[1]).name == "ble-heart-rate"


@pytest.mark.parametrize(
    "data", [np.random.default_rng(0).bytes(900), bytes(900), b"\xff" * 900, b"$GPGGA,1,2\r\n" * 70]
)
def test_noise_is_no_oximeter(data):
    assert [probe.identify(Chunk(data)) for probe in SERIAL_PROBES] == [None] * len(SERIAL_PROBES)


def test_a_device_is_heard_out_before_it_is_sent_anything():
    first_on_link = {probe.link: probe for probe in reversed(PROBES)}
    assert [probe.send for probe in first_on_link.values()] == [()] * 6
