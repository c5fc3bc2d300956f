"""Devices' own formats and archives, written here from their descriptions."""

import dataclasses
import datetime as dt
import io

import fitdecode
import numpy as np
import pytest

from analysis.readers import AmbiguousFileError, Choices, ReadError, read, read_bytes, to_text
from analysis.record import Mark, Record
from tests.analysis.readers import files
from tests.analysis.readers.files import RR, START, every_format, lines, rows, zipped

INTERVAL_FILES = [name for name in every_format() if "wave" not in name]
PLAIN = every_format()["plain.txt"]


@pytest.mark.parametrize("name", INTERVAL_FILES)
def test_every_format_is_known_by_content_and_gives_the_same_intervals(name):
    record = read_bytes(every_format()[name], "misnamed.csv")
    assert record.intervals.tolist() == RR
    assert not record.gaps.any()


@pytest.mark.parametrize("name", ["a.hrm", "a.sdf", "a.sml", "suunto.json", "IBI.csv", "export.xml", "flow.csv"])
def test_an_export_saved_again_in_notepad_gives_the_same_intervals(name):
    text = every_format()[name].decode().replace("\r\n", "\n").replace("\n", " \r\n")
    assert read_bytes(f"\r\n{text}\r\n".encode("utf-16")).intervals.tolist() == RR


@pytest.mark.parametrize("name", ["a.hrm", "a.rrg", "a.sdf", "a.sml", "suunto.json", "logger_RR.txt", "firstbeat.csv"])
def test_the_recordings_own_date_is_taken(name):
    assert read_bytes(every_format()[name]).recorded_at == START


@pytest.mark.parametrize("name", ["a.fit", "IBI.csv", "hrv_logger.csv"])
def test_a_date_in_universal_time_keeps_its_zone(name):
    assert read_bytes(every_format()[name]).recorded_at == START.replace(tzinfo=dt.UTC)


def test_the_edges_of_an_rrg_are_marked_not_dropped():
    assert np.flatnonzero(read_bytes(files.rrg()).known_marks).tolist() == [0, len(RR) - 1]


@pytest.mark.parametrize(
    ("header", "template", "raised", "source"),
    [
        ("duration,offline", "{ms},false", ("false", "true"), "intervals"),
        ("duration,offline", "{ms},0", (",0", ",1"), "intervals"),
        (
            "Phone Data RX timestamp;PP-interval [ms];error estimate [ms];blocker;contact;contact;hr [bpm]",
            "{clock:%Y-%m-%dT%H:%M:%S};{ms};10;0;1;1;{hr}",
            (";10;0;", ";10;1;"),
            "ppg",
        ),
    ],
)
def test_a_flagged_row_is_a_gap(header, template, raised, source):
    table = rows(template)
    table[30] = table[30].replace(*raised)
    record = read_bytes(lines(header, table).encode())
    assert (record.intervals.tolist(), record.source) == (RR[:30] + RR[31:], source)
    assert record.gaps[30] == record.gaps.sum() == RR[30]


def test_beats_that_empatica_left_out_are_a_gap():
    table = rows("{end},{s}")
    record = read_bytes(lines("1709631000.000000, IBI", table[:20], table[23:]).encode())
    assert (record.gaps[20], record.gaps.sum(), record.source) == (sum(RR[20:23]), sum(RR[20:23]), "ppg")


@pytest.mark.parametrize("clock", ["{:%H:%M:%S,%f}", "{:%I:%M:%S.%f} pm", "{:%H.%M.%S,%f}"])
def test_an_apple_reading_passes_midnight_and_keeps_its_gap(clock):
    values = [*RR[:30], -RR[30], *RR[31:]]
    record = read_bytes(files.apple((START.replace(hour=23, minute=59), values), clock=clock))
    assert record.intervals.tolist() == RR[:30] + RR[32:]
    assert record.gaps[30] == record.gaps.sum() == RR[30] + RR[31]


def test_apple_readings_are_never_joined_and_the_latest_usable_one_is_read():
    day = dt.timedelta(days=1)
    data = files.apple((START, RR[:40]), (START + day, RR[:50]), (START + 2 * day, RR[:10]))
    assert len(read_bytes(data)) == 50
    assert len(read_bytes(data, choices=Choices(reading="1"))) == 40
    assert read_bytes(data).reading.questions[0].options[0].label.ru.startswith("05.03.2024 09:30, ")


