"""Exporting the table as CSV, XLSX or an SPSS file."""
