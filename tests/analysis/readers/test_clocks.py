"""A table's intervals must add up to its clock: a shortfall is a gap; an excess is mended or costs the score."""

import itertools

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import analysis
from analysis.readers import AmbiguousFileError, Choices, ReadError, read_bytes
from tests.analysis.readers.files import lines, stamped, stamped_table, xlsx
from tests.analysis.series import sine_series

STYLES = ("own", "whole seconds", "jittered", "once a second")


def resting(mean_ms, seed=0, size=1.0, step_ms=1):
    """Simulated: two sines and noise, for five minutes."""
    sines = np.array(sine_series(mean_ms, (25 * size, 0.1), (20 * size, 0.27), duration_s=320))
    values = sines + np.random.default_rng(seed).normal(0, 6 * size, len(sines))
    return np.rint(np.rint(values / step_ms) * step_ms).astype(int).tolist()


def rmssd(values):
    return float(np.sqrt(np.mean(np.diff(values) ** 2.0)))


def held(values, step_ms):
    times = np.arange(values[0], sum(values), step_ms)
    return list(
        zip(times.tolist(), np.array(values)[np.searchsorted(np.cumsum(values), times, "right") - 1], strict=True)
    )


REST, OTHER = resting(820), resting(900, seed=1)
DISTINCT = [value for value, _ in itertools.groupby(REST)]
STEADY = resting(780, size=0.2, step_ms=7.8125)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("values", [REST, STEADY, resting(1000), resting(1012), resting(450), resting(1400)])
def test_a_complete_table_is_read_untouched(values, style):
    record = read_bytes(stamped_table(stamped(values, style)))
    assert record.intervals.tolist() == values
    assert not record.gaps.any()
    assert not record.known_marks.any()
    assert not record.notes


