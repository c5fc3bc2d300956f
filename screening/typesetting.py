"""HTML as a PDF."""

import threading
from collections.abc import Mapping

_ONE_AT_A_TIME = threading.Lock()
"""WeasyPrint does not promise that its font handling is safe across threads."""


def typeset(html: str, attachments: Mapping[str, bytes] | None = None) -> bytes:
    """PDF/A-3. Nothing that the HTML names is fetched, from the network or from the disk."""
    # Imported here because it takes two seconds, which most requests and commands need not pay.
    import weasyprint

    files = [
        weasyprint.Attachment(string=content, name=name, relationship="Data")
        for name, content in (attachments or {}).items()
    ]
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"})
    with _ONE_AT_A_TIME:
        pdf: bytes = weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf(
            pdf_variant="pdf/a-3b", attachments=files
        )
    return pdf
