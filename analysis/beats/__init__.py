"""Beat detection in an ECG or a pulse wave, and a user's corrections to the beats."""

from analysis.beats.detection import detect_beats
from analysis.beats.edits import BeatEdit, BeatEditError, apply_beat_edits

__all__ = ["BeatEdit", "BeatEditError", "apply_beat_edits", "detect_beats"]
