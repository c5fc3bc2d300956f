"""The models of recordings, examinations, analyses and PARS settings."""

from screening.examinations.models.examination import (
    AWAITS_PHYSICIAN,
    SHIFT_CHECKS,
    Analysis,
    Cause,
    Examination,
    Posture,
    Purpose,
    Urgency,
)
from screening.examinations.models.recording import OriginalFile, Recording, WaveBlock
from screening.examinations.models.scoring import ScoringPolicy

__all__ = [
    "AWAITS_PHYSICIAN",
    "SHIFT_CHECKS",
    "Analysis",
    "Cause",
    "Examination",
    "OriginalFile",
    "Posture",
    "Purpose",
    "Recording",
    "ScoringPolicy",
    "Urgency",
    "WaveBlock",
]
