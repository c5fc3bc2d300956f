"""A clinic's extra fields as columns and filters of the table, in its exports and in saved views."""

import io
from datetime import date
from itertools import count

import openpyxl
import pytest
from django.db import connection
from django.urls import reverse
from django.utils import translation

from patients.identifiers import add_identifier, parse_identifier
from patients.models import ExtraField
from screening.examinations.models import Examination
from screening.personal_data.erasure import ErasureSummary, erase
from screening.table import paging, value_lookups
from screening.table.columns import catalogue
from screening.table.export import choices
from screening.table.models import SavedView
from screening.table.selection import Selection, SelectionError
from tests.clinic.clinic import rr_file
from tests.fields.making import add_field, record
from tests.promises.tabs import Tab, page
from tests.r_scripts import needs_r, run_r
from tests.table.exporting import call, content_of, exported
from tests.table.test_list import names, show, titles
from tests.table.test_selection import found

SEEDS = count()
TESTS = [{"code": "negative", "ru": "Отрицательный", "en": "Negative"}, {"code": "positive", "en": "Positive"}]


def person_with(clinic, name, card=None, **on_examination):
    person = clinic.register(name)
    record(person, **card or {})
    record(clinic.examine(person, rr_file(seed=next(SEEDS))), **on_examination)
    return person


@pytest.fixture
def people(clinic):
    """A field of every kind. Clara has no value in any."""
    organization = clinic.organization
    add_field(organization, "job", "choice", choices=["Driver"], is_open=True)
    add_field(organization, "hazards", "choices", choices=["Noise", "Dust"], is_open=True)
    add_field(organization, "hired", "date")
    add_field(organization, "years", "number", unit_en="s")
    add_field(organization, "heat", "number", "examination", unit_en="°C", usual_high=37)
    add_field(organization, "smoked", "yes_no", "examination", unusual_codes=["yes"])
    add_field(organization, "note", "text", "examination")
    ExtraField.objects.create(
        organization=organization, key="test", name_en="Test", kind="choice", place="examination", choices_json=TESTS
    )
    anna = {"job": "Главный бухгалтер", "hazards": "Noise; Ёдкий пар", "hired": "01.02.2003", "years": "0"}
    boris = {"job": "driver", "hazards": "Dust; Noise 2", "hired": "2010-12-31", "years": "12,5"}
    return (
        person_with(clinic, "Anna", anna, heat="37,25", smoked="yes", note="=Жена Петрова, 100%", test="positive"),
        person_with(clinic, "Boris", boris, heat="36.6", smoked="no", test="negative"),
        person_with(clinic, "Clara"),
    )


@pytest.mark.usefixtures("people")
def test_each_kind_of_field_filters_the_selection(clinic):
    expected = {
        "x_job=Driver": "B",
        "x_job=главный+БУХГАЛТЕР&x_job=driver": "AB",
        "x_job=Pilot": "",
        "x_job.contains=бухг": "A",
        "x_hazards=Noise": "A",
        "x_hazards=едкий+пар&x_hazards=Dust": "AB",
        "x_hazards.contains=noise": "AB",
        "x_hazards.is=empty": "C",
        "x_hazards.is=empty&x_hazards=Dust": "",
        "x_hired.from=01.02.2003&x_hired.to=2010-12-30": "A",
        "x_hired.from=2010-12-31": "B",
        "x_years.to=0": "A",
        "x_years.from=12,5&x_years.to=12.5": "B",
        "x_heat.from=37": "A",
        "x_heat.is=unusual": "A",
        "x_heat.is=filled": "AB",
        "x_heat.is=unusual&x_heat.to=37": "",
        "x_smoked=no": "B",
        "x_smoked=no&x_smoked=yes": "AB",
        "x_smoked.is=unusual&x_job=Driver": "",
        "x_note.contains=ЖЕНА": "A",
        "x_note.contains=100%25": "A",
        "x_note.contains=_": "",
        "x_note.is=empty": "BC",
        "x_test=Отрицательный": "B",
        "x_test.contains=отриц": "B",
        "x_test=&x_heat.from=": "ABC",
    }
    assert {query: found(clinic, query) for query in expected} == expected
    for query, wanted in expected.items():
        assert "".join(sorted(name[0] for name in names(Tab(clinic.operator, f"/examinations/?{query}")))) == wanted
        assert found(clinic, Selection.of(clinic.staff["physician"], query).query) == wanted


