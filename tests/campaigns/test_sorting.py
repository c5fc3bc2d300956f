"""Every list of examinations is sorted by strain and by reserve in the same way."""

import re
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from screening.examinations.models import Analysis, Examination, Urgency
from tests.campaigns.campaigning import enrol, new_campaign, with_zone
from tests.clinic.clinic import text_of

PROFILES = {"Anna": (40.0, 2.0), "Boris": (None, None), "Clara": (99.9, 60.0), "Denis": (0.0, 30.0)}
ORDERS = {
    "-strain": ["Clara", "Anna", "Denis", "Boris"],
    "strain": ["Denis", "Anna", "Clara", "Boris"],
    "reserve": ["Anna", "Denis", "Clara", "Boris"],
    "-reserve": ["Clara", "Denis", "Anna", "Boris"],
}


@pytest.fixture
def campaign(clinic):
    campaign = new_campaign(clinic)
    for name, (strain, reserve) in PROFILES.items():
        examination = clinic.examine(enrol(clinic, campaign, name, "Sorted").patient)
        Analysis.objects.filter(id=examination.current_id).update(strain=strain, reserve=reserve)
    return campaign


def names(client, address, **query):
    return re.findall(r">(\w+) Sorted</a>", text_of(client.get(address, query)))


def test_each_list_is_sorted_either_way_with_no_profile_last_and_ignores_a_bad_key(clinic, campaign):
    worklist = reverse("worklist", args=[campaign.id])
    lists = [(reverse(name), {}) for name in ("examinations", "queue", "greens")]
    for address, query in (*lists, (worklist, {"state": "done"}), (worklist, {"q": "sorted"})):
        assert {key: names(clinic.physician, address, sort=key, **query) for key in ORDERS} == ORDERS
        usual = names(clinic.physician, address, **query)
        assert usual == sorted(PROFILES, reverse=address == reverse("examinations"))
        for bad in ("", "--strain", "result", "strain\0", "patient__last_name"):
            assert names(clinic.physician, address, sort=bad, **query) == usual
        page = re.sub(r' data-label="\w+"', "", text_of(clinic.physician.get(address, query)))
        assert '<td class="number">&gt;99</td><td class="number">60</td>' in page
        assert '<td class="number">&lt;1</td><td class="number">30</td>' in page


def test_a_title_gives_the_worst_first_then_the_best_then_the_usual_order(clinic, campaign):
    def links(query):
        page = text_of(clinic.operator.get(reverse("examinations") + query))
        return re.findall(r'<th class="number"(?: aria-sort="(\w+)")?><a href="([^"]*)"', page)[-2:]

    assert links("?page=1") == [("", "?sort=-strain"), ("", "?sort=reserve")]
    assert links("?sort=-strain") == [("descending", "?sort=strain"), ("", "?sort=reserve")]
    assert links("?sort=strain") == [("ascending", "?"), ("", "?sort=reserve")]


def test_no_sorting_pushes_an_alert_or_a_red_down_the_queue(clinic, campaign):
    for name, urgency in (("Boris", Urgency.ALERT), ("Denis", Urgency.RED), ("Anna", Urgency.YELLOW)):
        Examination.objects.filter(patient__last_name=name).update(urgency=urgency)
    assert names(clinic.physician, reverse("queue"), sort="-strain") == ["Boris", "Denis", "Clara", "Anna"]


def test_an_annulled_examination_shows_no_profile_and_comes_last(clinic, campaign):
    Examination.objects.filter(patient__last_name="Clara").update(annulled_at=timezone.now())
    assert names(clinic.operator, reverse("examinations"), sort="-strain") == ["Anna", "Denis", "Clara", "Boris"]
    assert "&gt;99" not in text_of(clinic.operator.get(reverse("examinations")))


def test_pages_keep_the_order_and_neither_lose_nor_repeat_equal_values(clinic):
    campaign, strains = new_campaign(clinic), {f"N{number}": number * 7 % 5 for number in range(55)}
    for name, strain in strains.items():
        entry = enrol(clinic, campaign, name, "Sorted")
        with_zone(clinic, entry, "green", campaign.span[0] + timedelta(hours=1), strain=strain, reserve=50)
    for address in (reverse("examinations"), reverse("worklist", args=[campaign.id])):
        query = {"state": "done", "sort": "-strain"}
        assert "sort=-strain&amp;page=2" in text_of(clinic.operator.get(address, query))
        listed = [name for page in (1, 2) for name in names(clinic.operator, address, page=page, **query)]
        assert sorted(listed) == sorted(strains)
        assert [strains[name] for name in listed] == sorted(strains.values(), reverse=True)


def test_the_worklist_is_sorted_by_each_persons_latest_examination(clinic, campaign):
    clara = campaign.entries.get(patient__last_name="Clara")
    with_zone(clinic, clara, "green", timezone.now() + timedelta(hours=1), strain=20, reserve=50)
    worklist = reverse("worklist", args=[campaign.id])
    assert names(clinic.operator, worklist, state="done", sort="-strain") == ["Anna", "Clara", "Denis", "Boris"]
