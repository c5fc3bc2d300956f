"""`Frame`, the decoded content of one frame from a device."""

from typing import Literal, NamedTuple, TypeAlias

Contact: TypeAlias = Literal["good", "moving", "searching", "off"]
"""The signal's state as the device reports it. `off` is a finger that is out, or a strap that has left the skin."""


class Frame(NamedTuple):
    """One decoded frame. A value that the device calls invalid, or that its protocol lacks, is `None`."""

    wave: int | None = None
    contact: Contact = "good"
    pulse: int | None = None
    """The device's running average, in beats a minute. It is shown, and never analysed."""
    spo2: int | None = None
    strength: int | None = None
    bar: int | None = None
    beat: bool = False
    perfusion_pct: float | None = None
    intervals_ms: tuple[float, ...] = ()
    rate: int | None = None
    """Frames a second, where the frame itself says."""
    lost: int = 0
    """Frames that went missing before this one."""
    doubtful: int = 0
    """The number of earlier frames among which a loss of uncertain place or size lies. 0 if it is known exactly."""

    @property
    def sample(self) -> int | None:
        """The wave, if there is a pulse under the sensor."""
        return None if self.contact in ("searching", "off") else self.wave


def valid_pulse(value: int, missing: int = 255) -> int | None:
    return value if 0 < value < missing else None


def valid_spo2(value: int) -> int | None:
    return value if 0 < value <= 100 else None
