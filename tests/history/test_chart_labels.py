"""No label of a history's chart touches another or leaves the picture, as measured in the charts' real fonts."""

import re
import subprocess
from datetime import UTC, date, datetime, timedelta
from functools import cache
from itertools import combinations
from random import Random
from types import SimpleNamespace
from uuid import uuid4
from xml.etree import ElementTree

import numpy as np
import pytest
from django.utils import translation
from PIL import ImageFont

from screening.charts.profile import profile_map
from screening.charts.svg import Size
from screening.history import charts
from screening.history.course import Course, Period, drugs_in
from screening.history.summaries import Summary
from screening.history.timeline import MAIN_KEYS, SMALL
from tests.history.courses import add_event
from tests.history.past import visit

START = datetime(2015, 3, 2, 9, tzinfo=UTC)
HISTORIES = {
    "one morning": [0, 0.01, 0.02],
    "a few days": [0, 1, 4],
    "two months": list(range(0, 70, 7)),
    "half a year": [0, 30, 170],
    "two years and a half": list(range(0, 900, 30)),
    "ten years": list(range(0, 3700, 365)),
    "forty years": [-11000, 0, 3600],
    "300 visits": list(range(0, 3600, 12)),
    "clusters": [0, 1, 2, 3, 1000, 1001, 1002, 1002.1],
}
DRUGS = [
    "Амлодипин + валсартан + гидрохлоротиазид 10 мг + 160 мг + 12,5 мг по одной таблетке утром, после еды, длительно",
    "ЭТИЛМЕТИЛГИДРОКСИПИРИДИНА СУКЦИНАТ ШЖЩЮ " * 6,
    "Бисопролол 2,5 мг",
    "Ацетилсалициловая кислота + магния гидроксид",
    *(f"Warfarin {dose} mg" for dose in range(1, 20)),
]


@cache
def font(family, weight):
    path = subprocess.run(["fc-match", "-f", "%{file}", f"{family}:{weight}"], capture_output=True, check=True).stdout
    return ImageFont.truetype(path.decode(), 100)


def boxes(chart, family):
    """Each text with its left, top, right and bottom."""
    for text in ElementTree.fromstring(chart).findall(".//{*}text"):
        x, y, size = float(text.get("x")), float(text.get("y")), float(text.get("font-size", 12))
        width = font(family, text.get("font-weight", "regular")).getlength(text.text) * size / 100
        start = -width * {"start": 0, "middle": 0.5, "end": 1}[text.get("text-anchor")]
        up, down = 0.76 * size, 0.2 * size
        if text.get("transform"):
            yield text.text, (x - up, y - start - width, x + down, y - start)
        else:
            yield text.text, (x + start, y - up, x + start + width, y + down)


def faults(chart, family):
    width, height = map(float, ElementTree.fromstring(chart).get("viewBox").split()[2:])
    found = list(boxes(chart, family))
    cut = [text for text, (x0, y0, x1, y1) in found if x0 < -1 or y0 < -1 or x1 > width + 2 or y1 > height + 1]
    return cut + [
        (text, other)
        for (text, a), (other, b) in combinations(found, 2)
        if a[0] < b[2] + 2 and b[0] < a[2] + 2 and a[1] < b[3] and b[1] < a[3]
    ]


def course_of(days, dice):
    visits = [
        SimpleNamespace(
            recorded_at=START + timedelta(days=day),
            medication="; ".join(dice.sample(DRUGS[:4] if len(days) < 5 else DRUGS, 2)),
            systolic_mmhg=dice.randint(100, 220),
            diastolic_mmhg=dice.randint(50, 99),
            weight_kg=dice.uniform(60, 110),
        )
        for day in days
    ]
    points = [
        Summary({}, 300, id=uuid4(), recorded_at=one.recorded_at, profile=(dice.uniform(0, 100), dice.uniform(0, 100)))
        for one in visits
    ]
    starts = [dice.choice(visits).recorded_at.date() for _event in range(25)]
    events = [
        Period("illness", dice.choice(DRUGS)[:200], first, dice.choice([None, first + timedelta(days=40)]))
        for first in starts
    ]
    events.append(Period("treatment", DRUGS[0], date(1980, 1, 1), is_ongoing=True))
    return Course(visits, events, points, {point.id for point in points}), points


