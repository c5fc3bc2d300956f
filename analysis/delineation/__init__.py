"""The boundaries of the ECG's P, QRS and T waves, and the intervals between them."""

from analysis.delineation.boundaries import delineate

__all__ = ["delineate"]
