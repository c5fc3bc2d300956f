"""Public recordings that are not part of the project. Tests that need them are skipped where they are absent."""

import pytest

from benchmarks.reference import REFERENCE_DATA

needs_reference_data = pytest.mark.skipif(
    not REFERENCE_DATA.is_dir(), reason="no public recordings: set RITMSCREEN_REFERENCE_DATA to their folder"
)
