"""Occupational health: pre-shift and post-shift checks, their decisions and journal, and periodic examinations."""
