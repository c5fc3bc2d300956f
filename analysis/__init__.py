"""Heart-rate-variability analysis: read a recording, then `analyze` it. Needs neither Django nor a database."""

import importlib
from typing import TYPE_CHECKING

import old_names

old_names.install()

if TYPE_CHECKING:
    from analysis.assessment import Scoring
    from analysis.beats import detect_beats
    from analysis.dynamics.functional import ProtocolError
    from analysis.indices.options import Options
    from analysis.inputs import Circumstances, Edits
    from analysis.pipeline import analyze, run_protocol
    from analysis.readers import Choices, ReadError, read
    from analysis.record import Record
    from analysis.result import Result

__all__ = [
    "Choices",
    "Circumstances",
    "Edits",
    "Options",
    "ProtocolError",
    "ReadError",
    "Record",
    "Result",
    "Scoring",
    "analyze",
    "detect_beats",
    "read",
    "run_protocol",
]

# Each name is imported on first use, so that a command which needs one part does not wait for all of SciPy.
_HOMES = {
    "Choices": "readers",
    "Circumstances": "inputs",
    "Edits": "inputs",
    "Options": "indices.options",
    "ProtocolError": "dynamics.functional",
    "ReadError": "readers",
    "Record": "record",
    "Result": "result",
    "Scoring": "assessment",
    "analyze": "pipeline",
    "detect_beats": "beats",
    "read": "readers",
    "run_protocol": "pipeline",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
