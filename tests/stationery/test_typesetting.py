"""What the typesetting does with characters and charts that it cannot draw."""

import logging
import shutil
import subprocess

import pytest
from django.utils.html import escape

from screening.charts.svg import Size, element, label, picture
from screening.typesetting import ChartError, typeset
from tests.clinic.test_pdf import pages

UNASSIGNED = "\U00050000"
"""A code point that no font has, whichever are installed."""
ODD = f"Aspirin\x0b100\x015 beta\x1eblock\x1fer \u202eleft \ufffe \uf0b7 {UNASSIGNED} ≥"
PRINTED = "Aspirin 100 5 beta-blocker left \ufffd \ufffd \ufffd ≥"


def in_text_and_chart(text):
    return f"<title>Test</title><p>{escape(text)}</p>" + picture(text, Size(900, 40), [label(text, 450, 20)])


def test_odd_characters_are_cleaned_or_marked_in_text_and_in_a_chart(caplog):
    assert pages(typeset(in_text_and_chart(ODD))) == [f"{PRINTED} {PRINTED} 1/1"]
    assert caplog.text == ""


@pytest.mark.skipif(not shutil.which("verapdf"), reason="veraPDF is not on the path")
def test_verapdf_passes_a_document_with_odd_characters(tmp_path):
    (path := tmp_path / "odd.pdf").write_bytes(typeset(in_text_and_chart(f"{ODD} 漢 🫀 ❤\ufe0f")))
    report = subprocess.run(["verapdf", "-f", "3b", "--format", "text", "-v", path], capture_output=True, text=True)
    assert report.stdout.startswith("PASS"), report.stdout


@pytest.mark.parametrize(
    "chart",
    ["<svg ><g></svg>", picture("Broken", Size(9, 9), [element("path", d="M0 0h9", stroke="black", opacity="half")])],
    ids=["unreadable", "undrawable"],
)
def test_a_chart_that_cannot_be_drawn_fails_the_document_at_any_log_level(caplog, chart):
    caplog.set_level(logging.CRITICAL, "weasyprint")
    with pytest.raises(ChartError, match="chart:0"):
        typeset(chart)
