"""SVG charts for the pages and the PDF. They take arrays and parts of a result, and import no models."""
