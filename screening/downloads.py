"""HTTP responses that deliver a file."""

from typing import IO

from django.http import FileResponse, HttpResponse
from django.utils.http import content_disposition_header

TYPES = {
    "csv": "text/csv; charset=utf-8",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "json": "application/json",
    "pdf": "application/pdf",
    "sav": "application/x-spss-sav",
    "txt": "text/plain; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}


def download(content: bytes, name: str, *, trusted: bool = True, as_attachment: bool = False) -> HttpResponse:
    """Return a response that delivers the content as a file of that name.

    A PDF of ours opens in the browser, unless it is sent `as_attachment`. A user's own file is not `trusted`: it gets
    no type, so no browser runs it.
    """
    kind = TYPES.get(name.rpartition(".")[2]) if trusted else None
    printable = "".join(character for character in name if character.isprintable())
    disposition = content_disposition_header(as_attachment or kind != TYPES["pdf"], filename=printable)
    headers = {"Content-Disposition": disposition or "attachment"}
    return HttpResponse(content, content_type=kind or "application/octet-stream", headers=headers)


def download_file(file: IO[bytes], name: str) -> FileResponse:
    """Return a response that delivers an open file of ours, with its length, and then closes it."""
    return FileResponse(file, as_attachment=True, filename=name, content_type=TYPES[name.rpartition(".")[2]])
