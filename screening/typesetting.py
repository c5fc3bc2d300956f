"""Rendering HTML to PDF with WeasyPrint."""

import gc
import logging
import re
import threading
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from email.message import EmailMessage
from functools import cache
from typing import Any

from django.template.loader import render_to_string

_CHART = re.compile(r"<svg .*?</svg>", re.DOTALL)
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\uf8ff\ufffe\uffff]")
"""Control characters, marks that reorder text, and codes that stand for no agreed character."""
_NO_GLYPH = "\N{REPLACEMENT CHARACTER}"
_SVG_HEADERS = EmailMessage()
_SVG_HEADERS.set_type("image/svg+xml")
_ONE_AT_A_TIME = threading.Lock()
"""The lock around rendering. WeasyPrint does not promise that its font handling is safe across threads."""


class ChartError(RuntimeError):
    """A chart could not be drawn, so the document would be incomplete."""


def typeset(html: str, attachments: Mapping[str, bytes] | None = None) -> bytes:
    """Render HTML to PDF/A-3 in the style of `pdf/style.css`.

    Nothing that the HTML names is fetched, from the network or the disk. A character that no installed font has is
    printed as U+FFFD, since PDF/A forbids a font's own mark for it. Raises `ChartError` if a chart cannot be drawn.
    """
    html = _UNPRINTABLE.sub(lambda found: _printable(found[0]), html)
    pdf, missing = _render(html, attachments or {})
    if missing:
        # Only a layout shows what the fonts lack, so only a document with such a character pays for a second one.
        pdf, _missing = _render(html.translate(dict.fromkeys(missing, _NO_GLYPH)), attachments or {})
    return pdf


def _printable(character: str) -> str:
    """Return what is printed for an `_UNPRINTABLE` character. Words and numbers on its two sides stay apart."""
    if character in "\x0b\x0c\x85\u2028\u2029":
        return " \n"  # A chart drops a line end, and keeps the space.
    if character == "\x1e":  # Word's non-breaking hyphen
        return "-"
    if character == "\x1f" or "\u202a" <= character <= "\u2069":  # Word's optional hyphen, and direction marks
        return ""
    return " " if character <= "\x9f" else _NO_GLYPH


def _render(html: str, attachments: Mapping[str, bytes]) -> tuple[bytes, set[int]]:
    """Return the PDF, and the code points that no font had."""
    # Imported here because it takes two seconds, which most requests and commands need not pay.
    import weasyprint

    files = [
        weasyprint.Attachment(string=content, name=name, relationship="Data") for name, content in attachments.items()
    ]
    html, fetcher = _with_charts_apart(html)
    with _ONE_AT_A_TIME, _collector_paused(), _faults_noted() as faults:
        pdf: bytes = weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf(
            pdf_variant="pdf/a-3b", attachments=files, stylesheets=[_style()], font_config=_fonts(), finisher=_compress
        )
    if faults.charts:
        raise ChartError(f"Could not draw {', '.join(faults.charts)}.")
    return pdf, faults.code_points


class _Faults(logging.Filter):
    """The charts and characters that WeasyPrint could not draw. It tells of them only in its log, and carries on."""

    def __init__(self) -> None:
        super().__init__()
        self.charts: list[str] = []
        self.code_points: set[int] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        subject = str(record.args[0]) if isinstance(record.args, tuple) and record.args else ""
        if str(record.msg).startswith(".notdef glyph"):
            self.code_points.add(ord(subject))
            return False  # It is dealt with, and may be a letter of a person's name.
        if record.levelno >= logging.ERROR and subject.startswith("chart:"):
            self.charts.append(subject)
        return True


@contextmanager
def _faults_noted() -> Iterator[_Faults]:
    """Listen to WeasyPrint's log, whatever level the installation has set."""
    logger, faults = logging.getLogger("weasyprint"), _Faults()
    level = logger.level
    logger.setLevel(min(logger.getEffectiveLevel(), logging.WARNING))
    logger.addFilter(faults)
    try:
        yield faults
    finally:
        logger.removeFilter(faults)
        logger.setLevel(level)


def _with_charts_apart(html: str) -> tuple[str, object]:
    """Return the HTML with an <img> for each SVG chart, and a fetcher of those charts and of data addresses alone.

    So the charts bypass the HTML parser and the style sheet, which would take a fifth of the time.
    """
    import weasyprint

    charts: dict[str, bytes] = {}

    def as_image(chart: re.Match[str]) -> str:
        address = f"chart:{len(charts)}"
        charts[address] = chart[0].encode()
        return f'<img class="chart" src="{address}" alt="">'

    class ChartFetcher(weasyprint.URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: object = None) -> object:
            if url in charts:
                return weasyprint.urls.URLFetcherResponse(url, charts[url], _SVG_HEADERS)
            return super().fetch(url, headers)

    return _CHART.sub(as_image, html), ChartFetcher(allowed_protocols={"data"})


def _compress(document: object, pdf: Any) -> None:
    """Compress the streams once. Left to itself, pydyf does it at the slowest level, and again for the file's id."""
    for stream in pdf.objects:
        if getattr(stream, "compress", False):
            stream.compress = False
            content = stream.data.partition(b"\nstream\n")[2].removesuffix(b"\nendstream")
            stream.stream = [zlib.compress(content)]
            stream.extra["Filter"] = "/FlateDecode"


@cache
def _style() -> object:
    import weasyprint

    return weasyprint.CSS(string=render_to_string("pdf/style.css"), font_config=_fonts())


@cache
def _fonts() -> object:
    from weasyprint.text.fonts import FontConfiguration

    return FontConfiguration()


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause garbage collection: a layout makes so many objects that it would walk the whole heap several times."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
        gc.collect(1)
