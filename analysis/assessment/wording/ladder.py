"""The names of the PARS steps and zones, and their advice.

The groups are the guidelines'; the steps' names are ours.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from analysis.assessment.ladder import Zone, zone_of
from analysis.text import Text


@dataclass(frozen=True)
class Step:
    score: int
    zone: Zone
    group: Text
    name: Text


_NORM = Text("norm", "норма")
_STRAIN = Text("functional strain", "функциональное напряжение")
_OVERSTRAIN = Text("overstrain", "перенапряжение")
_EXHAUSTION = Text("exhaustion", "истощение")
_STEPS = (
    (_NORM, Text("optimal regulation", "оптимальный уровень регуляции")),
    (_NORM, Text("normal regulation", "нормальный уровень регуляции")),
    (_NORM, Text("moderate strain", "умеренное функциональное напряжение")),
    (_STRAIN, Text("marked strain", "выраженное функциональное напряжение")),
    (_STRAIN, Text("severe strain", "резко выраженное функциональное напряжение")),
    (_OVERSTRAIN, Text("overstrain", "перенапряжение регуляторных систем")),
    (_OVERSTRAIN, Text("severe overstrain", "резко выраженное перенапряжение")),
    (_EXHAUSTION, Text("exhaustion", "истощение регуляторных систем")),
    (_EXHAUSTION, Text("severe exhaustion", "резко выраженное истощение")),
    (_EXHAUSTION, Text("breakdown of adaptation", "срыв адаптации")),
)
LADDER: Mapping[int, Step] = {
    score: Step(score, zone_of(score), group, name) for score, (group, name) in enumerate(_STEPS, start=1)
}

ZONE_NAMES: Mapping[str, Text] = {
    "green": Text("Green zone", "Зелёная зона"),
    "yellow": Text("Yellow zone", "Жёлтая зона"),
    "red": Text("Red zone", "Красная зона"),
}
ADVICE: Mapping[str, Text] = {
    "green": Text(
        "No special preventive measures are needed.",
        "Специальные профилактические мероприятия не требуются.",
    ),
    "yellow": Text(
        "Preventive measures are advised: review sleep, workload and rest with a physician, then repeat the test.",
        "Рекомендуются оздоровительные и профилактические мероприятия: обсудить с врачом режим сна, труда и отдыха, "
        "затем повторить обследование.",
    ),
    "red": Text(
        "See a physician for a diagnostic work-up. Any treatment comes only after it.",
        "Необходимо обратиться к врачу для диагностического обследования. Вопрос о лечении решается по его итогам.",
    ),
}
SCALE_NAMES: Mapping[str, Text] = {
    "adjusted": Text("scale adjusted for age and sex", "шкала с учётом возраста и пола"),
    "fixed": Text("fixed scale", "шкала с фиксированными порогами"),
}
USED_SCALE_NAMES: Mapping[str, Text] = {
    **SCALE_NAMES,
    "provisional": Text("provisional scale for children", "предварительная шкала для детей"),
    "own": Text("scale on the clinic's own reference", "шкала по собственным нормам организации"),
}
"""The name of whatever set a zone. The last two are the adjusted scale on other norms."""
BORDERLINE = Text(
    "Borderline result: a repeat may well fall in another zone. Repeat the recording before acting on it.",
    "Пограничный результат: при повторной записи зона может измениться. Перед принятием решения повторите запись.",
)
PARASYMPATHETIC = Text(
    "Parasympathetic predominance; usual in trained people.",
    "Преобладание парасимпатических влияний; характерно для тренированных людей.",
)
PURPOSE_OF_PARS = Text(
    "PARS describes a functional state and does not detect disease.",
    "ПАРС характеризует функциональное состояние и не служит для выявления заболеваний.",
)
NOT_A_DIAGNOSIS = Text(
    f"{PURPOSE_OF_PARS.en} Green does not rule out illness.",
    f"{PURPOSE_OF_PARS.ru} Зелёная зона не исключает болезни.",
)
