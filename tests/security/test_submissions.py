"""A form that is sent twice acts once."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from unittest.mock import Mock

import pytest
from django.contrib import messages
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection
from django.db.models import F, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import include, path
from django.utils.html import format_html

from patients.roles import Role
from screening.security import submissions
from screening.security.models import Submission
from screening.workers.periodic import delete_expired
from tests.clinic.clinic import Clinic, text_of
from tests.security.forms import opened

pytestmark = pytest.mark.urls(__name__)
ACTED = []
REPEATED = "was not applied a second time"


def act(request):
    """A view with no guard of its own."""
    if request.POST.get("answer") == "errors":
        return HttpResponse("Correct the form")
    ACTED.append([file.read() for file in request.FILES.values()])
    pause()
    messages.success(request, format_html("<b>Saved</b> for {}", request.POST["name"]))
    return redirect(f"/patients/?q={request.POST['name']}&n={len(ACTED)}")


def pause():
    """Tests put an event in its place."""


urlpatterns = [path("act/", act), path("", include("screening.config.urls"))]


@pytest.fixture(autouse=True)
def _nothing_done():
    ACTED.clear()


@pytest.fixture
def form(clinic):
    return opened(clinic.operator, "/patients/", name="Canaryev<i>")


def test_a_repeat_is_led_to_the_same_page_and_told_so_with_the_first_answers_message(clinic, form):
    first = clinic.operator.post("/act/", form)
    del clinic.operator.cookies["messages"]  # A browser drops the first answer of a double click.
    second = clinic.operator.post("/act/", form)
    assert (len(ACTED), second.status_code, second["Location"]) == (1, 302, first["Location"])
    page = text_of(clinic.operator.get(second["Location"]))
    assert REPEATED in page
    assert "<b>Saved</b> for Canaryev&lt;i&gt;" in page


def test_no_message_is_shown_twice_and_a_single_form_gets_no_notice(clinic, form):
    page = text_of(clinic.operator.post("/act/", form, follow=True))
    assert (page.count("Saved"), page.count(REPEATED)) == (1, 0)
    for _ in range(3):
        clinic.operator.post("/act/", form)
    page = text_of(clinic.operator.get("/patients/"))
    assert (page.count("Saved"), page.count(REPEATED)) == (1, 1)


def test_a_repeat_after_an_undo_is_not_silent_and_the_page_opened_again_acts(clinic):
    nurse, administrator = clinic.staff[Role.OPERATOR], clinic.administrator
    disable, stale = f"/staff/{nurse.id}/disable/", opened(administrator, "/staff/")
    administrator.post(disable, stale)
    administrator.post(f"/staff/{nurse.id}/enable/", opened(administrator, "/staff/"))
    assert REPEATED in text_of(administrator.post(disable, stale, follow=True))
    nurse.refresh_from_db()
    assert nurse.is_active
    administrator.post(disable, opened(administrator, "/staff/"))
    nurse.refresh_from_db()
    assert not nurse.is_active


def test_another_field_address_or_account_is_another_form(clinic, form):
    clinic.operator.post("/act/", form)
    clinic.operator.post("/act/", form | {"name": "Other"})
    clinic.operator.post("/act/?other", form)
    clinic.physician.post("/act/", form)
    assert len(ACTED) == 4


def test_files_are_told_apart_by_content_and_reach_the_view_whole(clinic, form):
    large = b"812\n" * 1_000_000  # Django keeps one of this size on the disk.
    for content in (b"812", b"812", b"813", large, large):
        clinic.operator.post("/act/", form | {"file": SimpleUploadedFile("rest.txt", content)})
    assert [[b"812"], [b"813"], [large]] == ACTED


def test_a_form_with_errors_can_be_sent_again(clinic, form):
    for _ in range(2):
        assert text_of(clinic.operator.post("/act/", form | {"answer": "errors"})) == "Correct the form"
    assert not Submission.objects.exists()


@pytest.mark.parametrize(("error", "statuses"), [(OSError(28, "full"), [507, 302]), (KeyError(), [500, 409])])
def test_a_form_can_be_sent_again_after_a_full_disk_but_not_after_a_crash(clinic, form, monkeypatch, error, statuses):
    monkeypatch.setattr(f"{__name__}.pause", Mock(side_effect=[error, None]))
    clinic.operator.raise_request_exception = False
    assert [clinic.operator.post("/act/", form).status_code for _ in range(2)] == statuses


@pytest.mark.parametrize("headers", [{"HX-Request": "true"}, {"Sec-Fetch-Mode": "cors"}])
def test_a_script_may_repeat_its_request(clinic, form, headers):
    for _ in range(2):
        clinic.operator.post("/act/", form, headers=headers)
    assert len(ACTED) == 2


def test_a_program_that_copies_the_cookies_token_may_repeat_its_request(clinic, form):
    for _ in range(2):
        clinic.operator.post("/act/", form | {"csrfmiddlewaretoken": clinic.operator.cookies["csrftoken"].value})
    assert len(ACTED) == 2


def test_the_language_can_be_switched_again_from_one_page(clinic, form):
    for language in ("ru", "en", "ru"):
        response = clinic.operator.post("/language/", form | {"language": language})
        assert response.cookies["django_language"].value == language


def test_a_form_whose_process_was_killed_is_not_applied_again_and_blocks_no_new_one(clinic, form):
    clinic.operator.post("/act/", form)
    Submission.objects.update(outcome="", sent_at=F("sent_at") - timedelta(minutes=2))
    response = clinic.operator.post("/act/", form)
    assert (response.status_code, len(ACTED)) == (409, 1)
    assert "Check whether your action was saved" in text_of(response)
    clinic.operator.post("/act/", opened(clinic.operator, "/patients/", name=form["name"]))
    assert len(ACTED) == 2


@pytest.mark.parametrize("write", ["create", "update"])
def test_a_full_disk_neither_stops_the_view_nor_disowns_what_it_saved(clinic, form, monkeypatch, write):
    original = getattr(QuerySet, write)

    def full(rows, **values):
        if rows.model is not Submission:
            return original(rows, **values)
        error = OperationalError()
        error.sqlite_errorname = "SQLITE_FULL"
        raise error

    monkeypatch.setattr(QuerySet, write, full)
    assert (clinic.operator.post("/act/", form).status_code, len(ACTED)) == (302, 1)


def test_nothing_readable_is_stored_and_old_rows_are_removed(clinic, form):
    clinic.operator.post("/act/", form)
    row = Submission.objects.get()
    assert b"Canaryev" not in bytes.fromhex(row.id + row.outcome)
    delete_expired()
    assert Submission.objects.update(sent_at=F("sent_at") - timedelta(days=8)) == 1
    delete_expired()
    assert not Submission.objects.exists()


@pytest.mark.services
@pytest.mark.skipif(connection.vendor != "postgresql", reason="needs TEST_DATABASE_URL")
def test_repeats_that_arrive_while_the_first_runs_wait_for_its_answer(transactional_db, monkeypatch):
    clinic, waiting, all_wait = Clinic("North"), set(), threading.Event()
    form, stations = opened(clinic.operator, "/patients/", name="A"), [clinic.client(Role.OPERATOR) for _ in range(6)]

    def sleep(seconds):
        waiting.add(threading.get_ident())
        if len(waiting) == len(stations) - 1:
            all_wait.set()
        all_wait.wait(seconds)

    def send(station):
        try:
            return station.post("/act/", form)["Location"]
        finally:
            connection.close()

    monkeypatch.setattr(submissions, "sleep", sleep)
    monkeypatch.setattr(f"{__name__}.pause", lambda: all_wait.wait(30))
    with ThreadPoolExecutor(len(stations)) as pool:
        assert set(pool.map(send, stations)) == {"/patients/?q=A&n=1"}
    assert all_wait.is_set()
