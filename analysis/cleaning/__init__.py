"""Cleaning of raw intervals: artefact marks, the rhythm screen, alerts, quality and the choice of the fragment."""

from analysis.cleaning.artefacts import find_artefacts
from analysis.cleaning.cleaned import Cleaned, clean_record
from analysis.cleaning.fragment import Fragment, is_ambulatory
from analysis.cleaning.quality import Quality, count_premature

__all__ = ["Cleaned", "Fragment", "Quality", "clean_record", "count_premature", "find_artefacts", "is_ambulatory"]
