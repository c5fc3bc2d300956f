"""A page that answers a form survives a reload and a switch of language."""

import html
import re

import pytest
from django.test import Client
from django.urls import reverse

from patients.models import Action, AuditEvent, Invitation
from patients.roles import Role
from patients.views import shown_secrets
from screening.api.models import Token
from screening.security.two_factor import has_two_factor
from tests.clinic.clinic import PASSWORD, text_of
from tests.clinic.test_access import PAGES
from tests.security.forms import opened
from tests.security.test_second_step import code_from

VISIT = {"Accept": "text/html"}
MAKING_A_SECRET = {
    "invitation": ("/staff/new/", {"full_name": "New", "username": "new", "roles": ["operator"]}, "link"),
    "link": ("/staff/{nurse}/link/", {}, "link"),
    "token": ("/account/tokens/", {"name": "Program", "days": 30, "password": PASSWORD}, "secret"),
    "two-step": ("/account/two-step/", {"password": PASSWORD}, "secret"),
}
each_secret = pytest.mark.parametrize("kind", MAKING_A_SECRET)


def make(clinic, kind):
    url, fields, name = MAKING_A_SECRET[kind]
    url, form = url.format(nurse=clinic.staff[Role.OPERATOR].id), opened(clinic.administrator, "/staff/", **fields)
    answer = clinic.administrator.post(url, form)
    return answer, answer.context[name], lambda: clinic.administrator.post(url, form, follow=True)


def switch_language(client, page):
    address = html.unescape(re.search(r'name="next" value="([^"]*)"', text_of(page))[1])
    return client.post("/language/", {"language": "ru", "next": address}, headers=VISIT, follow=True)


@each_secret
def test_sending_again_and_switching_language_show_the_same_secret(clinic, kind):
    answer, secret, send_again = make(clinic, kind)
    events = AuditEvent.objects.count()
    assert secret in text_of(send_again())
    switched = text_of(switch_language(clinic.administrator, answer))
    assert (secret in switched, '<html lang="ru">' in switched) == (True, True)
    assert AuditEvent.objects.count() == events


@each_secret
def test_the_address_shows_nothing_to_another_sign_in_or_later(clinic, kind, monkeypatch):
    answer, secret, _ = make(clinic, kind)
    address = answer["Content-Location"]
    assert secret not in text_of(clinic.client(Role.ADMINISTRATOR).get(address, follow=True))
    assert secret not in text_of(clinic.administrator.get(address[:-9] + "ё", follow=True))
    monkeypatch.setattr(shown_secrets, "SHOWN_FOR_S", -1)
    assert secret not in text_of(clinic.administrator.get(address, follow=True))


def test_a_replaced_link_and_a_revoked_token_are_not_shown_as_if_they_worked(clinic):
    (link_page, link, _), (token_page, token, _) = make(clinic, "link"), make(clinic, "token")
    make(clinic, "link")
    clinic.administrator.post(reverse("token-revoke", args=[Token.objects.get().id]))
    assert link not in text_of(clinic.administrator.get(link_page["Content-Location"], follow=True))
    assert token not in text_of(clinic.administrator.get(token_page["Content-Location"]))
    assert (Invitation.objects.count(), AuditEvent.objects.filter(action=Action.INVITED).count()) == (1, 2)


def test_the_scanned_secret_outlasts_a_wrong_code_and_the_password_given_again(clinic):
    answer, secret, _ = make(clinic, "two-step")
    assert make(clinic, "two-step")[1] == secret
    wrong = clinic.administrator.post(answer["Content-Location"], {"code": ""})
    assert secret in text_of(switch_language(clinic.administrator, wrong))
    clinic.administrator.post(answer["Content-Location"], {"code": code_from(secret)})
    assert has_two_factor(clinic.staff[Role.ADMINISTRATOR])


def test_a_button_pressed_after_the_sign_in_lapsed_leads_to_a_page_and_a_notice(clinic):
    browser, nurse = Client(headers=VISIT), clinic.staff[Role.OPERATOR]
    sign_in = browser.post(reverse("staff-disable", args=[nurse.id]))["Location"]
    page = browser.post(sign_in, {"username": "north administrator", "password": PASSWORD}, follow=True)
    assert (page.status_code, page.request["PATH_INFO"]) == (200, f"/staff/{nurse.id}/")
    assert "check whether it took effect" in text_of(page)


@pytest.mark.usefixtures("blank_pdfs")
@pytest.mark.parametrize("name", [name for name, rule in PAGES.items() if rule.method == "post" and rule.roles])
def test_visiting_an_address_that_takes_a_form_ends_on_a_page(clinic, name):
    rule = PAGES[name]
    url = reverse(name, args=rule.arguments(clinic))
    assert clinic.client(rule.roles[0]).get(url, headers=VISIT, follow=True).status_code == 200