@pytest.mark.usefixtures("people")
def test_a_filter_that_cannot_be_applied_says_why(clinic, other_clinic):
    add_field(other_clinic.organization, "theirs", "yes_no")
    refused = {
        "x_heat.from=hot": "Enter a number",
        "x_heat.from=nan": "Enter a number",
        "x_heat.from=38&x_heat.to=37": "ends before it begins",
        "x_heat.from=1&x_heat.from=2": "one value only",
        "x_hired.to=31.02.2020": "valid date",
        "x_test=positiv": "positiv is not one of",
        "x_note.contains=a%00": "Null characters",
        "x_note.is=usual": "usual is not one of",
        f"x_job={'a' * 3000}": "fewer or shorter",
        "x_heat=37": "no such filter: x_heat",
        "x_theirs=yes": "no such filter: x_theirs",
    }
    for query, why in refused.items():
        with pytest.raises(SelectionError, match=why):
            Selection.of(clinic.staff["physician"], query)
        assert clinic.physician.get(f"/examinations/?{query}").status_code == (200 if "no such" in why else 400)
    assert call(clinic, **{"x_heat.form": 37}).status_code == 422


@pytest.mark.usefixtures("people")
def test_a_changed_field_still_finds_what_was_recorded(clinic):
    ExtraField.objects.filter(key="heat").update(usual_high=38, most=37, retired=True)
    ExtraField.objects.filter(key="job").update(is_open=False)
    assert found(clinic, "x_heat.is=unusual") == found(clinic, "x_heat.from=37.1") == "A"
    assert found(clinic, "x_job=Главный бухгалтер") == "A"
    assert [row["x_job"] for row in exported(clinic, columns="x_job")] == ["", "Driver", "(rare)"]
    add_field(clinic.organization, "unused", retired=True)
    assert ("x_heat" in catalogue(clinic.organization), "x_unused" in catalogue(clinic.organization)) == (True, False)


@pytest.mark.usefixtures("people")
def test_phrases_keep_typed_words_and_dates_to_those_who_see_names(clinic):
    query = "x_job=Driver&x_job=Мэр&x_hired.from=2003-02-01&x_heat.from=37,5&x_heat.is=unusual&x_note.contains=Петров"
    selection = Selection.of(clinic.staff["physician"], query)
    assert selection.describe() == [
        "Job: Driver, not disclosed",
        "Hired, from: not disclosed",
        "Heat, from: 37.5 °C",
        "Heat: out of the usual range",
        "Note, contains: not disclosed",
    ]
    assert selection.describe(names=True)[::4] == ["Job: Driver, Мэр", "Note, contains: Петров"]


def test_a_plain_clinic_sees_nothing_of_extra_fields(clinic, examination):
    for panel in ("filters", "columns"):
        assert "Extra fields" not in page(clinic.operator, "examinations", panel=panel).text


@pytest.mark.usefixtures("people")
def test_the_page_filters_shows_and_sorts_them(clinic):
    panel = page(clinic.operator, "examinations").follow("Filters")
    assert not panel.tree.xpath("//details[summary='Extra fields']/@open")
    assert panel.tree.xpath("//input[@name='x_hazards']/@value") == ["Noise", "Dust", "Noise 2", "Ёдкий пар"]
    narrowed = show(panel, x_hazards=["едкий пар", "Dust"], **{"x_heat.from": "0", "x_years.is": "filled"})
    again = narrowed.follow("Filters")
    assert again.tree.xpath("//details[summary='Extra fields'][@open]//input[@checked]/@value") == ["Dust", "едкий пар"]
    assert names(show(again)) == ["Boris", "Anna"]

    chosen = show(page(clinic.operator, "examinations").follow("Columns"), columns=["x_job", "x_hazards", "x_heat"])
    assert titles(chosen) == ["Date", "Patient", "Result", "Job", "Hazards", "Heat"]
    cells = [cell.text_content() for cell in chosen.tree.xpath("//tbody/tr[3]/td[@data-label]")]
    assert cells == ["Главный бухгалтер", "Noise; Ёдкий пар", "▲\u00a037.25"]
    assert names(chosen.follow("Heat")) == names(chosen.follow("Job")) == ["Boris", "Anna", "Clara"]
    assert names(page(clinic.operator, "examinations", sort="-x_hired")) == ["Boris", "Anna", "Clara"]


def test_fields_of_one_name_have_titles_of_their_own(clinic):
    add_field(clinic.organization, "one", name_en="Shift")
    add_field(clinic.organization, "two", place="examination", name_en="shift")
    add_field(clinic.organization, "age", "number")
    add_field(clinic.organization, "years", "number", unit_en="s")
    own = [column.heading for column in catalogue(clinic.organization).values() if column.extra]
    assert own == ["Shift (one)", "Age (age)", "Years, s", "shift (two)"]


