"""An examination as a FHIR R4 Bundle."""

from screening.api.fhir.report import bundle

MEDIA_TYPE = "application/fhir+json"

__all__ = ["MEDIA_TYPE", "bundle"]
