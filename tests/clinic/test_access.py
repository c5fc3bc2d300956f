"""Every URL, tried as each role, as another clinic and signed out."""

import io
from importlib import import_module
from pathlib import Path

import openpyxl
import pypdf
import pytest
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from patients.roles import Role
from tests.api.calling import program
from tests.api.url_rules import Call, campaign
from tests.clinic.clinic import text_of
from tests.fields.making import add_field
from tests.orders.url_rules import order

RULES = {
    name: rule
    for path in sorted(Path(__file__).parents[1].glob("*/url_rules.py"))
    for name, rule in import_module(f"tests.{path.parent.name}.url_rules").RULES.items()
}
CALLS = {name: rule for name, rule in RULES.items() if isinstance(rule, Call)}
PAGES = {name: rule for name, rule in RULES.items() if name not in CALLS}


def url_names(resolver, namespace=""):
    for pattern in resolver.url_patterns:
        if isinstance(pattern, URLResolver):
            yield from url_names(pattern, f"{pattern.namespace}:" if pattern.namespace else namespace)
        else:
            yield f"{namespace}{pattern.name or pattern.pattern}"


def test_every_url_has_a_rule_and_every_rule_a_url():
    assert sorted(url_names(get_resolver())) == sorted(RULES)


@pytest.mark.parametrize("name", PAGES)
@pytest.mark.usefixtures("blank_pdfs")
def test_a_url_admits_its_roles_and_nobody_else(name, clinic, other_clinic):
    rule = RULES[name]
    arguments = rule.arguments(clinic)
    url = reverse(name, args=arguments)
    if rule.roles is None:
        response = getattr(Client(), rule.method)(url)
        assert response.status_code < 500
        assert "/sign-in/?next=" not in response.get("Location", "")
        return
    outsiders = {role: clinic.client(role) for role in set(Role) - set(rule.roles)}
    for method in ("get", "post"):
        signed_out = getattr(Client(), method)(url)
        assert (signed_out.status_code, signed_out["Location"]) == (302, f"/sign-in/?next={url}")
        for role, outsider in outsiders.items():
            assert getattr(outsider, method)(url).status_code == 403, (role, method)
    if arguments:
        stranger = other_clinic.client(other_clinic.hire(*Role, name="Stranger"))
        assert getattr(stranger, rule.method)(url).status_code == 404
        assert stranger.post(url).status_code in (404, 405)
    for role in rule.roles:
        response = getattr(clinic.client(role), rule.method)(url)
        assert response.status_code not in (401, 403, 404, 405), role
        assert "no-store" in response["Cache-Control"]


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.usefixtures("blank_pdfs")
def test_a_call_admits_the_tokens_of_its_roles_and_nothing_else(name, clinic, other_clinic):
    rule = CALLS[name]
    arguments = rule.arguments(clinic)
    url = reverse(name, args=arguments)

    headers = {"If-Match": program(clinic, rule.roles[0]).get(url)["ETag"]} if rule.needs_revision else {}

    def call(client):
        return getattr(client, rule.method)(url, **rule.body(), headers=headers)

    for stranger in (Client(), Client(headers={"Authorization": "Bearer ritm_wrong"}), clinic.client(rule.roles[0])):
        assert call(stranger).status_code == 401
    for role in Role:
        response = call(program(clinic, role))
        assert response.status_code in ((200, 201, 202) if role in rule.roles else (403,)), role
        assert "no-store" in response["Cache-Control"]
        response.getvalue()  # Reading a file to its end closes it.
    if arguments:
        assert call(program(other_clinic, other_clinic.hire(*Role, name="Stranger"))).status_code == 404
    ruled = {other.method for key, other in CALLS.items() if route_of(key) == route_of(name)}
    everything = program(clinic, clinic.hire(*Role, name="Everything"))
    for method in {"get", "post", "put", "patch", "delete"} - ruled:
        assert getattr(everything, method)(url).status_code == 405, method


def route_of(name):
    namespace, _, own = name.rpartition(":")
    resolver = get_resolver().namespace_dict[namespace][1] if namespace else get_resolver()
    return resolver.reverse_dict[own][1]


@pytest.mark.usefixtures("blank_pdfs")
def test_no_call_lists_another_clinics_objects(clinic, other_clinic):
    clinic.sign(clinic.examine())
    campaign(clinic)
    order(clinic)
    add_field(clinic.organization, "shop")
    own, stranger = (program(one, one.hire(*Role, name=one.organization.name)) for one in (clinic, other_clinic))
    lists = {name for name, rule in CALLS.items() if rule.method == "get" and "<" not in route_of(name)}
    for name in lists - {"api:export_examinations"}:  # A file, which tests/table/test_export.py reads.
        ours, theirs = ({item["id"] for item in who.get(reverse(name)).json()["items"]} for who in (own, stranger))
        assert ours, name
        assert not ours & theirs, name


@pytest.mark.usefixtures("blank_pdfs")
def test_no_list_shows_another_clinic(clinic, other_clinic):
    examination = clinic.examine(clinic.register("Secretov", employer=clinic.employer))
    stranger = other_clinic.client(other_clinic.hire(*Role, name="Stranger"))
    for name, rule in PAGES.items():
        if rule.roles and rule.method == "get" and "<" not in route_of(name):
            answer = stranger.get(reverse(name), follow=True)
            if answer["Content-Type"] == "application/pdf":
                page = " ".join(one.extract_text() for one in pypdf.PdfReader(io.BytesIO(answer.content)).pages)
            elif answer["Content-Type"].endswith("sheet"):
                page = str([list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(answer.content))])
            else:
                page = text_of(answer)
            assert not any(secret in page for secret in ("Secretov", "North", str(examination.id))), name
