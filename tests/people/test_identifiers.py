import threading

import pytest
from django.core.exceptions import ValidationError
from django.db import connection, connections

from patients.identifiers import (
    IdentifierTakenError,
    add_identifier,
    add_identifiers,
    holders_of,
    parse_identifier,
    parse_system,
    remove_identifiers,
    system_uri,
)
from patients.models import Identifier, Patient
from patients.phones import clean_phone, phone_parts
from tests.clinic.clinic import Clinic
from tests.people.making import OTHER_SNILS, SNILS, give, numbers_of


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("11223344595", SNILS),
        (" 112 233 445–95\u00a0", SNILS),
        (11223344595.0, SNILS),
        ("920-000-002 99", "920-000-002 99"),  # 81 + 16 + 2 = 99
        ("920-000-003 00", "920-000-003 00"),  # 100
        ("920-000-004 00", "920-000-004 00"),  # 101
        ("920-000-005 01", "920-000-005 01"),  # 102
        ("996-100-000 00", "996-100-000 00"),  # 201, whose remainder is 100
        ("001-001-998 77", "001-001-998 77"),  # The last with no checksum
    ],
)
def test_a_snils_is_shown_in_one_way(typed, shown):
    assert parse_identifier("СНИЛС", typed).value == shown


@pytest.mark.parametrize(
    ("system", "typed", "cause"),
    [
        ("snils", "112-233-445 96", "checksum"),
        ("snils", "121-233-445 95", "checksum"),
        ("snils", "001-001-999 77", "checksum"),
        ("snils", "000-000-000 00", "checksum"),
        ("snils", "112-233-445", "11 digits"),
        ("snils", "112-233-445 9x", "11 digits"),
        ("policy", "7,75346E+15", "rounded"),
        ("policy", "none", "policy's number"),
        ("hospital", "б/н", "Enter the number"),
        ("hospital", "1" * 101, "too long"),
        (" - ", "17", "Name the system"),
        ("x" * 201, "17", "too long"),
    ],
)
def test_a_wrong_number_is_refused_with_its_cause(system, typed, cause):
    with pytest.raises(ValidationError, match=cause):
        parse_identifier(system, typed)


def test_what_a_spreadsheet_did_to_a_number_is_undone_or_refused():
    assert parse_identifier("snils", 8765430300, from_cell=True).value == OTHER_SNILS
    assert parse_identifier("policy", "4111111111111111", from_cell=True).key == "4111111111111111"
    for system, cell in (("policy", 4111111111111110), ("snils", 12345), ("hospital", 0), ("hospital", "n/a")):
        with pytest.raises(ValidationError):
            parse_identifier(system, cell, from_cell=True)


@pytest.mark.parametrize(
    "spellings",
    [
        ("snils", "СНИЛС", "№ СНИЛС", "urn:oid:1.2.643.100.3", "1.2.643.100.3"),
        ("policy", "Полис ОМС", "Номер полиса", "№полиса", "Policy number", "Insurance policy"),
        ("hospital", "Hospital's number", "Номер в МИС", "MRN"),
        ("Медиалог", " МЕДИАЛОГ "),
        ("https://his.example/mrn", "HTTPS://HIS.example/mrn/"),
    ],
)
def test_spellings_of_one_system_are_one_and_its_uri_reads_back(spellings):
    identifiers = [parse_identifier(spelling, SNILS) for spelling in spellings]
    assert len({identifier.pair for identifier in identifiers}) == 1
    assert parse_system(uri := system_uri(identifiers[0]))[0] == identifiers[0].system
    assert uri.isascii()
    assert uri.startswith(("urn:", "https:"))


def test_signs_and_zeros_count_in_a_hospitals_number_but_not_in_a_policy():
    assert len({parse_identifier("hospital", typed).key for typed in ("12/345", "123/45", "12345", "012345")}) == 4
    assert len({parse_identifier("policy", typed).key for typed in ("АБ № 12-34", "аб1234")}) == 1