def test_a_named_export_holds_every_value_the_telephone_and_the_identifiers(clinic, people):
    anna = people[0]
    anna.phone = "8 900 123-45-67"
    anna.save()
    for system, number in (("snils", "11223344595"), ("Pass", "A/7"), ("Library", "12")):
        add_identifier(anna, parse_identifier(system, number))
    clara, boris, row = exported(clinic, names=True)
    assert {key: value for key, value in row.items() if key.startswith("x_")} == {
        "x_job": "Главный бухгалтер",
        "x_hazards": "Noise; Ёдкий пар",
        "x_hazards_noise": "1",
        "x_hazards_dust": "0",
        "x_hazards_noise_2": "0",
        "x_hazards_едкий_пар": "1",
        "x_hired": "2003-02-01",
        "x_years": "0.0",
        "x_heat": "37.25",
        "x_smoked": "1",
        "x_note": "'=Жена Петрова, 100%",
        "x_test": "positive",
    }
    assert (row["phone"], row["snils"], row["policy"]) == ("8 900 123-45-67", "112-233-445 95", "")
    assert row["other_identifiers"] == "Library 12; Pass A/7"
    assert (boris["x_smoked"], boris["x_hazards_noise"]) == ("0", "0")
    assert {value for key, value in clara.items() if key.startswith("x_")} == {""}

    asked = {"columns": "x_hired,x_heat,x_test", "x_smoked": "no", "format": "xlsx", "words": True, "names": True}
    book = openpyxl.load_workbook(io.BytesIO(content_of(call(clinic, "ru", **asked))))
    header, (*_person, hired, heat, test, _simulated) = book.worksheets[0].values
    assert (header[2:5], hired.date(), heat, test) == (
        ("Hired", "Heat, °C", "Test"),
        date(2010, 12, 31),
        36.6,
        "Отрицательный",
    )


@pytest.mark.usefixtures("people")
def test_a_pseudonymous_export_holds_typed_words_only_if_five_people_share_them(clinic):
    for spelling in ("Сварщик", "сварщик", "Сварщик", "Сварщик"):
        welder = person_with(clinic, "Welder", {"job": spelling, "hazards": "Дым"})
    clinic.examine(welder, rr_file(seed=next(SEEDS)))
    for kind in ("csv", "sav"):
        content = content_of(call(clinic, format=kind, **{"x_job.contains": "щик"})).decode(errors="ignore").lower()
        assert "щик" not in content
        assert "дым" not in content

    person_with(clinic, "Welder", {"job": "СВАРЩИК", "hazards": "дым; Dust"})
    table = exported(clinic, sort="x_job")
    assert [row["x_job"] for row in table] == ["Driver", *["Сварщик"] * 6, "(rare)", ""]
    assert not {"x_note", "x_hired", "phone", "snils", "policy", "hospital", "other_identifiers"} & set(table[0])
    assert {key: value for key, value in table[7].items() if "hazards" in key} == {
        "x_hazards": "Noise; (a rare answer)",
        "x_hazards_noise": "1",
        "x_hazards_dust": "0",
        "x_hazards_дым": "0",
        "x_hazards_other": "1",
    }
    codebook = {row["name"]: row for row in exported(clinic, codebook=True)}
    assert codebook["x_job"]["values"] == "Driver = Driver; Сварщик = Сварщик; (rare) = (a rare answer)"
    assert "fewer than 5 people" in codebook["x_job"]["meaning"]
    assert call(clinic, columns="x_note").status_code == call(clinic, sort="x_hired").status_code == 422


@pytest.mark.usefixtures("people")
def test_choices_beyond_the_limit_share_a_column_and_none_takes_another_fields_key(clinic, monkeypatch):
    monkeypatch.setattr(choices, "MAX_WORD_COLUMNS", 0)
    add_field(clinic.organization, "hazards_dust", "number")
    row = exported(clinic, names=True, columns="x_hazards,x_hazards_dust")[1]
    assert list(row.items())[2:-1] == [
        ("x_hazards", "Dust; Noise 2"),
        ("x_hazards_noise", "0"),
        ("x_hazards_dust_2", "1"),
        ("x_hazards_other", "1"),
        ("x_hazards_dust", ""),
    ]


def test_a_row_for_each_person_has_the_card_once_and_each_visits_values(clinic, people):
    record(clinic.examine(people[0], rr_file(seed=next(SEEDS))), heat="36")
    anna = exported(clinic, layout="people", names=True, columns="x_hazards,x_heat")[0]
    assert (anna["x_hazards_noise"], anna["x_heat__v1"], anna["x_heat__v2"]) == ("1", "37.25", "36.0")


@needs_r
@pytest.mark.usefixtures("people")
def test_r_reads_them_from_the_spss_file(clinic, tmp_path):
    (file := tmp_path / "table.sav").write_bytes(content_of(call(clinic, format="sav", names=True)))
    script = f"""d <- haven::as_factor(haven::read_sav("{file}"))[3, ]
    cat(as.character(d$x_job), as.character(d$x_hazards_noise), format(d$x_hired), d$x_heat, sep = "|")"""
    assert run_r(script) == ["Главный бухгалтер|Yes|2003-02-01|37.25"]


