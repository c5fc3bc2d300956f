import json

from screening.examinations.analyses import request_analysis
from screening.examinations.models import Cause
from screening.recipe import Recipe
from tests.clinic.clinic import settled
from tests.promises.tabs import with_fast_run


def green_under_an_alert(clinic, patient=None):
    """A record whose fast run a nurse has marked as an artefact. The alert counts until a physician has looked."""
    content, corrections = with_fast_run()
    examination = clinic.examine(patient, content)
    edits = Recipe.from_json({"corrections": json.loads(corrections)}).corrections
    request_analysis(examination, Cause.EDITED, clinic.staff["operator"], corrections=edits)
    return settled(examination)
