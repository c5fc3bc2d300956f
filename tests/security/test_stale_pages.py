"""A page that was opened before a colleague's change cannot undo it."""

import re
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from patients.invitations import invite
from patients.models import Action, AuditEvent, Employer, Organization, Staff
from patients.roles import Role
from screening.api.tokens import issue_token
from screening.cli import main
from screening.history.models import Retention
from screening.personal_data.consents import Consents
from screening.personal_data.merging import merge, merge_token
from screening.security.models import Policy
from screening.security.two_factor import has_two_factor
from tests.api.test_tokens import status_with
from tests.clinic.clinic import text_of
from tests.history.test_consent import record
from tests.security.forms import hidden_fields, opened
from tests.security.test_second_step import set_up

STALE = "A colleague has just set this value"
BOTH = ["examination", "processing"]


def button_value(client, url):
    return re.search(r'<button[^>]* name="seen" value="([^"]*)"', text_of(client.get(url)))[1]


def switch(clinic, member, verb, **fields):
    return text_of(clinic.administrator.post(reverse(f"staff-{verb}", args=[member.id]), fields, follow=True))


def test_a_stale_staff_form_gives_no_role_back_and_keeps_what_was_typed(clinic):
    member = clinic.hire(Role.OPERATOR, Role.PHYSICIAN, name="Both")
    url, names = reverse("staff-edit", args=[member.id]), {"full_name": "Both", "username": "both"}
    stale = opened(clinic.administrator, url, **names, position="Head nurse", roles=["operator", "physician"])
    clinic.administrator.post(url, opened(clinic.administrator, url, **names, roles=["operator"]))
    refused = clinic.administrator.post(url, stale)
    assert STALE in text_of(refused)
    assert Staff.objects.values_list("roles", "position").get(id=member.id) == (["operator"], "")
    shown = {field.name: field.value() or "" for field in refused.context["form"].visible_fields()}
    clinic.administrator.post(url, shown | hidden_fields(refused))
    assert Staff.objects.values_list("roles", "position").get(id=member.id) == (["operator"], "Head nurse")


@pytest.mark.parametrize(
    ("route", "model", "stale", "newer", "stored"),
    [
        ("security", Policy, {"idle_minutes": 60}, {"idle_minutes": 10}, 10),
        ("personal-data", Retention, {"years": 0}, {"years": 25}, 25),
        ("organization", Organization, {"name": "North", "language": "ru"}, {"name": "New"}, "New"),
        ("employer-edit", Employer, {"name": "Mine"}, {"name": "New"}, "New"),
    ],
)
def test_a_stale_settings_form_overwrites_nothing(clinic, route, model, stale, newer, stored):
    url = reverse(route, args=[clinic.employer.id] if model is Employer else [])
    form = opened(clinic.administrator, url, **stale)
    assert clinic.administrator.post(url, opened(clinic.administrator, url, **stale | newer)).status_code == 302
    assert STALE in text_of(clinic.administrator.post(url, form))
    assert model.objects.values_list(*newer, flat=True).get() == stored


def test_a_stale_form_does_not_switch_the_required_second_step_off(clinic):
    set_up(clinic.administrator)
    form = opened(clinic.administrator, "/security/", idle_minutes=60)
    clinic.administrator.post("/security/", {"idle_minutes": 30, "requires_second_step": "on"})
    shown = clinic.administrator.post("/security/", form).context["form"]
    assert (shown["requires_second_step"].value(), shown["idle_minutes"].value()) == (True, "60")
    assert Policy.objects.get().requires_second_step


@pytest.mark.parametrize("by", ["page", "command"])
def test_enabling_an_account_brings_back_no_sign_in_token_or_link(clinic, client, monkeypatch, by):
    nurse, browser = clinic.staff[Role.OPERATOR], clinic.operator
    token, link = issue_token(nurse, "Old"), invite(nurse)
    switch(clinic, nurse, "disable")
    if by == "page":
        switch(clinic, nurse, "enable", seen=button_value(clinic.administrator, "/staff/"))
    else:
        monkeypatch.setattr("screening.cli.add_user.open_database", lambda: None)
        main(["add-user", nurse.username, "--organization", "North", "--role", "operator"])
    assert (browser.get("/patients/").status_code, status_with(token), client.get(link).status_code) == (302, 401, 404)
    nurse.refresh_from_db()
    assert (clinic.client(nurse).get("/patients/").status_code, status_with(issue_token(nurse, "New"))) == (200, 200)


