"""The catalogue's entries for records of 30 minutes and more. They are computed on the whole record."""

import dataclasses
from functools import partial

from analysis.cleaning.fragment import AMBULATORY_S
from analysis.indices import differences, geometric, statistical
from analysis.indices.entry import MS, MS2, NO_UNIT, TASK_FORCE, Family, Index, symbol
from analysis.indices.periodogram import Band
from analysis.indices.whole_record import BANDS, DAY_LONG_S, sdann, sdnn_index, spectral_slope, spectrum
from analysis.text import Text

_ACTIVITY = Text(
    "Depends on the record's length and on what the person did. Not comparable with a five-minute resting value.",
    "Зависит от длительности записи и активности обследуемого. Несопоставим с пятиминутным значением в покое.",
)
_index = partial(Index, scope="long_term", source=TASK_FORCE, limits=_ACTIVITY, shortest_s=AMBULATORY_S)
_spectral = partial(
    _index,
    shortest_s=DAY_LONG_S,
    limits=Text(
        "A day is not a steady state, so this is an average over very different hours. Gaps lower the faster bands.",
        "Суточная запись нестационарна, поэтому это среднее по очень разным часам. Пропуски занижают "
        "быстрые диапазоны.",
    ),
)


def _over_whole_record(family: Family, key: str, *, main: bool = False) -> Index:
    resting = next(index for index in family.indices if index.key == key)
    return dataclasses.replace(
        resting,
        key=f"long_{key}",
        name=Text("{name}, whole record", "{name} за всю запись").format(name=resting.name),
        scope="long_term",
        source=TASK_FORCE,
        limits=_ACTIVITY,
        shortest_s=AMBULATORY_S,
        advised_s=0,
        main=main,
        reference=None,
    )


def _power(key: str, band: Band, meaning: Text) -> Index:
    fill = partial(Text.format, band=key.upper(), low=band.low_hz, high=band.high_hz)
    return _spectral(
        f"long_{key}",
        lambda beats: spectrum(beats).power(band),
        symbol(key.upper()),
        fill(Text("{band} power, whole record", "Мощность {band} за всю запись")),
        MS2,
        0,
        meaning,
        fill(
            Text(
                "The integral of the whole record's periodogram from {low} to {high} Hz",
                "Интеграл периодограммы всей записи от {low} до {high} Гц",
            )
        ),
    )


FAMILY = Family(
    "ambulatory",
    Text("Long records: time domain", "Длительная запись: временной анализ"),
    (
        _over_whole_record(statistical.FAMILY, "hr", main=True),
        _over_whole_record(statistical.FAMILY, "sdnn", main=True),
        _index(
            "long_sdann",
            sdann,
            symbol("SDANN"),
            Text("Standard deviation of the five-minute means", "Стандартное отклонение пятиминутных средних"),
            MS,
            1,
            Text(
                "Variability slower than five minutes: activity, posture, and the change between day and night.",
                "Вариабельность с периодом более пяти минут: активность, положение тела, смена дня и ночи.",
            ),
            Text(
                "The standard deviation of the mean NN of the five-minute segments",
                "Стандартное отклонение средних NN по пятиминутным сегментам",
            ),
            main=True,
        ),
        _index(
            "long_sdnn_index",
            sdnn_index,
            Text("SDNN index", "Индекс SDNN"),
            Text("Mean five-minute SDNN", "Среднее пятиминутных SDNN"),
            MS,
            1,
            Text(
                "Variability faster than five minutes, averaged over the record.",
                "Вариабельность с периодом менее пяти минут, усреднённая по записи.",
            ),
            Text("The mean of the SDNN of the five-minute segments", "Среднее значение SDNN по пятиминутным сегментам"),
            main=True,
        ),
        _over_whole_record(differences.FAMILY, "rmssd", main=True),
        _over_whole_record(differences.FAMILY, "pnn50"),
        _over_whole_record(geometric.FAMILY, "tri_index", main=True),
        *(_over_whole_record(geometric.FAMILY, key) for key in ("tinn", "differential_index", "log_index")),
    ),
)

SPECTRAL_FAMILY = Family(
    "ambulatory_spectral",
    Text("Long records: spectrum", "Длительная запись: спектральный анализ"),
    (
        _power(
            "tp",
            Band(0, BANDS["hf"].high_hz),
            Text("All the variability of the record; close to SDNN².", "Вся вариабельность записи; близка к SDNN²."),
        ),
        _power(
            "ulf",
            BANDS["ulf"],
            Text(
                "Waves longer than five minutes, the circadian one above all; it follows SDANN.",
                "Волны с периодом более пяти минут, прежде всего суточная; их мощность связана с SDANN.",
            ),
        ),
        _power(
            "vlf",
            BANDS["vlf"],
            Text(
                "Waves of 25 s to five minutes; their physiology is not settled.",
                "Волны с периодом от 25 с до пяти минут; их физиология окончательно не ясна.",
            ),
        ),
        _power(
            "lf",
            BANDS["lf"],
            Text("Baroreflex waves, averaged over the record.", "Барорефлекторные волны в среднем за запись."),
        ),
        _power(
            "hf",
            BANDS["hf"],
            Text(
                "Respiratory waves, averaged over the record; it follows RMSSD.",
                "Дыхательные волны в среднем за запись; их мощность связана с RMSSD.",
            ),
        ),
        _spectral(
            "long_slope",
            spectral_slope,
            symbol("α"),
            Text("Slope of the spectrum", "Наклон спектра"),
            NO_UNIT,
            2,
            Text(
                "How steeply power falls with frequency: −1 is 1/f noise, and −2 a random walk.",
                "Крутизна убывания мощности с частотой: −1 соответствует шуму 1/f, −2 — случайному блужданию.",
            ),
            Text(
                "The slope of log density against log frequency from 0.0001 to 0.01 Hz",
                "Наклон логарифма плотности мощности по логарифму частоты от 0,0001 до 0,01 Гц",
            ),
            origin="second-hand",
        ),
    ),
)