def test_holders_are_found_in_one_query_within_the_clinic_and_the_system(
    clinic, other_clinic, patient, django_assert_num_queries
):
    give(patient, "hospital", "7")
    give(other_clinic.register(), "hospital", "8")
    give(clinic.register("Другой"), "Lab", "9")
    asked = [parse_identifier("hospital", number) for number in range(1, 3000)]
    with django_assert_num_queries(1):
        assert holders_of(clinic.organization.id, asked) == {("hospital", "7"): patient}


def test_a_taken_identifier_names_its_holder_and_nothing_is_added(clinic, patient):
    give(patient, "snils", SNILS)
    other, snils = clinic.register("Жуков"), parse_identifier("snils", SNILS)
    assert not add_identifier(patient, snils)
    with pytest.raises(IdentifierTakenError, match="SNILS 112-233-445 95 belongs to Ёлкин Пётр"):
        add_identifiers([(other, parse_identifier("policy", "1")), (other, snils)])
    with pytest.raises(IdentifierTakenError):
        add_identifiers((card, parse_identifier("policy", "2")) for card in (patient, other))
    assert Identifier.objects.count() == 1


def test_a_removed_identifier_is_noted_and_free_for_another(clinic, patient):
    give(patient, "snils", SNILS)
    remove_identifiers(patient, [parse_identifier("snils", SNILS), parse_identifier("snils", OTHER_SNILS)])
    assert [change["was"] for change in Patient.objects.get().changes] == [SNILS]
    assert numbers_of(give(clinic.register("Жуков"), "snils", SNILS)) == [f"SNILS {SNILS}"]


@pytest.mark.django_db(transaction=True)
def test_of_two_cards_that_take_one_identifier_at_once_one_gets_it():
    if connection.vendor != "postgresql":
        pytest.skip("SQLite's writers take turns.")
    clinic, together, refused = Clinic("North"), threading.Barrier(2), []

    def take(card):
        together.wait()
        try:
            give(card, "snils", SNILS)
        except IdentifierTakenError as error:
            refused.append(error.holder)
        finally:
            connections.close_all()

    threads = [threading.Thread(target=take, args=[clinic.register(name)]) for name in ("One", "Two")]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert refused == [Identifier.objects.get().patient]


@pytest.mark.parametrize(
    ("typed", "shown", "dialled"),
    [
        ("8 (912) 345-67-89", "+7 912 345-67-89", ["+79123456789"]),
        (79123456789.0, "+7 912 345-67-89", ["+79123456789"]),
        ("(912)3456789", "+7 912 345-67-89", ["+79123456789"]),
        ("89123456789 84951234567", "+7 912 345-67-89, +7 495 123-45-67", ["+79123456789", "+74951234567"]),
        ("89123456789\n2-15-40", "+7 912 345-67-89, 2-15-40", ["+79123456789", "21540"]),
        ("84951234567 доб. 12", "+7 495 123-45-67 доб. 12", ["+74951234567;ext=12"]),
        ("мама 9123456789 (после 18)", "мама +7 912 345-67-89 (после 18)", ["+79123456789"]),
        ("89123456789 (мама)", "+7 912 345-67-89 (мама)", ["+79123456789"]),
        ("+44 (0)20 7946 0958", "+44 (0)20 7946 0958", ["+442079460958"]),
        ("+998 90 123 45 67", "+998 90 123 45 67", ["+998901234567"]),
        ("8 029 123-45-67", "8 029 123-45-67", ["80291234567"]),
        ("891234567890", "891234567890", ["891234567890"]),
        (None, "", []),
    ],
)
def test_a_telephone_is_tidied_and_loses_nothing(typed, shown, dialled):
    assert clean_phone(typed) == clean_phone(shown) == shown
    assert "".join(part.text for part in phone_parts(shown)) == shown
    assert [part.uri for part in phone_parts(shown) if part.digits] == [f"tel:{number}" for number in dialled]


@pytest.mark.parametrize("typed", ["нет", "12", "123, " * 30])
def test_a_telephone_needs_a_number_and_must_fit(typed):
    with pytest.raises(ValidationError):
        clean_phone(typed)
