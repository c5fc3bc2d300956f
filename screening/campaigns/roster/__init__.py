"""Parsing an employer's staff list, in whatever layout it comes. Needs no database."""

from screening.campaigns.roster.reading import read_staff_list
from screening.campaigns.roster.staff_list import Answers, Line, ListedPerson, StaffList

__all__ = ["Answers", "Line", "ListedPerson", "StaffList", "read_staff_list"]
