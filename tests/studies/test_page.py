"""Who counts in a study, its design, its warnings, and what a wrong question gets."""

from datetime import date

import numpy as np
import pytest
from django.utils import timezone

from analysis import Options
from patients.models import Action, AuditEvent, Department, Employer
from screening.examinations.analyses import request_analysis
from screening.examinations.models import Analysis, Cause, Examination
from screening.studies import entries
from screening.table.columns import catalogue
from screening.tags.models import Tag
from tests.clinic.clinic import as_file, rr_file, settled
from tests.studies.studying import StudyPage, course, examine, group_of, join
from tests.table.exporting import exported


@pytest.fixture
def two_groups(clinic):
    return group_of(clinic, "miners", [80, 84, 90]) + group_of(clinic, "control", [60, 63, 70])


def number(cell):
    return float(cell.split()[0].rstrip("†").replace("−", "-"))


def test_two_groups_are_compared_with_the_control_first(clinic, two_groups):
    page = StudyPage(clinic, by="group", index="hr")
    header, (name, control, miners, shift, *test) = page.table()
    assert header[1:6] == ["control (n = 3)", "miners (n = 3)", "Shift [95% CI]", "r", "U"]
    assert name == "HR, bpm"
    assert (number(control), number(miners), number(shift)) == pytest.approx((63, 84, 20), abs=1)
    # Two of the 20 ways to split six people are this extreme.
    assert test == ["1.00", "9", "0.100", "0.100"]
    assert shift.endswith("†")
    assert "† Too few differing values for a 95% interval." in page.text
    assert page.part("design").startswith("Independent groups")
    assert AuditEvent.objects.filter(action=Action.STUDIED).count() == 1

    turned = StudyPage(clinic, by="group", index="hr", level=["miners", "control"]).table()[1]
    assert (number(turned[3]), turned[4:6]) == (-number(shift), ["−1.00", "0"])


def test_visits_of_the_same_people_are_paired_in_the_order_of_time(clinic):
    for place, rate in enumerate([60, 64, 68, 72, 76, 80]):
        course(clinic, f"Person{place}", winter=rate, spring=rate + 3 + place)
    course(clinic, "Dropout", winter=70)
    page = StudyPage(clinic, by="visit", index=["hr", "mean_nn"])
    header, rate, _interval = page.table()
    assert header[1:3] == ["winter (n = 6)", "spring (n = 6)"]
    # All six rose: 2 of 64 patterns of signs, doubled for two indices.
    assert rate[4:] == ["1.00", "21", "0.031", "0.062"]
    assert page.part("design").startswith("Paired design")
    assert page.left_out == {"The person lacks a usable examination at another level": ["Dropout"]}
    assert "selected: 13 (people: 7); analysed: 12 (people: 6)" in page.part("methods")
    for untrue in ("Mann", "Friedman", "repeated", "Spectra", "norms", "by hand", "approximation", "simulated"):
        assert untrue not in page.part("methods")


def test_a_follow_up_that_most_people_missed_is_still_paired(clinic):
    for place in range(7):
        course(clinic, f"Person{place}", before=60 + place, **{"after": 75} if place < 2 else {})
    assert StudyPage(clinic, by="visit").table()[0][1:3] == ["before (n = 2)", "after (n = 2)"]
    forced = StudyPage(clinic, by="visit", design="independent")
    assert "Fewer than two people count in: after." in forced.text
    assert "You chose this design." in forced.text


def test_visits_keep_each_persons_order_when_only_the_early_ones_came_back(clinic):
    for place in range(2):
        course(clinic, f"Early{place}", winter=60, spring=70 + place)
    for place in range(3):
        examine(clinic, clinic.register(f"Late{place}"), visit="winter", month=12)
    assert StudyPage(clinic, by="visit").table()[0][1:3] == ["winter (n = 2)", "spring (n = 2)"]


def test_three_visits_get_friedmans_test_and_every_pair(clinic):
    for place in range(3):
        course(clinic, f"Person{place}", first=60 + place, second=70 + 2 * place, third=80 + 4 * place)
    page = StudyPage(clinic, by="visit", index="hr")
    effect, statistic, p, _holm = page.table()[1][4:]
    # Full agreement gives n(k - 1) = 6, and p = exp(-3).
    assert (number(effect), statistic, p) == (1, "6.00", "0.0498")
    assert [(row[1], *row[-2:]) for row in page.table(2)[1:]] == [
        (pair, "0.250", "0.750") for pair in ("second − first", "third − first", "third − second")
    ]