@pytest.mark.parametrize("order", "<>")
def test_fit_is_read_as_an_independent_decoder_reads_it(order):
    data = files.fit(order=order)
    with fitdecode.FitReader(io.BytesIO(data), error_handling=fitdecode.ErrorHandling.IGNORE) as frames:
        messages = [frame for frame in frames if isinstance(frame, fitdecode.FitDataMessage) and frame.name == "hrv"]
    expected = [round(1000 * s) for message in messages for s in message.get_value("time") if s]
    assert read_bytes(data).intervals.tolist() == expected == RR


def test_a_paused_fit_timer_is_a_gap():
    record = read_bytes(files.fit(pause_after=60))
    assert np.flatnonzero(record.gaps).tolist() == [60]
    assert record.gaps[60] == pytest.approx(60_000, abs=1000)


def test_a_changed_byte_in_a_fit_file_is_caught_by_its_checksum():
    data = bytearray(files.fit())
    data[-40] ^= 1
    with pytest.raises(ReadError, match="damaged"):
        read_bytes(bytes(data))


def test_an_unfinished_fit_file_is_read_up_to_the_break_and_says_so():
    record = read_bytes(files.fit()[: 36 + 18 * 20 + 5])
    assert record.intervals.tolist() == RR[:60]
    assert "unfinished" in record.notes[0].en


def test_wfdb_labels_mark_the_intervals_on_both_sides():
    data = files.annotations({10: 5, 20: 13, 30: 2})
    marks = read_bytes(data, "r.atr", companions={"R.HEA": b"r 0 1000"}).known_marks
    assert {at: marks[at] for at in np.flatnonzero(marks)} == {
        **dict.fromkeys((9, 10), Mark.ECTOPIC),
        **dict.fromkeys((19, 20), Mark.ARTEFACT),
    }


def test_wfdb_files_are_found_beside_each_other(tmp_path):
    (tmp_path / "r.atr").write_bytes(files.annotations())
    with pytest.raises(AmbiguousFileError, match=r"\.hea"):
        read(tmp_path / "r.atr")
    assert read(tmp_path / "r.atr", Choices(rate="1000")).intervals.tolist() == RR
    (tmp_path / "r.hea").write_text("# comment\nr 0 1000 0\n")
    assert read(tmp_path / "r.atr").intervals.tolist() == read(tmp_path / "r.hea").intervals.tolist() == RR


def test_an_archive_of_several_recordings_asks_which():
    data = zipped({"a/1.txt": "700\n" * 50, "a/2.txt": PLAIN, "__MACOSX/a/._1.txt": "x", "notes.txt": "words"})
    with pytest.raises(AmbiguousFileError) as asked:
        read_bytes(data)
    assert [option.value for option in asked.value.question.options] == ["a/1.txt", "a/2.txt"]
    assert read_bytes(data, choices=Choices(member="2.txt")).intervals.tolist() == RR


def test_the_only_recording_in_an_archive_is_read_and_named():
    record = read_bytes(zipped({"x_HR.txt": lines(rows("{hr}")), "x_RR.txt": PLAIN}))
    assert record.intervals.tolist() == RR
    assert "x_RR.txt" in record.notes[0].en


def test_russian_names_in_an_old_zip_are_readable():
    data = zipped({"AAAAA.txt": PLAIN, "b.txt": PLAIN}).replace(b"AAAAA", "покой".encode("cp866"))
    with pytest.raises(AmbiguousFileError, match=r"покой\.txt"):
        read_bytes(data)


@pytest.mark.parametrize("gaps", [{}, {1: 900.5, 40: 65_000}, dict.fromkeys(range(1, len(RR), 2), 800)])
@pytest.mark.parametrize(("simulated", "source"), [(False, "intervals"), (True, "ppg")])
def test_written_text_reads_back_the_same(gaps, simulated, source):
    record = Record.from_intervals(np.array(RR) * 1000 / 1024, gaps=gaps)
    again = read_bytes(to_text(dataclasses.replace(record, simulated=simulated, source=source)))
    assert again.intervals.tolist() == record.intervals.tolist()
    assert again.gaps == pytest.approx(record.gaps, abs=0.002)
    assert (again.simulated, again.source) == (simulated, source)


def test_written_text_is_one_plain_column_of_milliseconds():
    assert to_text(Record.from_intervals([800, 812.5, 1000])) == b"800\r\n812.5\r\n1000\r\n"
