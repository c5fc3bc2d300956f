from datetime import date

import numpy as np
import pytest
from django.urls import reverse

from analysis.simulation import control_file, simulate_fibrillation, simulate_rest
from screening.history.charts import CalendarAxis, LogarithmicAxis, day_number
from tests.clinic.clinic import as_file, text_of
from tests.history.past import ago, loads_whole_results, queries, visit

FIBRILLATION = as_file(simulate_fibrillation(hr=90).intervals)


def opened(clinic, patient, query=""):
    return clinic.operator.get(patient.get_absolute_url() + query)


def compared(clinic, *examinations):
    url = reverse("compare", args=[examinations[0].patient_id])
    return clinic.operator.get(url, {"of": [examination.id for examination in examinations]})


def test_the_band_at_each_date_is_the_norm_that_the_examination_itself_was_given(clinic, patient):
    visits = [visit(clinic, patient, days) for days in (5500, 2000, 3)]
    timeline = opened(clinic, patient).context["timeline"]
    medians = [timeline.norms[day_number(one.recorded_at)]["rmssd"].p50 for one in visits]
    assert medians == pytest.approx([one.analysis.result["norms"]["rmssd"]["p50"] for one in visits])
    assert medians[0] > medians[1] > medians[2]
    assert [point.plane[0] for point in timeline.points] == [one.analysis.result["reserve"]["fr"] for one in visits]


def test_a_real_change_is_named_and_a_repeat_is_not(clinic, patient):
    visit(clinic, patient, 401), visit(clinic, patient, 300)
    assert "nothing has changed by more than" in text_of(opened(clinic, patient))
    latest = visit(clinic, patient, 2, "red")
    moved = {change.label: change.direction for change in opened(clinic, patient).context["timeline"].real_changes}
    assert (moved["PARS"], moved["HR"], moved["RMSSD"]) == (1, 1, -1)
    assert "↑101" in text_of(clinic.operator.get(latest.get_absolute_url()))


def test_a_seated_record_is_a_cross_and_is_skipped_in_the_change(clinic, patient):
    lying = visit(clinic, patient, 700)
    visit(clinic, patient, 300, "yellow", posture="seated"), visit(clinic, patient, 2)
    response = opened(clinic, patient)
    assert response.context["timeline"].previous.id == lying.id
    assert "A cross is a record in another posture" in text_of(response)


def test_charts_leave_out_shift_checks_control_records_and_fibrillation_and_say_so(clinic, patient):
    charted = [visit(clinic, patient, days).id for days in (700, 300)]
    visit(clinic, patient, 200, purpose="pre_shift")
    clinic.examine(
        patient, control_file(simulate_rest(hr=60, vlf=500, lf=500, hf=500), "intervals"), recorded_at=ago(9)
    )
    clinic.examine(patient, FIBRILLATION)
    response = opened(clinic, patient)
    assert [point.id for point in response.context["timeline"].points] == charted
    assert "The latest examination has no PARS" in text_of(response)
    assert (len(response.context["rows"]), len(opened(clinic, patient, "?list=shifts").context["rows"])) == (4, 1)


def test_two_examinations_stand_side_by_side_with_the_earlier_first(clinic, patient):
    earlier, later = (
        visit(clinic, patient, 400),
        visit(clinic, patient, 3, "yellow", {"hr": 92}, medication="Bisoprolol"),
    )
    response = compared(clinic, later, earlier)
    hr = next(change for change in response.context["comparison"].main_changes if change.label == "HR")
    assert (hr.before, hr.after, hr.difference, hr.direction) == ("66", "92", "+26", 1)
    assert "The medication differs" in text_of(response)
    assert "not comparable" not in text_of(response)


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        (lambda *who: visit(*who, 3, "red", posture="seated"), "The posture differs"),
        (lambda *who: visit(*who, 3, "red", {"duration_s": 90}), "differ in length"),
        (
            lambda clinic, patient: clinic.examine(patient, FIBRILLATION, posture="supine"),
            "makes the indices unreliable",
        ),
    ],
)
def test_unlike_examinations_get_a_warning_and_no_verdict_on_change(clinic, patient, other, reason):
    response = compared(clinic, visit(clinic, patient, 400), other(clinic, patient))
    assert "not comparable" in text_of(response)
    assert reason in text_of(response)
    assert {change.direction for change in response.context["comparison"].main_changes} == {None}


def test_only_two_of_the_patients_own_examinations_are_compared(clinic, patient):
    first, second, third = (visit(clinic, patient, days) for days in (30, 20, 10))
    strangers = clinic.examine(clinic.register("Other"))
    for wrong in ([first], [first, first], [first, second, third], [first, strangers]):
        assert compared(clinic, *wrong).url == patient.get_absolute_url()
    url = reverse("compare", args=[patient.id])
    assert clinic.operator.get(url).context["comparison"].examinations == [second, third]
    assert clinic.operator.get(url, {"of": "nonsense"}).status_code == 404


def test_the_number_of_queries_is_fixed_and_none_loads_a_whole_result(clinic):
    patient = clinic.register(employer=clinic.employer)
    counts = []
    for days in ((900, 800), (700, 600, 500, 400)):
        for day in days:
            visit(clinic, patient, day), visit(clinic, patient, day - 1, purpose="pre_shift")
        pages = [queries(clinic.physician, patient.get_absolute_url() + query) for query in ("", "?list=shifts")]
        assert not any(loads_whole_results(sql) for page in pages for sql in page)
        counts.append([len(page) for page in pages])
    assert counts == [[14, 15]] * 2


@pytest.mark.parametrize(
    ("first", "last", "labels"),
    [
        (date(2019, 6, 1), date(2023, 2, 1), ["2020", "2021", "2022", "2023"]),
        (date(2025, 11, 15), date(2026, 2, 20), ["12.2025", "01.2026", "02.2026"]),
        (date(2026, 3, 1), date(2026, 3, 1), ["28.02", "01.03", "02.03"]),
    ],
)
def test_the_calendar_is_marked_at_whole_years_months_or_days(first, last, labels):
    axis = CalendarAxis.holding([first.toordinal(), last.toordinal()])
    assert [axis.write(tick) for tick in axis.ticks(6)] == labels


def test_a_logarithmic_axis_is_marked_at_round_values():
    axis = LogarithmicAxis.holding("SI", np.log10([45, 520]))
    assert [axis.write(tick) for tick in axis.ticks(6)] == ["50", "100", "200", "500"]
