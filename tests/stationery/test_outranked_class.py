"""A physician's class beside a graver finding: on paper, on the signing page and on the examination's page."""

import lxml.html
import pytest

from tests.handouts.reading import words_of
from tests.handouts.records import RECORDS
from tests.promises.tabs import page
from tests.stationery.test_advice import printed

pytestmark = pytest.mark.usefixtures("blank_pdfs")


def everywhere(clinic, kind, final_class):
    examination = RECORDS[kind](clinic)
    assert clinic.key
    draft = clinic.prepare(examination, final_class=final_class, class_reason="Seen")
    trees = [lxml.html.fromstring(printed(draft)), page(clinic.physician, "conclusion-sign", draft).tree]
    clinic.sign_draft(draft)
    return [*trees, page(clinic.operator, "examination", examination).tree]


@pytest.mark.parametrize(
    ("kind", "final_class", "finding"),
    [
        ("irregular", "green", "Irregular rhythm. Take an ECG"),
        ("irregular", "red", "Irregular rhythm. Take an ECG"),
        ("alert", "green", "in a row"),
        ("test_symptom", "green", "Test stopped for a symptom"),
    ],
)
def test_the_finding_is_framed_and_no_lamp_is_lit(clinic, kind, final_class, finding):
    for tree in everywhere(clinic, kind, final_class):
        (verdict,) = tree.find_class("final")
        assert verdict.findtext(".//h2") == f"{final_class.capitalize()} zone"
        assert verdict.xpath(".//svg/@aria-label") == ["The light is unlit"] * 2
        assert verdict.xpath(".//svg/path") == []
        assert sum(finding in words_of(notice) for notice in tree.find_class("alert")) == 1


@pytest.mark.parametrize("final_class", ["green", "yellow", "red"])
def test_a_class_that_nothing_outranks_is_lit_and_only_a_green_speaks_of_green(clinic, final_class):
    for tree in everywhere(clinic, "yellow", final_class):
        (verdict,) = tree.find_class("final")
        assert verdict.xpath(".//svg/@aria-label") == [f"{final_class.capitalize()} zone", "Yellow zone"]
        assert "does not detect disease" in words_of(verdict)
        assert ("Green does not rule out" in words_of(verdict)) == (final_class == "green")
