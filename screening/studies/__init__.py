"""Comparing groups and visits over a selection of examinations."""
