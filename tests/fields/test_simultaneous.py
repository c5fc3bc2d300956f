"""A field's first value races with a change of its unit, on PostgreSQL. SQLite's writers take turns by themselves."""

import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from django.db import connection

from patients.models import CardValue, ExtraField
from patients.views import patients as card_views
from screening.fields import views as field_views
from tests.clinic.clinic import Clinic
from tests.clinic.test_simultaneous_uploads import in_own_connection, someone_waits_for_a_lock
from tests.fields.making import define
from tests.promises.tabs import page
from tests.servers.installation import wait_for

pytestmark = [
    pytest.mark.services,
    pytest.mark.skipif(connection.vendor != "postgresql", reason="needs TEST_DATABASE_URL"),
]


@pytest.mark.parametrize(
    ("is_value_first", "label", "units", "values"),
    [
        (True, "Save", ["kg"], ["20 kg"]),
        (True, "Delete the field", ["kg"], ["20 kg"]),
        (False, "Save", ["lb"], []),
        (False, "Delete the field", [], []),
    ],
)
def test_the_later_of_the_two_is_refused(transactional_db, monkeypatch, is_value_first, label, units, values):
    clinic = Clinic("North")
    field = define(clinic, name_en="Load", kind="number", unit_en="kg")
    nurse = partial(page(clinic.operator, "patient-edit", clinic.register()).press, "Save", x_load="20")
    administrator = partial(page(clinic.administrator, "field-edit", field).press, label, unit_en="lb")
    first, second = (nurse, administrator) if is_value_first else (administrator, nurse)
    views = card_views if is_value_first else field_views
    audit, written, may_commit = views.audit, threading.Event(), threading.Event()

    def hold(*arguments):
        written.set()
        assert may_commit.wait(120)
        audit(*arguments)

    monkeypatch.setattr(views, "audit", hold)
    with ThreadPoolExecutor(2) as pool:
        try:
            held = pool.submit(in_own_connection, first)
            assert written.wait(120)
            later = pool.submit(in_own_connection, second)
            wait_for(lambda: later.done() or someone_waits_for_a_lock())
        finally:
            may_commit.set()
        held.result()
        later.result()
    assert [field.unit for field in ExtraField.objects.all()] == units
    assert [row.words for row in CardValue.objects.all()] == values
