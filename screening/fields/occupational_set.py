"""The ready fields of a periodic occupational examination.

They are the columns of an employer's named list under order 29н, as we recall it. The hazards are common ones in
everyday words (ours), not the order's numbered items: the field is open, so a list's own words or numbers are kept.
"""

from typing import Any

from patients.models.extra_fields import FieldKind, Place

_ON_CARD = {"place": Place.CARD, "in_totals": True}
_HAZARDS = (
    ("noise", "Шум", "Noise"),
    ("vibration", "Вибрация", "Vibration"),
    ("dust", "Пыль", "Dust"),
    ("chemicals", "Химические вещества", "Chemicals"),
    ("heat", "Нагревающий микроклимат", "Heat"),
    ("cold", "Охлаждающий микроклимат", "Cold"),
    ("heavy_work", "Тяжесть трудового процесса", "Heavy physical work"),
    ("night_work", "Работа в ночное время", "Night work"),
    ("height", "Работы на высоте", "Work at height"),
    ("driving", "Управление транспортом", "Driving"),
)

FIELDS: tuple[dict[str, Any], ...] = (
    _ON_CARD
    | {
        "key": "profession",
        "kind": FieldKind.CHOICE,
        "is_open": True,
        "name_ru": "Профессия",
        "name_en": "Profession",
        "headings": ["должность", "профессия (должность)", "job title", "position", "occupation", "специальность"],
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
        "headings": ["стаж работы", "общий стаж", "трудовой стаж", "вредный стаж", "years of service", "seniority"],
    },
    _ON_CARD
    | {
        "key": "hazards",
        "kind": FieldKind.CHOICES,
        "is_open": True,
        "name_ru": "Вредные факторы",
        "name_en": "Hazards",
        "choices_json": [{"code": code, "ru": ru, "en": en} for code, ru, en in _HAZARDS],
        "headings": [
            *("вредности", "вредные производственные факторы", "опасные и вредные факторы", "производственные факторы"),
            *(
                "вредные условия труда",
                "пункты приказа",
                "пункты по приказу",
                "harmful factors",
                "occupational hazards",
            ),
        ],
    },
    _ON_CARD
    | {
        "key": "diagnoses",
        "kind": FieldKind.CHOICES,
        "is_open": True,
        "name_ru": "Диагнозы",
        "name_en": "Diagnoses",
        "is_kept_from_employer": True,
        "headings": ["диагноз", "diagnosis"],
    },
)
