"""Assessment of the indices: norms by age and sex, PARS, functional reserve and adaptation risk."""

from analysis.assessment.assessment import Assessment, assess
from analysis.assessment.cutoffs import TEXTBOOK, Cutoff, Cutoffs
from analysis.assessment.norms import NORMS_VERSION
from analysis.assessment.pars import Scoring

__all__ = ["NORMS_VERSION", "TEXTBOOK", "Assessment", "Cutoff", "Cutoffs", "Scoring", "assess"]
