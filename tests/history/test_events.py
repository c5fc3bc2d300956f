from datetime import timedelta

import pytest

from patients.models import AuditEvent
from patients.roles import Role
from screening.history.models import LifeEvent
from screening.personal_data.merging import merge, merge_token
from tests.history.courses import add_event, day
from tests.promises.tabs import page

TYPED = {"kind": "treatment", "text": "<b>Sanatorium</b>", "first_day": "01.03.2021", "last_day": "21.03.2021"}


def test_a_nurse_enters_corrects_and_removes_an_event_and_each_step_is_audited(clinic, patient):
    form = page(clinic.operator, "patient", patient).follow("Add an event")
    assert form.tree.xpath("//input[@name='first_day']/@value") in ([], [""])
    history = form.press("Save", **TYPED)
    form.press("Save", **TYPED)
    assert "Treatment: <b>Sanatorium</b>" in history.text
    history = history.follow("Treatment").press("Save", last_day="", is_ongoing="on")
    event = LifeEvent.objects.get()
    assert (str(event.first_day), event.last_day, event.is_ongoing) == ("2021-03-01", None, True)
    assert "Sanatorium" not in history.follow("Treatment").press("Remove the event").text
    trail = AuditEvent.objects.filter(subject="lifeevent", patient_id=patient.id).order_by("id")
    assert [entry.action for entry in trail] == ["created", "changed", "erased"]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        (lambda: {"first_day": ""}, "required"),
        (lambda: {"first_day": "01.01.1900"}, "before the patient's birth"),
        (lambda: {"first_day": day(-2), "last_day": ""}, "in the future"),
        (lambda: {"last_day": day(0) + timedelta(days=2)}, "has not come yet"),
        (lambda: {"last_day": "28.02.2021"}, "before the first"),
        (lambda: {"is_ongoing": "on"}, "but not both"),
        (lambda: {"text": "Sanatorium" * 21}, "at most 200"),
    ],
)
def test_an_impossible_event_is_refused_with_its_cause_and_the_text_is_kept(clinic, patient, typed, cause):
    answer = page(clinic.operator, "event-add", patient).press("Save", **TYPED | typed())
    assert cause in answer.text
    assert "Sanatorium" in answer.tree.xpath("//input[@name='text']/@value")[0]
    assert not LifeEvent.objects.exists()


def test_a_stale_tab_neither_overwrites_nor_removes_a_colleagues_change(clinic, patient):
    event = add_event(clinic, patient, 10)
    stale = page(clinic.operator, "event-edit", patient, event)
    page(clinic.physician, "event-edit", patient, event).press("Save", text="Pneumonia")
    refused = stale.press("Save", text="A cold")
    assert "A colleague has changed this" in refused.text
    assert all("was not removed" in tab.press("Remove the event").text for tab in (stale, refused))
    assert LifeEvent.objects.get().text == "Pneumonia"


def test_what_was_typed_into_a_removed_event_can_be_entered_anew(clinic, patient):
    event = add_event(clinic, patient, 10)
    stale = page(clinic.operator, "event-edit", patient, event)
    page(clinic.physician, "event-edit", patient, event).press("Remove the event")
    answer = stale.press("Save", text="Pneumonia")
    assert not LifeEvent.objects.exists()
    assert "Illness: Pneumonia" in answer.press("Save").text


def test_events_and_their_open_forms_follow_a_merged_card(clinic, patient):
    duplicate = clinic.register("Other")
    tab = page(clinic.operator, "event-edit", duplicate, add_event(clinic, duplicate, 10))
    merge(patient, duplicate, clinic.staff[Role.PHYSICIAN], merge_token(patient, duplicate))
    tab.press("Save", text="Pneumonia")
    assert [event.text for event in patient.life_events.all()] == ["Pneumonia"]
