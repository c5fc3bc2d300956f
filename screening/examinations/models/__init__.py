"""The models of recordings, examinations, analyses, PARS settings and the clinic's own references."""

from screening.examinations.models.examination import (
    AWAITS_PHYSICIAN,
    SHIFT_CHECKS,
    Analysis,
    Cause,
    Examination,
    ExaminationValue,
    Posture,
    Purpose,
    Urgency,
)
from screening.examinations.models.recording import OriginalFile, Recording, WaveBlock
from screening.examinations.models.reference import ReferenceVersion
from screening.examinations.models.scoring import ScoringPolicy

__all__ = [
    "AWAITS_PHYSICIAN",
    "SHIFT_CHECKS",
    "Analysis",
    "Cause",
    "Examination",
    "ExaminationValue",
    "OriginalFile",
    "Posture",
    "Purpose",
    "Recording",
    "ReferenceVersion",
    "ScoringPolicy",
    "Urgency",
    "WaveBlock",
]
