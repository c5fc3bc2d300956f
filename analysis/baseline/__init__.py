"""Comparison with a person's earlier records: what is comparable, the personal baseline, and repeat variation."""

from analysis.baseline.personal import FEWEST, MOST, Baseline, Deviation
from analysis.baseline.sitting import Sitting, mismatches
from analysis.baseline.variation import Variation, variation_for

__all__ = ["FEWEST", "MOST", "Baseline", "Deviation", "Sitting", "Variation", "mismatches", "variation_for"]
