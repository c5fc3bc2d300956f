"""Error messages that several readers share."""

from analysis.text import Text

EMPTY = Text("The file is empty. Export it again.", "Файл пуст. Выгрузите запись заново.")
NO_NUMBERS = Text(
    "The file holds no column of numbers. Export the R-R intervals as text or CSV, one interval a line.",
    "В файле нет столбца с числами. Выгрузите интервалы R-R в виде текста или CSV, по одному в строке.",
)
HEART_RATE_TREND = Text(
    "This file holds a heart-rate trend, not beat-to-beat intervals, and intervals cannot be recovered from it. "
    "Export the R-R (or IBI) file instead.",
    "В файле записана частота пульса, а не интервалы между сокращениями; восстановить их по ней нельзя. "
    "Выгрузите файл интервалов R-R (IBI).",
)
SUMMARY = Text(
    "This file is a summary of results, not beat-to-beat intervals. Export the raw R-R intervals of one recording.",
    "В файле сводка готовых показателей, а не интервалы между сокращениями. "
    "Выгрузите исходные интервалы R-R одной записи.",
)
RESAMPLED = Text(
    "This file holds a curve sampled by the clock, not one interval for each beat. "
    "Export the beat-to-beat R-R intervals, without interpolation.",
    "В файле кривая с равным шагом по времени, а не по одному интервалу на каждое сокращение. "
    "Выгрузите интервалы R-R без интерполяции.",
)
DAMAGED = Text(
    "This {format} file is damaged or incomplete. Copy or export it again.",
    "Файл {format} повреждён или скопирован не полностью. Скопируйте или выгрузите его заново.",
)
