"""The autocorrelogram, the sliding indices, clock time, the hourly table and the reasons for withheld sections."""

import io
import re
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import openpyxl
import pytest
from django.urls import reverse
from django.utils import timezone

from analysis.devices.monitor.sliding import stored_trend, trend
from analysis.devices.strap_track import Beat
from analysis.indices import Beats
from analysis.inputs import Circumstances
from analysis.record import Mark, Record
from analysis.simulation import simulate_fibrillation, simulate_rest, simulate_wave
from analysis.storage import pack, unpack
from screening.charts import spectra
from screening.charts.intervals import time_axis
from screening.charts.svg import SCREEN
from screening.conclusions.document import render_html
from screening.conclusions.particulars import Particulars
from screening.recipe import Recipe
from tests.analysis.long_term.test_hourly import steady
from tests.clinic.clinic import as_file
from tests.dynamics.test_pages import conclusion, page

SYNCHRONIZATION = "Synchronization of the 0.1 Hz rhythms"


def beats_of(intervals, **more):
    record = Record.from_intervals(intervals, **more)
    return Beats.of(record, record.known_marks)


def printed(record, **details):
    recipe = Recipe(**details)
    return render_html(Particulars(language="en"), record, recipe, recipe.run(record).to_dict())


def rest(duration_s):
    return simulate_rest(hr=70, vlf=500, lf=600, hf=400, duration_s=duration_s)


def test_the_autocorrelogram_of_a_ten_second_wave_shows_its_cosine_and_quarter_period():
    chart = spectra.autocorrelation(beats_of(1000 + 20 * np.sin(2 * np.pi * np.arange(600) / 10)), SCREEN.small)
    assert "CC1 = 0.81" in chart  # cos 36°
    assert "CC0 = 2.5 s" in chart
    assert "CC0 &gt; 32 s" in spectra.autocorrelation(beats_of(np.linspace(800, 1000, 330)), SCREEN.small)


def test_the_page_and_the_pdf_have_the_autocorrelogram_with_the_results_cc1(clinic, examination):
    for text in (page(clinic.operator, "examination", examination.id), conclusion(examination)):
        assert text.count('aria-label="Autocorrelogram"') == 1
        assert f"CC1 = {examination.analysis.result['indices']['cc1']:.2f}" in text
        assert SYNCHRONIZATION not in text


def test_sliding_indices_match_hand_arithmetic_and_skip_marked_beats():
    # Bins of 10 ms hold 25, 50 and 25%, with empty ones between them; one 50 ms bin holds all; the range is 40 ms.
    intervals = steady(102.5, 1025)
    expected = {"sim": 4 * 50 / 3, "par": 100, "si": 100 / (2 * 1.025 * 0.04)}
    marked = beats_of(
        [*intervals[:16], *[400] * 4, *intervals[16:]], known_marks=dict.fromkeys(range(16, 20), Mark.ECTOPIC)
    )
    for beats in (beats_of(intervals), marked):
        times_s, columns = stored_trend(beats, 20, (0, 200), tuple(expected))
        assert times_s.tolist() == beats.times_s[19:].tolist()
        for key, value in expected.items():
            assert columns[key][[0, 5, -1]] == pytest.approx(value, abs=0.01)


def test_a_stored_record_slides_as_the_monitor_did():
    record = rest(300)
    live = trend([Beat(at_s, ms, 0, False) for at_s, ms in zip(record.times_s, record.intervals, strict=True)], 50)
    _, columns = stored_trend(beats_of(record.intervals), 50, (0, 400), ("sim", "par", "si"))
    for key, values in columns.items():
        assert values.tolist() == [step.indices[key] for step in live]


def test_no_window_spans_a_long_gap_and_the_line_breaks_at_a_short_one():
    beats = beats_of(steady(200), gaps={60: 5000, 120: 100_000})
    times_s, columns = stored_trend(beats, 20, (0, 305), ("sim",))
    assert times_s[np.isnan(columns["sim"])].round().tolist() == [66, 226, *range(226, 245)]


def test_a_week_is_drawn_from_400_windows_and_a_close_range_from_all():
    beats = beats_of(steady(150 * 3600))
    assert len(stored_trend(beats, 100, (0, 150 * 3600), ("si",))[0]) == 400
    assert len(stored_trend(beats, 100, (7200.5, 7500.5), ("si",))[0]) == 300


