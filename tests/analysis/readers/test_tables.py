"""A clean column of intervals, saved again as people and spreadsheets save it."""

import datetime as dt

import numpy as np
import pytest

from analysis.readers import Choices, read_bytes
from tests.analysis.readers.files import ENDS_MS, RR, START, commas, lines, rows, xlsx

MS, MEAN = rows("{ms}"), np.mean(RR)
FORMS = {
    "no final newline": "\n".join(MS),
    "CRLF": lines(MS, end="\r\n"),
    "CR": lines(MS, end="\r"),
    "blank lines between": lines(MS, end="\n\n"),
    "padded": lines(rows("  {ms:6d}  ")),
    "leading zeros": lines(rows("{ms:06.1f}")),
    "quoted": lines(rows('"{ms}"')),
    "quoted decimal commas": lines('"RR"', commas(rows('"{s}"'))),
    "every cell quoted": lines('"n","rr"', rows('"{n}","{ms}"')),
    "JSON under a comment": lines("// rest", str(RR)),
    "seconds": lines(rows("{s}")),
    "exponents": lines("# rr", rows("{s:.18e}")),
    "decimal commas": lines(commas(rows("{s:.3f}"))),
    "decimal commas, trimmed": lines(commas(rows("{s:g}"))),
    "decimal commas in ms": lines(commas(rows("{ms:.1f}"))),
    "a unit after the header's comma": lines("RR, с", commas(rows("{s:.3f}"))),
    "a unit straight after the header's comma": lines("RR,мс", commas(rows("{ms:.1f}"))),
    "a unit in each cell": lines(rows("{ms} ms")),
    "thousands with a comma": lines(rows("{ms:,}")),
    "thousands with a comma, quoted": lines("n,rr", rows('{n},"{ms:,}"')),
    "thousands with a comma and decimals": lines(rows("{ms:,.1f}")),
    "thousands with a space": lines(rows("{ms:,}")).replace(",", "\u00a0"),
    "trailing semicolons": lines(commas(rows("{s};"))),
    "trailing commas": lines(rows("{ms},")),
    "two columns and trailing commas": lines("timestamp,rr,", rows("{end_ms},{ms},")),
    "two columns and a unit in each cell": lines("timestamp,rr", rows("{end_ms},{ms} ms")),
    "empty first column": lines(";RR", rows(";{ms}")),
    "one row with spaces": " ".join(MS),
    "one row with commas": ",".join(MS),
    "one row with commas and spaces": ", ".join(MS),
    "one row with semicolons and decimal commas": ";".join(commas(rows("{s}"))),
    "one row with spaces and decimal commas": " ".join(commas(rows("{s}"))),
    "one row with a name": lines("Иванов", "\t".join(["RR", *MS])),
    "a row of times and a row of intervals": lines(";".join(["t", *rows("{end}")]), ";".join(["RR", *MS])),
    "titles": lines("Кардиоинтервалограмма", "Иванов, 45 лет", "Вес 80", "05.03.2024", "", "RR (мс)", MS),
    "a bare number among the titles": lines("Номер карты", "1045", "Интервалы", MS),
    "a long preamble": lines([f"Some words about setting {n}" for n in range(400)], "t;RR", rows("{end};{ms}")),
    "a column that pandas named 0": lines(",0", rows("{n},{ms}")),
    "a count under an unknown word": lines(MS, "N =", str(len(RR))),
    "the running sum last": lines(rows("{ms},{end_ms}")),
    "units after unquoted commas": lines("Время, с,RR, мс", rows("{end},{ms}")),
    "intervals called HRV": lines("Time,HR,HRV", rows("{end},{hr},{ms}")),
    "a count above": lines(str(len(RR)), MS),
    "totals in words": lines("RR", MS, "", f"Среднее: {MEAN:.0f}", f"Всего {len(RR)}"),
    "totals under their words": lines(MS, "Mean", f"{MEAN:.0f}", "Max", str(max(RR))),
    "totals beside their words": lines("n;rr", rows("{n};{ms}"), f"Среднее;{MEAN:.0f}", "SDNN;58"),
    "totals before their words": lines("rr;", rows("{ms};"), f"{MEAN:.0f};mean"),
    "a bare sum": lines(MS, str(sum(RR))),
    "a bare mean": lines(MS, str(MEAN)),
    "a bare mean and deviation, set apart": lines(MS, "", f"{MEAN:.0f}", f"{np.std(RR):.1f}"),
    "a summary beside the data": lines("rr;;;", f"{RR[0]};;Mean;931", f"{RR[1]};;Max;1040", rows("{ms};;;", RR[2:])),
    "a repeated header": lines("n,rr", rows("{n},{ms}")[:60], "n,rr", rows("{n},{ms}")[60:]),
    "a comment inside": lines(MS[:3], "# coughed", MS[3:]),
    "a stray quote in the title": lines('"Проба 1', MS),
    "Excel's separator line": lines("sep=|", "n|rr", rows("{n}|{ms}")),
    "row numbers, no header": lines(rows("{n},{ms}")),
    "row numbers and a space": lines(rows("{n} {ms}")),
    "row numbers as R writes them": lines('"rr"', rows('"{n}" {ms}')),
    "row numbers as R writes them, with semicolons": lines('"rr"', rows('"{n}";{ms}')),
    "time in ms and a comma, no header": lines(rows("{end_ms},{ms}")),
    "Unix time and a comma, no header": lines(
        f"{1709631000000 + end},{ms}" for end, ms in zip(ENDS_MS, RR, strict=True)
    ),
    "heart rate first, no header": lines(rows("{hr},{ms}")),
    "heart rate last, no header": lines(rows("{ms},{hr}")),
    "time at the start": lines(rows("{start}\t{ms}")),
    "time and decimal commas, with spaces": lines(commas(rows("{end:.3f}  {s:.3f}"))),
    "a header with spaces": lines("Time (s) RR interval (ms)", rows("{end} {ms}")),
    "a row of units": lines("Время\tЧСС\tRR", "с\tуд/мин\tмс", rows("{end}\t{hr}\t{ms}")),
    "interval, label, time": lines(rows("{s}\tN\t{end}")),
    "time of day": lines(rows("{clock:%H:%M:%S},{ms}")),
    "date and time, with spaces": lines(rows("{clock:%d.%m.%Y %H:%M:%S} {ms}")),
    "a date with a zone before the comma": lines("date, rr", rows("{clock:%Y-%m-%d %H:%M:%S} +0000,{ms}")),
    "row numbers and decimal commas, with a space": lines(commas(rows("{n} {s:.3f}"))),
    "newest first": lines("timestamp,rr", reversed(rows("{clock:%Y-%m-%dT%H:%M:%S.%f},{ms}"))),
    "a quality column like seconds": lines("quality,RR_Interval", rows("0.9{n},{s}")),
    "breaths also called RR": lines("RR,IBI", rows("14,{ms}")),
    "an unknown name that the clock confirms": lines("t,x,y", rows("{end},{ms},700")),
    "every line quoted whole": lines('"n;rr"', rows('"{n};{ms}"')),
    "SelfLoops": lines("10 1月 2026 16:08:50", "Time (ms),HR (bpm),R-R (ms)", rows("{end_ms},{hr},{ms}")),
    "beat times in seconds": lines("0", rows("{end}")),
    "beat times in ms": lines("0", rows("{end_ms}")),
    "beat times with decimal commas": lines("0,000", commas(rows("{end:.3f}"))),
    "beat times with a header and row numbers": lines("№;Время R, с", "0;0", commas(rows("{n};{end}"))),
    "beat times with labels": lines("0 N", rows("{end} N")),
    "beat times of day": lines(f"{START:%H:%M:%S},000", [text[:-3] for text in rows("{clock:%H:%M:%S,%f}")]),
}
HEADERS = "RR|R-R, мс|РР|NN (ms)|rri|IBI|RR_ms|rrIntervals|RR-интервал|Длительность КИ, мс|Кардиоинтервалы|Интервал"