def save_views(clinic, views):
    for name, query in views.items():
        clinic.operator.post(f"{reverse('table-view-save')}?{query}", {"name": name})
    assert SavedView.objects.count() == len(views)


@pytest.mark.usefixtures("people")
def test_a_view_opens_after_its_field_is_deleted_and_says_what_is_not_applied(clinic):
    field = add_field(clinic.organization, "gone", "yes_no")
    save_views(clinic, {"old": "x_gone=yes&x_heat.is=filled&columns=x_gone,x_heat&sort=x_gone"})
    field.delete()
    opened = page(clinic.operator, "examinations").follow("old")
    assert (names(opened), titles(opened)[3]) == (["Boris", "Anna"], "Heat")
    assert "not applied, because the clinic has no such field: x_gone" in opened.text
    assert clinic.physician.get(f"{reverse('table-export')}?x_gone=yes").status_code == 400


def test_erasure_takes_the_views_that_hold_what_only_that_person_had(clinic, people):
    staying = {"listed": "x_hazards=Noise", "range": "x_heat.from=37", "shared": "x_hazards.contains=noise"}
    staying |= {"nobody's": "x_note.contains=кашель", "unusual": "x_heat.is=unusual&x_hired.is=filled&x_smoked=yes"}
    going = {"text": "x_note.contains=петрова", "words": "x_job=Driver&x_job=главный+бухгалтер"}
    going |= {"date": "x_hired.from=01.02.2003", "name": "x_job.contains=Anna"}
    save_views(clinic, staying | going)
    erase(people[0], clinic.staff["administrator"], ErasureSummary.of(people[0]).revision_token, with_conclusions=True)
    assert {view.name for view in SavedView.objects.all()} == set(staying)


@pytest.mark.usefixtures("people")
def test_their_words_are_in_the_readers_language(clinic):
    with translation.override("ru"):
        assert catalogue(clinic.organization)["x_test"].labels["negative"] == "Отрицательный"
        phrases = Selection.of(clinic.staff["physician"], "x_heat.to=36.6&x_test=negative").describe()
    assert phrases == ["Test: Отрицательный", "Heat, до: 36,6 °C"]


@pytest.mark.skipif(connection.vendor != "postgresql", reason="Only PostgreSQL has a choice of plans.")
@pytest.mark.parametrize(("few", "many", "combinations"), [(1000, 2000, 1000), (0, 2000, 1), (0, 0, 1000)])
@pytest.mark.usefixtures("people")
def test_every_plan_of_a_page_finds_the_same_examinations(clinic, monkeypatch, few, many, combinations):
    monkeypatch.setattr(value_lookups, "MAX_COMBINATIONS", combinations)
    for place, holder in value_lookups._HOLDERS.items():
        monkeypatch.setitem(value_lookups._HOLDERS, place, holder._replace(few=few, many=many, sampled_one_in=2))
    add_field(clinic.organization, "signs", "choices", "examination", choices=["Cough", "Cough at night", "Tremor"])
    for name, signs in (("Anna", "Tremor; Cough"), ("Boris", "Cough at night")):
        record(Examination.objects.get(patient__last_name=name), signs=signs)
    expected = {
        "x_signs=Cough": ["Anna"],
        "x_signs.contains=cough&x_job=Driver": ["Boris"],
        "x_signs.contains=nothing": [],
        "x_heat.from=37&x_hazards=Noise": ["Anna"],
        "x_job.is=empty&x_signs.is=empty": ["Clara"],
    }
    assert {query: names(Tab(clinic.operator, f"/examinations/?{query}")) for query in expected} == expected


@pytest.mark.usefixtures("people")
def test_a_filter_with_no_index_among_very_many_examinations_is_counted_less_far(clinic, monkeypatch):
    monkeypatch.setattr(paging, "ROWS_A_PAGE", 1)
    monkeypatch.setattr(paging, "MAX_SLOWLY_COUNTED", 1)
    assert "Found: 2" in Tab(clinic.operator, "/examinations/?x_note.is=empty").text
    monkeypatch.setattr("screening.table.selection.are_examinations_many", lambda: True)
    first = Tab(clinic.operator, "/examinations/?x_note.is=empty")
    assert ("Found: over 1" in first.text, names(first), names(first.follow("Next"))) == (True, ["Clara"], ["Boris"])
    assert "Found: 2" in Tab(clinic.operator, "/examinations/?x_heat.is=filled").text
    assert "Found: over 1" in Tab(clinic.operator, "/examinations/?x_heat.is=filled&age_from=1").text
