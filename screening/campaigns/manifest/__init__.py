"""Reading an archive's manifest, or the same entries from its files' names. Needs no database."""
