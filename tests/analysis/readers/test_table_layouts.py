"""Stray differences, two units, ragged columns, event logs, beat labels and dates."""

import datetime as dt
import itertools
import json

import numpy as np
import pytest

from analysis.readers import AmbiguousFileError, Choices, read_bytes
from analysis.record import Mark
from tests.analysis.readers.files import ENDS_MS, RR, commas, hrm, lines, rows, xlsx

MS = rows("{ms}")


def with_strays(values, is_written=lambda fall: fall > 20, sign=1):
    written = [values[0]]
    for before, value in itertools.pairwise(values):
        written += [sign * abs(before - value), value] if is_written(before - value) else [value]
    return written


STRAYED = with_strays(RR)
WITH_STRAYS = {
    "ms": lines(map(str, STRAYED)).encode(),
    "seconds": lines("RR, с", commas(rows("{s:.3f}", STRAYED))).encode(),
    "negative": lines(map(str, with_strays(RR, sign=-1))).encode(),
    "rises too": lines(map(str, with_strays(RR, lambda fall: abs(fall) > 10))).encode(),
    "numbered": lines(rows("{n};{ms}", STRAYED)).encode(),
    "with their running sum": lines("t,rr", rows("{end},{ms}", STRAYED)).encode(),
    "one row": " ".join(map(str, STRAYED)).encode(),
    "JSON": json.dumps({"rrData": STRAYED}).encode(),
    "Polar": hrm(STRAYED),
}


@pytest.mark.parametrize("form", WITH_STRAYS)
def test_stray_differences_are_left_out_with_a_note(form):
    record = read_bytes(WITH_STRAYS[form])
    assert record.intervals.tolist() == RR
    assert not record.gaps.any()
    assert "difference between two neighbouring" in record.notes[0].en


def test_a_long_series_with_strays_keeps_its_true_artefacts():
    values = [*RR * 3, 1790, *RR * 2, 310, 590, *RR * 2]
    assert read_bytes(lines(map(str, with_strays(values))).encode()).intervals.tolist() == values


@pytest.mark.parametrize("values", [RR, [800] * 200], ids=["varying", "constant"])
def test_the_parts_of_split_intervals_are_not_taken_for_strays(values):
    split = [part for at, ms in enumerate(values) for part in ([40 + at, ms - 40 - at] if at % 20 == 9 else [ms])]
    assert read_bytes(lines(map(str, split)).encode()).intervals.tolist() == split


@pytest.mark.parametrize(
    "text",
    [
        lines(rows("{s}")[:65], MS[65:]),
        lines(MS[:20], commas(rows("{s:.3f}"))[20:]),
        lines("RR (s)", rows("{s}")[:120], "RR (ms)", MS[120:]),
        lines("n;rr", commas(rows("{n};{s:.3f}"))[:60], rows("{n};{ms}")[60:]),
        lines(MS[:40], rows("{s}")[40:90], MS[90:]),
        lines("time,rr", rows("{end},{s}")[:60], rows("{end},{ms}")[60:]),
        lines("time,rr", rows("{end},{s}")[:60], rows("{end_ms},{ms}")[60:]),
    ],
)
def test_seconds_and_milliseconds_in_one_column_are_each_read_right(text):
    record = read_bytes(text.encode())
    assert record.intervals.tolist() == RR
    assert "in seconds and others in milliseconds" in record.notes[0].en