@pytest.mark.parametrize("language", ["ru", "en"])
@pytest.mark.parametrize("history", HISTORIES)
def test_no_labels_run_together(history, language):
    dice = Random(history)
    with translation.override(language):
        course, points = course_of(HISTORIES[history], dice)
        days = np.array([charts.day_number(point.recorded_at) for point in points])

        def series(low, high):
            return charts.IndexSeries(days, np.geomspace(low, high, len(days)), np.ones(len(days), bool))

        dates = ["03.2015", *[""] * (len(days) - 2), "12.2025"]
        drawn = [
            *course.strips,
            charts.pars_chart(series(1, 10), Size(680, 280)),
            *(charts.index_chart(key, series(0.4, 95), None, SMALL) for key in MAIN_KEYS),
            *(charts.index_chart("tp", series(low, 30_000), None, SMALL) for low in (3, 400, 20_000)),
            profile_map([point.profile for point in points], Size(340, 280), dates),
            profile_map([(99.9, 99.9)] * len(days), Size(340, 280), dates),
        ]
    assert len(course.strips) == 6
    assert [fault for chart in drawn for family in ("Inter", "DejaVu Sans") for fault in faults(chart, family)] == []


def test_a_calendar_of_any_length_keeps_at_least_two_dates_and_keeps_them_apart():
    for span in range(1, 1300, 13):
        days = np.array([738_000.0 + span, 738_000.0 + 2 * span])
        chart = charts.index_chart("hr", charts.IndexSeries(days, np.array([60, 70]), days > 0), None, SMALL)
        assert not faults(chart, "DejaVu Sans"), span
        assert sum(text.get("y") == "180" for text in ElementTree.fromstring(chart).findall("{*}text")) > 1, span


def test_the_dates_on_a_crowded_map_cover_none_of_its_points():
    dice = Random(1)
    path = [(dice.uniform(10, 90), dice.uniform(10, 90)) for _visit in range(100)]
    chart = profile_map(path, Size(340, 280), ["03.2015", *[""] * 98, "12.2025"])
    points = [(float(x), float(y)) for x, y in re.findall(r"M([\d.]+) ([\d.]+)h\.01", chart)]
    dates = [box for text, box in boxes(chart, "DejaVu Sans") if "." in text]
    assert (len(dates), len(points) > 100) == (2, True)
    assert not [(x, y) for x, y in points for x0, y0, x1, y1 in dates if x0 - 2 < x < x1 + 2 and y0 - 2 < y < y1 + 2]


def dots(chart):
    paths = (path.get("d") for path in ElementTree.fromstring(chart).findall(".//{*}path"))
    return sorted({float(step.split()[0]) for path in paths if "h.01" in path for step in path.split("M")[1:]})


def test_one_visit_stands_at_one_place_in_every_strip(clinic, patient):
    noted = {"medication": "Bisoprolol", "systolic_mmhg": 130, "diastolic_mmhg": 80, "weight_kg": 80}
    visit(clinic, patient, 400, **noted), visit(clinic, patient, 300, **noted), visit(clinic, patient, 2, **noted)
    add_event(clinic, patient, 300)
    course = clinic.operator.get(patient.get_absolute_url()).context["timeline"].course
    first, second, last = dots(course.strain)
    assert (second - first) / (last - first) == pytest.approx(100 / 398, abs=0.002)
    for chart in (course.reserve, course.pressure, course.weight, course.drugs.svg()):
        assert dots(chart) == pytest.approx([first, second, last], abs=0.5)
    assert dots(course.events.svg()) == pytest.approx([second], abs=1.5)


def test_strips_with_no_data_stay_out_of_sight_and_a_distant_event_is_only_listed(clinic, patient):
    visit(clinic, patient, 10), visit(clinic, patient, 3)
    add_event(clinic, patient, 4000, text="Measles")
    response = clinic.operator.get(patient.get_absolute_url())
    assert len(response.context["timeline"].course.strips) == 2
    assert "only in the list: 1" in response.text
    assert "Measles" in response.text


def test_what_was_noted_is_drawn_even_if_no_record_gave_a_result(clinic, patient):
    for days in (10, 3):
        visit(clinic, patient, days, rhythm={"duration_s": 90}, weight_kg=80, medication="<script>")
    response = clinic.operator.get(patient.get_absolute_url())
    assert 'aria-label="Weight, kg"' in response.text
    assert "&lt;script&gt;</text>" in response.text


def test_a_drug_is_not_drawn_across_a_visit_that_does_not_name_it(clinic, patient):
    for days, medication in ((40, "Aspirin"), (30, "aspirin."), (20, ""), (10, "Aspirin")):
        visit(clinic, patient, days, medication=medication)
    chart = clinic.operator.get(patient.get_absolute_url()).context["timeline"].course.drugs.svg()
    (track,) = ElementTree.fromstring(chart).findall("{*}g")
    first, second, _last = dots(chart)
    assert track.find("{*}path").get("d") == f"M{first} 40H{second}"


def test_a_comma_does_not_split_a_prescription():
    assert drugs_in("Индапамид 1,5 мг, утром;\r\n аспирин.\n") == ["Индапамид 1,5 мг, утром", "аспирин"]
