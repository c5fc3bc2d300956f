"""Which version judges an examination, at first and after a change."""

import pytest

from screening.conclusions.attachments import attachments, recompute
from screening.examinations.analyses import reanalyze
from screening.examinations.models import Examination, ReferenceVersion
from tests.clinic.clinic import rr_file, settled
from tests.history.courses import signed_report
from tests.promises.tabs import page
from tests.references.people import adopted

pytestmark = pytest.mark.usefixtures("blank_pdfs")


def examine(clinic, posture="seated"):
    return clinic.examine(content=rr_file("yellow", Examination.objects.count()), posture=posture)


def version_of(examination):
    reference = settled(examination).analysis.result["reference"]
    return reference and reference["version"]


def withdraw(clinic, version):
    return page(clinic.physician, "reference", version).press("Withdraw", reason="Made of the wrong people")


def test_the_newest_matching_version_in_force_is_chosen(clinic, other_clinic):
    adopted(clinic)
    second = adopted(clinic, people=70)
    adopted(clinic, youngest=50)
    adopted(clinic, source="ppg")
    adopted(clinic, simulated=True)
    seated, lying = examine(clinic), examine(clinic, "supine")
    assert (version_of(seated), seated.analysis.zone, seated.analysis.scale) == (2, "green", "own")
    assert (lying.analysis.recipe.reference, lying.analysis.zone) == (None, "yellow")
    assert version_of(examine(other_clinic)) is None
    withdraw(clinic, second)
    assert version_of(examine(clinic)) == 1


def test_no_edit_option_or_new_algorithm_swaps_an_examinations_norms(clinic):
    before = examine(clinic)
    first = adopted(clinic)
    under_first = examine(clinic)
    withdraw(clinic, first)
    adopted(clinic, people=70)
    for examination in (before, under_first):
        page(clinic.operator, "examination-options", examination).press("Analyse again", on_request="on")
        page(clinic.physician, "examination-details", examination).press("Save", height_cm=180)
        reanalyze(examination.id)
        assert settled(examination).analysis.number == 4
    assert (version_of(before), settled(before).analysis.zone, version_of(under_first)) == (None, "yellow", 1)


def test_a_corrected_posture_brings_its_reference_and_a_milder_zone_waits_for_a_physician(clinic):
    adopted(clinic)
    examination = examine(clinic, "supine")
    adopted(clinic, people=70)
    page(clinic.operator, "examination-details", examination).press("Save", posture="seated")
    assert (version_of(examination), settled(examination).standing.lowered) == (1, ("yellow",))
    page(clinic.operator, "examination-details", examination).press("Save", posture="supine")
    assert settled(examination).analysis.recipe.reference is None


def test_what_a_withdrawn_version_judged_is_analysed_again_unless_signed(clinic):
    version = adopted(clinic)
    signed, unsigned = examine(clinic), examine(clinic)
    clinic.sign(signed)
    tab = withdraw(clinic, version)
    assert "no signed conclusion or decision: 1." in tab.text
    assert tab.press("Analyse them again").button("Analyse them again") is None
    assert (version_of(unsigned), settled(unsigned).analysis.zone) == (None, "yellow")
    assert (version_of(signed), settled(signed).concluded) == (1, True)


def test_a_signed_report_on_a_course_does_not_settle_its_visits(clinic):
    version, patient = adopted(clinic), clinic.register()
    before, after = (clinic.examine(patient, rr_file("yellow", seed), posture="seated") for seed in (0, 1))
    assert signed_report(clinic, [before], [after]).signed_at
    assert "no signed conclusion or decision: 2." in withdraw(clinic, version).text


def test_a_conclusion_recomputes_without_the_clinics_rows(clinic):
    adopted(clinic)
    examination = examine(clinic)
    analysis = examination.analysis
    attached = attachments(examination.recording.record, analysis.recipe, analysis.whole_result())
    ReferenceVersion.objects.all().delete()
    assert analysis.result["reference"]
    assert recompute(attached).differences == ()


def test_a_version_for_other_built_in_norms_is_shown_and_explained_but_never_applied(clinic):
    version = adopted(clinic, norms_version="1")
    result = examine(clinic).analysis.result
    assert (result["reference"], result["pars"]["zone"]) == (None, "yellow")
    assert any("must be made again" in caution for caution in result["cautions"])
    assert "Must be made again" in page(clinic.physician, "references").text
    assert "no longer applied" in page(clinic.physician, "reference", version).text
    withdraw(clinic, version)
    assert not any("reference" in caution for caution in examine(clinic).analysis.result["cautions"])
