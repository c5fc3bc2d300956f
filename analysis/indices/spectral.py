"""The catalogue's entries for the guidelines' spectrum."""

from dataclasses import dataclass
from functools import partial

from analysis.indices.entry import GUIDELINES, MS2, NO_UNIT, PERCENT, SECONDS, Family, Index, symbol
from analysis.indices.guidelines_spectrum import BANDS, SHORTEST_S, mean_density, power, share_pct, spectrum
from analysis.indices.undefined import ratio
from analysis.text import Text

_TP = ("hf", "lf", "vlf")
_DENSITY = Text("ms²/Hz", "мс²/Гц")
_NORMALIZED = Text("n.u.", "н. е.")
_BREATHING = Text(
    "Breathing slower than 9 a minute moves the respiratory wave from HF into LF. Needs a steady record.",
    "При дыхании реже 9 в минуту дыхательная волна переходит из HF в LF. Требуется стационарная запись.",
)
_FEW_WAVES = Text(
    "Five minutes hold only a few such waves, so the estimate is rough, and a drift of the rate adds to it.",
    "В пять минут укладывается лишь несколько таких волн, поэтому оценка груба, а дрейф ЧСС её завышает.",
)
_index = partial(Index, source=GUIDELINES, limits=_BREATHING, shortest_s=SHORTEST_S["vlf"])


@dataclass(frozen=True)
class _Wave:
    key: str
    name: Text
    meaning: Text
    limits: Text
    whole: tuple[str, ...] = _TP
    usual_share_pct: tuple[float, float] | None = None
    usual_period_s: tuple[float, float] | None = None

    def words(self, en: str, ru: str) -> Text:
        low_hz, high_hz = BANDS[self.key]
        whole = " + ".join(self.whole).upper()
        return Text(en, ru).format(band=self.key.upper(), name=self.name, low=low_hz, high=high_hz, whole=whole)


_WAVES = (
    _Wave(
        "hf",
        Text("high-frequency", "высокочастотных"),
        Text(
            "Respiratory waves: the activity of parasympathetic regulation.",
            "Дыхательные волны: активность парасимпатического звена регуляции.",
        ),
        _BREATHING,
        usual_share_pct=(15, 25),
    ),
    _Wave(
        "lf",
        Text("low-frequency", "низкочастотных"),
        Text(
            "Slow waves of the first order: the activity of the vasomotor centre and the baroreflex.",
            "Медленные волны первого порядка: активность вазомоторного центра и барорефлекса.",
        ),
        _BREATHING,
        usual_share_pct=(15, 40),
        usual_period_s=(10, 12),
    ),
    _Wave(
        "vlf",
        Text("very-low-frequency", "очень низкочастотных"),
        Text(
            "Slow waves of the second order, which the guidelines ascribe to higher, suprasegmental centres.",
            "Медленные волны второго порядка, которые рекомендации связывают с высшими, надсегментарными центрами.",
        ),
        _FEW_WAVES,
        usual_share_pct=(15, 30),
    ),
    _Wave(
        "ulf",
        Text("ultra-low-frequency", "ультранизкочастотных"),
        Text(
            "Waves longer than a minute. Their physiological meaning in a short record is not established.",
            "Волны с периодом более минуты. Их физиологический смысл в короткой записи не установлен.",
        ),
        _FEW_WAVES,
        whole=(*_TP, "ulf"),
    ),
)


def _power_and_share(wave: _Wave) -> tuple[Index, Index]:
    key, words = wave.key, wave.words
    return (
        _index(
            key,
            lambda beats: power(beats, key),
            symbol(key.upper()),
            words("Power of the {name} waves", "Мощность {name} волн"),
            MS2,
            0,
            wave.meaning,
            words(
                "The integral of the spectral density from {low} to {high} Hz",
                "Интеграл спектральной плотности от {low} до {high} Гц",
            ),
            limits=wave.limits,
            shortest_s=SHORTEST_S[key],
        ),
        _index(
            f"{key}_pct",
            lambda beats: share_pct(beats, key, wave.whole),
            symbol(f"{key.upper()}%"),
            words("Share of the {name} waves", "Доля {name} волн"),
            PERCENT,
            1,
            wave.meaning,
            words("100 × {band} / ({whole})", "100 × {band} / ({whole})"),
            limits=wave.limits,
            main=key in _TP,
            reference=wave.usual_share_pct,
        ),
    )


def _shape(wave: _Wave) -> tuple[Index, ...]:
    key, words = wave.key, wave.words
    index = partial(_index, meaning=wave.meaning, limits=wave.limits, shortest_s=SHORTEST_S[key])
    return (
        index(
            f"{key}_av",
            lambda beats: mean_density(beats, key),
            symbol(f"{key.upper()}av"),
            words("Mean density of the {name} waves", "Средняя плотность мощности {name} волн"),
            _DENSITY,
            0,
            formula=words("{band} / ({high} − {low} Hz)", "{band} / ({high} − {low} Гц)"),
        ),
        index(
            f"{key}_max",
            lambda beats: spectrum(beats).peak(BANDS[key])[1],
            symbol(f"{key.upper()}mx"),
            words("Highest density of the {name} waves", "Максимум плотности мощности {name} волн"),
            _DENSITY,
            0,
            formula=words(
                "The highest spectral density from {low} to {high} Hz",
                "Наибольшая спектральная плотность от {low} до {high} Гц",
            ),
        ),
        index(
            f"{key}_period",
            lambda beats: 1 / spectrum(beats).peak(BANDS[key])[0],
            symbol(f"{key.upper()}t"),
            words("Dominant period of the {name} waves", "Доминирующий период {name} волн"),
            SECONDS,
            1,
            formula=words(
                "1 / the frequency of the highest density in {band}",
                "1 / частота максимума плотности в диапазоне {band}",
            ),
            reference=wave.usual_period_s,
        ),
    )


