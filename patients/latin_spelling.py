"""Levelling the Russian and Latin spellings of a name, so that Журавлёв, Zhuravlyov and Zhuravlev are equal.

`Patient.search_keys` stores these spellings, so a change of the rules needs a migration that fills it again.
"""

import re
import unicodedata
from typing import TypeAlias

from patients.text_folding import fold

Words: TypeAlias = tuple[str, ...]

_LETTERS = dict(zip("абвгдезийклмнопрстуфыэіїєґ", "abvgdeziiklmnoprstufieiieg", strict=True))
_LETTERS |= {"ж": "zh", "х": "h", "ц": "ts", "ч": "ch", "ш": "sh", "щ": "shch", "ю": "iu", "я": "ia", "ь": "", "ъ": ""}
_LETTERS |= {"ž": "zh", "č": "ch", "š": "sh", "y": "i", "j": "i", "x": "ks", "w": "v", "'": "", "’": "", "ʼ": ""}
_TO_LATIN = str.maketrans(_LETTERS)
_LEVELLED = [
    (re.compile(pattern), letters)
    for pattern, letters in (
        (r"[\u0300-\u036f]", ""),
        (r"kh", "h"),
        (r"sch|shh", "shch"),
        (r"tch", "ch"),
        (r"t?c(?!h)|tz", "ts"),
        (r"ou", "u"),
        (r"i+", "i"),
        # Ё is written e, yo, jo or io, and o after a hiss. The initials И.О. stay as they are.
        (r"ie|io(?=[a-z])|(?<=[csz]h)o(?=v)", "e"),
    )
]
_OTHER_READINGS = ((re.compile(r"j(?=[aeioud])", re.IGNORECASE), "zh"), (re.compile(r"ck?(?!h)", re.IGNORECASE), "k"))


def words_of(text: str) -> Words:
    """Split text into runs of letters and of digits.

    Russian is transliterated into Latin, with the common systems' differences levelled.
    """
    latin = unicodedata.normalize("NFD", fold(text).translate(_TO_LATIN))
    for pattern, letters in _LEVELLED:
        latin = pattern.sub(letters, latin)
    return tuple(re.findall(r"[^\W\d_]+|\d+", latin))


def readings_of(text: str) -> list[str]:
    """Return the text, and its respellings for the letters that have two sounds.

    J is Й in Julia and Ж in Juravlev; C is Ц in Kuznecov and К in Victor. Levelling them would make Жарков Ярков.
    """
    readings = [text]
    for pattern, letters in _OTHER_READINGS:
        readings += [pattern.sub(letters, reading) for reading in readings]
    return list(dict.fromkeys(readings))
