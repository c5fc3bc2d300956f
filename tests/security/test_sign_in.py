"""Lock-out and the idle time-out."""

import time
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.db.models import F
from django.test import Client
from django.urls import reverse

from patients.invitations import invite
from patients.models import Action, AuditEvent
from patients.roles import Role
from screening.live.models import LiveRecording
from screening.security.sessions import ACTIVE_AT
from tests.clinic.clinic import PASSPHRASE, PASSWORD, text_of
from tests.live.url_rules import RULES as LIVE_RULES

NURSE = "north operator"
NEW_PASSWORD = {"new_password1": "another long password", "new_password2": "another long password"}


def sign_in(name=NURSE, password=PASSWORD, **request):
    return Client().post("/sign-in/", {"username": name, "password": password}, **request).status_code


def lock(name=NURSE):
    return [sign_in(name, "wrong") for _ in range(5)]


def test_five_wrong_passwords_lock_that_name_alone_for_a_quarter_of_an_hour(clinic):
    assert lock() == [200, 200, 200, 200, 429]
    assert (sign_in(), sign_in("north physician")) == (429, 302)
    assert AuditEvent.objects.filter(action=Action.SIGN_IN_FAILED).count() == 5
    for minutes, status in ((14, 429), (2, 302)):
        AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=minutes))
        assert sign_in() == status


def test_another_spelling_or_address_does_not_start_a_new_count(clinic):
    for number, name in enumerate(["NORTH operator", "north  operator", "Ｎorth operator", "North Operator", NURSE]):
        sign_in(name, "wrong", REMOTE_ADDR=f"192.0.2.{number}", HTTP_USER_AGENT=str(number))
    assert sign_in() == 429


def test_a_name_that_does_not_exist_is_answered_alike(clinic):
    assert lock("nobody") == lock()


def test_signing_in_starts_the_count_anew(clinic):
    for _ in range(2):
        assert [sign_in(password=password) for password in (*"abcd", PASSWORD)] == [200, 200, 200, 200, 302]


@pytest.mark.parametrize("page", ["password", "signing-key", "tokens", "two-factor"])
def test_guesses_on_any_page_count_and_nothing_typed_is_kept(clinic, page):
    form = {"password": "wrong", "old_password": "wrong", "passphrase": PASSPHRASE, "repeated": PASSPHRASE}
    assert [clinic.physician.post(reverse(page), form).status_code for _ in range(5)][-1] == 429
    assert sign_in("north physician") == 429
    kept = str(list(AccessAttempt.objects.values()))
    assert not any(typed in kept for typed in (PASSPHRASE, "wrong", "physician"))


def test_a_reset_link_lifts_the_lock_and_ends_other_sign_ins(clinic, client):
    assert clinic.operator.get("/patients/").status_code == 200
    lock()
    client.post(invite(clinic.staff[Role.OPERATOR]), NEW_PASSWORD)
    assert (sign_in(), sign_in(password=NEW_PASSWORD["new_password1"])) == (200, 302)
    assert clinic.operator.get("/patients/").status_code == 302


def wait(client, minutes):
    session = client.session
    session[ACTIVE_AT] = session.get(ACTIVE_AT, time.time()) - 60 * minutes
    session.save()


def is_signed_in(client):
    return client.get(reverse("idle"), headers={"Accept": "*/*"}).json()["seconds_left"] > 0


def test_an_idle_sign_in_ends_and_says_why(clinic):
    wait(clinic.operator, 31)
    response = clinic.operator.get("/patients/", follow=True)
    assert response.redirect_chain == [("/sign-in/?next=/patients/", 302)]
    assert "without activity" in text_of(response)


@pytest.mark.parametrize("path", ["/nowhere/", "/api/v1/", "/help/"])
def test_no_page_revives_a_sign_in_that_has_lapsed(clinic, path):
    wait(clinic.operator, 31)
    clinic.operator.get(path)
    assert not is_signed_in(clinic.operator)


def test_the_clinic_chooses_the_time(clinic):
    clinic.administrator.post(reverse("security"), {"idle_minutes": 5})
    wait(clinic.operator, 6)
    assert not is_signed_in(clinic.operator)


@pytest.mark.parametrize(
    ("method", "page", "headers", "counts"),
    [
        ("get", "patients", {"Accept": "text/html,*/*;q=0.8"}, True),
        ("get", "patients", {"HX-Request": "true", "HX-Trigger-Name": "q"}, True),
        ("post", "idle", {"Accept": "*/*"}, True),
        ("get", "live-station", {"HX-Request": "true"}, False),
        ("get", "idle", {"Accept": "*/*"}, False),
    ],
)
def test_a_persons_doing_keeps_the_sign_in_alive_and_polling_does_not(clinic, method, page, headers, counts):
    wait(clinic.operator, 20)
    getattr(clinic.operator, method)(reverse(page), headers=headers)
    wait(clinic.operator, 20)
    assert is_signed_in(clinic.operator) == counts


@pytest.mark.parametrize("closed", [False, True])
def test_watching_a_recording_keeps_the_sign_in_alive_until_it_ends(clinic, closed):
    (id,) = LIVE_RULES["live-updates"].arguments(clinic)
    LiveRecording.objects.update(closed=closed)
    wait(clinic.operator, 20)
    assert clinic.operator.get(reverse("live-updates", args=[id]), headers={"Accept": "*/*"}).status_code == 200
    wait(clinic.operator, 20)
    assert is_signed_in(clinic.operator) != closed
