"""FIT's four kinds of beat message, and its intervals against its clock."""

import io

import fitdecode
import numpy as np
import pytest

from analysis.readers import Choices, ReadError, read_bytes
from analysis.record import Mark
from tests.analysis.readers.binary_files import fit_file, stamp, stamped_beats, strap_download, watch_log
from tests.analysis.series import sine_series

WATCHES = {
    "every second": {},
    "smart recording": {"every": (1, 2, 3, 5, 7, 9)},
    "every ten seconds": {"every": (10,)},
    "five beats a message": {"collected": 5},
}
SURE, GAP = 0x4000, 0x8000


def beats(mean_ms=820):
    return [round(value) for value in sine_series(mean_ms, (mean_ms / 25, 0.10), (mean_ms / 40, 0.27), duration_s=320)]


BEATS = beats()


@pytest.mark.parametrize("watch", WATCHES)
@pytest.mark.parametrize("mean_ms", [380, 600, 820, 1000, 1450])
@pytest.mark.parametrize("pause", [None, range(120, 190)])
def test_beats_that_go_on_have_no_gap_whether_or_not_the_timer_is_paused(watch, mean_ms, pause):
    record = read_bytes(fit_file(watch_log(beats(mean_ms), pause=pause, **WATCHES[watch])))
    assert record.intervals.tolist() == beats(mean_ms)
    assert not record.gaps.any()
    assert not record.known_marks.any()


@pytest.mark.parametrize("mean_ms", [960, 1000, 1030])
def test_rare_stamps_that_nearly_keep_step_with_full_messages_are_no_fault(mean_ms):
    record = read_bytes(fit_file(watch_log(beats(mean_ms), every=(5,), collected=5)))
    assert (record.gaps.sum(), record.known_marks.sum()) == (0, 0)


def test_a_heart_that_slows_down_makes_no_gap_where_the_watch_collects_its_beats():
    values = np.linspace(350, 1100, 500).round().astype(int).tolist()
    assert not read_bytes(fit_file(watch_log(values, collected=5))).gaps.any()


@pytest.mark.parametrize("count", [2, 3, 8, 40])
def test_each_dropout_is_a_gap_at_its_place(count):
    lost = [at for first in (60, 170, 300) for at in range(first, first + count)]
    record = read_bytes(fit_file(watch_log(BEATS, lost=lost)))
    assert np.flatnonzero(record.gaps).tolist() == [60, 170 - count, 300 - 2 * count]
    assert record.duration_s == pytest.approx(sum(BEATS) / 1000, abs=1)


@pytest.mark.parametrize("watch", WATCHES)
def test_a_dropout_between_rare_stamps_is_a_gap_near_its_place(watch):
    record = read_bytes(fit_file(watch_log(BEATS, lost=[*range(60, 68), *range(200, 208)], **WATCHES[watch])))
    assert np.flatnonzero(record.gaps) == pytest.approx([60, 192], abs=12)
    assert record.duration_s == pytest.approx(sum(BEATS) / 1000, abs=2)


def test_beats_that_are_lost_one_by_one_are_counted_as_lost_time():
    record = read_bytes(fit_file(watch_log(BEATS, lost=range(5, len(BEATS), 10))))
    assert record.duration_s == pytest.approx(sum(BEATS) / 1000, abs=2)


def test_beats_that_stop_with_the_timer_leave_a_gap():
    lost = np.flatnonzero(np.abs(np.cumsum(BEATS) / 1000 - 154) < 35).tolist()
    record = read_bytes(fit_file(watch_log(BEATS, lost=lost, pause=range(120, 190))))
    assert np.flatnonzero(record.gaps).tolist() == lost[:1]
    assert record.gaps.sum() == pytest.approx(70_000, abs=1500)


@pytest.mark.parametrize("watch", WATCHES)
@pytest.mark.parametrize("step", [1, 2, 10])
def test_intervals_that_exceed_the_clock_are_refused(watch, step):
    with pytest.raises(ReadError, match="more time than its own clock"):
        read_bytes(fit_file(watch_log(BEATS, repeated=range(0, len(BEATS), step), **WATCHES[watch])))


def test_a_short_stretch_that_exceeds_the_clock_is_marked():
    record = read_bytes(fit_file(watch_log(BEATS, repeated=range(100, 120))))
    marked = np.flatnonzero(record.known_marks)
    assert set(range(102, 134)) <= set(marked) <= set(range(90, 145))
    assert "more time than the file's clock" in record.notes[0].en


def test_intervals_that_stand_apart_from_the_samples_are_checked_by_their_total():
    def apart(**faults):
        return fit_file(sorted(watch_log(BEATS, **faults), key=lambda message: message[0] == 78))

    assert read_bytes(apart()).notes == ()
    assert "less than the file's clock" in read_bytes(apart(lost=range(50, 80))).notes[0].en
    with pytest.raises(ReadError, match="more time than its own clock"):
        read_bytes(apart(repeated=range(100)))


