"""The ready fields of a periodic occupational examination."""

from typing import Any

from patients.models.extra_fields import FieldKind, Place

_ON_CARD = {"place": Place.CARD, "in_totals": True}

FIELDS: tuple[dict[str, Any], ...] = (
    _ON_CARD
    | {
        "key": "profession",
        "kind": FieldKind.CHOICE,
        "is_open": True,
        "name_ru": "Профессия",
        "name_en": "Profession",
        "headings": ["должность", "профессия (должность)", "job title", "position", "occupation"],
    },
    _ON_CARD
    | {
        "key": "years_of_service",
        "kind": FieldKind.NUMBER,
        "name_ru": "Стаж",
        "name_en": "Length of service",
        "unit_ru": "лет",
        "unit_en": "years",
        "least": 0,
        "most": 80,
        "headings": ["стаж работы", "years of service"],
    },
    _ON_CARD
    | {
        "key": "hazards",
        "kind": FieldKind.CHOICES,
        "is_open": True,
        "name_ru": "Вредные факторы",
        "name_en": "Hazards",
        "headings": ["вредности", "вредные производственные факторы"],
    },
    _ON_CARD
    | {
        "key": "diagnoses",
        "kind": FieldKind.CHOICES,
        "is_open": True,
        "name_ru": "Диагнозы",
        "name_en": "Diagnoses",
        "headings": ["диагноз", "diagnosis"],
    },
)
