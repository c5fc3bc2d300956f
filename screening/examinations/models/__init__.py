from screening.examinations.models.examination import Analysis, Cause, Examination, Posture, Urgency
from screening.examinations.models.recording import OriginalFile, Recording, WaveBlock
from screening.examinations.models.scoring import ScoringPolicy

__all__ = [
    "Analysis",
    "Cause",
    "Examination",
    "OriginalFile",
    "Posture",
    "Recording",
    "ScoringPolicy",
    "Urgency",
    "WaveBlock",
]
