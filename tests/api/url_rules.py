"""Who may make each call. An operation has one URL name for each method."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile

from patients.roles import Role
from screening.api.models import Token
from screening.api.tokens import issue_token
from screening.campaigns.models import Campaign
from tests.api.calling import PERSON
from tests.clinic.clinic import rr_file
from tests.clinic.url_rules import ADMINISTRATOR, CLINICAL, PHYSICIAN, PUBLIC, STAFF, Rule, examination, patient
from tests.orders.url_rules import order
from tests.qualified.url_rules import qualified


@dataclass(frozen=True)
class Call(Rule):
    body: Callable = dict
    """Gives the test client's keyword arguments."""
    needs_revision: bool = False


def in_json(data):
    return lambda: {"data": data, "content_type": "application/json"}


def conclusion(clinic):
    return [clinic.sign(clinic.examine()).id]


def campaign(clinic):
    dates = {"starts_on": date(2020, 1, 1), "ends_on": date(2099, 1, 1)}
    return [Campaign.objects.create(organization=clinic.organization, employer=clinic.employer, name="All", **dates).id]


def shared_token(clinic):
    """The token of someone who holds every role, and stands in for each of them."""
    clinic.staff = dict.fromkeys(Role, clinic.hire(*Role, name="Owner"))
    issue_token(clinic.staff[Role.OPERATOR], "Tests")
    return [Token.objects.get().id]


RULES = {
    "tokens": Rule(STAFF),
    "token-revoke": Rule(STAFF, shared_token, "post"),
    "api-unknown": Rule(PUBLIC, lambda clinic: ["nothing"]),
    "api:api-root": Rule(PUBLIC),
    "api:openapi-json": Rule(PUBLIC),
    "api:openapi-view": Rule(PUBLIC),
    "api:register_patient": Call(CLINICAL, method="post", body=in_json(PERSON)),
    "api:upsert_patient": Call(
        CLINICAL, method="put", body=in_json(PERSON | {"identifier": {"system": "hospital", "value": "1"}})
    ),
    "api:correct_patient": Call(CLINICAL, patient, "patch", in_json({}), needs_revision=True),
    "api:correct_examination": Call(CLINICAL, examination, "patch", in_json({"values": {}}), needs_revision=True),
    "api:list_fields": Call((*CLINICAL, *ADMINISTRATOR)),
    "api:place_order": Call(CLINICAL, patient, "post", in_json({"number": "1"})),
    "api:list_orders": Call(CLINICAL),
    "api:get_order": Call(CLINICAL, order),
    "api:cancel_order": Call(CLINICAL, order, "post", in_json({"reason": "Discharged"})),
    "api:list_changes": Call(CLINICAL),
    "api:list_patients": Call(CLINICAL),
    "api:get_patient": Call(CLINICAL, patient),
    "api:list_employers": Call((*CLINICAL, *ADMINISTRATOR)),
    "api:upload_examination": Call(
        CLINICAL, patient, "post", lambda: {"data": {"file": SimpleUploadedFile("rest.txt", rr_file())}}
    ),
    "api:list_examinations": Call(CLINICAL),
    "api:get_examination": Call(CLINICAL, examination),
    "api:export_examinations": Call(PHYSICIAN),
    "api:export_fhir": Call(PHYSICIAN, examination),
    "api:list_conclusions": Call(CLINICAL),
    "api:get_conclusion": Call(CLINICAL, conclusion),
    "api:download_conclusion": Call(PHYSICIAN, conclusion),
    "api:download_qualified_signature": Call(PHYSICIAN, qualified),
    "api:list_campaigns": Call(STAFF),
    "api:get_campaign": Call(STAFF, campaign),
    "api:get_campaign_totals": Call(STAFF, campaign),
    "api:list_roster": Call(CLINICAL, campaign),
}
