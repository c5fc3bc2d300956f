"""Estimating the width of a chart's text, so that labels can be kept apart without the font at hand."""

from itertools import accumulate

_NARROW = set(" .,:;!'|()ijlI")
_WIDE = set("mwMWжмфшщыюДЖМФШЩЫЮ%@№—…")


def text_width(text: str, font_px: float = 12) -> float:
    """Return a width in pixels that the text does not exceed in DejaVu Sans, the widest of the charts' fonts."""
    return font_px * sum(map(_ems, text))


def shortened(text: str, width_px: float, font_px: float = 12) -> str:
    """Return the text on one line, cut with an ellipsis if it is wider than this."""
    text = " ".join(text.split())
    if text_width(text, font_px) <= width_px:
        return text
    room = width_px / font_px - _ems("…")
    fitting = sum(1 for used in accumulate(map(_ems, text)) if used <= room)
    return text[:fitting].rstrip() + "…"


def wrapped(text: str, width_px: float, font_px: float = 12) -> list[str]:
    """Return the whole text in lines of this width. A word is split only if it is wider than a line."""
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}", font_px) <= width_px:
            lines[-1] += f" {word}"
            continue
        lines.append("")
        for letter in word:
            if lines[-1] and text_width(lines[-1] + letter, font_px) > width_px:
                lines.append("")
            lines[-1] += letter
    return lines


def _ems(letter: str) -> float:
    if letter in _NARROW:
        return 0.41
    if letter in _WIDE:
        return 1.1 if letter.isupper() else 1.04
    if letter > "\u052f" and letter not in "–−":
        return 1.4
    return 0.84 if letter.isupper() or not letter.isalnum() else 0.7 if letter > "z" else 0.64
