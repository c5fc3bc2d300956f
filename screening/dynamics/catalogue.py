"""The protocols that an organization can run."""

from dataclasses import replace
from typing import Any

from analysis.dynamics.functional import PROTOCOLS, Protocol, Stage
from analysis.dynamics.functional.protocols import BASELINE
from analysis.text import Text
from patients.models import Staff
from screening.dynamics.models import ClinicProtocol


def as_typed(words: str) -> Text:
    """A user's words stay as they are in both languages."""
    return Text(words, words)


def protocols_for(staff: Staff) -> dict[str, Protocol]:
    found = dict(PROTOCOLS)
    for row in ClinicProtocol.objects.visible_to(staff):
        stages = (BASELINE, *(_stage(number, fields) for number, fields in enumerate(row.stages, 2)))
        protocol = PROTOCOLS.get(row.key) or Protocol(row.key, as_typed(row.name), stages)
        lines = filter(None, map(str.strip, row.contraindications.splitlines()))
        found[row.key] = replace(protocol, contraindications=tuple(map(as_typed, lines)))
    return found


def _stage(number: int, fields: dict[str, Any]) -> Stage:
    return Stage(
        key=f"stage_{number}",
        name=as_typed(fields["name"]),
        prompt=as_typed(fields["prompt"] or fields["name"]),
        length_s=fields["length_s"],
        transient_s=fields["transient_s"] or 0,
        open_ended=fields["open_ended"],
        breaths_per_minute=fields["breaths_per_minute"],
    )
