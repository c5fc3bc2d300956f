"""The sizes of the charts on a screen and on paper."""

from dataclasses import dataclass

from screening.charts.svg import Size


@dataclass(frozen=True)
class Layout:
    wide: Size
    strip: Size
    small: Size


SCREEN = Layout(wide=Size(1040, 220), strip=Size(1040, 160), small=Size(340, 260))
PAPER = Layout(wide=Size(920, 150), strip=Size(920, 130), small=Size(228, 180))
