import re
from pathlib import Path

import polib
import pytest
from django.urls import reverse

from patients.roles import Role
from tests.clinic.clinic import text_of

PHRASES = [entry for path in Path(__file__).parents[2].glob("screening/**/django.po") for entry in polib.pofile(path)]
LABELS = {"en": {entry.msgid for entry in PHRASES}, "ru": {entry.msgstr for entry in PHRASES}}


@pytest.mark.parametrize("language", LABELS)
@pytest.mark.parametrize("role", Role.values)
def test_every_button_that_a_guide_names_exists(client, role, language):
    page = text_of(client.get(reverse("help-guide", args=[role]), headers={"Accept-Language": language}))
    named = {" ".join(label.split()).replace("&#x27;", "'") for label in re.findall("<strong>([^<:]+)</strong>", page)}
    assert named
    assert named - LABELS[language] == set()
