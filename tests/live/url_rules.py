"""Who may open each URL of live recording."""

from patients.roles import Role
from screening.live.models import Closing, Ending, LiveRecording
from tests.clinic.url_rules import CLINICAL, PUBLIC, Rule, patient


def recording(clinic, **fields):
    operator = clinic.staff[Role.OPERATOR]
    return [LiveRecording.objects.create(patient=clinic.register(), started_by=operator, protocol="berry", **fields).id]


def ended(clinic):
    [id] = recording(clinic, ending=Ending.STOPPED)
    return [Closing.objects.create(recording_id=id).recording_id]


RULES = {
    "live-prepare": Rule(CLINICAL, patient),
    "live-start": Rule(CLINICAL, patient, "post"),
    "live-recognize": Rule(CLINICAL, method="post"),
    "live-simulated": Rule(CLINICAL),
    "live-station": Rule(CLINICAL),
    "live": Rule(CLINICAL, recording),
    "live-again": Rule(CLINICAL, ended, "post"),
    "live-capture": Rule(CLINICAL, lambda clinic: recording(clinic, ending=Ending.STOPPED, closed=True)),
    "live-chunks": Rule(CLINICAL, recording, "post"),
    "live-updates": Rule(CLINICAL, recording),
    "live-window": Rule(CLINICAL, recording, "post"),
    "live-marks": Rule(CLINICAL, recording, "post"),
    "live-confirm": Rule(CLINICAL, recording, "post"),
    "live-stop": Rule(CLINICAL, recording, "post"),
    # These two take a pairing code and a bridge's token instead of a sign-in: see test_pairing.py.
    "live-bridge-pair": Rule(PUBLIC, method="post"),
    "live-bridge": Rule(PUBLIC, method="post"),
}