@pytest.mark.parametrize("batch_ms", [5000, 60_000])
def test_beats_that_share_a_stamp_in_long_batches_are_no_gap(batch_ms):
    record = read_bytes(stamped_table((time // batch_ms * batch_ms, value) for time, value in stamped(REST)))
    assert record.intervals.tolist() == REST
    assert not record.gaps.any()
    assert not record.known_marks.any()


@pytest.mark.parametrize("style", STYLES)
def test_one_lost_beat_is_a_gap(style):
    pairs = stamped(REST, style)
    record = read_bytes(stamped_table(pairs[:200] + pairs[201:]))
    assert np.flatnonzero(record.gaps) == pytest.approx([200], abs=0 if style in ("own", "jittered") else 1)
    assert record.gaps.sum() == pytest.approx(REST[200], abs=150)


def packets_twice(pairs):
    return [row for _, packet in itertools.groupby(pairs, lambda row: row[0] // 1000) for row in [*packet] * 2]


REPEATED = {
    "every row": lambda pairs: [row for row in pairs for _ in range(2)],
    "every row thrice": lambda pairs: [row for row in pairs for _ in range(3)],
    "every seventh row": lambda pairs: [row for at, row in enumerate(pairs) for _ in range(1 + (at % 7 == 3))],
    "every row, stamped again": lambda pairs: [(time + late, value) for time, value in pairs for late in (0, 4)],
    "every packet": packets_twice,
    "a stretch": lambda pairs: pairs[:200] + pairs[140:],
    "the whole table": lambda pairs: pairs * 2,
}


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("repeated", REPEATED)
def test_beats_logged_twice_are_read_once(repeated, style):
    record = read_bytes(stamped_table(REPEATED[repeated](stamped(DISTINCT, style))))
    assert record.intervals.tolist() == DISTINCT
    assert not record.gaps.any()
    assert not record.known_marks.any()
    assert "repeat a beat" in record.notes[0].en


def test_two_equal_beats_in_one_second_survive_the_removal_of_repeats():
    values = DISTINCT.copy()
    at = next(at for at in range(100, 200) if sum(values[:at]) % 1000 < 100)
    values[at] = values[at - 1]
    pairs = REPEATED["every row"](stamped(values, "whole seconds"))
    assert read_bytes(stamped_table(pairs)).intervals.tolist() == values


def test_repeats_are_found_without_a_header_and_in_a_workbook():
    pairs = [((time - 1_709_631_000_000) / 1000, value) for time, value in packets_twice(stamped(REST))]
    assert read_bytes(lines(f"{time}\t{value}" for time, value in pairs).encode()).intervals.tolist() == REST
    assert read_bytes(xlsx(RR=[["Время, с", "RR, мс"], *map(list, pairs)])).intervals.tolist() == REST


def test_beat_times_logged_twice_are_read_once():
    times = [f"{time / 1000:.3f}" for time in np.cumsum([0, *REST]) for _ in range(2)]
    assert read_bytes(lines(times).encode()).intervals.tolist() == REST


def test_a_running_sum_of_the_repeated_rows_does_not_hide_them():
    pairs = REPEATED["every row"](stamped(DISTINCT, "once a second"))
    table = [(*row, total) for row, total in zip(pairs, np.cumsum(np.repeat(DISTINCT, 2)), strict=True)]
    assert read_bytes(stamped_table(table, "timestamp,rr,since_start")).intervals.tolist() == DISTINCT


@pytest.mark.parametrize("repeated", ["every row", "every seventh row", "a stretch"])
def test_the_beats_numbers_show_repeats_without_a_clock(repeated):
    assert read_bytes(stamped_table(REPEATED[repeated](list(enumerate(REST))), "beat,rr")).intervals.tolist() == REST


def test_packets_logged_twice_without_a_clock_are_refused():
    with pytest.raises(ReadError, match="repeated on several rows"):
        read_bytes(lines(str(value) for at in range(0, len(REST), 3) for value in REST[at : at + 3] * 2).encode())


def test_rows_out_of_order_are_sorted_by_their_time():
    pairs = stamped(REST)
    pairs[50:300:10], pairs[53:303:10] = pairs[53:303:10], pairs[50:300:10]
    assert read_bytes(stamped_table(pairs)).intervals.tolist() == REST


@pytest.mark.parametrize("step_ms", [20, 100, 250])
def test_an_interval_held_on_every_row_is_read_once_by_the_clock(step_ms):
    record = read_bytes(stamped_table(held(REST, step_ms), "time_ms,ibi"))
    assert record.intervals.tolist() == REST[:-1]
    assert not record.gaps.any()


@pytest.mark.parametrize("step_ms", [20, 250, 500])
@pytest.mark.parametrize("values", [REST, resting(820, step_ms=7.8125)], ids=["fine", "coarse"])
def test_a_held_interval_without_a_clock_is_refused(values, step_ms):
    with pytest.raises(ReadError, match="repeated on several rows"):
        read_bytes(lines(str(value) for _, value in held(values, step_ms)).encode())


@pytest.mark.parametrize(("size", "step_ms"), [(0.1, 7.8125), (0.2, 7.8125), (0.5, 10), (1, 15.625), (0.03, 1)])
def test_a_steady_heart_on_a_coarse_scale_is_not_taken_for_held_values(size, step_ms):
    values = resting(780, size=size, step_ms=step_ms)
    values[::25] = [value + at % 7 for at, value in enumerate(values[::25])]  # as another program corrects them
    assert np.mean(np.diff(values) == 0) > 0.2
    assert read_bytes(lines(map(str, values)).encode()).intervals.tolist() == values


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    ("name", "first", "second"),
    [("device", "H10 A", "H10 B"), ("Датчик", 7, 12), ("who", "Anna", "Boris"), ("id", 1, 2)],
)
def test_two_straps_in_one_table_bring_a_question(name, first, second, style):
    both = [(*row, first) for row in stamped(REST, style)] + [(*row, second) for row in stamped(OTHER, style)]
    data = stamped_table(sorted(both, key=lambda row: row[0]), f"timestamp,rr,{name}")
    with pytest.raises(AmbiguousFileError) as asked:
        read_bytes(data)
    options = asked.value.question.options
    for strap, values in ((first, REST), (second, OTHER)):
        answer = next(option.value for option in options if option.label.en.startswith(f"{strap}:"))
        assert read_bytes(data, choices=Choices(reading=answer)).intervals.tolist() == values


def test_a_column_of_stages_is_not_taken_for_devices():
    table = [(*row, ("in", "out")[at // 3 % 2]) for at, row in enumerate(stamped(REST))]
    assert read_bytes(stamped_table(table, "timestamp,rr,breath")).intervals.tolist() == REST


@pytest.mark.parametrize("style", STYLES)
def test_two_straps_without_a_device_column_are_refused(style):
    with pytest.raises(ReadError, match=r"add up to (19|20)\d%.*several sensors"):
        read_bytes(stamped_table(sorted(stamped(REST, style) + stamped(OTHER, style), key=lambda row: row[0])))


@pytest.mark.parametrize("style", STYLES)
def test_a_few_rows_of_another_strap_are_marked(style):
    foreign = [(time, value + 100) for time, value in stamped(OTHER, style)[150:156]]
    pairs = sorted(stamped(REST, style) + foreign, key=lambda row: row[0])
    record = read_bytes(stamped_table(pairs))
    assert all(record.known_marks[pairs.index(row)] for row in foreign)
    assert not record.known_marks[:120].any()
    assert "more than the file's clock allows" in record.notes[0].en


CHANGES = st.tuples(
    st.sampled_from(["repeat rows", "repeat the stretch", "drop", "interleave"]),
    st.integers(0, 380),
    st.integers(1, 400),
    st.sampled_from([1, 2, 3, 5, 10, 25, 60]),
)


@settings(max_examples=100, deadline=None, derandomize=True, database=None, phases=[Phase.generate])
@given(st.sampled_from(STYLES), st.sampled_from([700, 820, 1000]), st.lists(CHANGES, min_size=1, max_size=3))
def test_no_repeating_dropping_or_interleaving_of_rows_gives_a_score_with_a_wrong_rmssd(style, mean_ms, changes):
    values = resting(mean_ms)
    pairs = stamped(values, style)
    for change, start, length, every in changes:
        hit = range(start, start + length, every)
        if change == "repeat rows":
            pairs = [row for at, row in enumerate(pairs) for _ in range(1 + (at in hit))]
        elif change == "repeat the stretch":
            pairs = pairs[: hit.stop] + pairs[start:]
        elif change == "drop":
            pairs = [row for at, row in enumerate(pairs) if at not in hit]
        else:
            # No clock can tell that a recording's very first or last beats are another's.
            foreign = stamped(OTHER, style, 1)[5:-5][start : hit.stop : every]
            pairs = sorted(pairs + foreign, key=lambda row: row[0])
    try:
        result = analysis.analyze(read_bytes(stamped_table(pairs)), 40, "M")
    except ReadError:
        return
    # A table whose own rows are all gone holds the other strap's recording, rightly read.
    truth = rmssd(values if set(pairs) & set(stamped(values, style)) else OTHER)
    assert result.assessment.pars is None or result.indices["rmssd"] == pytest.approx(truth, rel=0.05), (
        style,
        mean_ms,
        changes,
    )


@pytest.mark.parametrize("style", STYLES)
def test_a_mended_table_gets_its_score(style):
    pairs = packets_twice(stamped(REST, style))
    result = analysis.analyze(read_bytes(stamped_table(pairs[:300] + pairs[306:])), 40, "M")
    assert result.assessment.pars
    assert result.indices["rmssd"] == pytest.approx(rmssd(REST), rel=0.03)
