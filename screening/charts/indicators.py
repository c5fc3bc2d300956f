"""Small SVG indicators: the traffic light, the PARS ladder, the percentile bar and the bar of zone shares.

Each reads without colour, by position, shape or number.
"""

from collections.abc import Mapping

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from analysis.assessment.wording import LADDER
from screening.charts import svg
from screening.charts.svg import Size, element, label, picture

GLYPHS = {"red": "m-7 -7l14 14m0 -14l-14 14", "yellow": "m0 -10v12m0 7.5v.1", "green": "m-9 1l6 6l12 -13"}


def light(zone: str | None, description: str) -> SafeString:
    """Draw a traffic light with the zone's lamp lit, or a grey one if there is no zone."""
    parts = [element("rect", width=56, height=148, rx=16, fill=svg.INK if zone else svg.RULE)]
    for place, (lamp, glyph) in enumerate(GLYPHS.items()):
        y = 28 + 46 * place
        unlit = "#465063" if zone else svg.WASH
        ring = svg.WHITE if lamp == zone else None
        fill = svg.ZONE_COLOURS[lamp] if lamp == zone else unlit
        parts.append(element("circle", cx=28, cy=y, r=19, fill=fill, stroke=ring, stroke_width=2))
        if lamp == zone:
            stroke = {"stroke": svg.ON_ZONE[lamp], "stroke_width": 4, "stroke_linecap": "round"}
            parts.append(element("path", d=f"M28 {y}{glyph}", fill="none", stroke_linejoin="round", **stroke))
    return picture(description, Size(56, 148), parts, is_indicator=True)


def ladder(score: int) -> SafeString:
    """Draw the ten steps of PARS, with this score's step marked."""
    parts = []
    for step in (LADDER[number] for number in range(1, 11)):
        left, height = 2 + 34 * (step.score - 1), 18 + 4 * step.score
        top, own = 74 - height, step.score == score
        fill = (svg.ZONE_COLOURS if own else svg.ZONE_TINTS)[step.zone]
        outline = svg.INK if own else None
        parts.append(element("rect", x=left, y=top, width=31, height=height, rx=3, fill=fill, stroke=outline))
        look = {"fill": svg.ON_ZONE[step.zone], "font_weight": 700, "font_size": 14} if own else {"fill": svg.INK}
        parts.append(label(str(step.score), left + 15.5, 68, "middle", **look))
        if own:
            parts.append(element("path", d=f"M{left + 15.5} {top - 3}l-6 -9h12z", fill=svg.INK))
    return picture(_("Step %(score)d of 10") % {"score": score}, Size(341, 76), parts, is_indicator=True)


def percentile_bar(percentile: float) -> SafeString:
    """Draw a percentile as a dot on a bar.

    The shaded band holds the middle 80% of healthy people, and the tick is their median.
    """
    parts = [
        element("rect", x=8, y=6, width=200, height=4, rx=2, fill=svg.RULE),
        element("rect", x=28, y=3, width=160, height=10, rx=2, fill=svg.ACCENT_PALE, stroke=svg.ACCENT_MID),
        element("path", d="M108 3v10", stroke=svg.ACCENT_MID),
        element("circle", cx=8 + 2.0 * percentile, cy=8, r=5.5, fill=svg.ACCENT, stroke=svg.WHITE, stroke_width=1.5),
    ]
    return picture(_("Percentile %(number)d") % {"number": round(percentile)}, Size(216, 16), parts, is_indicator=True)


def zone_bar(shares_pct: Mapping[str, float]) -> SafeString:
    """Draw the zones' shares as one bar, always green to red from the left. The figures stand beside it."""
    parts, left = [], 0.0
    for zone, colour in svg.ZONE_COLOURS.items():
        width = 2.0 * shares_pct[zone]
        parts.append(element("rect", x=left, y=1, width=width, height=12, fill=colour, stroke=svg.WHITE))
        left += width
    return picture(
        " · ".join(f"{shares_pct[zone]:.0f}%" for zone in svg.ZONE_COLOURS), Size(200, 14), parts, is_indicator=True
    )
