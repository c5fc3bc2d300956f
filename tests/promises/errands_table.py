"""An errand of the property test: tagging from a list that goes stale. And a check of what the table filters by."""

from screening.examinations.models import Examination
from screening.tags.models import ExaminationTag
from tests.promises.machine import check, errand
from tests.promises.tabs import page


@errand()
def tag_a_selection(self):
    name = f"Visit {self.random.randrange(10**6)}"
    tab = page(self.anyone(), "examinations", panel="tags", zone=self.random.choice(["", "green", "none"]))
    asked = self.press(tab, "Add the tag", kind="visit", name=name, scope="all")
    if not asked or "The tag is new" not in asked.text:
        return
    shown = len(asked.tree.xpath("//tbody/tr"))
    yield
    answer = self.press(asked, "Add the tag")
    expected = shown if "is added" in answer.text else 0
    assert ExaminationTag.objects.filter(tag__name=name).count() == expected, "Promise 6: tagged as confirmed, once"


@check
def the_table_filters_by_what_the_lists_show(self):
    for one in Examination.objects.for_list():
        has_colour = not (one.annulled_at or one.standing.outranks_zone)
        zone = (one.final_class or one.current.zone) if has_colour else ""
        strain = None if one.annulled_at else one.current.strain
        assert (one.listed_zone, one.listed_strain, one.age_years) == (zone, strain, one.age), "Promise 1: the table"
