"""A browser's tab without the browser: a page that keeps its forms as they were when it was opened."""

import io
import json
from urllib.parse import urljoin

import lxml.html
from django.urls import reverse

from analysis.record import Mark
from tests.clinic.clinic import PASSPHRASE, as_file, rr_file, text_of


class Tab:
    def __init__(self, client, url=None, response=None):
        self.client, self.response = client, response or client.get(url, follow=True)
        assert self.response.status_code < 500
        request = self.response.request
        self.url = f"{request['PATH_INFO']}?{request['QUERY_STRING']}".rstrip("?")
        is_page = self.response["Content-Type"].startswith("text/html")
        self.tree = lxml.html.fromstring(text_of(self.response) if is_page else "<main></main>")

    @property
    def text(self):
        """What the page says, and what stands in its text boxes."""
        return " ".join(self.tree.xpath("string(//main)").split())

    def button(self, label):
        buttons = self.tree.xpath("//main//form//button[not(@disabled)]")
        return next((button for button in buttons if button.text_content().strip().startswith(label)), None)

    def press(self, label, **typed):
        """Send the form of the button with this label, and return the page that it leads to."""
        button = self.button(label)
        assert button is not None, f"No button {label!r} on a page that says: {self.text[:600]}"
        form, data = next(button.iterancestors("form")), {}
        for name, value in form.form_values():
            data.setdefault(name, []).append(value.removeprefix("\n"))
        # lxml takes an empty value for none, and sends "on".
        data |= dict.fromkeys(form.xpath(".//input[@type='radio'][@checked][@value='']/@name"), "")
        data |= {button.get("name"): button.get("value", "")} if button.get("name") else {}
        for name, value in typed.items():
            data[name] = value
            if isinstance(value, bytes):
                data[name] = io.BytesIO(value)
                data[name].name = "rest.txt"
        action = urljoin(self.url, button.get("formaction") or form.get("action") or self.url)
        return Tab(self.client, response=self.client.post(action, data, follow=True))

    def follow(self, label):
        (link, *_others) = (a for a in self.tree.xpath("//main//a") if a.text_content().strip().startswith(label))
        return Tab(self.client, urljoin(self.url, link.get("href")))

    def reload(self):
        return Tab(self.client, self.url)

    def sign(self):
        return self.press("Sign", passphrase=PASSPHRASE)


def page(client, name, *rows, **query):
    return Tab(client, reverse(name, args=[row.id for row in rows], query=query))


def with_fast_run(seed=0, **changes):
    """A green record but for a run of fast beats, and the editor's corrections that call the run an artefact."""
    calm = [float(value) for value in rr_file(seed=seed, **changes).split()]
    run, start_s = [510, 490, 500, 505, 1300], sum(calm[:30]) / 1000
    mark = {"from_s": start_s, "to_s": start_s + sum(run) / 1000, "mark": Mark.ARTEFACT}
    return as_file(calm[:30] + run + calm[30:]), json.dumps({"marks": [mark]})
