"""Suggesting the pattern that a folder's paths follow. The user sees what it gives before it is used."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from analysis.reader_types import ReadError
from analysis.text import Text
from patients.text_folding import fold
from screening.campaigns.manifest import values
from screening.campaigns.manifest.files import EXTENSION, readable, recordings_among
from screening.campaigns.manifest.header import VISIT
from screening.campaigns.manifest.patterns import PLACEHOLDERS, Pattern
from screening.campaigns.roster import names
from screening.campaigns.roster.cells import SEXES
from screening.campaigns.roster.staff_list import CellError
from screening.examinations.written_dates import dates_in

SAMPLE, RUN, DEEPEST = 300, 10, 3
Token = tuple[str, str]
"""A piece of a path: its kind, which is a field, `word`, `count` or `gap`, and its text."""
_PIECE = re.compile(r"[^\W\d_]{1,3}-?\d+(?![^\W\d_])|\d+|(?:[^\W\d_]|(?<=[^\W\d_])[.'’-](?=[^\W\d_]))+\.?|.", re.DOTALL)
_TIME = re.compile(r"([-_ tT]+)([0-2]\d[-._:][0-5]\d(?:[-._:][0-5]\d)?)$")
_NO_NAME = "rr|ecg|hrv|экг|вср|запись|архив|пациент|испытуемый|record|archive|data|subject|patient|participant"
_GROUP = (
    r"контрол\w*|основная|опыт\w*|здоровые|больные|controls?|cases?|patients|healthy|placebo|.*\b(группа|group)\b.*"
)


def suggest_pattern(paths: Iterable[str], language: str = "en") -> str:
    """Return the pattern that names the person in at least half of the paths, or an empty string."""
    files = sorted(map(readable, recordings_among(paths)))
    # Neighbours are taken together, so that the sample has several files of one person.
    sample = [path for at, path in enumerate(files) if at // RUN % (len(files) // SAMPLE + 1) == 0]
    by_shape: dict[tuple[str, ...], list[list[Token]]] = {}
    for path in sample:
        tokens = _tokens("/".join(EXTENSION.sub("", path).split("/")[-DEEPEST:]))
        shape = tuple(text if kind == "gap" else "date" if kind == "date" else "" for kind, text in tokens)
        by_shape.setdefault(shape, []).append(tokens)
    fits = {"": (len(sample) - 1) // 2}
    for alike in sorted(by_shape.values(), key=len, reverse=True)[:5]:
        found = _pattern(list(zip(*alike, strict=True)), language)
        # A day's second file is named `2017-03-15_2` or `2017-03-15 (1)`.
        is_dated = found.endswith(f"{{{PLACEHOLDERS['date'].in_language(language)}}}")
        for pattern in filter(None, (found, f"{found}*" * is_dated)):
            try:
                compiled = Pattern(pattern)
            except ReadError:
                continue
            fits[pattern] = sum(not isinstance(compiled.cells_of(path), Text) for path in sample)
    return max(fits, key=lambda pattern: fits[pattern])


def _tokens(path: str) -> list[Token]:
    tokens: list[Token] = []
    end = 0
    for written in dates_in(path):
        if "/" in written.text and written.text[4] != "/":
            continue
        tokens += _pieces(path[end : written.start])
        time = _TIME.search(written.text, 8)
        tokens.append(("date", written.text[: time.start()] if time else written.text))
        tokens += [("gap", time[1]), ("time", time[2])] if time else []
        end = written.start + len(written.text)
    return tokens + _pieces(path[end:])


def _pieces(text: str) -> list[Token]:
    """Split text into tokens, joining the words of one name or one label."""
    tokens: list[Token] = []
    for piece in _PIECE.findall(text):
        kind = _kind(piece)
        if len(tokens) > 1 and tokens[-1][1] in " _" and (joined := _joined(tokens[-2], tokens[-1][1], (kind, piece))):
            tokens[-2:] = [joined]
        elif kind == "gap" and tokens and tokens[-1][0] == "gap":
            tokens[-1] = ("gap", tokens[-1][1] + piece)
        else:
            tokens.append((kind, piece))
    return tokens


def _joined(before: Token, gap: str, after: Token) -> Token | None:
    text = before[1] + gap + after[1]
    words = fold(text.replace("_", " "))
    if before[0] == "full_name" and (
        after[0] == "full_name" or (after[0] == "sex" and after[1].isupper() and gap == " ")
    ):
        return "full_name", text
    if re.fullmatch(VISIT, words):
        return "visit", text
    if gap == " " and before[0] != "number" and re.fullmatch(_GROUP, words):
        return "group", text
    return ("department", text) if gap == " " and before[0] == "department" else None


def _kind(piece: str) -> str:
    folded = fold(piece)
    if not piece[0].isalnum():
        return "gap"
    if re.fullmatch(VISIT, folded):
        return "visit"
    if re.search(r"\d", piece):
        return "number"
    if folded in SEXES:
        return "sex"
    if re.fullmatch(_GROUP, folded):
        return "group"
    if names.names_a_place(piece):
        return "department"
    try:
        values.posture(piece)
    except CellError:
        return "full_name" if piece[0].isupper() and not re.fullmatch(_NO_NAME, folded) else "word"
    return "posture"


def _pattern(places: Sequence[Sequence[Token]], language: str) -> str:
    """Return the pattern for paths of one shape, given the tokens that they have at each place."""
    kinds = [Counter(kind for kind, _ in place).most_common(1)[0][0] for place in places]
    texts = [{text for _, text in place} for place in places]
    fields: dict[int, str] = {}
    # Of several places that look alike, the person's is the one that varies most.
    for kind in ("full_name", "number"):
        own = [at for at, each in enumerate(kinds) if each == kind and not _counts_something_else(texts[at], kinds)]
        varied = [at for at in own if len(texts[at]) > 1] or ([] if any(len(texts[at]) > 1 for at in fields) else own)
        if varied:
            fields[max(varied if kind == "number" else reversed(varied), key=lambda at: len(texts[at]))] = kind
    if any(len(texts[at]) > 1 for at in fields):
        fields = {at: kind for at, kind in fields.items() if len(texts[at]) > 1}
    if not fields:
        return ""
    if len(fields) == 2:
        name, number = fields
        # A number that changes under one name counts files.
        if len(set(zip(places[name], places[number], strict=True))) > 1.5 * len(texts[name]):
            del fields[number]
    dated = sorted((at for at, kind in enumerate(kinds) if kind == "date"), key=lambda at: _earliest_year(texts[at]))
    fields |= {dated[-1]: "date"} if dated else {}
    if len(dated) > 1 and _earliest_year(texts[dated[0]]) < _earliest_year(texts[dated[-1]]):
        fields[dated[0]] = "birth_date"
    for at, kind in enumerate(kinds):
        is_a_step = kind == "number" and "date" not in kinds and all(len(text) == 1 for text in texts[at])
        is_label = (
            (kind == "word" or (is_a_step and "number" in fields.values()))
            and 1 < len(texts[at]) <= len(places[at]) / 2
            and "visit" not in kinds
        )
        field = ("visit" if at > min(fields) else "group") if is_label else kind
        if at not in fields and field in PLACEHOLDERS and field not in (*fields.values(), "full_name", "number"):
            fields[at] = field
    pattern = ""
    for at, own_texts in enumerate(texts):
        if at in fields:
            pattern += f"{{{PLACEHOLDERS[fields[at]].in_language(language)}}}"
        else:
            pattern += re.sub(r"[{}]", "*", min(own_texts)) if len(own_texts) == 1 else "*"
    return re.sub(r"^([^{/]*/)+", "", pattern)


def _counts_something_else(texts: set[str], kinds: Sequence[str]) -> bool:
    """Return whether the texts are years, or small numbers beside a name, which count a person's files."""
    if all(re.fullmatch(r"20[0-4]\d", text) for text in texts):
        return True
    return "full_name" in kinds and all(re.fullmatch(r"\d\d?", text) for text in texts)


def _earliest_year(texts: set[str]) -> int:
    return min((day.year for text in texts for written in dates_in(text) for day in written.days), default=0)
