from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from patients.models import Staff
from patients.roles import Role
from screening.api.models import Token
from screening.campaigns.models import Campaign, Entry
from screening.cli import main
from tests.api.calling import program
from tests.api.url_rules import campaign
from tests.clinic.clinic import PASSWORD, text_of

NEW = {"name": "Records system", "days": 30, "password": PASSWORD}


def status_with(secret):
    return Client().get("/api/v1/patients", headers={"Authorization": f"Bearer {secret}"}).status_code


@pytest.fixture
def secret(clinic):
    return clinic.operator.post(reverse("tokens"), NEW).context["secret"]


def test_a_token_is_shown_once_and_never_stored(clinic, secret):
    assert status_with(secret) == 200
    assert secret[5:] not in text_of(clinic.operator.get(reverse("tokens"))) + str(Token.objects.values().get())
    assert Token.objects.get().used_at


def test_a_token_needs_the_password(clinic):
    assert "not your sign-in password" in text_of(clinic.operator.post(reverse("tokens"), NEW | {"password": "x"}))
    assert not Token.objects.exists()


@pytest.mark.parametrize(("role", "status"), [(Role.OPERATOR, 401), (Role.ADMINISTRATOR, 401), (Role.PHYSICIAN, 200)])
def test_only_its_owner_or_an_administrator_revokes_a_token(clinic, secret, role, status):
    clinic.client(role).post(reverse("token-revoke", args=[Token.objects.get().id]))
    assert status_with(secret) == status


def test_a_token_follows_its_account_and_expires(clinic, secret):
    account = Staff.objects.filter(id=clinic.staff[Role.OPERATOR].id)
    account.update(roles=["viewer"])
    assert status_with(secret) == 403
    account.update(roles=["operator"], is_active=False)
    assert status_with(secret) == 401
    account.update(is_active=True)
    assert abs(Token.objects.get().expires_at - timezone.now() - timedelta(days=30)) < timedelta(minutes=5)
    Token.objects.update(expires_at=timezone.now())
    assert status_with(secret) == 401


def test_the_command_prints_a_token_last(db, capsys, monkeypatch):
    monkeypatch.setattr("screening.cli.add_user.open_database", lambda: None)
    assert main(["add-user", "robot", "--organization", "New", "--role", "operator", "--token"]) == 0
    assert status_with(capsys.readouterr().out.splitlines()[-1]) == 200
    assert not Staff.objects.get().has_usable_password()


def test_a_viewers_token_gets_no_zone_of_a_small_group(clinic, examination):
    (id,) = campaign(clinic)
    Entry.objects.create(campaign=Campaign.objects.get(), patient=examination.patient)
    nurse = program(clinic, Role.OPERATOR)
    assert nurse.get(f"/api/v1/campaigns/{id}/totals").json()["overall"]["zones"] == {"green": 1, "yellow": 0, "red": 0}
    (entry,) = nurse.get(f"/api/v1/campaigns/{id}/roster").json()["items"]
    assert (entry["patient_id"], entry["outcome"]) == (str(examination.patient_id), "green")
    for role in (Role.VIEWER, Role.ADMINISTRATOR):
        assert "green" not in text_of(program(clinic, role).get(f"/api/v1/campaigns/{id}/totals"))
