"""The pages of the table of examinations."""
