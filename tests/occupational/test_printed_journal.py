"""The printed journal, laid out by Chromium at the width of its sheet."""

import pytest
from django.conf import settings
from django.contrib.staticfiles import finders
from django.urls import reverse

from analysis.simulation import simulate_fibrillation
from tests.clinic.clinic import as_file, text_of
from tests.occupational.shifts import baseline, check, decide

A4_LANDSCAPE_PX = round((297 - 2 * 12) / 25.4 * 96)
SPILLED = """() => [...document.querySelectorAll(".journal th, .journal td")].filter((cell) => {
  const content = document.createRange();
  content.selectNodeContents(cell);
  const [inner, outer] = [content.getBoundingClientRect(), cell.getBoundingClientRect()];
  return inner.width && (inner.left < outer.left || inner.right > outer.right);
}).map((cell) => cell.innerText)"""


@pytest.fixture
def journal(clinic):
    nurse = clinic.staff["operator"]
    nurse.full_name = "Преображенская-Константинопольская Александра Владиславовна"
    nurse.save()
    person = clinic.register("Воскресенскоблаговещенский", "Константин", personnel_number="0" * 30)
    baseline(clinic, person)
    complaints = "Головокружение, электрокардиостимулятор не установлен"
    unusual = check(clinic, person, zone="red")
    found = {"systolic_mmhg": 180, "diastolic_mmhg": 110, "complaints": complaints}
    decide(clinic, unusual, "not_admitted", note="Электрокардиография обязательна", **found)
    check(clinic, clinic.register("Петров"), zone="yellow", rhythm={"duration_s": 300})
    check(clinic, clinic.register(), content=as_file(simulate_fibrillation(hr=140, duration_s=70).intervals))
    check(clinic, clinic.register("Иванов"), purpose="post_shift")
    clinic.operator.cookies[settings.LANGUAGE_COOKIE_NAME] = "ru"
    return text_of(clinic.operator.get(reverse("shift-journal-print")))


def test_no_text_of_the_russian_journal_leaves_its_column(journal, page):
    page.route("**/journal", lambda route: route.fulfill(body=journal, content_type="text/html"))
    page.route("**/static/**", lambda route: route.fulfill(path=finders.find(route.request.url.split("/static/")[1])))
    page.set_viewport_size({"width": A4_LANDSCAPE_PX, "height": 700})
    page.goto("http://localhost/journal")
    for media in ("screen", "print"):
        page.emulate_media(media=media)
        assert page.evaluate(SPILLED) == [], media
    assert "Электрокардиография" in page.inner_text(".journal")
    assert page.evaluate("document.documentElement.scrollWidth") <= A4_LANDSCAPE_PX
