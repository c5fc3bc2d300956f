"""Writing intervals as text that Kubios HRV opens, and that reads back as the same intervals and gaps."""

import re

from analysis.record import Record

_SIMULATED = re.compile(r'^[\s"]*#\s*simulated\b', re.IGNORECASE)
PULSE_LINE = "# pulse intervals"


def to_text(record: Record) -> bytes:
    """Write the raw intervals, one a line in ms. With gaps, write each interval's end time and length, in seconds."""
    lines = ["# simulated"] * record.simulated + [PULSE_LINE] * (record.source == "ppg")
    if record.gaps[1:].any():
        pairs = zip(record.times_s.tolist(), record.intervals.tolist(), strict=True)
        lines += [f"{time_s:.6f}\t{interval_ms / 1000:.6f}" for time_s, interval_ms in pairs]
    else:
        lines += [f"{interval_ms:.3f}".rstrip("0").rstrip(".") for interval_ms in record.intervals.tolist()]
    return "".join(f"{line}\r\n" for line in lines).encode("ascii")


def says_simulated(line: str) -> bool:
    return bool(_SIMULATED.match(line))
