"""Quality classes by the share of a fragment that was left out (ours)."""

from typing import Literal, TypeAlias

Grade: TypeAlias = Literal["good", "acceptable", "unusable"]

GOOD_PCT = 2.0
ACCEPTABLE_PCT = 5.0


def grade_of(excluded_pct: float) -> Grade:
    if excluded_pct <= GOOD_PCT:
        return "good"
    return "acceptable" if excluded_pct <= ACCEPTABLE_PCT else "unusable"
