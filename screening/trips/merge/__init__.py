"""Merging a return package into the clinic, by comparing each row with what the laptop held in the last one merged."""