def test_each_examination_left_out_has_its_reason(clinic, two_groups):
    def member(name, card=None, **details):
        person = clinic.register(name, **card or {})
        join(clinic, person, "miners")
        return examine(clinic, person, **details)

    Examination.objects.filter(id=member("Annulled").id).update(annulled_at=timezone.now())
    Examination.objects.filter(id=member("Simulated").id).update(simulated=True)
    member("Paced", {"has_pacemaker": True})
    member("Irregular", content=as_file(np.random.default_rng(0).uniform(450, 1100, 400)))
    member("Flat", content=as_file([800] * 400))
    join(clinic, member("Both").patient, "control")
    examine(clinic, clinic.register("Untagged"))
    group_of(clinic, "a single person", [70])
    examine(clinic, two_groups[0], 100, month=2)
    stopped = {"failed": member("Failed"), "queued": member("Pending")}
    for status, examination in stopped.items():
        Analysis.objects.filter(id=examination.current_id).update(status=status, result=None)

    page = StudyPage(clinic, by="group", index="hr")
    assert page.table()[0][1:3] == ["control (n = 3)", "miners (n = 3)"]
    left_out = page.left_out
    assert len(left_out.pop("At a level that is not compared")) == 1
    assert left_out == {
        "Annulled as a mistake": ["Annulled"],
        "Still being analysed": ["Pending"],
        "The analysis failed": ["Failed"],
        "Simulated, among real records": ["Simulated"],
        "A pacemaker, a transplanted heart or permanent atrial fibrillation": ["Paced"],
        "An irregular rhythm, or frequent premature beats or a run of them": ["Irregular"],
        "Unusable quality": ["Flat"],
        "No value of what is compared": ["Untagged"],
        "Belongs to more than one of the compared levels": ["Both"],
        "A repeat: another of the person's examinations counts": [two_groups[0].last_name],
    }
    assert "the figures will change" in page.part("cautions")
    assert "the earliest usable one was taken" in page.part("methods")
    latest = StudyPage(clinic, by="group", index="hr", repeats="latest")
    assert [number(one.table()[1][2]) for one in (page, latest)] == pytest.approx([84, 90], abs=1)


def test_a_withheld_index_drops_the_pair_from_that_index_only(clinic):
    for place in range(3):
        course(clinic, f"Person{place}", before=60 + place, after=70 + place)
    short = course(clinic, "Short", before=65)
    examine(clinic, short, visit="after", month=2, content=rr_file(duration_s=100))
    page = StudyPage(clinic, by="visit", index=["hr", "tp", "hr_rise"])
    header, rate, power = page.table()
    assert header[1] == "before (n = 4)"
    assert ["n = 3" in cell for cell in (*rate[1:3], *power[1:3])] == [False, False, True, True]
    assert page.left_out["Examinations with no value of TP, ms²"] == ["Short"]
    assert "Some people have no value of: TP. The record is too short: at least 270 s are needed." in page.text
    assert "Not compared, for lack of values: Rise in heart rate." in page.text
    assert "(m = 2)" in page.text


def test_unlike_groups_get_warnings_and_the_offer_of_percentiles(clinic):
    group_of(clinic, "young", [60, 65, 70], card={"birth_date": date(2000, 1, 1), "sex": "F"}, posture="supine")
    group_of(clinic, "old", [62, 67, 72], card={"birth_date": date(1960, 1, 1)}, posture="seated")
    Examination.objects.filter(posture="seated").update(sensor="ppg")
    older = Analysis.objects.first()
    older.result["versions"] |= {"algorithm": "0", "norms": "0"}
    older.save()
    page = StudyPage(clinic, by="group", index="sdnn")
    for warning in ("medians, years: 40", "in sex", "in posture", "in sensor", "versions of the algorithm"):
        assert warning in page.part("cautions")
    percentiles = page.follow("Compare percentiles")
    assert "SDNN, percentile" in percentiles.text
    assert "different norms" in percentiles.text
    assert "in posture" not in StudyPage(clinic, by="posture").part("cautions")


def test_like_groups_get_no_warning(clinic):
    group_of(clinic, "one", [60, 62, 64, 66, 68])
    group_of(clinic, "two", [61, 63, 65, 67, 69])
    assert StudyPage(clinic, by="group").part("cautions") == ""


