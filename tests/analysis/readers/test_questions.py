"""Where a guess could be a misread, the reader asks or refuses."""

import re

import numpy as np
import pytest

from analysis.readers import AmbiguousFileError, Choices, ReadError, read, read_bytes, require_length
from analysis.readers.questions import choose_rate
from analysis.text import Text
from tests.analysis.readers.files import ENDS_MS, RR, commas, hrm, lines, rows, rrg, xlsx, zipped
from tests.analysis.series import resting_series

MS = rows("{ms}")
CURVE = np.interp(np.arange(0, 100_000, 250), ENDS_MS, RR)
LONG = RR * 3
ASKED = {
    "two named columns": (lines("RR1;RR2", rows("700;{ms}")), "column", "RR2"),
    "two unnamed columns": (lines(rows("700;{ms}")), "column", "2"),
    "unknown names": (lines("depth;x;y", rows("5;{ms};3")), "column", "x"),
    "beat times beside their heights": (lines("0 1.3", rows("{end} 1.3")), "column", "1"),
    "ten to a line": (lines(" ".join(MS[at : at + 10]) for at in range(0, len(MS), 10)), "column", "all"),
    "a header that contradicts the values": (lines("RR, s", MS), "unit", "ms"),
    "sample numbers": (lines("R peak index", "0", [str(2 * end) for end in ENDS_MS]), "rate", "2000"),
    "two people": (lines("subject,rr", rows("A,700"), rows("B,{ms}")), "reading", "2"),
    "a clock that starts again": (lines("t,rr", rows("{end},{ms}", RR[::-1]), rows("{end},{ms}")), "reading", "2"),
}
REFUSED = {
    "empty": (b"", "empty"),
    "blank": (b" \r\n\r\n", "empty"),
    "words": ("Иванов Иван\nПетров Пётр\n", "no column of numbers"),
    "a header alone": ("Phone timestamp;RR-interval [ms]\n", "no column of numbers"),
    "an empty column beside a clock": (lines("time,rr", rows("{end},")), "“rr” holds no numbers"),
    "a pulse trend every five seconds": (lines(f"{5 * n};{70 + n % 7}" for n in range(300)), "not beat-to-beat"),
    "a pulse trend": ("72 72 73 74 74 73 72 71", "not beat-to-beat"),
    "a pulse trend in a column": (lines(rows("{hr}")), "not beat-to-beat"),
    "a pulse trend with row numbers": (lines(rows("{n},{hr}")), "not beat-to-beat"),
    "a pulse trend on a clock like a heart's": (lines("time,hr", rows("{end},{hr}")), "not beat-to-beat"),
    "the same without a header": (lines(rows("{end}\t{hr}")), "not beat-to-beat"),
    "a pulse trend beside an altitude": (lines("t,HR,speed,altitude", rows("{n},72,9,{ms}")), "not beat-to-beat"),
    "intervals computed from whole rates": (
        lines("RR", (str(round(60_000 / round(rate))) for rate in 60_000 / CURVE)),
        "not beat-to-beat",
    ),
    "a curve at 4 Hz": (lines("time,rr", (f"{n / 4},{ms:.1f}" for n, ms in enumerate(CURVE))), "sampled by the clock"),
    "the same, unnamed": (lines(f"{n / 4} {ms:.1f}" for n, ms in enumerate(CURVE)), "sampled by the clock"),
    "one interval a second": (lines("time,rr", rows("{n},{ms}")), "sampled by the clock"),
    "a summary": (lines("Date,Mean RR,SDNN,RMSSD", rows("2024-03-05,{ms},50,40")), "summary"),
    "a summary whose means agree": (lines("HR,RR avg,SDNN,LF", rows("{hr},{ms},50,900")), "summary"),
    "one row for each person": (lines("Пациент;RR", rows("Номер {n};{ms}")), "summary"),
    "row numbers alone": (lines(str(n) for n in range(1, 1500)), "only rises"),
    "an even clock alone": (lines(f"{n / 2}" for n in range(600)), "only rises"),
    "microseconds": (lines(rows("{ms}000")), "cannot be beat intervals"),
    "decimal commas between commas": (",".join(commas(rows("{s:.3f}"))), "cannot be beat intervals"),
    "beat times that go back": (lines(rows("{end}")[:50], "3.2", rows("{end}")[50:]), "line 51"),
    "mostly unreadable": (lines("rr", MS[:80], ["#VALUE!"] * 50), "line 82"),
    "Polar heart rate": (hrm([72] * 99, interval=5), "recording rate to R-R"),
    "Polar heart rate under the wrong setting": (hrm([72, 73] * 50), "not beat-to-beat"),
    "Polar Sensor Logger heart rate": (lines("Phone timestamp;HR [bpm];HRV [ms]", rows("1;{hr};{ms}")), "_RR.txt"),
    "a resampled rhythmogram": (rrg(rate=""), ".rrg file"),
    "Empatica's skin conductance": (lines("1709631000.000000", "4.000000", rows("{s}")), "IBI.csv"),
    "a PDF": (b"%PDF-1.7\n" + lines(MS).encode(), "document"),
    "a Word document": (zipped({"[Content_Types].xml": "<a/>", "word/document.xml": "812"}), "document"),
    "a GPX track": ('<?xml version="1.0"?>\n<gpx><ele>812</ele></gpx>', "not beat-to-beat"),
    "other JSON": ('{"altitude": [812, 815, 820]}', "JSON"),
    "binary": (bytes(range(256)) * 9, "binary"),
}


