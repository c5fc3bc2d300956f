"""SVG elements, the palette, and the sizes of charts on screen and on paper.

Looks are set by attributes, so a page and a PDF draw the same picture.
"""

import html
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from django.utils.safestring import SafeString

INK = "#1b2433"
MUTED = "#5a6577"
RULE = "#d9dee6"
WASH = "#f1f4f8"
ACCENT = "#1f4f8f"
ACCENT_MID = "#8fadd6"
ACCENT_PALE = "#dbe6f5"
WHITE = "#ffffff"
ZONE_COLOURS = {"green": "#237a48", "yellow": "#f0b400", "red": "#c22b2b"}
ZONE_TINTS = {"green": "#d5ecdd", "yellow": "#fcefc2", "red": "#f6d7d7"}
ON_ZONE = {"green": WHITE, "yellow": INK, "red": WHITE}
FONT = "Inter, 'Segoe UI', 'DejaVu Sans', sans-serif"


class Size(NamedTuple):
    width: int
    height: int


def element(name: str, *children: str, **attributes: object) -> SafeString:
    """Return the markup of an SVG element.

    Children that are not elements themselves are escaped. `stroke_width` becomes `stroke-width`.
    """
    # Django's own `escape` allows for lazy texts, which makes it the dearest part of a page of charts.
    written = "".join(
        f' {key.replace("_", "-")}="{round(value, 2) if isinstance(value, float) else html.escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    inside = "".join(child if isinstance(child, SafeString) else html.escape(str(child)) for child in children)
    return SafeString(f"<{name}{written}>{inside}</{name}>")


def label(text: str, x: float, y: float, anchor: str = "middle", **attributes: object) -> SafeString:
    return element("text", text, x=x, y=y, text_anchor=anchor, **{"fill": MUTED, **attributes})


def picture(description: str, size: Size, parts: Iterable[str], *, is_indicator: bool = False) -> SafeString:
    """Return a whole `<svg>` image, with the description as its accessible name.

    A page offers to save any but an indicator, such as the traffic light. The file is named by the description up to
    its first colon, so what users have typed goes after one.
    """
    return element(
        "svg",
        *parts,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {size.width} {size.height}",
        role="img",
        aria_label=description,
        data_indicator="" if is_indicator else None,
        font_family=FONT,
        font_size=12,
    )


@dataclass(frozen=True)
class Layout:
    """The three sizes of chart for one medium."""

    wide: Size
    strip: Size
    small: Size


SCREEN = Layout(wide=Size(1040, 220), strip=Size(1040, 160), small=Size(340, 260))
PAPER = Layout(wide=Size(920, 150), strip=Size(920, 130), small=Size(228, 180))
