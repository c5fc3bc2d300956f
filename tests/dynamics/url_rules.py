"""Who may open each URL of functional tests, stress episodes and synchronization."""

from analysis.dynamics.functional import PROTOCOLS
from screening.dynamics.models import PROTOCOL, ClinicProtocol, Guide
from tests.clinic.url_rules import ADMINISTRATOR, CLINICAL, PUBLIC, Rule, examination, patient
from tests.live.url_rules import recording


def guided(clinic):
    (id,) = recording(clinic)
    Guide.objects.create(recording_id=id, protocol_json=PROTOCOL.dump_python(PROTOCOLS["valsalva"], mode="json"))
    return [id]


def protocol(clinic):
    return [ClinicProtocol.objects.get_or_create(organization=clinic.organization, key="valsalva")[0].id]


RULES = {
    "stage-marks": Rule(CLINICAL, examination),
    "stress": Rule(CLINICAL, examination),
    "smoothed": Rule(CLINICAL, examination),
    "sliding": Rule(CLINICAL, examination),
    "stage-files": Rule(CLINICAL, patient),
    "guide": Rule(CLINICAL, guided),
    "guide-next": Rule(CLINICAL, guided, "post"),
    "guide-abort": Rule(CLINICAL, guided, "post"),
    "live-phases": Rule(CLINICAL, recording),
    "protocols": Rule(ADMINISTRATOR),
    "protocol-add": Rule(ADMINISTRATOR),
    "protocol-edit": Rule(ADMINISTRATOR, protocol),
    "protocol-remove": Rule(ADMINISTRATOR, protocol, "post"),
    "help-dynamics": Rule(PUBLIC),
}
