"""Comparison with a person's earlier records: what is comparable, the personal baseline, and repeat variation."""

from analysis.baseline.personal import MAX_BASELINE_RECORDS, MIN_BASELINE_RECORDS, Baseline, Deviation
from analysis.baseline.record_summary import Sitting, mismatches
from analysis.baseline.variation import Variation, variation_for

__all__ = [
    "MAX_BASELINE_RECORDS",
    "MIN_BASELINE_RECORDS",
    "Baseline",
    "Deviation",
    "Sitting",
    "Variation",
    "mismatches",
    "variation_for",
]
