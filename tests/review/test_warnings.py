"""A green light must never carry a warning past the physician."""

import pytest
from django.urls import reverse

from screening.conclusions.models import Conclusion
from screening.review.models import FollowUp
from tests.clinic.clinic import as_file, rr_file, settled, text_of
from tests.history.past import ago
from tests.review.test_follow_up import move

pytestmark = pytest.mark.usefixtures("blank_pdfs")


def greens(clinic):
    return [row.examination for row in clinic.physician.get("/to-sign/greens/").context["rows"]]


def test_a_disturbed_stretch_outside_the_fragment_is_no_plain_green(clinic):
    calm = [float(value) for value in rr_file(duration_s=1200).split()]
    examination = clinic.examine(content=as_file(calm + [560, 1240, 900, 910] * 10 + calm[:20]))
    page = text_of(clinic.physician.get(examination.get_absolute_url()))
    assert (examination.analysis.zone, greens(clinic)) == ("green", [])
    assert "but the warning on this page does" in page
    assert "Check the rhythm" in text_of(clinic.physician.get("/to-sign/"))
    clinic.sign(examination)
    assert FollowUp.objects.exists()


def test_a_long_record_names_its_disturbed_stretch_and_no_fragment(clinic):
    calm = [float(value) for value in rr_file(duration_s=7200).split()]
    examination = clinic.examine(content=as_file(calm + [560, 1240, 900, 910] * 60 + calm[:400]), posture="")
    page = text_of(clinic.physician.get(examination.get_absolute_url()))
    assert ("The record has a stretch of" in page, "Outside the analysed" in page) == (True, False)


def test_a_high_pressure_is_no_plain_green(clinic):
    examination = clinic.examine(systolic_mmhg=220, diastolic_mmhg=130)
    page = text_of(clinic.physician.get(examination.get_absolute_url()))
    assert ("PARS takes no account of it" in page, "No special" in page, greens(clinic)) == (True, False, [])


def test_a_complaint_added_after_the_physician_looked_is_not_signed_unseen(clinic, examination):
    details = {
        "recorded_at": examination.recorded_at.isoformat(),
        "complaints": "Fainted",
        "seen_revision": 0,
        "purpose": "pre_shift",
    }
    clinic.operator.post(reverse("examination-details", args=[examination.id]), details)
    after = settled(examination)
    assert (after.complaints, after.purpose) == ("Fainted", "screening")
    clinic.physician.post("/to-sign/greens/", {"reviewed": f"{after.current_id}.0"})
    clinic.physician.post(reverse("conclusion-write", args=[after.id]), {"analysis": after.current_id, "revision": 0})
    assert not Conclusion.objects.exists()


def test_a_moved_record_does_not_bring_the_other_persons_outcome(clinic):
    examination = clinic.examine(content=rr_file("red"))
    clinic.sign(examination)
    FollowUp.objects.update(outcome="nothing_found", note="Private")
    clinic.sign(move(clinic.physician, examination, clinic.register("Жуков")), reason="Wrong person")
    entries = {row[0]: row[1:] for row in FollowUp.objects.values_list("patient__last_name", "outcome", "note")}
    assert entries == {"Ёлкин": ("nothing_found", "Private"), "Жуков": ("", "")}


def test_old_records_stand_apart_from_the_days_work_unless_they_are_grave(clinic):
    for name, zone, days in (
        ("Green", "green", 179),
        ("Old", "green", 181),
        ("Older", "yellow", 900),
        ("Red", "red", 900),
    ):
        clinic.examine(clinic.register(name), rr_file(zone), recorded_at=ago(days))

    def names(url):
        context = clinic.physician.get(url).context
        return [getattr(row, "examination", row).patient.last_name for row in context.get("rows") or context["page"]]

    assert (names("/to-sign/"), names("/to-sign/greens/")) == (["Red", "Green"], ["Green"])
    assert (names("/to-sign/?older"), names("/to-sign/greens/?older")) == (["Older", "Old"], ["Old"])
    assert "Over six months old: 2" in text_of(clinic.physician.get("/to-sign/"))
