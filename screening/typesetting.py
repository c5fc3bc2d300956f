"""Rendering HTML to PDF with WeasyPrint."""

import gc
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
_SVG_HEADERS = EmailMessage()
_SVG_HEADERS.set_type("image/svg+xml")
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
    html, fetcher = _with_charts_apart(html)
    with _ONE_AT_A_TIME, _collector_paused():
        pdf: bytes = weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf(
            pdf_variant="pdf/a-3b", attachments=files, stylesheets=[_style()], font_config=_fonts(), finisher=_compress
        )
    return pdf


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
