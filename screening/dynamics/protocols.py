"""The protocols that an organization can run, and the standard reasons for stopping a test."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from analysis.dynamics.functional import PROTOCOLS, Protocol, Stage
from analysis.dynamics.functional.protocols import BASELINE
from analysis.text import Text
from patients.models import Staff
from screening.dynamics.models import ClinicProtocol

STOP_REASONS: Mapping[str, Text] = {
    "unstated": Text("The operator stopped the test.", "Оператор прервал пробу."),
    "dizziness": Text("Dizziness or near-fainting.", "Головокружение или предобморочное состояние."),
    "pain": Text("Chest pain or breathlessness.", "Боль в груди или одышка."),
    "refusal": Text("The person asked to stop.", "Обследуемый попросил прекратить пробу."),
    "technical": Text("A technical fault.", "Техническая неполадка."),
}


def untranslated(words: str) -> Text:
    """Return a user's words as a `Text` that is the same in both languages."""
    return Text(words, words)


def protocols_for(staff: Staff) -> dict[str, Protocol]:
    """Return the built-in protocols and the organization's own by key, with its contraindications."""
    found = dict(PROTOCOLS)
    for row in ClinicProtocol.objects.visible_to(staff):
        stages = (BASELINE, *(_stage(number, fields) for number, fields in enumerate(row.stages, 2)))
        protocol = PROTOCOLS.get(row.key) or Protocol(row.key, untranslated(row.name), stages)
        lines = filter(None, map(str.strip, row.contraindications.splitlines()))
        found[row.key] = replace(protocol, contraindications=tuple(map(untranslated, lines)))
    return found


def _stage(number: int, fields: dict[str, Any]) -> Stage:
    return Stage(
        key=f"stage_{number}",
        name=untranslated(fields["name"]),
        prompt=untranslated(fields["prompt"] or fields["name"]),
        length_s=fields["length_s"],
        transient_s=fields["transient_s"] or 0,
        open_ended=fields["open_ended"],
        breaths_per_minute=fields["breaths_per_minute"],
    )