def test_a_change_of_posture_or_length_between_visits_is_a_warning(clinic):
    for place, posture in enumerate(["", "", "standing"]):
        person = course(clinic, f"Person{place}", before=60)
        examine(clinic, person, visit="after", month=2, posture=posture, content=rr_file(seed=place, duration_s=150))
    cautions = StudyPage(clinic, by="visit").part("cautions")
    assert "differ in posture. People in whom it is not the same at every level: 1." in cautions
    assert "differ in the analysed length" in cautions


def test_a_number_needs_a_cut_and_the_cut_begins_the_upper_level(clinic):
    for age in range(30, 40):
        examine(clinic, clinic.register(f"Aged{age}", birth_date=date(2024 - age, 1, 1)), 31 + age)
    assert "“Age, years” has many values. Say where to cut it" in StudyPage(clinic, by="age").text
    header = StudyPage(clinic, by="age", cut="36,5; 33").table()[0]
    assert header[1:4] == ["Age < 33 years (n = 3)", "Age ≥ 33, < 36.5 years (n = 4)", "Age ≥ 36.5 years (n = 3)"]
    assert header[5] == "H(2)"
    assert "derived from the indices" in StudyPage(clinic, by="hr", cut="66").part("cautions")


def test_two_employers_departments_of_one_name_are_two_levels(clinic):
    for name in ("Mine", "Plant"):
        employer = Employer.objects.create(organization=clinic.organization, name=name)
        card = {"employer": employer, "department": Department.objects.create(employer=employer, name="Shop 1")}
        group_of(clinic, "all", [60, 70], card=card)
    assert StudyPage(clinic, by="department").table()[0][1:3] == ["Shop 1 (Mine) (n = 2)", "Shop 1 (Plant) (n = 2)"]


def test_the_selection_narrows_the_study_and_stays_in_its_form(clinic, other_clinic, two_groups):
    group_of(clinic, "miners", [70], card={"sex": "F"})
    group_of(other_clinic, "miners", [70])
    page = StudyPage(clinic, by="group", sex="M")
    assert page.table()[0][2] == "miners (n = 3)"
    sent = page.tree.get_element_by_id("question").form_values()
    assert {("sex", "M"), ("level", "control"), ("index", "lf_hf")} <= set(sent)
    assert Tag.objects.filter(name="miners").count() == 2
    assert (
        "Fewer than two people count in: Female"
        in StudyPage(clinic, by="sex", levels_of="group:", level="control").text
    )


def test_a_wrong_question_gets_its_reason(clinic, two_groups, monkeypatch):
    for query, reason in [
        ({"by": "name"}, "Select a valid choice"),
        ({"by": "sex"}, "“Sex” has fewer than two values here"),
        ({"by": "group", "index": "nothing"}, "Indices: Select a valid choice"),
        ({"by": "group", "index": "hr_rise"}, "Too few people have values"),
        ({"by": "group", "level": ["control", "gone"]}, "no longer has this level: gone"),
        ({"by": "group", "level": ["control", "control"]}, "Choose from 2 to 8 levels"),
        ({"by": "group", "date_from": "soon"}, "Enter a valid date"),
        ({"by": "age", "cut": "nan"}, "Write the cuts like this: 30; 50"),
        ({"by": "recorded_at", "cut": "40"}, "Write the cuts like this: 01.03.2024"),
    ]:
        page = StudyPage(clinic, **query)
        assert reason in page.text
        assert not page.table()
    monkeypatch.setattr(entries, "MAX_EXAMINATIONS", 5)
    assert "A study takes up to 5 examinations" in StudyPage(clinic, by="group").text


def test_any_column_can_be_the_factor_and_any_number_an_index(clinic, two_groups):
    columns = [column for column in catalogue(clinic.organization).values() if not column.identifies]
    for key in {(column.section, column.kind): column.key for column in columns}.values():
        page = StudyPage(clinic, by=key, index="hr")
        assert page.table() or page.tree.xpath("//*[@role='alert'][not(@hidden)]"), key
    numbers = [column.key for column in columns if column.kind == "number" and "percentile" not in column.key]
    for start in range(0, len(numbers), 23):
        assert StudyPage(clinic, by="group", index=[*numbers[start : start + 23], "hr"]).table()