@pytest.mark.parametrize("case", ASKED)
def test_an_ambiguous_file_brings_a_question_whose_answer_reads_it(case):
    text, field, answer = ASKED[case]
    with pytest.raises(AmbiguousFileError) as asked:
        read_bytes(text.encode())
    assert asked.value.question.field == field
    record = read_bytes(text.encode(), choices=Choices(**{field: answer}))
    assert record.intervals.tolist() == RR
    assert (field, answer) in [(question.field, question.answer) for question in record.reading.questions]


@pytest.mark.parametrize("case", REFUSED)
def test_a_file_without_intervals_is_refused_with_the_cause(case):
    content, cause = REFUSED[case]
    with pytest.raises(ReadError, match=cause) as refused:
        read_bytes(content if isinstance(content, bytes) else content.encode())
    assert not isinstance(refused.value, AmbiguousFileError)
    assert refused.value.text.ru != refused.value.text.en


def test_a_straps_units_are_noticed_by_the_clock():
    table = [f"{1709631000 + end // 1000},{round(ms * 1.024)}" for end, ms in zip(np.cumsum(LONG), LONG, strict=True)]
    data = lines("timestamp,rr", table).encode()
    with pytest.raises(AmbiguousFileError, match="1/1024"):
        read_bytes(data)
    assert read_bytes(data, choices=Choices(unit="1/1024s")).intervals == pytest.approx(LONG, abs=0.5)


def test_fast_whole_beat_times_may_be_sample_numbers():
    with pytest.raises(AmbiguousFileError, match="sample numbers"):
        read_bytes(lines(str(round(end * 0.36)) for end in ENDS_MS).encode())


@pytest.mark.parametrize("repeat", [(800, 800, 560, 1040), (560, 1140), (*[800] * 19, 560, 1040)])
def test_regular_premature_beats_are_not_taken_for_a_wave(repeat):
    values = np.resize(repeat, 4000) + np.random.default_rng(0).integers(-9, 9, 4000)
    assert len(read_bytes(lines(map(str, values)).encode())) == 4000


def test_a_long_smooth_series_is_not_taken_for_a_wave():
    values = np.round(resting_series(3600), 1)
    assert read_bytes(lines(map(str, values)).encode()).intervals.tolist() == values.tolist()


@pytest.mark.parametrize("choices", [Choices(column="9"), Choices(column="pulse"), Choices(unit="min")])
def test_an_answer_that_fits_nothing_brings_the_question_again(choices):
    with pytest.raises(AmbiguousFileError, match="not among the choices"):
        read_bytes(lines("n,rr", rows("{n},{ms}")).encode(), choices=choices)


def test_a_chosen_unit_cannot_turn_a_pulse_trend_into_intervals():
    with pytest.raises(ReadError, match="not beat-to-beat"):
        read_bytes(lines(["160", "162"] * 50).encode(), choices=Choices(unit="ms"))


def test_a_short_record_is_refused_with_the_length_needed():
    with pytest.raises(ReadError, match=r"too short.*30 s"):
        require_length(read_bytes(lines(MS[:11]).encode()))


def test_a_short_sheet_brings_the_other_sheets():
    with pytest.raises(AmbiguousFileError, match=r"too short.*trial, rest"):
        require_length(read_bytes(xlsx(trial=[[800], [810]], rest=[[ms] for ms in RR])))


def test_a_missing_file_is_a_read_error(tmp_path):
    for path in (tmp_path / "absent.txt", tmp_path):
        with pytest.raises(ReadError, match="cannot be opened") as refused:
            read(path)
        assert not re.search("[a-z]", refused.value.text.ru)


def test_a_fractional_rate_is_offered_with_a_decimal_comma():
    assert choose_rate(Text("", ""), "62,5")[1].options[0].label == Text("62.5 Hz", "62,5 Гц")
