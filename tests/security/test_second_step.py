import base64
import hmac
import re
import time
from datetime import timedelta

import pytest
from django.db.models import F
from django.test import Client
from django.urls import reverse
from django_otp.plugins.otp_totp.models import TOTPDevice

from patients.invitations import invite
from patients.roles import Role
from screening.cli import main
from tests.api.calling import program
from tests.clinic.clinic import PASSWORD, text_of

PAGE, CODE_PAGE = "/account/two-step/", "/sign-in/code/"


def code_from(secret, steps_ahead=0):
    """RFC 6238, as a phone's app does it."""
    counter = (int(time.time()) // 30 + steps_ahead).to_bytes(8)
    mac = hmac.digest(base64.b32decode(secret.replace(" ", "")), counter, "sha1")
    return f"{(int.from_bytes(mac[mac[-1] & 15 :][:4]) & 0x7FFFFFFF) % 10**6:06d}"


def set_up(client):
    secret = client.post(PAGE, {"password": PASSWORD}).context["secret"]
    assert client.post(PAGE, {"code": code_from(secret)}).status_code == 302
    return secret


def after_password(then="/patients/"):
    client = Client()
    client.post("/sign-in/", {"username": "north operator", "password": PASSWORD, "next": then})
    return client


def is_in(client):
    return client.get("/patients/").status_code == 200


@pytest.fixture
def secret(clinic):
    return set_up(clinic.operator)


def test_the_password_alone_opens_nothing_and_a_code_works_once(secret):
    client, code = after_password(), code_from(secret, 1)
    assert not is_in(client)
    assert client.get(PAGE).status_code == 302
    assert client.post(CODE_PAGE, {"code": f"{code[:3]} {code[3:]}"})["Location"] == "/patients/"
    assert is_in(client)
    assert "used already" in text_of(after_password().post(CODE_PAGE, {"code": code}))


def test_the_database_holds_no_secret_and_one_from_an_earlier_release_is_sealed_when_used(secret):
    plain = base64.b32decode(secret.replace(" ", "")).hex()
    assert plain not in TOTPDevice.objects.get().key
    TOTPDevice.objects.update(key=plain)
    assert after_password().post(CODE_PAGE, {"code": code_from(secret, 1)}).status_code == 302
    assert plain not in TOTPDevice.objects.get().key


def test_with_another_authority_secret_nobody_gets_in_and_the_page_says_what_to_do(secret, monkeypatch):
    monkeypatch.setenv("RITMSCREEN_AUTHORITY_SECRET", "another")
    client = after_password()
    for code in (code_from(secret, 1), "no digits"):
        assert "restore authority_secret" in text_of(client.post(CODE_PAGE, {"code": code}))
    assert not is_in(client)
    monkeypatch.delenv("RITMSCREEN_AUTHORITY_SECRET")
    assert client.post(CODE_PAGE, {"code": code_from(secret, 1)}).status_code == 302


def test_a_code_alone_opens_nothing(secret, client):
    client.post(CODE_PAGE, {"code": code_from(secret, 1)})
    assert not is_in(client)


def test_wrong_codes_make_even_the_right_one_wait(secret):
    for _ in range(6):
        TOTPDevice.objects.update(throttling_failure_timestamp=F("throttling_failure_timestamp") - timedelta(hours=1))
        after_password().post(CODE_PAGE, {"code": "x"})
    answer = text_of(after_password().post(CODE_PAGE, {"code": code_from(secret, 1)}))
    assert 20 < int(re.search(r"Try again in (\d+) s", answer)[1]) <= 32


def test_a_half_done_sign_in_dies_with_the_password(clinic, secret):
    client, nurse = after_password(), clinic.staff[Role.OPERATOR]
    nurse.set_password("another long password")
    nurse.save()
    client.post(CODE_PAGE, {"code": code_from(secret, 1)})
    assert not is_in(client)


def test_a_reset_link_does_not_skip_the_code(clinic, secret, client):
    form = {"new_password1": "another long password", "new_password2": "another long password"}
    assert client.post(invite(clinic.staff[Role.OPERATOR]), form)["Location"] == CODE_PAGE
    assert not is_in(client)


def test_an_unconfirmed_secret_is_not_asked_for_nor_shown_to_another_sign_in(clinic):
    secret = clinic.operator.post(PAGE, {"password": PASSWORD}).context["secret"]
    other = after_password()
    assert is_in(other)
    assert secret not in text_of(other.post(PAGE, {"code": "1"})) + text_of(clinic.operator.get(PAGE))


def test_a_new_phone_replaces_the_old(clinic, secret):
    set_up(clinic.operator)
    assert "wrong" in text_of(after_password().post(CODE_PAGE, {"code": code_from(secret, 1)}))


def test_turning_it_off_needs_the_password(clinic, secret):
    for password, is_off in (("wrong", False), (PASSWORD, True)):
        clinic.operator.post(PAGE, {"password": password, "off": "1"})
        assert is_in(after_password()) == is_off


def test_a_clinic_can_require_it_of_people_but_not_of_programs(clinic, other_clinic):
    clinic.administrator.post(reverse("security"), {"idle_minutes": 30, "requires_second_step": "on"})
    assert {clinic.operator.get(page)["Location"] for page in ("/patients/", reverse("tokens"))} == {PAGE}
    assert is_in(other_clinic.operator)
    assert program(clinic, Role.OPERATOR).get("/api/v1/patients").status_code == 200
    set_up(clinic.operator)
    clinic.operator.post(PAGE, {"password": PASSWORD, "off": "1"})
    assert (is_in(clinic.operator), is_in(after_password())) == (True, False)


def test_an_administrator_resets_it(clinic, secret):
    clinic.administrator.post(reverse("two-factor-reset", args=[clinic.staff[Role.OPERATOR].id]))
    assert is_in(after_password())


def test_the_command_line_resets_it(secret, monkeypatch):
    monkeypatch.setattr("screening.cli.add_user.open_database", lambda: None)
    main(["add-user", "north operator", "--organization", "North", "--role", "operator", "--reset-two-step"])
    assert is_in(after_password())
