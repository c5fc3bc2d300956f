"""Decoding the byte streams of oximeters and heart-rate straps into records."""

from analysis.devices.assembly import read_capture
from analysis.devices.protocols import PROTOCOLS

__all__ = ["PROTOCOLS", "read_capture"]
