"""The ready fields of a pre-trip or post-trip check. They follow order 266н as we recall it, and claim no compliance.

None has a value until the nurse gives one. The limits beyond which a number is refused as a slip are ours.
"""

from typing import Any

from patients.models.extra_fields import YES, FieldKind, Place

_AT_SHIFT_CHECK = {"place": Place.EXAMINATION, "purposes": ["pre_shift", "post_shift"]}

FIELDS: tuple[dict[str, Any], ...] = (
    _AT_SHIFT_CHECK
    | {
        "key": "temperature",
        "kind": FieldKind.NUMBER,
        "name_ru": "Температура",
        "name_en": "Temperature",
        "unit_ru": "°C",
        "unit_en": "°C",
        "headings": ["температура тела", "body temperature"],
        # The upper end is the customary one (recalled). The lower is ours.
        "usual_low": 35.5,
        "usual_high": 37.0,
        "least": 30,
        "most": 43,
        "is_needed_to_pass": True,
    },
    _AT_SHIFT_CHECK
    | {
        "key": "breath_alcohol",
        "kind": FieldKind.NUMBER,
        "name_ru": "Алкоголь в выдохе",
        "name_en": "Breath alcohol",
        "unit_ru": "мг/л",
        "unit_en": "mg/L",
        "headings": ["алкоголь", "алкотест", "alcohol"],
        # Any reading above zero asks for a comment (ours). The 0.16 mg/L of traffic law (recalled) is for fines.
        "usual_high": 0,
        "least": 0,
        "most": 5,
        "is_needed_to_pass": True,
    },
    _AT_SHIFT_CHECK
    | {
        "key": "intoxication_signs",
        "kind": FieldKind.YES_NO,
        "name_ru": "Признаки опьянения",
        "name_en": "Signs of intoxication",
        "unusual_codes": [YES],
        "is_needed_to_pass": True,
    },
    # A drug test is made on suspicion only (recalled), so a person passes without one.
    _AT_SHIFT_CHECK
    | {
        "key": "drug_test",
        "kind": FieldKind.CHOICE,
        "name_ru": "Тест на наркотики",
        "name_en": "Drug test",
        "choices_json": [
            {"code": "negative", "ru": "Отрицательный", "en": "Negative"},
            {"code": "positive", "ru": "Положительный", "en": "Positive"},
            {"code": "refused", "ru": "Отказ от теста", "en": "Refused the test"},
        ],
        "unusual_codes": ["positive", "refused"],
    },
)
