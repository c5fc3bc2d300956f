"""Bulk uploads: matching many files to the people on a roster, and filing them as examinations."""
