"""Records of 30 minutes to 150 hours: trends, whole-record indices, day against night and the Task Force's cut-offs."""

from analysis.long_term.summary import LongTerm, analyze_long_term
from analysis.long_term.task_force import CUTOFFS_LIMITS, DEPRESSION_NAMES

__all__ = ["CUTOFFS_LIMITS", "DEPRESSION_NAMES", "LongTerm", "analyze_long_term"]
