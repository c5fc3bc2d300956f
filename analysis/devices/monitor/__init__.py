"""The live monitor that the operator watches. It is a guide only: the result comes from the whole capture."""

from analysis.devices.monitor.monitor import Ending, Monitor, Plan, Update
from analysis.devices.monitor.sliding import FEWEST_BEATS, MOST_BEATS, TRENDS, Sliding, slide, trend

__all__ = ["FEWEST_BEATS", "MOST_BEATS", "TRENDS", "Ending", "Monitor", "Plan", "Sliding", "Update", "slide", "trend"]
