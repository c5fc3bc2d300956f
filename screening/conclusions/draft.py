"""A draft conclusion for the command line, with no installation behind it."""

from pathlib import Path

import django
from django.conf import settings

from analysis import Record, Result
from analysis.dynamics.functional import Trial
from analysis.inputs import Sex
from screening.conclusions.document import render_pdf
from screening.conclusions.particulars import Particulars
from screening.config import rendering
from screening.examinations.recipe import Corrections, Recipe


def write_draft(
    path: Path,
    record: Record,
    result: Result,
    *,
    age: int | None,
    sex: Sex | None,
    language: str,
    fragment_start_s: float | None = None,
    trial: Trial | None = None,
) -> None:
    if not settings.configured:
        settings.configure(**{name: getattr(rendering, name) for name in rendering.__all__})
        django.setup()
    corrections = Corrections(fragment_start_s=fragment_start_s)
    recipe = Recipe(
        age=age, sex=sex, options=result.options, corrections=corrections, started_at=record.recorded_at, trial=trial
    )
    particulars = Particulars(language=language, recorded_at=record.recorded_at)
    path.write_bytes(render_pdf(particulars, record, recipe, result.to_dict()))
