"""Schemathesis calls the application, in this process, by its own OpenAPI description."""

import os
from contextlib import closing

import pytest
import schemathesis
from django.core import signals
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from django.test import Client
from hypothesis import HealthCheck, Phase, given, settings, strategies
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from patients.roles import Role
from screening.api.tokens import issue_token
from tests.api.url_rules import RULES, Call, campaign
from tests.clinic.clinic import rr_file
from tests.fields.making import add_field, record
from tests.orders.url_rules import order
from tests.qualified.url_rules import qualified

EXAMPLES = int(os.environ.get("RITMSCREEN_FUZZ_EXAMPLES", "5"))
CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]


@pytest.fixture
def description(db):
    django = get_wsgi_application()

    def application(environ, start_response):
        # So that a request does not close the test's transaction. Django's test client connects them after each call.
        for signal in (signals.request_started, signals.request_finished):
            signal.disconnect(close_old_connections)
        # As a server does, and Schemathesis does not: closing a response closes its file.
        with closing(django(environ, start_response)) as response:
            return list(response)

    yield schemathesis.openapi.from_wsgi("/api/v1/openapi.json", application)
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


def test_the_description_is_valid_and_states_each_calls_roles(description):
    description.validate()
    stated = {
        f"api:{operation['operationId']}": set(operation["x-roles"])
        for methods in description.raw_schema["paths"].values()
        for operation in methods.values()
    }
    assert stated == {name: set(rule.roles) for name, rule in RULES.items() if isinstance(rule, Call)}


def least_body(operation, raw):
    """The required fields of a JSON body, each with its example or its first choice."""

    def example(schema):
        schema = raw["components"]["schemas"][schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema
        if offered := schema.get("examples") or schema.get("enum"):
            return offered[0]
        return {name: example(schema["properties"][name]) for name in schema.get("required", ())}

    content = operation.definition.raw.get("requestBody", {}).get("content", {})
    return example(content["application/json"]["schema"]) if "application/json" in content else None


@pytest.mark.usefixtures("blank_pdfs")
def test_no_call_meets_a_server_error_or_an_undescribed_answer(clinic, examination, description):
    clinic.sign(examination, final_class="yellow", class_reason="Complaints")
    record(examination.patient, **{add_field(clinic.organization, "hazards", "choices", is_open=True).key: "Шум"})
    record(examination, **{add_field(clinic.organization, "temperature", "number", "examination").key: 36.6})
    known = {
        "patients": examination.patient_id,
        "examinations": examination.id,
        "conclusions": qualified(clinic)[0],
        "campaigns": campaign(clinic)[0],
        "orders": order(clinic)[0],
    }
    headers = {"Authorization": f"Bearer {issue_token(clinic.hire(*Role, name='Fuzzer'), 'Tests')}"}
    reader = Client(headers=headers)
    operations, succeeded = [found.ok() for found in description.get_all_operations()], set()

    def call(case, real_id, real_file):
        # Random ids and bytes alone would never get past the 404 and the reader.
        if real_id and "{id}" in case.path:
            case.path_parameters = {"id": str(known[case.path.split("/")[3]])}
        if real_id and case.method == "PATCH":
            case.headers = {"If-Match": reader.get(case.formatted_path)["ETag"]}
        if real_file and isinstance(case.body, dict) and "file" in case.body:
            case.body["file"] = rr_file()
        if case.call_and_validate(headers=headers, checks=CHECKS).status_code < 300:
            succeeded.add(case.operation.label)

    steady = settings(
        max_examples=EXAMPLES,
        deadline=None,
        database=None,
        derandomize=True,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    mostly = strategies.sampled_from([True, True, True, False])
    for operation in operations:
        # Random fields seldom make a whole person, so the description's own examples go first.
        if (body := least_body(operation, description.raw_schema)) is not None:
            call(operation.Case(body=body, path_parameters={"id": ""}), True, False)
        for mode in schemathesis.GenerationMode:
            steady(given(operation.as_strategy(generation_mode=mode), mostly, mostly)(call))()
    assert succeeded >= {operation.label for operation in operations}
