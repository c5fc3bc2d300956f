"""Oximeters and heart-rate straps: bytes in, a record out."""

from analysis.devices.assembly import read_capture
from analysis.devices.protocols import PROTOCOLS

__all__ = ["PROTOCOLS", "read_capture"]