def test_a_stale_button_does_not_enable_an_account_that_was_disabled_again(clinic):
    nurse = clinic.staff[Role.OPERATOR]
    switch(clinic, nurse, "disable")
    seen = button_value(clinic.administrator, "/staff/")
    switch(clinic, nurse, "enable"), switch(clinic, nurse, "disable")
    assert "It stays disabled" in switch(clinic, nurse, "enable", seen=seen)
    assert "Enable it before" in switch(clinic, nurse, "link")
    assert not Staff.objects.get(id=nurse.id).is_active


def test_enabling_an_enabled_account_leaves_its_link_and_the_trail_alone(clinic, client):
    link = invite(clinic.staff[Role.OPERATOR])
    assert "already done" in switch(clinic, clinic.staff[Role.OPERATOR], "enable")
    assert (client.get(link).status_code, AuditEvent.objects.filter(action=Action.ENABLED).count()) == (200, 0)


def test_a_stale_button_does_not_reset_a_second_step_that_was_set_up_anew(clinic):
    nurse = clinic.staff[Role.OPERATOR]
    set_up(clinic.operator)
    seen = button_value(clinic.administrator, "/security/")
    set_up(clinic.operator)
    for value, stays in ((seen, True), (button_value(clinic.administrator, "/security/"), False)):
        clinic.administrator.post(reverse("two-factor-reset", args=[nurse.id]), {"seen": value})
        assert has_two_factor(nurse) == stays


@pytest.mark.parametrize("route", ["patient", "consent"])
def test_a_stale_consent_lifts_no_refusal_until_the_refusal_was_shown(clinic, patient, route):
    url, fields = reverse("consent", args=[patient.id]), {"given": "yes", "matters": BOTH, "day": timezone.localdate()}
    stale = opened(clinic.operator, reverse(route, args=[patient.id]), **fields)
    record(clinic, patient, "no", matters=["processing"])
    refused = clinic.operator.post(url, stale)
    assert "A refusal was recorded after you opened the page" in text_of(refused)
    assert "Consent refused or withdrawn on" in text_of(refused)
    assert list(patient.consents.values_list("matter", "given")) == [("processing", False)]
    clinic.operator.post(url, fields | hidden_fields(refused))
    assert Consents.of(patient).withdrawn == []


def test_a_refusal_is_recorded_from_any_page_however_stale(clinic, patient):
    url = reverse("consent", args=[patient.id])
    stale = opened(clinic.operator, url, given="no", matters=BOTH, day=timezone.localdate())
    record(clinic, patient, "no", matters=["processing"]), record(clinic, patient, matters=["examination"])
    clinic.operator.post(url, stale)
    assert len(Consents.of(patient).withdrawn) == 2


def test_consent_given_today_takes_the_day_on_which_the_button_is_pressed(clinic, patient, monkeypatch):
    form = opened(clinic.operator, patient.get_absolute_url(), given="yes", matters=BOTH, today="1")
    tomorrow = timezone.localdate() + timedelta(days=1)
    monkeypatch.setattr(timezone, "localdate", lambda: tomorrow)
    clinic.operator.post(reverse("consent", args=[patient.id]), form)
    assert [consent.day for consent in patient.consents.all()] == [tomorrow, tomorrow]


def test_a_refusal_dated_before_the_standing_consent_is_said_not_to_stand(clinic, patient):
    record(clinic, patient), record(clinic, patient, "no", days_ago=1)
    assert "An entry with a later date still stands" in text_of(clinic.operator.get(patient.get_absolute_url()))


def test_a_refusal_on_a_card_that_was_merged_meanwhile_reaches_the_card_that_stays(clinic, patient):
    url, kept = reverse("consent", args=[patient.id]), clinic.register("Kept")
    form = opened(clinic.operator, url, given="no", matters=BOTH, day=timezone.localdate())
    merge(kept, patient, clinic.staff[Role.PHYSICIAN], merge_token(kept, patient))
    clinic.operator.post(url, form)
    assert len(Consents.of(kept).withdrawn) == 2
