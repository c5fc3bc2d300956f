"""Decoding a file's bytes as text, with its encoding detected and its line ends normalized."""

import codecs
import re

from analysis.reader_types import ReadError
from analysis.text import Text

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1251", "cp866", "koi8-r")
_COMMON_RUSSIAN_LETTERS = "оеаинтсрвлкмдпуя"
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_HIGH_BYTES = re.compile(rb"[\x80-\xff]+")
_ACCENT_IN_LATIN_WORD = re.compile(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]")
_SAMPLE_BYTES = 16384
_LOOK_ALIKES = {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-", "\u2028": "\n", "\ufeff": "", "\u200b": ""}

_BINARY = Text(
    "This is a binary file of an unknown kind, not a list of intervals. Export the R-R intervals as text or CSV.",
    "Это двоичный файл неизвестного формата, а не список интервалов. Выгрузите интервалы R-R в виде текста или CSV.",
)


def is_text(data: bytes) -> bool:
    sample = data[:_SAMPLE_BYTES]
    text = sample.decode(_unicode_form(sample) or "latin-1", errors="replace").rstrip("\x00")
    return bool(text) and len(_CONTROL_CHARACTER.findall(text)) <= len(text) // 200


def decode(data: bytes) -> str:
    if not is_text(data):
        raise ReadError(_BINARY)
    if encoding := _unicode_form(data[:_SAMPLE_BYTES]):
        text = data.decode(encoding, errors="replace")
    else:
        text = decode_unmarked(data)
    if not text.isascii():
        for character, plain in _LOOK_ALIKES.items():
            text = text.replace(character, plain)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # DOS programs end a file with Ctrl-Z, and recorders pad it with zeros.
    return text.rstrip("\x00\x1a")


def decode_unmarked(data: bytes) -> str:
    """Decode bytes that have no byte-order mark: as UTF-8, or else in the likeliest 8-bit code page.

    Digits are the same in all of them, so only names are at stake.
    """
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Text in a code page is almost never valid UTF-8, so a file that mostly is has only a stray byte.
        sample = data[:_SAMPLE_BYTES].decode(errors="replace")
        if len(_NOT_ASCII.findall(sample)) > 4 * sample.count("\ufffd"):
            return data.decode(errors="replace")
        return data.decode(_code_page(data[:_SAMPLE_BYTES] + data[-_SAMPLE_BYTES:]), errors="replace")


def _unicode_form(sample: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if sample.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the high bytes: 0 for digits and Latin letters, 4 for Cyrillic.
    for high, low, encoding in ((sample[1::2], sample[::2], "utf-16-le"), (sample[::2], sample[1::2], "utf-16-be")):
        if 0 in high and 0 not in low and high.count(0) + high.count(4) > 0.9 * len(high):
            return encoding
    return None


def _code_page(sample: bytes) -> str:
    # General detectors need whole sentences; a table offers one or two words.
    letters = b"".join(_HIGH_BYTES.findall(sample))
    if 2 * len(_ACCENT_IN_LATIN_WORD.findall(sample)) > len(letters):
        return "cp1252"

    def likeness(code_page: str) -> int:
        text = letters.decode(code_page, errors="replace")
        return sum(2 * text.count(letter) + text.count(letter.upper()) for letter in _COMMON_RUSSIAN_LETTERS)

    return max(_CODE_PAGES, key=likeness)
