"""Posting a form as a browser does: with the hidden fields that its page held when it was opened."""

import html
import re

from tests.clinic.clinic import text_of

_HIDDEN = re.compile(r'<input type="hidden" name="(csrfmiddlewaretoken|seen\w*)" value="([^"]*)"')


def hidden_fields(response):
    return {name: html.unescape(value) for name, value in _HIDDEN.findall(text_of(response))}


def opened(client, url, **fields):
    """The data of a form on a page that is opened now, and may be sent at any later time."""
    return hidden_fields(client.get(url)) | fields
