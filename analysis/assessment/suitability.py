"""Checks that a rhythm suits stress detection, synchronization and the grading of long records."""

from analysis.assessment.wording import reason_and_step
from analysis.cleaning import Quality
from analysis.indices.undefined import UndefinedError
from analysis.inputs import Circumstances


def require_no_rhythm_flags(circumstances: Circumstances) -> None:
    """Raise `UndefinedError` for a pacemaker, a transplant or known fibrillation.

    The intervals then do not follow the autonomic system.
    """
    if circumstances.flags:
        raise UndefinedError(reason_and_step(circumstances.flags[0]))


def require_regular(quality: Quality) -> None:
    if quality.rhythm is None:
        raise UndefinedError(reason_and_step("unusable"))
    if quality.rhythm == "irregular" and not quality.overruled:
        raise UndefinedError(reason_and_step("irregular"))
