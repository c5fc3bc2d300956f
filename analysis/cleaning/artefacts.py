"""The automatic marks."""

import numpy as np
from scipy.ndimage import median_filter

from analysis.arrays import Marks
from analysis.record import Mark, Record


def find_artefacts(record: Record) -> Marks:
    """One mark for each interval."""
    rr = record.intervals
    marks = np.zeros(len(rr), dtype=np.uint8)
    if len(rr) > 2:
        level = median_filter(rr, 11, mode="mirror")
        fall = -np.diff(rr, prepend=rr[0])
        early = (rr < 0.95 * level) & (fall > 0.08 * level) & (fall > 3.5 * np.percentile(np.abs(fall), 70))
        swing = np.diff(rr, append=rr[-1])
        early |= median_filter(np.minimum(fall, swing) > 0.25 * level, footprint=[1, 0] * 4 + [1]) & (fall > 0)
        marks[rr > 1.7 * level] = Mark.MISSED
        marks[early] = marks[1:][early[:-1]] = Mark.ECTOPIC
    marks[(rr < 250) | (rr > 2500)] = Mark.ARTEFACT
    return np.where(record.known_marks != Mark.NORMAL, record.known_marks, marks)
