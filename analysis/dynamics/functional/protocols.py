"""The built-in protocols. The guidelines ask for five resting minutes first; the other lengths are ours."""

from collections.abc import Mapping

from analysis.dynamics.functional import contraindications
from analysis.dynamics.functional.protocol import Protocol, ProtocolError, Stage
from analysis.text import Text

_REST = Text("Stay still, breathe as usual and do not talk.", "Не двигайтесь, дышите как обычно и не разговаривайте.")
_RECOVERY = Text("Recovery", "Восстановление")
_UNKNOWN = Text("There is no protocol '{key}'. Choose one of: {keys}.", "Протокола «{key}» нет. Выберите из: {keys}.")

BASELINE = Stage("baseline", Text("Baseline", "Фон"), _REST, 300)


def recovery(length_s: float, transient_s: float = 30, prompt: Text = _REST) -> Stage:
    return Stage("recovery", _RECOVERY, prompt, length_s, transient_s)


_ORTHOSTATIC = (
    Stage("baseline", Text("Lying", "Лёжа"), _REST, 300),
    Stage(
        "stand",
        Text("Standing", "Стоя"),
        Text(
            "Stand up now, briskly, and stand still. Keep the hand with the sensor relaxed.",
            "Быстро встаньте и стойте спокойно. Руку с датчиком не напрягайте.",
        ),
        360,
        transient_s=60,
    ),
    recovery(120, prompt=Text("Lie down again and rest.", "Снова лягте и лежите спокойно.")),
)
_PACED = Stage(
    "breathing",
    Text("Six breaths a minute", "Шесть дыханий в минуту"),
    Text("Breathe deeply with the pacer: 5 s in, 5 s out.", "Дышите глубоко по метроному: вдох 5 с, выдох 5 с."),
    60,
    breaths_per_minute=6,
)
_STRAIN = Stage(
    "strain",
    Text("Straining", "Натуживание"),
    Text(
        "Breathe in and blow into the manometer, holding 40 mmHg.",
        "Вдохните и дуйте в манометр, удерживая 40 мм рт. ст.",
    ),
    15,
)
_BREATHE_AGAIN = Text("Stop. Breathe as usual and stay still.", "Достаточно. Дышите как обычно и не двигайтесь.")
_FLEISHMAN = (
    BASELINE,
    Stage(
        "arithmetic",
        Text("Mental arithmetic", "Счёт в уме"),
        Text("Silently subtract 7 from 1000, again and again.", "Про себя последовательно вычитайте по 7 из 1000."),
        330,
        transient_s=30,
    ),
    Stage("first_recovery", Text("First recovery", "Первое восстановление"), _REST, 330, transient_s=30),
    Stage(
        "hyperventilation",
        Text("Hyperventilation", "Гипервентиляция"),
        Text(
            "Breathe deeply with the pacer. Say at once if you feel unwell.",
            "Дышите глубоко по метроному. Сразу скажите, если станет плохо.",
        ),
        180,
        open_ended=True,
        breaths_per_minute=20,
    ),
    recovery(330, prompt=_BREATHE_AGAIN),
)
_HOLD = Stage(
    "hold",
    Text("Breath hold", "Задержка дыхания"),
    Text(
        "Breathe in, and hold your breath for as long as you comfortably can.",
        "Вдохните и задержите дыхание, насколько сможете без усилия.",
    ),
    120,
    open_ended=True,
)
_GRIP = Stage(
    "grip",
    Text("Handgrip", "Сжатие динамометра"),
    Text(
        "With the free hand, hold the dynamometer at 30% of your greatest force. Keep breathing.",
        "Свободной рукой сжимайте динамометр с силой 30% от максимальной. Не задерживайте дыхание.",
    ),
    180,
    transient_s=30,
    open_ended=True,
)
_PEDAL = Stage(
    "load",
    Text("Pedalling", "Нагрузка"),
    Text(
        "Pedal evenly at the load that the physician has set.",
        "Равномерно крутите педали с нагрузкой, заданной врачом.",
    ),
    420,
    transient_s=120,
    open_ended=True,
)
_DRUG = (
    BASELINE,
    Stage(
        "drug",
        Text("Drug given", "Приём препарата"),
        Text(
            "Give the drug as ordered. Go on when it is expected to act.",
            "Дайте препарат согласно назначению. Переходите дальше, когда ожидается его действие.",
        ),
        3600,
        open_ended=True,
    ),
    Stage("effect", Text("Under the drug", "Действие препарата"), _REST, 300),
    recovery(300, transient_s=0),
)

PROTOCOLS: Mapping[str, Protocol] = {
    protocol.key: protocol
    for protocol in (
        Protocol(
            "orthostatic",
            Text("Active orthostatic test", "Активная ортостатическая проба"),
            _ORTHOSTATIC,
            contraindications.STANDING,
        ),
        Protocol(
            "paced_breathing",
            Text("Paced breathing", "Проба с фиксированным темпом дыхания"),
            (BASELINE, _PACED, recovery(120, prompt=_BREATHE_AGAIN)),
            contraindications.BREATHING,
        ),
        Protocol(
            "valsalva",
            Text("Valsalva manoeuvre", "Проба Вальсальвы"),
            (BASELINE, _STRAIN, recovery(120, 45, _BREATHE_AGAIN)),
            contraindications.STRAINING,
        ),
        Protocol(
            "fleishman",
            Text("Fleishman's five stages", "Пятиэтапная проба по Флейшману"),
            _FLEISHMAN,
            contraindications.HYPERVENTILATION,
        ),
        Protocol(
            "breath_hold",
            Text("Breath-hold test", "Проба с задержкой дыхания"),
            (BASELINE, _HOLD, recovery(180, prompt=_BREATHE_AGAIN)),
            contraindications.BREATHING,
        ),
        Protocol(
            "handgrip",
            Text("Handgrip test", "Изометрическая проба"),
            (BASELINE, _GRIP, recovery(180)),
            contraindications.EXERTION,
        ),
        Protocol(
            "ergometer",
            Text("Ergometer test", "Проба на велоэргометре"),
            (BASELINE, _PEDAL, recovery(420, 120)),
            contraindications.EXERTION,
        ),
        Protocol("drug", Text("Drug test", "Фармакологическая проба"), _DRUG, contraindications.DRUG),
    )
}


def protocol_named(key: str) -> Protocol:
    if key not in PROTOCOLS:
        raise ProtocolError(_UNKNOWN.format(key=key, keys=", ".join(PROTOCOLS)))
    return PROTOCOLS[key]
