"""What must hold for every sentence that is written as `Text(en, ru)`."""

import ast
import re
from pathlib import Path
from string import Formatter

import pytest

import analysis


@pytest.fixture(scope="module")
def sentences():
    trees = (ast.parse(path.read_bytes()) for path in Path(analysis.__file__).parent.rglob("*.py"))
    calls = (node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call))
    texts = (call.args for call in calls if getattr(call.func, "id", None) == "Text" and len(call.args) == 2)
    found = [(en.value, ru.value) for en, ru in texts if isinstance(en, ast.Constant) and isinstance(ru, ast.Constant)]
    assert len(found) > 500
    return found


def fields(sentence):
    return {name for _, name, _, _ in Formatter().parse(sentence)} - {None}


def test_both_languages_have_the_same_fields(sentences):
    assert [en for en, ru in sentences if fields(en) != fields(ru)] == []


def test_english_holds_no_russian_and_russian_is_no_copy_of_it(sentences):
    assert [en for en, _ in sentences if re.search("[а-яё]", en, re.IGNORECASE)] == []
    assert [en for en, ru in sentences if en == ru and re.search(r"\b[a-z]{3}", re.sub(r"\{.*?\}", "", en))] == []


@pytest.mark.parametrize(
    "unwanted",  # One note quotes a file's "1,012 или 1.012".
    [r"(?<!или )\d\.\d", r"[\d}] %", "преждевременн", "перцентил"],
    ids=["decimal point", "space before %", "premature beat", "percentile"],
)
def test_russian_keeps_to_one_notation_and_one_term(sentences, unwanted):
    assert [ru for _, ru in sentences if re.search(unwanted, ru, re.IGNORECASE)] == []
