"""The profile and the children's norms in a person's history."""

import re
from datetime import timedelta
from xml.etree import ElementTree

import pytest
from django.utils import timezone

from analysis.assessment import Scoring
from screening.charts import svg
from screening.charts.profile import profile_map
from screening.charts.reserve import reserve_plane
from screening.examinations.models import Analysis, ScoringPolicy
from screening.examinations.models.scoring import SCORING
from screening.examinations.previous import last_comparable
from screening.history.charts import day_number
from screening.history.comparison import Comparison
from tests.clinic.clinic import rr_file, text_of
from tests.history.past import ago, visit

CHILD = {"hr": 86, "vlf": 900, "lf": 1100, "hf": 1200}


def opened(clinic, patient):
    return clinic.operator.get(patient.get_absolute_url())


def aged(clinic, years):
    return clinic.register(birth_date=timezone.localdate() - timedelta(days=365 * years + 100))


def set_scoring(clinic, scoring):
    settings, author = SCORING.dump_python(scoring, mode="json"), clinic.staff["administrator"]
    ScoringPolicy.objects.create(organization=clinic.organization, version=1, settings=settings, author=author)


def as_of_an_earlier_release(examination):
    result = {key: value for key, value in examination.analysis.result.items() if key not in ("profile", "reference")}
    result["versions"] |= {"algorithm": "1", "norms": "1"}
    Analysis.objects.filter(id=examination.current_id).update(result=result, strain=None, reserve=None)


def last_dot(chart):
    """The centre of the last mark drawn, in pixels."""
    path = ElementTree.fromstring(chart).findall("{*}path")[-1].get("d")
    return tuple(map(float, re.match(r"M([\d.]+) ([\d.]+)", path).groups()))


def test_the_maps_square_spans_the_10th_to_the_90th_percentile():
    square = ElementTree.fromstring(profile_map([(50, 50)], svg.PAPER.small)).find("{*}rect")
    left, top, width, height = (float(square.get(name)) for name in ("x", "y", "width", "height"))
    assert last_dot(profile_map([(10, 90)], svg.PAPER.small)) == pytest.approx((left, top), abs=0.5)
    assert last_dot(profile_map([(90, 10)], svg.PAPER.small)) == pytest.approx((left + width, top + height), abs=0.5)


def test_the_map_keeps_the_extremes_apart_and_inside_and_uses_no_zones_colour():
    charts = [profile_map([(100 - strain, strain)], svg.PAPER.small) for strain in (90, 99, 100)]
    (_, at_90), (_, at_99), (left, at_100) = map(last_dot, charts)
    assert min(at_90 - at_99, at_99 - at_100) > 11  # The dot's diameter.
    assert (left > 52 + 5, at_100 > 18 + 5) == (True, True)  # The frame's edges, and the dot's radius.
    assert not any(colour in charts[2] for colour in (*svg.ZONE_COLOURS.values(), *svg.ZONE_TINTS.values()))
    assert all(title in charts[0] for title in ("Strain, percentile", "Reserve, percentile"))


def test_the_dates_of_two_close_points_do_not_overprint():
    texts = ElementTree.fromstring(profile_map([(50, 50), (51, 51)], svg.SCREEN.small, ["then", "now"]))
    heights = {text.text: float(text.get("y")) for text in texts.findall("{*}text")}
    assert heights["then"] - heights["now"] > 14


def test_the_released_plane_is_still_drawn():
    assert "prenosological" in reserve_plane([(1.0, -0.5)], svg.SCREEN.small)


def test_the_history_follows_the_profile_and_shows_no_age_blind_state(clinic, patient):
    visits = [visit(clinic, patient, 400), visit(clinic, patient, 3, "red")]
    response = opened(clinic, patient)
    timeline, page = response.context["timeline"], text_of(response)
    profiles = [one.analysis.result["profile"] for one in visits]
    assert [point.profile for point in timeline.points] == [(each["reserve"], each["strain"]) for each in profiles]
    band = ElementTree.fromstring(timeline.course.strain).find("{*}rect")
    top, bottom = float(band.get("y")), float(band.get("y")) + float(band.get("height"))
    assert last_dot(timeline.course.strain)[1] < top < bottom < last_dot(timeline.course.reserve)[1]
    assert timeline.profile_map in page
    assert '<td class="number">{strain:.0f}</td><td class="number">{reserve:.0f}</td>'.format(**profiles[0]) in page
    assert not re.search("prenosological|premorbid|pathological|rest on different|provisional|no strain or", page)


def test_a_calm_yellow_is_not_called_strained(clinic, patient):
    calm = {"hr": 47, "vlf": 6000, "lf": 7000, "hf": 12000}
    pars = [visit(clinic, patient, days, rhythm=calm) for days in (300, 3)][-1].analysis.result["pars"]
    assert (pars["zone"], pars["adjusted"]["parasympathetic"]) == ("yellow", True)
    for address in (patient.get_absolute_url(), "/examinations/"):
        assert not re.search("(marked|severe|functional) strain|overstrain", text_of(clinic.operator.get(address)))


