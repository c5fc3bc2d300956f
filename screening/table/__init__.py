"""The table of examinations: the one selection, its columns, saved views and exports."""
