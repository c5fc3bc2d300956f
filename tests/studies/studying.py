"""Short ways for the tests of studies: simulated people with tags, and the page's tables."""

import itertools
from datetime import UTC, datetime

from django.urls import reverse

from screening.tags.models import TagKind
from screening.tags.tagging import attach, tag_named
from tests.clinic.clinic import rr_file
from tests.promises.tabs import Tab

_seeds = itertools.count(1)


def examine(clinic, person, hr=66, *, visit="", month=1, content=None, **details):
    """An examination whose record has this mean heart rate."""
    content = content or rr_file(seed=next(_seeds), hr=hr)
    examination = clinic.examine(person, content, recorded_at=datetime(2024, month, 9, 9, tzinfo=UTC), **details)
    if visit:
        attach(tag_named(clinic.organization.id, TagKind.VISIT, visit), [examination.id])
    return examination


def join(clinic, person, group):
    attach(tag_named(clinic.organization.id, TagKind.GROUP, group), [person.id])


def group_of(clinic, name, rates, *, card=None, **details):
    """People of one group, each with one examination."""
    people = [clinic.register(f"Member{next(_seeds)}", **card or {}) for _ in rates]
    for person, hr in zip(people, rates, strict=True):
        join(clinic, person, name)
        examine(clinic, person, hr, **details)
    return people


def course(clinic, name, **rates):
    """A person with an examination at each named visit, a month apart."""
    person = clinic.register(name)
    for month, (visit, hr) in enumerate(rates.items(), 1):
        examine(clinic, person, hr, visit=visit, month=month)
    return person


class StudyPage(Tab):
    def __init__(self, clinic, **query):
        super().__init__(clinic.physician, reverse("study", query=query))

    def table(self, number=1):
        """The rows of cells, the header first."""
        rows = self.tree.xpath(f"//table[@aria-labelledby='table-{number}']//tr")
        return [[" ".join(" ".join(cell.itertext()).split()) for cell in row] for row in rows]

    def part(self, id):
        return " ".join(self.tree.xpath(f"string(//*[@id='{id}'])").split())

    @property
    def left_out(self):
        """The last names under each reason."""
        return {
            block.findtext("summary").rpartition(":")[0]: [link.text.split()[0] for link in block.iter("a")]
            for block in self.tree.xpath("//*[@id='left-out']/details")
        }

    def download(self, kind):
        return self.client.get(self.tree.xpath(f"//a[contains(@href, 'format={kind}')]/@href")[0])