def test_the_sliding_page_follows_its_window_and_explains_a_wrong_one(clinic, examination):
    assert 'aria-label="PAR, c.u."' in page(clinic.operator, "examination", examination.id)
    assert "the 30 beats" in page(clinic.operator, "sliding", examination.id, window=30)
    assert "No window of 200 beats" in page(clinic.operator, "sliding", examination.id, window=200, to_s="1:00")
    wrong = page(clinic.operator, "sliding", examination.id, window=5)
    assert "greater than or equal to 20" in wrong
    assert "the 100 beats" in wrong


@pytest.mark.parametrize(
    ("hours", "labels"),
    [(3, ["23:00", "6 Jan", "01:00"]), (72, ["6 Jan", "7 Jan", "8 Jan"]), (0.004, ["22:40", "22:40:10"])],
)
def test_a_clock_axis_has_round_times_and_dates_at_midnight(hours, labels):
    axis, _ = time_axis(0, 3600 * hours, datetime.fromisoformat("2026-01-05T22:40"))
    assert [axis.write(tick) for tick in axis.ticks(4 if hours < 1 else 5)] == labels
    assert axis.title == "Clock time, from 5 Jan 2026, 22:40"


def test_a_long_record_has_its_hours_on_the_page_in_the_pdf_and_in_the_spreadsheet(clinic):
    start = timezone.make_aware(datetime.fromisoformat("2025-01-05T23:30"))
    content = as_file([*steady(1800), *steady(3600, 750)])
    examination = clinic.examine(content=content, recorded_at=start, time_is_known=True)
    for text in (page(clinic.operator, "examination", examination.id), conclusion(examination)):
        rows = re.findall(r'>(\d \w+)</td><th[^>]*>([\d:–]+)</th><td class="number">(\d+)<', text)
        assert rows == [("5 Jan", "23:30–00:00", "60"), ("6 Jan", "00:00–01:00", "80")]
        assert "Clock time, from 5 Jan 2025, 23:30" in text
        assert "Time, min" not in text
        assert "18 hours of normal rhythm are needed" in text
    file = clinic.physician.get(reverse("examination-export", args=[examination.id, "xlsx"])).content
    header, *rows = openpyxl.load_workbook(io.BytesIO(file))["Hour by hour"].values
    last = dict(zip(header, rows[-1], strict=True))
    assert (last["clock"].isoformat(), last["hr"], last["usable_pct"]) == ("2025-01-06T00:00:00", 80, 100)


@pytest.mark.parametrize("started_at", [None, datetime(2025, 1, 5, 23, 30, tzinfo=UTC)])
def test_without_a_local_start_no_time_of_day_is_shown(started_at):
    text = printed(Record.from_intervals(steady(5400)), started_at=started_at)
    assert "1:00–1:30" in text
    assert "Clock time" not in text
    assert "Nights are shaded" not in text


@pytest.mark.parametrize(("duration_s", "reason"), [(479, "filter it out"), (300, "at least eight minutes")])
def test_a_withheld_synchronization_gives_its_reason(clinic, duration_s, reason):
    wave = simulate_wave(rest(duration_s), "ppg", rate=50)[: 50 * duration_s]
    content = "time_s,ppg\n" + "".join(f"{n / 50:.2f},{sample:.4f}\n" for n, sample in enumerate(wave))
    examination = clinic.examine(content=content.encode(), name="pulse.csv")
    for text in (page(clinic.operator, "examination", examination.id), conclusion(examination)):
        assert SYNCHRONIZATION in text
        assert reason in text


@pytest.mark.parametrize("level", [0.5, np.nan])
def test_a_dead_pulse_channel_is_named_after_storage(level):
    ecg = simulate_wave(rest(500), "ecg", rate=125)
    record = Record.from_waveforms(rate=125, ecg=ecg)
    dead = replace(record.waves[0], kind="ppg", samples=np.full(len(ecg), level, dtype=np.float32))
    assert "flat or lost throughout" in printed(unpack(pack(replace(record, waves=(*record.waves, dead)))))


def test_withheld_stress_gives_its_reason_from_the_length_at_which_it_is_searched_for(clinic):
    intervals = simulate_fibrillation(hr=80, duration_s=620).intervals
    examination = clinic.examine(content=as_file(intervals[np.cumsum(intervals) < 598_000]))
    for text in (page(clinic.operator, "examination", examination.id), conclusion(examination)):
        assert re.search(r"Stress episodes(\.</b>|</h2>\s*</div>\s*<p>) ?Irregular", text)
    paced = Circumstances(flags=("pacemaker",))
    assert "Stress episodes" in printed(rest(600), circumstances=paced)
    assert "Stress episodes" not in printed(rest(300), circumstances=paced)
