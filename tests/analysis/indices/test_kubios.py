"""Against a report of Kubios HRV Standard 3.1 that P. Gomes published with its intervals."""

import pytest

import analysis
from benchmarks.reference import REFERENCE_DATA
from tests.reference_data import needs_reference_data

pytestmark = needs_reference_data


@pytest.fixture(scope="module")
def measured():
    return analysis.analyze(analysis.read(REFERENCE_DATA / "reference" / "kubios_rr_ms.txt"), clean=False).to_dict()


def reported(label):
    lines = (REFERENCE_DATA / "reference" / "kubios_report.txt").read_text().splitlines()
    return next(float(line.split(",")[1]) for line in lines if line.strip().startswith(label))


@pytest.mark.parametrize(
    ("key", "label", "tolerance"),
    [
        ("mean_nn", "Mean RR", 0.001),
        ("hr", "Mean HR", 0.001),
        ("sdnn", "STD RR", 0.001),
        ("rmssd", "RMSSD", 0.001),
        ("sd1", "SD1 (ms)", 0.001),
        ("sd2", "SD2 (ms)", 0.001),
        ("apen", "Approximate entropy", 0.05),
        ("sampen", "Sample entropy", 0.05),
        ("dfa_alpha1", "alpha 1", 0.05),
        ("dfa_alpha2", "alpha 2", 0.05),
    ],
)
def test_an_index_matches_the_report(measured, key, label, tolerance):
    assert measured["indices"][key] == pytest.approx(reported(label), rel=tolerance)


@pytest.mark.parametrize("band", ["vlf", "lf", "hf"])
def test_a_welch_band_matches_the_report(measured, band):
    assert measured["spectra"]["welch"][band] == pytest.approx(reported(f"{band.upper()} (ms^2)"), rel=0.02)
