"""Studies that compare by a clinic's extra field, or measure one."""

import pytest

from tests.fields.making import add_field, record
from tests.studies.studying import StudyPage, examine


def people_with(clinic, key, rates_by_value):
    for value, rates in rates_by_value.items():
        for hr in rates:
            person = clinic.register(f"Person{hr}")
            record(person, **{key: value})
            examine(clinic, person, hr)


def medians(page):
    return [float(cell.split()[0]) for cell in page.table()[1][1:3]]


def test_groups_are_the_choices_of_a_field_whatever_their_spelling(clinic):
    add_field(clinic.organization, "job", "choice", choices=["Clerk"], is_open=True)
    people_with(clinic, "job", {"Baker": [80, 84], "baker": [90], "Clerk": [60, 63, 70], "": [75]})
    page = StudyPage(clinic, by="x_job", index="hr")
    assert page.table()[0][1:3] == ["Clerk (n = 3)", "Baker (n = 3)"]
    assert medians(page) == pytest.approx([63, 84], abs=1)
    assert page.left_out == {"No value of what is compared": ["Person75"]}
    assert "Check that they name nobody" in page.part("cautions")


def test_of_several_choices_nobody_counts_in_two_levels(clinic):
    add_field(clinic.organization, "hazards", "choices", choices=["Noise", "Dust"], is_open=True)
    people_with(clinic, "hazards", {"Noise": [80, 84], "Dust": [60, 64], "Dust; Noise": [90], "": [70, 72]})
    both = StudyPage(clinic, by="x_hazards", index="hr")
    assert both.table()[0][1:4] == ["Noise (n = 2)", "Dust (n = 2)", "Shift [95% CI]"]
    assert both.left_out["Belongs to more than one of the compared levels"] == ["Person90"]
    assert "compare one choice with the level “without” it" in both.part("cautions")

    keys = {option.text: option.get("value") for option in both.tree.xpath("//select[@id='level-1']/option")}
    exposed = StudyPage(clinic, by="x_hazards", index="hr", level=[keys["Without: Noise (2)"], keys["Noise (3)"]])
    assert medians(exposed) == pytest.approx([62, 84], abs=1)
    assert "name nobody" not in exposed.part("cautions")
    unexposed = StudyPage(clinic, by="x_hazards", index="hr", level=[keys["Not filled (2)"], keys["Dust (3)"]])
    assert medians(unexposed) == pytest.approx([71, 64], abs=1)
    assert unexposed.download("docx").status_code == 200


def test_a_number_is_measured_between_the_answers_of_a_yes_or_no_field(clinic):
    add_field(clinic.organization, "drank", "yes_no", "examination")
    add_field(clinic.organization, "alcohol", "number", "examination", unit_en="mg/L")
    add_field(clinic.organization, "alcohol_percentile", "number", "examination")
    for name, before, after in (("A", "0", "0.125"), ("B", "0.01", "0.25"), ("C", "0.02", "0.5")):
        person = clinic.register(name)
        record(examine(clinic, person), drank="no", alcohol=before)
        record(examine(clinic, person, month=2), drank="yes", alcohol=after)
    page = StudyPage(clinic, by="x_drank", index="x_alcohol", percentiles="on", **{"x_alcohol.to": "1"})
    assert page.part("design").startswith("Paired")
    assert page.table()[0][1:3] == ["Drank: No (n = 3)", "Drank: Yes (n = 3)"]
    assert (page.table()[1][0], medians(page)) == ("Alcohol, mg/L", [0.01, 0.25])
    assert page.tree.xpath("//input[@name='index'][@value='x_alcohol_percentile']")
    assert page.tree.xpath("//input[@name='x_alcohol.to']/@value") == ["1.0"]
    by_cut = StudyPage(clinic, by="x_alcohol", cut="0,1", index="hr")
    assert by_cut.table()[0][1:3] == ["Alcohol < 0.1 mg/L (n = 3)", "Alcohol ≥ 0.1 mg/L (n = 3)"]
