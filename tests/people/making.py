"""Cards with identifiers, for tests."""

from patients.identifiers import add_identifier, parse_identifier

SNILS, OTHER_SNILS = "112-233-445 95", "087-654-303 00"
"""Worked by hand: the weighted sums are 95, and 202, whose remainder is 0."""


def give(patient, system, number):
    add_identifier(patient, parse_identifier(system, number))
    return patient


def numbers_of(patient):
    return sorted(identifier.words for identifier in patient.identifiers.all())
