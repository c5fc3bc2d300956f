"""Backing up a whole installation to one encrypted archive, and restoring that into either database."""
