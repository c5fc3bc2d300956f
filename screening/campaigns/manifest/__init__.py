"""Reading an archive's manifest, or the same entries from its files' names. Needs no database."""

from screening.campaigns.manifest.entries import Entry, Manifest, ManifestAnswers, NamedPerson, SkippedRow
from screening.campaigns.manifest.files import locate, recordings_among
from screening.campaigns.manifest.header import FIELDS
from screening.campaigns.manifest.patterns import PLACEHOLDERS, read_paths
from screening.campaigns.manifest.reading import is_manifest, read_manifest
from screening.campaigns.manifest.suggestion import suggest_pattern
from screening.campaigns.roster.reading import LARGEST_BYTES

__all__ = [
    "FIELDS",
    "LARGEST_BYTES",
    "PLACEHOLDERS",
    "Entry",
    "Manifest",
    "ManifestAnswers",
    "NamedPerson",
    "SkippedRow",
    "is_manifest",
    "locate",
    "read_manifest",
    "read_paths",
    "recordings_among",
    "suggest_pattern",
]
