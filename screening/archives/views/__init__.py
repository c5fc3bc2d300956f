"""The pages of an archive's import."""