def test_visits_of_one_day_run_by_the_clock_as_in_the_export(clinic):
    for place in range(3):
        person = clinic.register(f"Person{place}")
        for hour, visit in enumerate(["warm-up", "load"], 9):
            made = examine(clinic, person, 60 + hour + place, visit=visit, time_is_known=True)
            Examination.objects.filter(id=made.id).update(recorded_at=made.recorded_at.replace(hour=hour))
    assert StudyPage(clinic, by="visit", index="hr").table()[0][1:3] == ["warm-up (n = 3)", "load (n = 3)"]
    assert [key for key in exported(clinic, layout="people")[0] if key.startswith("hr__")] == [
        "hr__warm_up",
        "hr__load",
    ]


def test_a_further_tag_does_not_push_people_out_of_the_groups_asked_for(clinic, two_groups):
    both = ["control (n = 3)", "miners (n = 3)"]
    for person in two_groups:
        join(clinic, person, "the whole cohort")
    assert StudyPage(clinic, by="group", index="hr").table()[0][1:3] == both
    for person in two_groups[2:4]:
        join(clinic, person, "night shift")
    asked = [str(tag.id) for tag in Tag.objects.filter(name__in=["control", "miners"])]
    assert StudyPage(clinic, by="group", index="hr", group=asked).table()[0][1:3] == both


def test_a_short_attempt_gives_way_to_a_full_record(clinic, two_groups):
    person = clinic.register("Retaken")
    join(clinic, person, "miners")
    for month, length_s in enumerate([70, 300, 80], 1):
        examine(clinic, person, month=month, content=rr_file(seed=month, duration_s=length_s))
    for repeats in ("", "latest"):
        page = StudyPage(clinic, by="group", index="tp", repeats=repeats)
        assert page.left_out == {"A repeat: another of the person's examinations counts": ["Retaken"] * 2}
        assert "a full record took precedence over a short one." in page.part("methods")


def test_pooled_groups_and_a_silently_chosen_visit_are_warnings(clinic):
    for place in range(4):
        join(clinic, course(clinic, f"Person{place}", before=60 + place, after=70), ["control", "treated"][place % 2])
    before, control = (str(Tag.objects.get(name=name).id) for name in ("before", "control"))
    assert "Only this visit counts: before." in StudyPage(clinic, by="group").part("cautions")
    assert "visit" not in StudyPage(clinic, by="group", visit=before).part("cautions")
    assert "different groups" in StudyPage(clinic, by="visit").part("cautions")
    assert "different groups" not in StudyPage(clinic, by="visit", group=control).part("cautions")


def test_the_profile_counts_as_derived_from_the_indices_and_the_norms(clinic, two_groups):
    assert "norms for age and sex" in StudyPage(clinic, by="group", index="strain").part("methods")
    strains = sorted(Analysis.objects.values_list("strain", flat=True))
    assert "proves nothing" in StudyPage(clinic, by="strain", cut=strains[3]).part("cautions")


def test_an_index_with_no_percentile_is_not_passed_off_as_one(clinic, two_groups):
    page = StudyPage(clinic, by="group", index=["hr", "strain", "welch_lf"], percentiles="on")
    assert "have no percentile, and are compared as they are: LF (Welch)." in page.part("cautions")


def test_the_methods_give_the_task_forces_bands_and_unlike_ones_are_a_warning(clinic, two_groups):
    page = StudyPage(clinic, by="group", index="welch_lf")
    assert "band edges, Hz: 0; 0.04; 0.15; 0.4." in page.part("methods")
    assert "settings" not in page.part("cautions")
    changed = two_groups[0].examinations.get()
    request_analysis(changed, Cause.OPTIONS, None, options=Options(band_edges_hz=(0, 0.05, 0.2, 0.5)))
    settled(changed)
    assert "different settings" in page.reload().text
    assert "settings" not in StudyPage(clinic, by="group", index="lf").part("cautions")


def test_an_unreviewed_edit_and_typed_levels_are_warnings(clinic):
    group_of(clinic, "one", [60, 62], complaints="Seen by Dr Ivanov")
    group_of(clinic, "two", [70, 72], complaints="none")
    Examination.objects.filter(complaints="none").update(standing_json={"lowered": ["rhythm:ectopic"]})
    cautions = StudyPage(clinic, by="complaints").part("cautions")
    assert "Check that they name nobody." in cautions
    assert "no physician has reviewed that yet: 2." in cautions
    assert "name nobody" not in StudyPage(clinic, by="group").part("cautions")
