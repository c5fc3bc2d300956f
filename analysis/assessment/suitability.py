"""Whose rhythm the methods beyond PARS can speak of."""

from analysis.assessment.wording import reason_and_step
from analysis.cleaning import Quality
from analysis.indices.undefined import UndefinedError
from analysis.inputs import Circumstances


def require_own_rhythm(circumstances: Circumstances) -> None:
    """A pacemaker, a transplant or known fibrillation: the intervals do not follow the autonomic system."""
    if circumstances.flags:
        raise UndefinedError(reason_and_step(circumstances.flags[0]))


def require_regular(quality: Quality) -> None:
    if quality.rhythm == "irregular" and not quality.overruled:
        raise UndefinedError(reason_and_step("irregular"))
