"""Where the public recordings are."""

import os
from pathlib import Path

REFERENCE_DATA = Path(os.environ.get("RITMSCREEN_REFERENCE_DATA") or Path(__file__).parents[2] / "shared" / "data")
