"""The ready questions about the conditions of a record, the way of life, the history and the complaints.

The 2001 guidelines ask for the last three in mass screening, and give no questions (4.2.3). Their conditions are 1.5 to
2 hours since a meal and no physiotherapy (4.2.1). The other limits, and all the wording, are ours.
"""

from typing import Any

from patients.models.extra_fields import YES, FieldKind, Place

MEAL = "since_meal"
"""The key of the question that takes the place of the operator's tick about a meal."""


def _question(
    key: str, kind: FieldKind, ru: str, en: str, *choices: tuple[str, str, str], **more: Any
) -> dict[str, Any]:
    """Return a field's arguments. A choice is its code, its Russian words and its English words."""
    listed = [dict(zip(("code", "ru", "en"), choice, strict=True)) for choice in choices]
    asked: dict[str, Any] = {"place": Place.EXAMINATION, "purposes": ["screening"], "in_questionnaire": True}
    asked["is_kept_from_employer"] = True
    return {"key": key, "kind": kind, "name_ru": ru, "name_en": en, "choices_json": listed, **asked, **more}


_BROKEN_IF_RECENT = {"is_condition": True, "unusual_codes": ["recent"]}
_BROKEN_IF_YES = {"is_condition": True, "unusual_codes": [YES]}
_TWO_HOURS = (
    ("recent", "менее 2 часов назад", "less than 2 hours ago"),
    ("earlier", "раньше или не было", "earlier, or none"),
)

FIELDS: tuple[dict[str, Any], ...] = (
    _question(
        MEAL,
        FieldKind.CHOICE,
        "Последний приём пищи",
        "Last meal",
        ("recent", "менее 1,5 часа назад", "less than 1.5 hours ago"),
        ("earlier", "1,5 часа назад или раньше", "1.5 hours ago or earlier"),
        **_BROKEN_IF_RECENT,
    ),
    _question(
        "since_coffee",
        FieldKind.CHOICE,
        "Кофе, крепкий чай или энергетик",
        "Coffee, strong tea or an energy drink",
        *_TWO_HOURS,
        **_BROKEN_IF_RECENT,
    ),
    _question(
        "since_effort",
        FieldKind.CHOICE,
        "Спорт или тяжёлый труд",
        "Sport or hard physical work",
        *_TWO_HOURS,
        **_BROKEN_IF_RECENT,
    ),
    _question(
        "smoking",
        FieldKind.CHOICE,
        "Курение или вейп",
        "Smoking or vaping",
        ("no", "нет", "no"),
        ("earlier", "да, более часа назад", "yes, over an hour ago"),
        ("recent", "да, в последний час", "yes, within the last hour"),
        **_BROKEN_IF_RECENT,
    ),
    _question(
        "recent_alcohol",
        FieldKind.YES_NO,
        "Алкоголь за последние сутки",
        "Alcohol in the last 24 hours",
        **_BROKEN_IF_YES,
    ),
    _question("physiotherapy", FieldKind.YES_NO, "Физиотерапия сегодня", "Physiotherapy today", **_BROKEN_IF_YES),
    _question(
        "sleep",
        FieldKind.NUMBER,
        "Сон за последние сутки",
        "Sleep in the last 24 hours",
        unit_ru="ч",
        unit_en="h",
        least=0,
        most=24,
    ),
    _question(
        "exercise",
        FieldKind.CHOICE,
        "Занятия физкультурой",
        "Exercise",
        ("rarely", "реже раза в неделю", "less than once a week"),
        ("weekly", "1–2 раза в неделю", "once or twice a week"),
        ("often", "3 раза в неделю и чаще", "three times a week or more"),
    ),
    _question(
        "known_illness",
        FieldKind.CHOICES,
        "Известные заболевания",
        "Known illness",
        ("none", "нет", "none"),
        ("pressure", "повышенное давление", "high blood pressure"),
        ("heart", "болезнь сердца", "heart disease"),
        ("diabetes", "диабет", "diabetes"),
        ("thyroid", "болезнь щитовидной железы", "thyroid disease"),
        ("other", "другое", "other"),
    ),
    _question(
        "symptoms",
        FieldKind.CHOICES,
        "Беспокоило за последний месяц",
        "Complaints in the last month",
        ("none", "ничего", "none"),
        ("chest_pain", "боль в груди", "chest pain"),
        ("palpitations", "сердцебиение или перебои", "palpitations"),
        ("dizziness", "головокружение или обморок", "dizziness or fainting"),
        ("breathlessness", "одышка", "breathlessness"),
        ("tiredness", "постоянная усталость", "constant tiredness"),
        unusual_codes=["chest_pain", "palpitations", "dizziness", "breathlessness", "tiredness"],
    ),
)
