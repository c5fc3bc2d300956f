"""The REST API for other programs, its tokens, and the FHIR export."""