def test_an_earlier_releases_result_is_explained_and_the_mixture_is_named(clinic, patient):
    as_of_an_earlier_release(visit(clinic, patient, 400))
    visit(clinic, patient, 3)
    response = opened(clinic, patient)
    assert "1 examination has no strain or reserve" in text_of(response)
    assert "rest on different versions of the algorithm and versions of the norms, so" in text_of(response)
    assert response.context["timeline"].profile_map


def test_a_history_of_earlier_results_alone_has_no_map_and_mixes_nothing(clinic, patient):
    for days in (400, 3):
        as_of_an_earlier_release(visit(clinic, patient, days))
    page = text_of(opened(clinic, patient))
    assert "2 examinations have no strain or reserve" in page
    assert not re.search("Reserve and strain|rest on different", page)


def test_two_versions_of_the_clinics_reference_are_a_mixture(clinic, patient):
    for version, days in ((1, 400), (2, 3)):
        analysis = visit(clinic, patient, days).analysis
        result = analysis.result | {"reference": {"name": "Seated", "version": version}}
        Analysis.objects.filter(id=analysis.id).update(result=result, scale="own")
    page = text_of(opened(clinic, patient))
    assert "rest on different reference groups, so" in page
    assert "bands are the built-in norms" in page


@pytest.mark.parametrize(("time_is_known", "limits"), [(True, "within one sitting"), (False, "between days")])
def test_two_records_are_one_sitting_only_if_their_times_are_known(clinic, patient, time_is_known, limits):
    for days in (0, 1):
        visit(clinic, patient, days, recorded_at=ago(3, hours=days / 6), time_is_known=time_is_known)
    assert f"more than ordinary variation {limits}" in text_of(opened(clinic, patient))


def test_a_child_has_provisional_bands_from_seven_and_is_charted_before(clinic):
    patient = aged(clinic, 9)
    visits = [visit(clinic, patient, days, rhythm=CHILD) for days in (1200, 400, 3)]
    response = opened(clinic, patient)
    timeline = response.context["timeline"]
    assert [point.id for point in timeline.alike] == [one.id for one in visits]
    assert [day_number(one.recorded_at) in timeline.norms for one in visits] == [False, True, True]
    median = timeline.norms[day_number(visits[2].recorded_at)]["hr"].p50
    assert median == pytest.approx(visits[2].analysis.result["norms"]["hr"]["p50"])
    assert "Under 18 the bands are provisional." in text_of(response)
    assert text_of(response).count("provisional norms") == 2
    assert not re.search("rest on different|no strain or", text_of(response))


def test_a_clinic_that_gives_minors_no_light_charts_their_indices_without_bands(clinic):
    set_scoring(clinic, Scoring(light_for_minors=False))
    patient = aged(clinic, 12)
    visit(clinic, patient, 400, rhythm=CHILD), visit(clinic, patient, 3, rhythm=CHILD)
    response = opened(clinic, patient)
    timeline = response.context["timeline"]
    assert (len(timeline.alike), timeline.norms, timeline.pars_chart, timeline.course.strain) == (2, {}, "", "")
    assert all(chart for _key, chart in timeline.leading_charts)
    assert "is not on the charts" not in text_of(response)


def test_the_fixed_scale_is_not_drawn_back_into_childhood(clinic):
    set_scoring(clinic, Scoring("fixed"))
    patient = aged(clinic, 18)
    visit(clinic, patient, 700, rhythm=CHILD), visit(clinic, patient, 3)
    response = opened(clinic, patient)
    assert len(set(re.findall(r"M([\d.]+ [\d.]+)h\.01", response.context["timeline"].pars_chart))) == 1
    assert "rest on different scales, so" in text_of(response)


def test_a_new_zone_and_an_unjudged_reserve_are_told_beside_ordinary_variation(clinic, patient):
    clinic.examine(patient, rr_file(), recorded_at=ago(30))
    clinic.examine(patient, rr_file("yellow"))
    text = text_of(opened(clinic, patient))
    assert "Green zone → yellow zone." in text
    assert re.search(r"The reserve \(\d+ → \S+\) has no limit between days", text)


def test_a_childs_record_gets_no_fixed_score_beside_the_adults(clinic):
    settings = SCORING.dump_python(Scoring("fixed"), mode="json")
    author = next(iter(clinic.staff.values()))
    ScoringPolicy.objects.create(organization=clinic.organization, version=1, settings=settings, author=author)
    patient = clinic.register(birth_date=timezone.localdate() - timedelta(days=18 * 366))
    child, adult = clinic.examine(patient, rr_file(seed=1), recorded_at=ago(200)), clinic.examine(patient)
    assert (child.analysis.scale, adult.analysis.scale) == ("provisional", "fixed")
    assert last_comparable(adult).score is None
    assert not Comparison(child, adult).main_changes[0].before.isdigit()