@pytest.mark.parametrize("form", FORMS)
def test_every_usual_form_gives_the_same_intervals(form):
    record = read_bytes(FORMS[form].encode())
    assert record.intervals.tolist() == RR
    assert not record.gaps.any()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251", "cp866", "koi8-r"]
)
def test_a_russian_header_is_understood_in_any_encoding(encoding):
    record = read_bytes(lines("Высота;Интервал, мс", rows("700;{ms}"), end="\r\n").encode(encoding))
    assert (record.intervals.tolist(), record.reading.column) == (RR, "Интервал, мс")


@pytest.mark.parametrize("header", HEADERS.split("|"))
def test_a_column_is_chosen_by_its_name(header):
    assert read_bytes(lines(f"Высота;{header}", rows("700;{ms}")).encode()).intervals.tolist() == RR


@pytest.mark.parametrize(
    "content",
    [
        [[], [None, "Проба"], [None, "RR"], *([None, ms] for ms in RR), [None, sum(RR)]],
        [[str(ms / 1000).replace(".", ",")] for ms in RR],
        [["n;rr"], *([text] for text in rows("{n};{ms}"))],
        [["time", "rr"], *([START + dt.timedelta(milliseconds=end), ms] for end, ms in zip(ENDS_MS, RR, strict=True))],
        [RR],
        [[f"{ms:,}".replace(",", "\u00a0")] for ms in RR],
    ],
    ids=["offset with a sum", "numbers as text", "CSV in one column", "dates", "one row", "thousands with a space"],
)
def test_a_workbook_gives_the_same_intervals(content):
    assert read_bytes(xlsx(Лист1=content)).intervals.tolist() == RR


