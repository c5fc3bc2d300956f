"""The six promises hold after every step of random work, and the test notices when one is broken.

RITMSCREEN_PROMISE_STEPS asks for a longer run, with fresh dice unless RITMSCREEN_PROMISE_DICE repeats earlier ones.
"""

import os
import secrets
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from screening.examinations import changed_facts, standing_rules
from screening.examinations.views import upload
from screening.occupational.models import Decision
from screening.review import batches
from tests.promises import machine
from tests.promises.machine import Clinicians

for module in sorted(Path(__file__).parent.glob("errands_*.py")):
    import_module(f"tests.promises.{module.stem}")

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("blank_pdfs")]
ASKED = int(os.environ.get("RITMSCREEN_PROMISE_STEPS", "0"))
STEPS_A_CLINIC = 50


def run(steps, dice):
    """A failure is not shrunk, which would take minutes. It prints each step's errand and seed."""
    chosen = settings(
        max_examples=steps // STEPS_A_CLINIC,
        stateful_step_count=STEPS_A_CLINIC,
        phases=[Phase.generate],
        report_multiple_bugs=False,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    Clinicians.steps = 0
    run_state_machine_as_test(seed(dice)(lambda: Clinicians()), settings=chosen)
    return Clinicians.steps


def test_the_promises_hold():
    steps, dice = (ASKED, int(os.environ.get("RITMSCREEN_PROMISE_DICE") or secrets.randbits(32))) if ASKED else (500, 1)
    print(f"Dice: {dice}")
    print(f"Steps made: {(made := run(steps, dice))}")
    assert made > steps // 2


def keep_the_first_text_of_a_batch(monkeypatch):
    monkeypatch.setattr(batches, "discard", lambda batch: None)


def let_an_operator_remove_an_alert(monkeypatch):
    findings = standing_rules._findings
    monkeypatch.setattr(standing_rules, "_findings", lambda *parts: replace(findings(*parts), lowered=()))


def examine_a_recording_twice(monkeypatch):
    monkeypatch.setattr(upload, "require_new", lambda recording: None)


def leave_a_complaint_after_admission_unmarked(monkeypatch):
    monkeypatch.setattr(Decision, "facts", {})


def leave_a_changed_value_unmarked(monkeypatch):
    monkeypatch.setattr(changed_facts, "changed_values", lambda examination, seen: set())


@pytest.mark.skipif("TEST_DATABASE_URL" in os.environ, reason="The faults do not depend on the database")
@pytest.mark.parametrize(
    ("fault", "errands", "promise"),
    [
        (keep_the_first_text_of_a_batch, "sign_a_batch", 2),
        (let_an_operator_remove_an_alert, "edit", 4),
        (examine_a_recording_twice, "upload", 6),
        (leave_a_complaint_after_admission_unmarked, "decide change_details", 3),
        (leave_a_changed_value_unmarked, "write_and_sign correct_a_value", 3),
    ],
)
def test_a_fault_that_is_put_back_is_found(monkeypatch, fault, errands, promise):
    """Only the errands that can meet the fault run, to find it in seconds. RITMSCREEN_PROMISE_STEPS runs them all."""
    if not ASKED:
        by_name = {errand.__name__: errand for errand in machine.ERRANDS}
        monkeypatch.setattr(machine, "ERRANDS", [by_name[name] for name in errands.split()])
    fault(monkeypatch)
    with pytest.raises(AssertionError, match=f"Promise {promise}"):
        run(ASKED or 1000, 1)
    print(f"Found within {Clinicians.steps} steps, with the repeat of the failing run")
