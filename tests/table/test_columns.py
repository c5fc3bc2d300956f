"""The catalogue of columns, and the rows that it gives."""

import re
import statistics
from datetime import UTC, date, datetime

import pytest
from django.utils import translation

from analysis.indices import CATALOGUE
from screening.examinations.models import Analysis, Examination
from screening.report.result_paths import RESULT_PATHS
from screening.table import columns
from screening.table.columns import Kind, UnknownColumnError, catalogue, chosen, rows
from screening.tags.tagging import attach, tag_named
from tests.clinic.clinic import rr_file
from tests.table.outranked import green_under_an_alert


def everything(clinic, examination):
    known = catalogue(clinic.organization)
    (row,) = rows(Examination.objects.filter(id=examination.id), list(known.values()))
    return dict(zip(known, row, strict=True))


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_catalogue_has_every_index_and_what_the_command_line_gives(clinic, language):
    with translation.override(language):
        known = catalogue(clinic.organization)
    assert set(CATALOGUE) | (set(RESULT_PATHS) - {"source"}) <= set(known)
    assert len({column.heading for column in known.values()}) == len(known)
    for key, column in known.items():
        assert re.fullmatch("[a-z][a-z0-9_]*", key)
        assert column.meaning
        assert bool(column.labels) == (column.kind == Kind.CATEGORY)
        assert bool(re.search("[а-я]", column.meaning + column.section)) == (language == "ru"), key


def test_a_row_holds_the_card_the_conditions_and_the_result(clinic):
    person = clinic.register("Ёлкина", "Анна", sex="F", birth_date=date(1980, 6, 1), employer=clinic.employer)
    when = datetime(2020, 5, 31, 12, tzinfo=UTC)
    examination = clinic.examine(person, recorded_at=when, time_is_known=True, posture="seated", systolic_mmhg=120)
    for name in ("b", "A"):
        attach(tag_named(clinic.organization.id, "group", name), [person.id])
    row, intervals = everything(clinic, examination), [float(line) for line in rr_file().split()]
    expected = {"name": "Ёлкина Анна", "sex": "F", "age": 39, "employer": "North works", "department": None}
    expected |= {"recorded_at": when, "posture": "seated", "systolic_mmhg": 120, "medication": None, "pacemaker": 0}
    expected |= {"group": "A; b", "visit": None, "sensor": "intervals", "zone": "green", "owed": "signature"}
    assert {key: row[key] for key in expected} == expected
    assert row["count"] == len(intervals)
    assert row["mean_nn"] == pytest.approx(statistics.mean(intervals))
    assert row["sdnn_percentile"] == examination.current.result["norms"]["sdnn"]["percentile"]
    assert row["strain"] == examination.current.result["profile"]["strain"]
    for column in catalogue(clinic.organization).values():
        assert not column.labels or row[column.key] in (None, *column.labels), column.key
        assert column.identifies or not re.search(f"Ёлкина|1980|{person.id}", str(row[column.key]))
    for keys in (["sdnn"], ["provisional", "pars_withheld", "hr"], ["criterion_a", "waves_qt"]):
        assert list(rows(Examination.objects.all(), chosen(clinic.organization, keys))) == [[row[key] for key in keys]]


def test_an_unknown_time_is_not_invented_and_an_outranked_zone_is_empty(clinic):
    row = everything(clinic, green_under_an_alert(clinic))
    assert type(row["recorded_at"]) is date
    assert (row["zone"], row["pars_zone"], row["urgency"], row["owed"]) == (None, "green", "alert", "signature review")
    assert row["findings"] == "green alert:fast_run"


def test_a_withheld_score_has_its_reason_in_the_readers_language(clinic):
    examination = clinic.examine(content=rr_file(duration_s=70))
    with translation.override("ru"):
        row = everything(clinic, examination)
    assert row["pars"] is None
    assert re.match("[А-Я]", row["pars_withheld"])


def test_an_unfinished_analysis_gives_empty_cells(clinic, examination):
    Analysis.objects.update(result=None, status="running")
    row = everything(clinic, examination)
    assert (row["status"], row["hr"], row["criterion_a"], row["pars_withheld"]) == ("queued", None, None, None)


def test_rows_keep_their_order_across_chunks(clinic, monkeypatch):
    monkeypatch.setattr(columns, "CHUNK", 2)
    for name in "CAEBD":
        clinic.examine(clinic.register(name, "X"))
    found = rows(Examination.objects.order_by("-patient__last_name"), chosen(clinic.organization, ["name"]))
    assert [name[0] for (name,) in found] == list("EDCBA")


def test_an_unknown_column_is_named(clinic):
    with pytest.raises(UnknownColumnError, match="sdn, x"):
        chosen(clinic.organization, ["hr", "sdn", "x"])
