"""Error messages for a device's bytes that give no record."""

from analysis.devices.clock import is_near
from analysis.devices.protocol import Protocol
from analysis.devices.protocols import PROTOCOLS
from analysis.text import Text

UNKNOWN_DEVICE = Text(
    "There is no device called {name!r}. Choose one of: {names}.",
    "Прибора с именем {name!r} нет. Выберите один из: {names}.",
)
DAMAGED = Text(
    "The capture is damaged, or comes from a later version of RitmScreen. Download it again.",
    "Файл с данными прибора повреждён или создан более новой версией RitmScreen. Скачайте его заново.",
)
NO_FRAMES = Text(
    "The data are not those of “{device}”. Check which device this is, and the speed of its port.",
    "Эти данные не похожи на «{device}». Проверьте, какой это прибор и верна ли скорость порта.",
)
OTHER_DEVICE = Text(
    "The data come from “{other}” ({name}), not from “{device}”. Choose that device.",
    "Эти данные передал прибор «{other}» ({name}), а не «{device}». Выберите нужный прибор.",
)
IMPOSSIBLE_RATE = Text(
    "A pulse wave of {rate:g} samples a second cannot be analysed: it takes {lowest} to {highest}.",
    "Пульсовую волну с частотой дискретизации {rate:g} Гц анализировать нельзя: нужно от {lowest} до {highest} Гц.",
)
UNTIMED = Text(
    "The data arrived in bursts, so the device's rate could not be measured. Check the cable and record again.",
    "Данные поступали рывками, и частоту прибора не удалось измерить. Проверьте кабель и повторите запись.",
)
NO_RATE_FOR_A_STRAP = Text(
    "A heart-rate strap sends intervals and has no sample rate. Leave the rate out.",
    "Нагрудный пульсометр передаёт интервалы, и частоты дискретизации у него нет. Не указывайте её.",
)
NO_BEATS = Text(
    "This capture holds no heartbeats. Check the sensor's contact, and record again.",
    "В этой записи с прибора нет сердечных сокращений. Проверьте контакт датчика и повторите запись.",
)
NO_INTERVALS = Text(
    "This sensor sends the heart rate but no beat-to-beat intervals. Use a chest strap that sends R-R intervals.",
    "Этот датчик передаёт частоту пульса, но не кардиоинтервалы. Нужен нагрудный пульсометр, передающий R-R-интервалы.",
)
PULSE_DISAGREES = Text(
    "At {rate:g} samples a second the wave gives a pulse of {found:.0f}, but the device itself shows {shown:.0f}. "
    "The data come from “{other}” ({name}). Choose that device.",
    "При частоте {rate:g} Гц волна даёт пульс {found:.0f}, а сам прибор показывает {shown:.0f}. "
    "Эти данные передал прибор «{other}» ({name}). Выберите его.",
)
_TWIN_RATE = Text(
    "The device sends {rate:.0f} samples a second, so it is “{other}” ({name}) and not “{device}”. Choose that device.",
    "Прибор передаёт {rate:.0f} отсчётов в секунду, значит, это «{other}» ({name}), а не «{device}». "
    "Выберите нужный прибор.",
)
_WRONG_RATE = Text(
    "The device sends {rate:.0f} samples a second instead of {nominal}, so its intervals cannot be trusted. "
    "Check which device this is and its cable, and record again.",
    "Прибор передаёт отсчёты с частотой {rate:.0f} Гц вместо {nominal} Гц, поэтому интервалам доверять нельзя. "
    "Проверьте выбор прибора и кабель и повторите запись.",
)


def twin_at(protocol: Protocol, rate: float) -> Protocol | None:
    """Return the protocol with the same frames, if this rate is its nominal one."""
    twin = PROTOCOLS.get(protocol.twin or "")
    return twin if twin and twin.rate and is_near(rate, twin.rate) else None


def wrong_rate(protocol: Protocol, rate: float, nominal: int) -> Text:
    if twin := twin_at(protocol, rate):
        return _TWIN_RATE.format(rate=rate, other=twin.label, name=twin.name, device=protocol.label)
    return _WRONG_RATE.format(rate=rate, nominal=nominal)
