"""Rendering HTML to PDF with WeasyPrint."""

import base64
import gc
import re
import threading
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any

from django.template.loader import render_to_string

_CHART = re.compile(r"<svg .*?</svg>", re.DOTALL)
_ONE_AT_A_TIME = threading.Lock()
"""The lock around rendering. WeasyPrint does not promise that its font handling is safe across threads."""


def typeset(html: str, attachments: Mapping[str, bytes] | None = None) -> bytes:
    """Render HTML to PDF/A-3 in the style of `pdf/style.css`.

    Nothing that the HTML names is fetched, from the network or the disk.
    """
    # Imported here because it takes two seconds, which most requests and commands need not pay.
    import weasyprint

    files = [
        weasyprint.Attachment(string=content, name=name, relationship="Data")
        for name, content in (attachments or {}).items()
    ]
    html = _CHART.sub(_as_image, html)
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"})
    with _ONE_AT_A_TIME, _collector_paused():
        pdf: bytes = weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf(
            pdf_variant="pdf/a-3b", attachments=files, stylesheets=[_style()], font_config=_fonts(), finisher=_compress
        )
    return pdf


def _as_image(chart: re.Match[str]) -> str:
    """Return an SVG chart as an <img>, to bypass the HTML parser and style sheet, which take a fifth of the time."""
    return f'<img class="chart" src="data:image/svg+xml;base64,{base64.b64encode(chart[0].encode()).decode()}" alt="">'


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
