"""Importing a clinic's old recordings, with a manifest or a pattern of file names."""
