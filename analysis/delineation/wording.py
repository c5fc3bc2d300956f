"""The catalogue of the ECG's wave measures, and the sentences about them."""

from collections.abc import Mapping
from dataclasses import dataclass

from analysis.indices.entry import MS, symbol
from analysis.text import Text


@dataclass(frozen=True)
class WaveMeasure:
    key: str
    label: Text
    name: Text
    unit: Text
    precision: int
    meaning: Text


_MEASURES = (
    WaveMeasure(
        "pq",
        symbol("PQ"),
        Text("PQ interval", "Интервал PQ"),
        MS,
        0,
        Text("From the onset of the P wave to that of the QRS complex.", "От начала зубца P до начала комплекса QRS."),
    ),
    WaveMeasure(
        "qrs",
        symbol("QRS"),
        Text("QRS duration", "Длительность QRS"),
        MS,
        0,
        Text("From the onset of the QRS complex to its end.", "От начала до конца комплекса QRS."),
    ),
    WaveMeasure(
        "qt",
        symbol("QT"),
        Text("QT interval", "Интервал QT"),
        MS,
        0,
        Text("From the onset of the QRS complex to the end of the T wave.", "От начала QRS до конца зубца T."),
    ),
    WaveMeasure(
        "qtc_bazett",
        symbol("QTcB"),
        Text("QTc after Bazett", "QTc по Базетту"),
        MS,
        0,
        Text(
            "QT over the square root of the preceding interval in seconds. It overstates QT at a fast rate.",
            "QT, делённый на квадратный корень из предшествующего интервала в секундах. При высокой ЧСС завышен.",
        ),
    ),
    WaveMeasure(
        "qtc_fridericia",
        symbol("QTcF"),
        Text("QTc after Fridericia", "QTc по Фридеричиа"),
        MS,
        0,
        Text(
            "QT over the cube root of the preceding interval in seconds.",
            "QT, делённый на кубический корень из предшествующего интервала в секундах.",
        ),
    ),
    WaveMeasure(
        "st",
        symbol("ST"),
        Text("ST level", "Уровень ST"),
        Text("mV", "мВ"),
        2,
        Text(
            "The level 60 ms after the QRS complex, against that just before it. The recorder's filters can shift it.",
            "Уровень через 60 мс после комплекса QRS относительно уровня перед ним. Зависит от фильтров прибора.",
        ),
    ),
)
WAVE_MEASURES: Mapping[str, WaveMeasure] = {measure.key: measure for measure in _MEASURES}
"""Pages, the conclusion, exports and help all read it."""

ONE_LEAD = Text(
    "Measured automatically in one lead. The figures name no diagnosis, set no zone and do not replace a 12-lead ECG.",
    "Измерено автоматически в одном отведении. Эти значения не являются диагнозом, не влияют на зону и не заменяют "
    "ЭКГ в 12 отведениях.",
)
NOT_MEASURED = Text(
    "The ECG's waves were not measured when this recording was stored.",
    "При сохранении этой записи зубцы ЭКГ не измерялись.",
)
TOO_COARSE = Text(
    "The ECG has {rate:g} samples a second, and this needs at least {needed}.",
    "Частота дискретизации ЭКГ — {rate:g} Гц, а для этого измерения нужно не менее {needed} Гц.",
)
TOO_NOISY = Text(
    "The ECG is too noisy, or has too few normal beats, for its waves to be measured.",
    "В ЭКГ слишком много помех или слишком мало нормальных сокращений, чтобы измерить зубцы.",
)
PACED = Text(
    "With a pacemaker the ECG's waves are not measured.", "При наличии кардиостимулятора зубцы ЭКГ не измеряются."
)
NO_P_WAVE = Text(
    "No steady P wave can be seen in this lead.", "В этом отведении не удаётся выделить устойчивый зубец P."
)
UNCLEAR = Text(
    "The boundaries are unclear in most beats: the wave is flat, noisy or merged with the next.",
    "В большинстве циклов границы не определяются: зубец сглажен, искажён помехами или сливается со следующим.",
)
IRREGULAR = Text(
    "QT cannot be corrected for the rate in an irregular rhythm.",
    "При нерегулярном ритме корригированный QT не рассчитывается.",
)
TOO_FAST = Text(
    "At over {limit} beats a minute the ST point lies on the T wave.",
    "При ЧСС выше {limit} в минуту точка измерения ST попадает на зубец T.",
)
UNCALIBRATED = Text(
    "The file does not give the ECG's amplitude in volts.", "В файле не указана амплитуда ЭКГ в вольтах."
)
FEW_BEATS = Text(
    "Variability needs at least {needed} measured beats.",
    "Для оценки вариабельности нужно не менее {needed} измеренных циклов.",
)
