"""Reading and storing the value of an extra field."""

from datetime import date, datetime

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import translation

from patients.extra_values import FieldChangedError, ValueChange, parse, store_values, values_of
from patients.forms.open_choices import MAX_SUGGESTED, suggestions
from patients.models import CardValue, ExtraField
from tests.fields.making import add_field, record

TEXT, DAY, YES_NO = (ExtraField(kind=kind) for kind in ("text", "date", "yes_no"))
NUMBER = ExtraField(kind="number", unit_ru="м²", unit_en="kg", least=-50, most=5000)
LISTED = [{"code": "neg", "ru": "Отрицательный", "en": "Negative"}, {"code": "Шум"}, {"code": "Пыль", "retired": True}]
ONE, SEVERAL = (ExtraField(kind=kind, choices_json=LISTED) for kind in ("choice", "choices"))
OPEN = ExtraField(kind="choices", choices_json=LISTED, is_open=True)


@pytest.mark.parametrize(
    ("field", "typed", "value"),
    [
        (TEXT, " two\n lines\0", "two lines"),
        (TEXT, 12.0, "12"),
        (NUMBER, "36,6", 36.6),
        (NUMBER, "1\xa0200 KG", 1200.0),
        (NUMBER, "12 м²", 12.0),
        (NUMBER, "−5", -5.0),
        (NUMBER, 0, 0.0),
        (DAY, "02.03.2020", date(2020, 3, 2)),
        (DAY, "2/3/2020", date(2020, 3, 2)),
        (DAY, "2020-03-02", date(2020, 3, 2)),
        (DAY, datetime(2020, 3, 2, 10), date(2020, 3, 2)),  # noqa: DTZ001
        (YES_NO, "Да", True),
        (YES_NO, False, False),
        (ONE, "отрицательный", "neg"),
        (ONE, "NEGATIVE", "neg"),
        (SEVERAL, "шум; Negative;; ШУМ", ("Шум", "neg")),
        (OPEN, ["шум", "Холод", "холод"], ("Шум", "Холод")),
    ],
)
def test_a_typed_value_is_read_by_its_fields_kind(field, typed, value):
    read = parse(field, typed)
    assert (read, type(read)) == (value, type(value))


@pytest.mark.parametrize("field", [TEXT, NUMBER, DAY, YES_NO, ONE, OPEN])
def test_a_blank_is_no_value(field):
    assert [parse(field, blank) for blank in (None, "", " \n")] == [None] * 3


@pytest.mark.parametrize(
    ("field", "typed", "reason"),
    [
        (TEXT, "я" * 1201, "too long"),
        (TEXT, ["a", "b"], "one value only"),
        *((NUMBER, typed, "Enter a number.") for typed in ("nan", "inf", "10²", "5 g", "1,2,3", "٣", True)),
        *((NUMBER, typed, "from -50 to 5000") for typed in ("5001", "-51", "1e999")),
        *((DAY, typed, "Enter a date") for typed in ("31.02.2020", "02.03.20", "12/31/2020", "01.01.1899")),
        (YES_NO, "maybe", "yes or no"),
        (ONE, "Холод", "none of: Negative; Шум."),
        (ONE, "Пыль", "none of"),
        (ONE, ["Шум", "neg"], "one value only"),
    ],
)
def test_a_wrong_value_is_refused_with_the_reason(field, typed, reason):
    with pytest.raises(ValidationError) as refusal:
        parse(field, typed)
    assert reason in refusal.value.messages[0]


def test_a_value_that_is_no_longer_taken_stays_valid_for_whoever_had_it():
    assert parse(NUMBER, "6000", had=6000.0) == 6000
    assert parse(ONE, "пыль", had="Пыль") == "Пыль"
    assert parse(SEVERAL, ["Холод", "Шум"], had=("Холод",)) == ("Холод", "Шум")
    assert parse(OPEN, ["Negative"], had=("Negative",)) == ("Negative",)
    assert parse(OPEN, ["Холод"], had=("холод",)) == ("Холод",)


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"usual_low": 35.5, "usual_high": 37}, "от 35,5 до 37"),
        ({"usual_low": 0}, "не меньше 0"),
        ({"usual_high": 100}, "не больше 100"),
        ({"usual_high": 0, "least": 0}, "0"),
        ({}, ""),
    ],
)
def test_the_usual_range_is_put_in_words(limits, words):
    with translation.override("ru"):
        assert ExtraField(kind="number", **limits).usual_range == words


def test_storing_reports_what_changed_and_leaves_a_field_that_is_not_named(clinic, patient):
    a, b, c = (add_field(clinic.organization, key, "number") for key in "abc")
    record(patient, a=1, b=2, c=0)
    patient.typed_values = {a: 5.0, b: None}
    assert store_values([patient]) == [ValueChange(a, 1.0, 5.0), ValueChange(b, 2.0, None)]
    assert [(row.field, row.value) for row in values_of(patient)] == [(a, 5.0), (c, 0.0)]


def test_a_value_is_judged_by_the_range_of_its_day_even_if_it_is_typed_again(clinic, patient):
    add_field(clinic.organization, "heat", "number", usual_high=37)
    record(patient, heat=37)
    ExtraField.objects.update(usual_high=36)
    record(patient, heat="37,0")
    assert not CardValue.objects.get().is_unusual
    record(patient, heat=36.5)
    assert CardValue.objects.get().is_unusual


@pytest.mark.parametrize("change", [lambda fields: fields.update(unit_en="lb"), lambda fields: fields.delete()])
def test_a_value_that_was_read_before_its_field_changed_is_not_stored(clinic, patient, change):
    patient.typed_values = {add_field(clinic.organization, "load", "number", unit_en="kg"): 20.0}
    change(ExtraField.objects.all())
    with pytest.raises(FieldChangedError, match="Load"), transaction.atomic():
        store_values([patient])
    assert not CardValue.objects.exists()


def test_an_open_field_suggests_its_choices_and_then_the_clinics_own_words(clinic, other_clinic):
    for own, typed in ((clinic, ["Холод; шум", "холод", "Вибрация; neg; Пыль"]), (other_clinic, ["Жара"])):
        add_field(own.organization, "hazards", "choices", is_open=True)
        own.organization.extra_fields.update(choices_json=LISTED)
        for words in typed:
            record(own.register(), hazards=words)
    field = clinic.organization.extra_fields.get()
    assert [words.lower() for words in suggestions(field, with_recorded=True)] == [
        *("negative", "шум", "вибрация", "холод")
    ]
    assert suggestions(field, with_recorded=False) == ["Negative", "Шум"]


def test_suggestions_are_bounded_and_take_one_query(clinic, django_assert_num_queries):
    field = add_field(clinic.organization, "trade", "choice", is_open=True)
    people = [clinic.register() for _number in range(MAX_SUGGESTED + 5)]
    for number, person in enumerate(people):
        person.typed_values = {field: f"Trade {number:03}"}
    store_values(people, are_new=True)
    with django_assert_num_queries(1):
        assert suggestions(field, with_recorded=True) == [f"Trade {number:03}" for number in range(MAX_SUGGESTED)]