_balance = partial(_index, shortest_s=SHORTEST_S["lf"])
_BALANCE = Text(
    "Traditionally read as the balance of sympathetic and parasympathetic influences; LF depends on both.",
    "Традиционно трактуется как баланс симпатических и парасимпатических влияний; LF зависит от обоих отделов.",
)

FAMILY = Family(
    "spectral",
    Text("Spectral analysis", "Спектральный анализ"),
    (
        _index(
            "tp",
            lambda beats: power(beats, *_TP),
            symbol("TP"),
            Text("Total power", "Суммарная мощность спектра"),
            MS2,
            0,
            Text(
                "The overall activity of the regulatory systems.", "Суммарный уровень активности регуляторных систем."
            ),
            symbol("HF + LF + VLF"),
            limits=Text(
                "Starts at 0.015 Hz, so it is lower than the Task Force's total power, which starts at zero.",
                "Считается от 0,015 Гц, поэтому меньше общей мощности по международным стандартам, "
                "которая считается от нуля.",
            ),
            main=True,
        ),
        *(index for wave in _WAVES for index in _power_and_share(wave)),
        _index(
            "tp_with_ulf",
            lambda beats: power(beats, *BANDS),
            symbol("TP+ULF"),
            Text("Total power with ULF", "Суммарная мощность с учётом ULF"),
            MS2,
            0,
            Text(
                "Total power as the guidelines' appendix defines it.",
                "Суммарная мощность по формуле из приложения к рекомендациям.",
            ),
            symbol("HF + LF + VLF + ULF"),
            limits=_FEW_WAVES,
        ),
        _balance(
            "lf_nu",
            lambda beats: share_pct(beats, "lf", ("lf", "hf")),
            symbol("LFnu"),
            Text("Normalized LF", "Нормализованная мощность LF"),
            _NORMALIZED,
            1,
            _BALANCE,
            symbol("100 × LF / (LF + HF)"),
        ),
        _balance(
            "hf_nu",
            lambda beats: share_pct(beats, "hf", ("lf", "hf")),
            symbol("HFnu"),
            Text("Normalized HF", "Нормализованная мощность HF"),
            _NORMALIZED,
            1,
            _BALANCE,
            symbol("100 × HF / (LF + HF)"),
        ),
        _balance(
            "lf_hf",
            lambda beats: ratio(power(beats, "lf"), power(beats, "hf")),
            symbol("LF/HF"),
            Text("Sympathovagal index", "Индекс вагосимпатического взаимодействия"),
            NO_UNIT,
            2,
            _BALANCE,
            symbol("LF / HF"),
            main=True,
        ),
        _balance(
            "lf_hf_av",
            lambda beats: ratio(mean_density(beats, "lf"), mean_density(beats, "hf")),
            symbol("(LF/HF)av"),
            Text("Ratio of the mean densities", "Отношение средних плотностей мощности"),
            NO_UNIT,
            2,
            _BALANCE,
            symbol("LFav / HFav"),
        ),
        _index(
            "ic",
            lambda beats: ratio(power(beats, "vlf", "lf"), power(beats, "hf")),
            Text("IC", "ИЦ"),
            Text("Index of centralization", "Индекс централизации"),
            NO_UNIT,
            2,
            Text(
                "How far the central circuit of regulation prevails over the autonomous one.",
                "Степень преобладания центрального контура регуляции над автономным.",
            ),
            symbol("(VLF + LF) / HF"),
            origin="ours",
            main=True,
            limits=Text(
                "The formula follows the meaning that the guidelines give the index; the one they print "
                "contradicts it.",
                "Формула следует смыслу, который рекомендации придают индексу; напечатанная в них "
                "формула ему противоречит.",
            ),
        ),
        _index(
            "ic_printed",
            lambda beats: ratio(power(beats, "hf", "lf"), power(beats, "vlf")),
            Text("IC (2001)", "ИЦ (2001)"),
            Text("Index of centralization as printed", "Индекс централизации по напечатанной формуле"),
            NO_UNIT,
            2,
            Text(
                "For comparison with programs that follow the guidelines' formula to the letter.",
                "Для сравнения с программами, которые буквально следуют формуле из рекомендаций.",
            ),
            symbol("(HF + LF) / VLF"),
            limits=Text(
                "It falls as control becomes more central, against its name.",
                "Вопреки названию, снижается при централизации управления ритмом.",
            ),
        ),
    ),
)

SHAPE_FAMILY = Family(
    "spectral_shape",
    Text("Densities and periods of the waves", "Плотности мощности и периоды волн"),
    tuple(index for wave in _WAVES for index in _shape(wave)),
)
