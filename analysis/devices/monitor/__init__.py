"""The live monitor that the operator watches. It is a guide only: the result comes from the whole capture."""

from analysis.devices.monitor.monitor import Ending, Monitor, Plan, Update
from analysis.devices.monitor.sliding import MAX_WINDOW_BEATS, MIN_WINDOW_BEATS, TRENDS, Sliding, latest_window, trend

__all__ = [
    "MAX_WINDOW_BEATS",
    "MIN_WINDOW_BEATS",
    "TRENDS",
    "Ending",
    "Monitor",
    "Plan",
    "Sliding",
    "Update",
    "latest_window",
    "trend",
]
