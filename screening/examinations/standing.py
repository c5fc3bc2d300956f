"""An examination's standing: how urgent it is, why, and what it still owes. `standing_rules.py` works it out."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self, TypeAlias

from django.utils.translation import gettext_lazy as _

from patients.models.extra_fields import in_language
from patients.value_history import FIELD_FACT
from screening.examinations.urgency import ZONES, Urgency, gravest_first, label, sentence, urgency_of

Debt: TypeAlias = Literal["signature", "decision", "review", "follow_up"]

FACT_NAMES = {
    "person": _("whose record it is"),
    "name": _("the name"),
    "birth_date": _("the date of birth"),
    "age": _("the age"),
    "sex": _("the sex"),
    "employment": _("the place of work"),
    "conditions": _("the heart conditions"),
    "purpose": _("the purpose"),
    "recorded_at": _("the date or time"),
    "posture": _("the posture"),
    "device": _("the device"),
    "complaints": _("the complaints"),
    "medication": _("the medication"),
    "drug_effects": _("the drugs that the program recognizes in the medication"),
    "pressure": _("the pressure"),
    "build": _("the height or weight"),
    "corrections": _("the edits of the record"),
    "sinus_confirmed": _("the confirmation of the rhythm"),
    "trial": _("the stages of the test"),
    "result": _("the result"),
    "final_class": _("the physician's final class"),
    "events": _("the events"),
    "earlier": _("the earlier examination that it is compared with"),
    "key": _("the signing key, which was already revoked"),
}
"""The facts that a signature or a decision can rest on, each with its name in a sentence.

The value of an extra field is a fact too, named by `FIELD_FACT` and the field's key.
"""


def in_order(facts: Collection[str]) -> tuple[str, ...]:
    """Return the facts in the order of `FACT_NAMES`, and then those of extra fields."""
    of_fields = sorted(fact for fact in facts if fact.startswith(FIELD_FACT))
    return (*(fact for fact in FACT_NAMES if fact in facts), *of_fields)


def fact_names(facts: Iterable[str], field_names: Mapping[str, Mapping[str, str]]) -> str:
    """Return the facts' names for a sentence. `field_names` is as in `Standing`."""

    def field_name(fact: str) -> str:
        name = in_language(**field_names[fact]) if fact in field_names else fact.removeprefix(FIELD_FACT)
        return _("the field “%(name)s”") % {"name": name}

    return ", ".join(str(FACT_NAMES.get(fact) or field_name(fact)) for fact in facts)


@dataclass(frozen=True)
class Standing:
    grounds: tuple[str, ...] = ()
    """The findings of the latest finished analysis, gravest first."""
    lowered: tuple[str, ...] = ()
    """Findings that someone other than a physician removed. They count until a physician has reviewed them."""
    superseded: tuple[str, ...] = ()
    """Findings that were signed or decided on, and that a new algorithm drops. They count too, but owe no review."""
    owed: tuple[Debt, ...] = ()
    changed_since_signing: tuple[str, ...] = ()
    """The facts that have changed since the conclusion was signed, for `fact_names`."""
    changed_since_decision: tuple[str, ...] = ()
    """The facts that have changed since the last decision, for `fact_names`."""
    field_names: Mapping[str, Mapping[str, str]] = field(default_factory=dict, compare=False)
    """The names of the extra fields among the changed facts, by fact and language, so that a list needs no query."""
    is_repeated: bool = False
    """Whether the record is unusable, shows nothing, and was repeated with success, so it needs no conclusion."""
    is_archived: bool = False
    """Whether it is an old record from an archive, with no conclusion and no need of one."""
    final_class: str = ""
    """The zone that a physician set in the signed conclusion, while it holds."""
    replaced: tuple[str, ...] = ()
    """Those of `grounds` that the final class stands in for. They are still shown, and no longer count."""

    @classmethod
    def from_json(cls, data: Mapping[str, Any] | None) -> Self:
        fields: dict[str, Any] = {key: tuple(v) if isinstance(v, list) else v for key, v in (data or {}).items()}
        return cls(**fields)

    def to_json(self) -> dict[str, Any]:
        return {key: list(v) if isinstance(v, tuple) else v for key, v in vars(self).items() if v}

    @property
    def urgency(self) -> Urgency:
        counted = [ground for ground in self.grounds if ground not in self.replaced]
        return urgency_of([*counted, *self.earlier, *filter(None, [self.final_class])])

    @property
    def earlier(self) -> tuple[str, ...]:
        """Findings that still count, though the latest analysis lacks them."""
        return gravest_first([*self.lowered, *self.superseded])

    @property
    def is_warning(self) -> bool:
        return self.urgency <= Urgency.YELLOW

    @property
    def awaits_physician(self) -> bool:
        return "signature" in self.owed or "review" in self.owed

    @property
    def lowered_sentences(self) -> list[str]:
        return [sentence(ground) for ground in self.lowered]

    @property
    def superseded_sentences(self) -> list[str]:
        return [sentence(ground) for ground in self.superseded]

    @property
    def earlier_labels(self) -> list[str]:
        return list(dict.fromkeys(map(label, self.earlier)))

    @property
    def tags(self) -> list[tuple[str, bool]]:
        """Labels of the grounds that a zone does not show, each with whether it is yellow or worse."""
        beside = (ground for ground in self.grounds if ground not in (*ZONES, *self.replaced))
        return list({label(one): urgency_of([one]) <= Urgency.YELLOW for one in beside}.items())

    @property
    def replaced_labels(self) -> list[str]:
        """Labels of the grounds besides the zone that the final class stands in for."""
        return [label(ground) for ground in self.replaced if ground not in ZONES]

    @property
    def outranks_zone(self) -> bool:
        """Whether a finding is graver than the final class, or else the zone, whose colour would then mislead."""
        if self.final_class:
            return self.urgency < min(urgency_of([self.final_class]), Urgency.OTHER)
        zone = urgency_of(ground for ground in self.grounds if ground in ZONES)
        return "unfinished" in self.grounds or self.urgency < min(zone, Urgency.OTHER)

    @property
    def signing_changes(self) -> str:
        return fact_names(self.changed_since_signing, self.field_names)

    @property
    def decision_changes(self) -> str:
        return fact_names(self.changed_since_decision, self.field_names)
