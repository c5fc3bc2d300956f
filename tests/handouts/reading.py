"""Reading a paper through its real address, with the typesetting skipped."""

from unittest.mock import patch

import lxml.html
from django.urls import reverse

from screening.handouts import consent_forms, sheet_pdf, views


def words_of(element):
    return " ".join(" ".join(element.xpath(".//text()")).split())


def read_sheet(client, examination, **query):
    """The words of the sheet, or None if it is refused. A drawn light is given as LIGHT and its zone."""
    with patch.object(views, "sheet_pdf", lambda *parts: sheet_pdf.sheet_html(*parts).encode()):
        response = client.get(reverse("sheet", args=[examination.id]), query)
    if response.status_code == 302:
        return None
    assert response["Content-Type"] == "application/pdf"
    body = lxml.html.fromstring(response.content.decode()).body
    lights = "".join(f" LIGHT {label}" for label in body.xpath(".//svg/@aria-label"))
    return words_of(body) + lights


def read_forms(send, *arguments, **options):
    """The words of each consent form that a request gives."""
    with patch.object(consent_forms, "typeset", str.encode):
        response = send(*arguments, **options)
    assert response["Content-Type"] == "application/pdf"
    return [words_of(form) for form in lxml.html.fromstring(response.content.decode()).xpath("//section")]
