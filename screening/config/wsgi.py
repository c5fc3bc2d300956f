"""The WSGI application."""

import ctypes
import gc
import os
import sys
from collections.abc import Iterable
from importlib import import_module
from tempfile import SpooledTemporaryFile
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from analysis.readers import MAX_FILE_BYTES

BLOCK_BYTES = 2**20
LARGEST_BODY_BYTES = MAX_FILE_BYTES + BLOCK_BYTES
"""The size limit of a request's body: the largest file, and the form around it."""
_M_ARENA_MAX = -8

# glibc gives each thread a heap that keeps the most it ever held: 10 MB for every thread that has exported a table.
if sys.platform == "linux" and (_mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
    _mallopt(_M_ARENA_MAX, 1)

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "screening.config.settings")
_django = get_wsgi_application()


def application(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    """Pass the request to Django, first buffering a chunked body to learn its length.

    Django takes a body of unstated length for an empty one. Waitress measures it first; gunicorn does not.
    """
    if environ.get("CONTENT_LENGTH") or "chunked" not in environ.get("HTTP_TRANSFER_ENCODING", "").lower():
        return _django(environ, start_response)
    with SpooledTemporaryFile(BLOCK_BYTES) as body:
        while block := environ["wsgi.input"].read(BLOCK_BYTES):
            body.write(block)
            if body.tell() > LARGEST_BODY_BYTES:
                start_response("413 Content Too Large", [("Content-Type", "text/plain")])
                return [b"The request is too large.\n"]
        environ |= {"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body}
        body.seek(0)
        return _django(environ, start_response)


# A full collection would walk all that the views have imported, and stop every request meanwhile.
import_module(settings.ROOT_URLCONF)
gc.freeze()