def test_a_straps_download_is_read_as_an_independent_decoder_reads_it():
    data = fit_file(strap_download(BEATS[:384], counter=4096))
    with fitdecode.FitReader(io.BytesIO(data), processor=None) as frames:
        messages = [frame for frame in frames if isinstance(frame, fitdecode.FitDataMessage)]
    times_s = [field.raw_value for message in messages[1:] for field in message.get_fields("event_timestamp")]
    assert read_bytes(data).intervals[1:] == pytest.approx(1000 * np.diff(times_s), abs=0.001)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("count", [384, 387])
def test_a_straps_download_behind_the_watchs_file_is_read_without_its_padding(order, count):
    record = read_bytes(fit_file([stamp(0), stamp(320)], order) + fit_file(strap_download(BEATS[:count]), order))
    assert record.intervals == pytest.approx(BEATS[:count], abs=1)
    assert f"{record.recorded_at:%F %T}" == "2024-03-05 09:30:00"


@pytest.mark.parametrize("counter", [51_200 + 200 * 1024, 700], ids=["goes on", "is reset"])
def test_a_break_in_a_straps_download_is_a_gap(counter):
    later = strap_download(BEATS[100:200], start_s=200, counter=counter)
    record = read_bytes(fit_file(strap_download(BEATS[:100]) + later))
    assert record.intervals == pytest.approx(BEATS[:200], abs=1)
    assert np.flatnonzero(record.gaps).tolist() == [100]
    assert record.gaps[100] == pytest.approx(200_000 - sum(BEATS[:100]), abs=1)


def test_a_download_that_was_appended_twice_is_read_once():
    assert read_bytes(fit_file(strap_download(BEATS)) * 2).intervals == pytest.approx(BEATS, abs=1)


def test_whole_beat_times_are_read():
    ticks = np.rint(np.cumsum([5000, *BEATS]) * 1.024).astype(int).tolist()
    data = fit_file([(132, {9: ("I", ticks[at : at + 8])}) for at in range(0, len(ticks), 8)])
    assert read_bytes(data).intervals == pytest.approx(BEATS, abs=1)


def test_a_heart_rate_once_a_second_is_no_series_of_beats():
    with pytest.raises(ReadError, match="heart-rate trend"):
        read_bytes(fit_file(strap_download([1000] * 300)))


@pytest.mark.parametrize(("number", "flags", "source"), [(290, 0, "intervals"), (372, SURE, "ppg")])
@pytest.mark.parametrize("at_end", [False, True])
@pytest.mark.parametrize("with_ms", [False, True])
def test_a_missing_message_of_stamped_beats_is_a_gap(number, flags, source, at_end, with_ms):
    words = [ms | flags for ms in BEATS]
    record = read_bytes(fit_file(stamped_beats(number, words, skipped=[100], at_end=at_end, with_ms=with_ms)))
    assert (record.intervals.tolist(), record.source) == (BEATS[:100] + BEATS[110:], source)
    assert np.flatnonzero(record.gaps).tolist() == [100]
    assert record.gaps[100] == pytest.approx(sum(BEATS[100:110]), abs=1 if with_ms else 1000)


@pytest.mark.parametrize("number", [290, 372])
def test_stamped_beats_that_exceed_their_stamps_are_refused(number):
    messages = stamped_beats(number, [ms | SURE * (number == 372) for ms in BEATS])
    with pytest.raises(ReadError, match="more time than its own clock"):
        read_bytes(fit_file([message for message in messages for _ in range(2)]))


@pytest.mark.parametrize("packed", [True, False])
def test_the_wrist_sensors_gaps_and_doubts_are_kept(packed):
    words = [ms | SURE for ms in BEATS]
    words[20], words[50] = BEATS[20], 9000 | GAP
    messages = stamped_beats(372, words, size=1)
    for (_, fields), word in zip(messages, words, strict=True) if not packed else ():
        del fields[1]
        fields |= {2: ("H", [word & 0x3FFF]), 3: ("B", [word >> 14 & 1]), 4: ("B", [word >> 15])}
    record = read_bytes(fit_file(messages))
    assert record.intervals.tolist() == BEATS[:50] + BEATS[51:]
    assert {at: record.gaps[at] for at in np.flatnonzero(record.gaps)} == {50: 9000}
    assert {at: record.known_marks[at] for at in np.flatnonzero(record.known_marks)} == {20: Mark.ARTEFACT}


def test_one_kind_of_message_is_read_and_another_can_be_chosen():
    wrist = stamped_beats(372, [ms + 1 | SURE for ms in BEATS])
    data = fit_file(watch_log(BEATS) + wrist)
    assert read_bytes(data).intervals.tolist() == BEATS
    assert read_bytes(data, choices=Choices(channel="raw_bbi")).intervals.tolist() == [ms + 1 for ms in BEATS]
    assert read_bytes(fit_file(watch_log(BEATS[:20]) + wrist)).source == "ppg"
