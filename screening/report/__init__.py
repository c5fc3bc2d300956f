"""A stored result as the pages and the PDF show it: verdict, tables and charts. It imports no models."""
