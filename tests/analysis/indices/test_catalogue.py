import re
from pathlib import Path

import pytest

from analysis.indices import CATALOGUE, FAMILIES

TESTS = Path(__file__).parent
MANUAL = TESTS.parents[2] / "docs" / "methods"


def test_no_key_is_declared_twice():
    assert len(CATALOGUE) == sum(len(family.indices) for family in FAMILIES)


def test_a_family_has_one_scope():
    assert all(index.scope == family.scope for family in FAMILIES for index in family.indices)


@pytest.mark.parametrize("part", ["name", "meaning", "limits", "source"])
def test_every_index_is_explained_in_both_languages(part):
    for index in CATALOGUE.values():
        text = getattr(index, part)
        assert re.search("[а-я]{3}", text.ru), index.key
        assert re.search("[a-z]{3}", text.en), index.key
        assert not re.search("[а-я{}]", text.en), index.key


def test_every_index_has_a_formula_and_a_label():
    assert all(index.formula.en and index.formula.ru and index.label.ru for index in CATALOGUE.values())


def test_the_manual_names_every_index():
    manual = (MANUAL / "indices.md").read_text("utf-8") + (MANUAL / "long-records.md").read_text("utf-8")
    assert [index.key for index in CATALOGUE.values() if f"`{index.result_key}`" not in manual] == []