def test_the_first_sheet_with_intervals_is_read_and_the_others_are_offered():
    data = xlsx(Пациент=[["Иванов"]], Покой=[[ms] for ms in RR], Стоя=[[ms - 200] for ms in RR])
    record = read_bytes(data)
    question = record.reading.questions[0]
    assert (record.intervals.tolist(), question.field, question.answer) == (RR, "sheet", "Покой")
    assert "Покой" in record.notes[0].en
    assert read_bytes(data, choices=Choices(sheet="стоя")).intervals[0] == RR[0] - 200


def test_the_reading_names_the_column_the_unit_and_the_skipped_lines():
    reading = read_bytes(lines("Проба", "", "n;RR", commas(rows("{n};{s}")), "Итого;120").encode()).reading
    assert (reading.column, reading.unit.en) == ("RR", "s")
    assert (reading.skipped_count, reading.skipped_lines) == (3, (1, 3, len(RR) + 4))


def test_seconds_are_not_read_as_milliseconds():
    record = read_bytes(b"0.80 0.86 0.80 0.85 0.79")
    assert (record.intervals.tolist(), record.reading.unit.en) == ([800, 860, 800, 850, 790], "s")


def test_a_step_of_50_ms_given_in_seconds_is_exactly_50():
    assert np.diff(read_bytes(b"1.001\n1.051").intervals).tolist() == [50]


@pytest.mark.parametrize(
    "values",
    [
        [9000, *RR],
        [102, *RR[:50], 16000, *RR[50:]],
        [800] * 375,
        [800],
        [500, 1000],
        [800, 810, 820, 830],
        sorted(RR),
        list(range(700, 1000)),
    ],
    ids=["bad first value", "junk and a dropout", "constant", "one", "two", "slowing", "sorted", "ramp"],
)
def test_odd_but_possible_series_are_read_raw(values):
    assert read_bytes(lines(map(str, values)).encode()).intervals.tolist() == values


@pytest.mark.parametrize("cell", ["NaN", "#Н/Д", "8l2", "-", "-1"])
def test_an_unreadable_value_leaves_a_gap_and_a_note(cell):
    record = read_bytes(lines(MS[:40], cell, MS[41:]).encode())
    assert record.intervals.tolist() == RR[:40] + RR[41:]
    assert np.flatnonzero(record.gaps).tolist() == [40]
    assert "line 41" in record.notes[0].en


@pytest.mark.parametrize("template", ["{end},{ms}", "{start},{ms}", "{end_ms},{s}", "{clock:%H:%M:%S.%f},{ms}"])
def test_rows_missing_by_the_clock_are_a_gap_of_their_length(template):
    table = rows(template)
    record = read_bytes(lines(table[:40], table[42:]).encode())
    assert np.flatnonzero(record.gaps).tolist() == [40]
    assert record.gaps[40] == pytest.approx(RR[40] + RR[41])


def test_late_arrival_is_no_gap_but_a_lost_connection_is():
    arrivals = [max(-(-end // 1000) * 1000, 25_000 * (end > 20_000)) for end in ENDS_MS]
    table = [f"{1709631000000 + arrival},{ms}" for arrival, ms in zip(arrivals, RR, strict=True)]
    record = read_bytes(lines("timestamp,rr", table[:70], table[80:]).encode())
    assert np.flatnonzero(record.gaps).tolist() == [70]
    assert record.gaps[70] == pytest.approx(sum(RR[70:80]), abs=200)
    assert record.recorded_at == dt.datetime(2024, 3, 5, 9, 30, 1, tzinfo=dt.UTC)


def test_beat_times_run_on_past_midnight():
    start = START.replace(hour=23, minute=59)
    times = [f"{start + dt.timedelta(milliseconds=end):%H:%M:%S.%f}" for end in (0, *ENDS_MS)]
    assert read_bytes(lines(times).encode()).intervals.tolist() == RR


@pytest.mark.parametrize("form", ['"[{}]"', "{}", "spaces"])
def test_several_intervals_in_one_row_are_all_read(form):
    table = []
    for second in range(ENDS_MS[-1] // 1000 + 1):
        beats = ",".join(str(ms) for ms, end in zip(RR, ENDS_MS, strict=True) if end // 1000 == second)
        table.append(f"{1709631000 + second},64,{beats.replace(',', ' ') if form == 'spaces' else form.format(beats)}")
    record = read_bytes(lines("timestamp,hr,rr", table).encode())
    assert record.intervals.tolist() == RR
    assert not record.gaps.any()


@pytest.mark.parametrize(
    ("title", "name", "expected"),
    [
        ("Запись 05.03.2024 9:30", "", START),
        ("# recorded_at 2024-03-05T09:30:00", "", START),
        ("RR", "2024-03-05 09-30-00.txt", START),
        ("Дата рождения 05.03.1984 00:00", "", None),
        ("03/05/2024 09:30", "", None),
    ],
)
def test_only_a_sure_date_is_taken_as_the_recordings(title, name, expected):
    assert read_bytes(lines(title, MS).encode(), name).recorded_at == expected
