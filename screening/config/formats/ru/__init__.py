"""The Russian formats."""
