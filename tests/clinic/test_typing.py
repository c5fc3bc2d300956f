"""Dates and decimals are typed as the page's language writes them, whatever the browser's own."""

from datetime import date

import pytest
from django.urls import reverse
from django.utils import timezone

from patients.models import Patient
from tests.clinic.clinic import settled, text_of

CARD = {"last_name": "Семёнова", "first_name": "Анна", "sex": "F", "language": "ru"}


@pytest.mark.parametrize("language", ["en", "ru"])
@pytest.mark.parametrize("typed", ["02.03.1984", "2.3.1984", "02/03/1984", "2,3,1984", " 2 3 1984 ", "1984-03-02"])
def test_a_date_is_read_day_first(clinic, language, typed):
    clinic.operator.post("/patients/new/", CARD | {"birth_date": typed}, headers={"Accept-Language": language})
    patient = Patient.objects.get()
    assert patient.birth_date == date(1984, 3, 2)
    assert 'value="02.03.1984"' in text_of(clinic.operator.get(reverse("patient-edit", args=[patient.id])))


@pytest.mark.parametrize("typed", ["03/25/1984", "02.03.84", "2031984", "31.02.1984", '"><b>'])
def test_a_date_that_would_need_a_guess_is_refused(clinic, typed):
    response = clinic.operator.post("/patients/new/", CARD | {"birth_date": typed})
    assert response.context["form"].errors == {"birth_date": ["Enter a valid date."]}
    assert '"><b>' not in text_of(response).partition('name="birth_date"')[2]


@pytest.mark.parametrize(("typed", "hour", "is_known"), [("02.03.2020 14:05", 14, True), ("02.03.2020", 0, False)])
def test_a_date_without_a_time_does_not_claim_midnight(clinic, examination, typed, hour, is_known):
    clinic.operator.post(reverse("examination-details", args=[examination.id]), {"recorded_at": typed, "revision": 0})
    examination = settled(examination)
    assert timezone.localtime(examination.recorded_at).timetuple()[:4] == (2020, 3, 2, hour)
    assert examination.time_is_known == is_known


@pytest.mark.parametrize("typed", ["74,5", "74.5"])
def test_russian_takes_either_decimal_mark_and_shows_the_comma(clinic, examination, typed):
    url, russian = reverse("examination-details", args=[examination.id]), {"Accept-Language": "ru"}
    clinic.operator.post(url, {"recorded_at": "02.03.2020 14:05", "revision": 0, "weight_kg": typed}, headers=russian)
    assert settled(examination).weight_kg == 74.5
    assert 'value="74,5"' in text_of(clinic.operator.get(url, headers=russian))
