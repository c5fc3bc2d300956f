"""Tagging in bulk from the list, and renaming and deleting a tag."""

import pytest

from patients.models import AuditEvent
from screening.review.annulment_and_review import annul
from screening.table.views import tagging
from screening.tags.models import ExaminationTag, PersonTag, Tag
from screening.tags.tagging import attach, tag_named
from tests.clinic.clinic import rr_file
from tests.promises.tabs import page


def panel(clinic, **query):
    return page(clinic.operator, "examinations", **query).follow("Groups and visits")


def members():
    return sorted(PersonTag.objects.values_list("patient__last_name", flat=True))


@pytest.fixture
def examinations(clinic):
    anna, boris = clinic.register("Anna", sex="F"), clinic.register("Boris")
    return [clinic.examine(anna), clinic.examine(anna, rr_file(seed=1)), clinic.examine(boris)]


def test_a_visits_name_given_to_a_group_is_pointed_out(clinic, examinations):
    assert tag_named(clinic.organization.id, "visit", "before; fasting").name == "before, fasting"
    as_group, as_visit = (
        panel(clinic).press("Add the tag", kind=kind, name="Before, fasting", scope="all")
        for kind in ("group", "visit")
    )
    assert "There is a visit of this name" in as_group.text
    assert "of this name" not in as_visit.text


def test_ticked_rows_get_a_visit_once_confirmed_and_lose_it_again(clinic, examinations):
    first, _second, third = examinations
    asked = panel(clinic).press("Add the tag", kind="visit", name=" <До> ", examination=[first.id, third.id])
    assert "as the visit “<До>”? Examinations: 2. The tag is new." in asked.text
    assert not Tag.objects.exists()
    for _click in range(2):
        assert "The tag “<До>” is added: 2." in asked.press("Add the tag").text
    assert set(ExaminationTag.objects.values_list("examination", flat=True)) == {first.id, third.id}
    assert "Visit: <До>" in page(clinic.operator, "examination", first).text
    removal = panel(clinic, sex="F").press("Remove the tag", kind="visit", name="<до>", scope="all")
    assert "Examinations: 1." in removal.text
    removal.press("Remove the tag")
    assert ExaminationTag.objects.get().examination == third
    assert "Visit:" not in page(clinic.operator, "examination", first).text
    trail = AuditEvent.objects.filter(subject="tag", subject_id=Tag.objects.get().id)
    assert [event.action for event in trail] == ["untagged", "tagged"]


def test_a_whole_selection_joins_a_group_without_the_annulled(clinic, examinations):
    mistaken = examinations[2]
    annul(mistaken, clinic.staff["physician"], "Wrong person", mistaken.revision_token)
    asked = panel(clinic).press("Add the tag", name="control", scope="all")
    assert "People: 1." in asked.text
    asked.press("Add the tag")
    assert members() == ["Anna"]
    assert "Found: 2" in page(clinic.operator, "patient", examinations[0].patient).follow("Group: control").text
    assert "They all have this tag already" in panel(clinic).press("Add the tag", name="Control", scope="all").text


@pytest.mark.usefixtures("examinations")
def test_a_stale_tab_tags_nobody_new_without_saying_so(clinic):
    stale = panel(clinic, sex="F")
    clinic.examine(clinic.register("Clara", sex="F"))
    asked = stale.press("Add the tag", name="women", scope="all")
    assert "came in after you opened the list, and are included: 1." in asked.text
    clinic.examine(clinic.register("Dina", sex="F"))
    again = asked.press("Add the tag")
    assert "The selection has changed" in again.text
    assert members() == []
    again.press("Add the tag")
    assert members() == ["Anna", "Clara", "Dina"]


@pytest.mark.usefixtures("examinations")
def test_a_request_that_cannot_be_met_says_why_and_changes_nothing(clinic, other_clinic, monkeypatch):
    group = tag_named(clinic.organization.id, "group", "gone")
    attach(group, [clinic.examine().patient_id])
    of_deleted, tab = panel(clinic, group=group.id), panel(clinic)
    group.delete()
    assert "may have been deleted" in of_deleted.press("Add the tag", name="x", scope="all").text
    assert "Tick some rows" in tab.press("Add the tag", name="x").text
    assert "Give the tag a name" in tab.press("Add the tag", name=" ", scope="all").text
    assert "semicolon" in tab.press("Add the tag", name="a;b", scope="all").text
    assert "None of them has" in tab.press("Remove the tag", name="x", scope="all").text
    assert "no longer there" in tab.press("Add the tag", name="x", examination=other_clinic.examine().id).text
    monkeypatch.setattr(tagging, "MAX_TAGGED", 3)
    assert "Narrow the selection" in tab.press("Add the tag", name="y", scope="all").text
    assert not Tag.objects.exists()


def test_a_tag_is_renamed_and_deleted_unless_it_has_changed_meanwhile(clinic, patient):
    first, _second = (tag_named(clinic.organization.id, "group", name) for name in ("a", "Ёж"))
    assert "already a tag of this name" in page(clinic.operator, "tags").press("Rename", name="еж").text
    stale = page(clinic.operator, "tags").press("Rename", name="b")
    attach(first, [patient.id])
    fresh = stale.press("Delete")
    assert "Someone has changed this tag" in fresh.text
    assert "Group b People: 1" in fresh.text
    fresh.press("Delete")
    assert ([tag.name for tag in Tag.objects.all()], members()) == (["Ёж"], [])
    assert [event.action for event in AuditEvent.objects.filter(subject_id=first.id)] == ["deleted", "changed"]
