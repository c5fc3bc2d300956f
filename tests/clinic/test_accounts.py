from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from patients.invitations import invite
from patients.models import Invitation, Staff
from patients.roles import Role
from tests.clinic.clinic import PASSWORD, text_of

FIRST = {"organization_name": "Клиника", "full_name": "A. B.", "username": "Chief"}
FIRST |= {"password1": PASSWORD, "password2": PASSWORD}
NEW_PASSWORD = {"new_password1": "another long password", "new_password2": "another long password"}


def signs_in(name, password=PASSWORD):
    return Client().post("/sign-in/", {"username": name, "password": password}).status_code == 302


def test_the_first_link_creates_one_account_with_every_role_but_the_viewers(db, client):
    link = invite(None)
    assert client.post(link, FIRST).status_code == 302
    assert set(Staff.objects.get().roles) == {"operator", "physician", "administrator"}
    assert signs_in("CHIEF")
    assert Client().post(link, FIRST | {"username": "second"}).status_code == 404


def test_the_first_link_dies_once_any_account_exists(clinic, client):
    assert client.get(invite(None)).status_code == 404


def test_a_weak_password_is_refused_and_the_link_survives(db, client):
    link = invite(None)
    assert "too short" in text_of(client.post(link, FIRST | {"password1": "short", "password2": "short"}))
    assert client.post(link, FIRST).status_code == 302


def test_an_invited_colleague_sets_a_password_once(clinic, client):
    form = {"full_name": "New Nurse", "username": "Nurse", "roles": ["operator"]}
    link = clinic.administrator.post("/staff/new/", form).context["link"]
    assert not signs_in("nurse", "")
    client.post(link, NEW_PASSWORD)
    assert signs_in("nurse", NEW_PASSWORD["new_password1"])
    assert Client().get(link).status_code == 404


def test_a_link_expires(clinic, client):
    link = invite(clinic.staff[Role.OPERATOR])
    Invitation.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert client.get(link).status_code == 404


def test_disabling_ends_the_sign_in_and_the_open_link(clinic):
    nurse = clinic.staff[Role.OPERATOR]
    link = invite(nurse)
    assert clinic.operator.get("/patients/").status_code == 200
    clinic.administrator.post(reverse("staff-disable", args=[nurse.id]))
    assert clinic.operator.get("/patients/").status_code == 302
    assert not signs_in(nurse.username)
    assert Client().get(link).status_code == 404
    clinic.administrator.post(reverse("staff-enable", args=[nurse.id]))
    assert signs_in(nurse.username)


def test_an_administrator_cannot_lock_themselves_out(clinic):
    own = clinic.staff[Role.ADMINISTRATOR]
    clinic.administrator.post(reverse("staff-disable", args=[own.id]))
    form = {"full_name": "A", "username": own.username, "roles": ["operator"]}
    clinic.administrator.post(reverse("staff-edit", args=[own.id]), form)
    own.refresh_from_db()
    assert (own.is_active, own.roles) == (True, ["administrator"])


@pytest.mark.parametrize(
    ("change", "message"),
    [({"roles": ["viewer"]}, "Choose the employer"), ({"username": "NORTH Operator"}, "name is taken")],
)
def test_an_account_is_refused_with_its_cause(clinic, change, message):
    form = {"full_name": "New", "username": "new", "roles": ["operator"]} | change
    assert message in text_of(clinic.administrator.post("/staff/new/", form))


def test_an_employers_name_is_not_used_twice(clinic):
    assert "already in use" in text_of(clinic.administrator.post("/employers/", {"name": "NORTH  WORKS"}))
