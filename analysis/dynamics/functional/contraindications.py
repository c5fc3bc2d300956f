"""The default lists of contraindications. They are ours, and deliberately cautious: a clinic must review them."""

from analysis.text import Text

ANY_LOAD = (
    Text("Acute illness or fever", "Острое заболевание или лихорадка"),
    Text("Chest pain, breathlessness or dizziness at rest", "Боль в груди, одышка или головокружение в покое"),
    Text(
        "A recent heart attack or stroke, or unstable angina",
        "Недавний инфаркт миокарда или инсульт, нестабильная стенокардия",
    ),
    Text("A known serious disturbance of rhythm or conduction", "Известные тяжёлые нарушения ритма или проводимости"),
)
_PRESSURE = Text("Uncontrolled high blood pressure", "Неконтролируемая артериальная гипертензия")
_AORTA = Text("An aneurysm, or severe aortic stenosis", "Аневризма или выраженный аортальный стеноз")
_PREGNANCY = Text("Pregnancy", "Беременность")
_LUNGS = Text("An exacerbation of asthma or of a lung disease", "Обострение бронхиальной астмы или заболевания лёгких")

STANDING = (
    *ANY_LOAD,
    Text("Cannot stand safely, or has fainted recently", "Невозможность безопасно стоять или недавний обморок"),
)
BREATHING = (*ANY_LOAD, _LUNGS)
STRAINING = (
    *ANY_LOAD,
    _PRESSURE,
    _AORTA,
    Text(
        "Proliferative retinopathy, glaucoma or recent eye surgery",
        "Пролиферативная ретинопатия, глаукома или недавняя операция на глазах",
    ),
    _PREGNANCY,
)
HYPERVENTILATION = (
    *BREATHING,
    Text("Epilepsy or earlier seizures", "Эпилепсия или судорожные приступы в анамнезе"),
    Text("Coronary or cerebrovascular disease", "Ишемическая болезнь сердца или цереброваскулярное заболевание"),
    _PREGNANCY,
)
EXERTION = (
    *ANY_LOAD,
    _PRESSURE,
    _AORTA,
    Text("Decompensated heart failure", "Декомпенсация сердечной недостаточности"),
)
DRUG = (
    *ANY_LOAD,
    Text("No physician's order for this drug and dose", "Нет назначения врача на этот препарат и дозу"),
    Text(
        "An allergy, or a contraindication on the drug's label",
        "Аллергия или противопоказание по инструкции к препарату",
    ),
)