def by_second(seconds=1):
    ticks = range(ENDS_MS[-1] // (1000 * seconds) + 1)
    return [[ms for ms, end in zip(RR, ENDS_MS, strict=True) if end // (1000 * seconds) == tick] for tick in ticks]


def ragged(template, mark=",", pad=None, scale=1, seconds=1):
    return [
        template.format(
            t=1709631000 + seconds * tick,
            day=45356.4 + seconds * tick / 86400,
            rr=mark.join([f"{ms / scale:g}" for ms in beats] + ([] if pad is None else [pad] * (3 - len(beats)))),
        )
        for tick, beats in enumerate(by_second(seconds))
    ]


@pytest.mark.parametrize(
    "text",
    [
        lines(ragged("{day:.10f},64,Contact,,{rr}")),
        lines("time,hr,rr1,rr2,rr3", ragged("{t},64,{rr}", pad="")),
        lines("time;RR 1;RR 2;RR 3;battery", ragged("{t};{rr};90", ";", pad="0")),
        lines("time\tRR_1 [s]\tRR_2 [s]\tRR_3 [s]", ragged("{t}\t{rr}", "\t", pad="NaN", scale=1000)),
        lines("time,value1,value2,value3", ragged("{t},{rr}", seconds=2)),
        lines("hr,rr", ragged("64,{rr}")),
        lines(ragged("{t} {rr}", " ")),
    ],
)
def test_ragged_interval_columns_are_read_row_by_row(text):
    record = read_bytes(text.encode())
    assert record.intervals.tolist() == RR
    assert not record.gaps.any()


def test_ragged_columns_are_read_from_a_workbook():
    content = [["time", "RR1", "RR2"], *([tick, *beats] for tick, beats in enumerate(by_second()))]
    assert read_bytes(xlsx(log=content)).intervals.tolist() == RR


def test_two_recordings_of_different_length_side_by_side_are_not_joined():
    with pytest.raises(AmbiguousFileError, match="Which column"):
        read_bytes(lines("t,RR1,RR2", rows("{end},{ms},{ms}")[:60], rows("{end},{ms},")[60:]).encode())


def log(template, *events):
    return [
        template.format(event=event, value=value, t=end / 1000, clock=f"09:{end // 60000:02}:{end / 1000 % 60:06.3f}")
        for ms, end in zip(RR, ENDS_MS, strict=True)
        for event, value in ((name, ms if value is None else value) for name, value in events)
    ]


@pytest.mark.parametrize(
    "text",
    [
        lines("event,value,time", log("{event},{value},{clock}", ("HeartRate", 64), ("InterBeatInterval", None))),
        lines("t;type;data", log("{t};{event};{value}", ("RR", None), ("steps", 812), ("contact", "true"))),
        lines(log("{clock}\t{event}\t{value}", ("HR", 64), ("Battery", 0.9), ("rr_ms", None))),
        lines("Параметр;Значение", log("{event};{value}", ("ЧСС", 64), ("Кардиоинтервал", None))),
        lines("time,name,value,unit", log("{t},{event},{value},x", ("RR", 14), ("IBI", None))),
        lines(log("{t} {event} {value}", ("HR", 64), ("IBI", None))),
    ],
)
def test_only_the_interval_rows_of_an_event_log_are_read(text):
    record = read_bytes(text.encode())
    assert record.intervals.tolist() == RR
    assert not record.gaps.any()
    assert "log of several kinds of event" in record.notes[0].en


@pytest.mark.parametrize("events", [[("RR", None), ("PPI", 700)], [("Schlag", None), ("Puls", 64)]])
def test_a_log_whose_interval_event_is_unclear_brings_a_question(events):
    data = lines("time,event,value", log("{t},{event},{value}", *events)).encode()
    with pytest.raises(AmbiguousFileError, match="Choose the channel"):
        read_bytes(data)
    assert read_bytes(data, choices=Choices(channel=events[0][0])).intervals.tolist() == RR


PREMATURE = [*RR[:30], RR[30] - 130, RR[31] + 130, *RR[32:]]


def labelled(template, normal, premature, at=30):
    return [row.replace("@", premature if n == at else normal) for n, row in enumerate(rows(template, PREMATURE))]


@pytest.mark.parametrize(
    "text",
    [
        lines("0.000 N", labelled("{end:.3f} @", "N", "V")),
        lines("0.000 N", "0.300 +", labelled("{end:.3f} @", "N", "A")),
        lines(labelled("{s}\t@\t{end}", "N", "S")),
        lines("type,rr", labelled("@,{ms}", "Normal", "PVC")),
        lines("RR, мс;Тип", labelled("{ms};@", "Н", "ЖЭ")),
        lines("rr,annotation", labelled("{ms},@", "", "V")),
        lines("rr,pair", labelled("{ms},@", "NN", "NV")),
        lines("beat,rr to the next", labelled("@,{ms}", "N", "V", at=31)),
    ],
)
def test_both_intervals_of_a_labelled_premature_beat_are_marked(text):
    record = read_bytes(text.encode())
    assert record.intervals.tolist() == PREMATURE
    assert np.flatnonzero(record.known_marks).tolist() == [30, 31]
    assert record.known_marks[30] == Mark.ECTOPIC


@pytest.mark.parametrize(("name", "usual", "other"), [("rhythm", "N", "AFIB"), ("sex", "F", "F"), ("event", "N", "Y")])
def test_other_words_beside_the_intervals_mark_nothing(name, usual, other):
    assert not read_bytes(lines(f"rr,{name}", labelled("{ms},@", usual, other)).encode()).known_marks.any()


DAYS = "14/03/2025|03/14/2025|14-03-2025|14 Mar 2025|14-Mar-2025|March 14 2025|14. März 2025|14 марта 2025|2025/3/14"


@pytest.mark.parametrize("day", DAYS.split("|"))
@pytest.mark.parametrize("place", ["stamps", "a column", "a title", "two titles"])
def test_a_clear_date_is_taken(day, place):
    table = {
        "stamps": ["time;rr", *rows(day + " {clock:%H:%M:%S.%f};{ms}")],
        "a column": ["date,time,rr", *rows(day + ",{clock:%H:%M:%S},{ms}")],
        "a title": [f"Recorded {day} at 9:30 AM", "RR", *MS],
        "two titles": [f"Date: {day}", "Time: 09:30:00", "RR", *MS],
    }[place]
    record = read_bytes(lines(table).encode())
    assert record.intervals.tolist() == RR
    assert record.recorded_at == dt.datetime.fromisoformat("2025-03-14T09:30")


def test_an_afternoon_is_told_from_a_morning():
    assert read_bytes(lines("Mar 14, 2025, 2:05:09 PM", MS).encode()).recorded_at.isoformat() == "2025-03-14T14:05:09"


def test_a_date_that_can_be_read_in_two_ways_is_not_taken_and_a_note_says_so():
    record = read_bytes(lines("time,rr", rows("04/03/2025 {clock:%H:%M:%S},{ms}")).encode())
    assert record.recorded_at is None
    assert "“04/03/2025”" in record.notes[0].en


@pytest.mark.parametrize(
    ("name", "early", "late"),
    [("Label", "A", "A"), ("Beat quality", "A", "A"), ("label", "B", "S"), ("sensor", "contact", "weak")],
)
def test_a_column_of_grades_or_stages_marks_nothing(name, early, late):
    values = [800 + 7 * (at % 9) for at in range(100)]
    rows = (f"{value},{early if at < 50 else late}" for at, value in enumerate(values))
    record = read_bytes(lines(f"RR,{name}", rows).encode())
    assert record.intervals.tolist() == values
    assert not record.known_marks.any()


def test_lower_case_labels_are_read_as_capitals():
    rows = (f"{800 + 7 * (at % 9)},{'v' if at == 30 else 'n'}" for at in range(100))
    assert read_bytes(lines("RR,Type", rows).encode()).known_marks.nonzero()[0].tolist() == [30, 31]
