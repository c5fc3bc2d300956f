"""The sentences about synchronization."""

from analysis.text import Text

HEALTHY_PCT = 25  # The source's.

LIMITS = Text(
    "A research index, studied by one group in small samples. Unrelated signals reach 20% and more by chance, so read "
    "S together with p. It has no bearing on PARS.",
    "Исследовательский показатель, изученный одной научной группой на небольших выборках. Несвязанные сигналы случайно "
    "дают 20% и более, поэтому S оценивают вместе с p. На ПАРС он не влияет.",
)
TOO_SHORT = Text(
    "Synchronization needs at least eight minutes of pulse wave, and ten are better.",
    "Для оценки синхронизации нужно не менее восьми минут пульсовой волны, лучше десять.",
)
NO_WAVE = Text(
    "Synchronization needs a pulse wave, and this record has none.",
    "Для оценки синхронизации нужна пульсовая волна, а в этой записи её нет.",
)
FLAT_WAVE = Text(
    "The pulse wave is flat or lost throughout. Check the sensor and record again.",
    "Пульсовая волна на всём протяжении плоская или потеряна. Проверьте датчик и повторите запись.",
)
NO_SLOW_WAVES = Text(
    "The pulse wave has almost no power near 0.1 Hz. Many oximeters filter it out: use one that sends the raw wave.",
    "В пульсовой волне почти нет колебаний около 0,1 Гц. Многие пульсоксиметры их отфильтровывают: "
    "используйте прибор, передающий необработанный сигнал.",
)
BROKEN = Text(
    "Too much of the intervals or of the pulse wave is lost to follow their phases. Record again.",
    "Потеряна слишком большая часть интервалов или пульсовой волны, чтобы проследить их фазы. Повторите запись.",
)
UNDER_TEN_MINUTES = Text(
    "The method was made for ten minutes; on this shorter record S is less certain.",
    "Метод рассчитан на десять минут; по более короткой записи оценка S менее надёжна.",
)
ONLY_THE_START = Text("Only the first two hours were used.", "Использованы только первые два часа записи.")
PREMATURE_BEATS = Text(
    "Frequent premature beats disturb both signals at once and can distort S.",
    "Частые экстрасистолы затрагивают оба сигнала одновременно и могут искажать S.",
)
FAINT_RHYTHM = Text(
    "The 0.1 Hz wave of the intervals is hardly larger than the error of timing a beat, so its phase is uncertain.",
    "Волна 0,1 Гц в ряду интервалов сопоставима с погрешностью их измерения, поэтому её фаза ненадёжна.",
)

_USUAL = Text(
    "The rhythms are synchronized for {s:.0f}% of the time; healthy people are reported to have 25% or more.",
    "Ритмы синхронизированы в течение {s:.0f}% времени; у здоровых людей, по данным авторов метода, не менее 25%.",
)
_LOW = Text(
    "The rhythms are synchronized for {s:.1f}% of the time, which is under the 25% reported for healthy people.",
    "Ритмы синхронизированы в течение {s:.1f}% времени, что меньше 25%, описанных у здоровых людей.",
)
_BEYOND_CHANCE = Text("{found} That is more than chance gives.", "{found} Это выше случайного уровня.")
_CHANCE = Text(
    "{found} Unrelated signals with the same spectra could give as much.",
    "{found} Столько же могли бы дать и несвязанные сигналы с такими же спектрами.",
)


def finding(s: float, *, significant: bool) -> Text:
    """Return the sentence for S. The rounded value is judged, so that 25.0% is never called under 25%."""
    usual = round(s, 1) >= HEALTHY_PCT
    return (_BEYOND_CHANCE if significant else _CHANCE).format(found=(_USUAL if usual else _LOW).format(s=s))
