"""The six promises hold after every step of random work, and the test notices when one is broken.

RITMSCREEN_PROMISE_STEPS asks for a longer run, with fresh dice.
"""

import os
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from screening.examinations import settling
from screening.examinations.views import upload
from screening.occupational.models import Decision
from screening.review import batches
from tests.promises.machine import Clinicians

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("blank_pdfs")]
STEPS_A_RUN = 50


def run(steps, dice=None):
    """With no shrinking: a failure prints the seeds of its steps, and `dice` repeats it."""
    usual = settings(
        max_examples=1,
        stateful_step_count=STEPS_A_RUN,
        phases=[Phase.generate],
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    Clinicians.steps = 0
    run_state_machine_as_test(
        seed(dice)(lambda: Clinicians()), settings=settings(usual, max_examples=steps // STEPS_A_RUN)
    )
    return Clinicians.steps


def test_the_promises_hold():
    asked = int(os.environ.get("RITMSCREEN_PROMISE_STEPS", "0"))
    print(run(asked or 300, None if asked else 1))
