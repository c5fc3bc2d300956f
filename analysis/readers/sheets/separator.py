"""Detection of a text table's separator. The hard case is the comma, which may be a decimal mark."""

import itertools
import re
import statistics

SPACES = " "
SAMPLE_CHARACTERS = 200_000
_SAMPLE_LINES = 1000

_DECLARED = re.compile(r'"?sep=(.)"?\s*\n', re.IGNORECASE)
_ANY_SEPARATOR = re.compile(r"[;|,]|[^\S\n]")
_QUOTED = re.compile(r'"[^"]*"')
_LETTER = re.compile(r"[^\W\d_]")
_COMMA_BY_A_WORD = re.compile(r", ?[^\W\d_]|[^\W\d_],")
_DIGIT = re.compile(r"\d")
_COMMA_PAIR = re.compile(r"(?:[^,]*\s)?([^,\s]*\d),(\d+)(?: ?(?:ms|мс))?,?")
_GROUPED_BY_COMMA = re.compile(r"[12],\d{3}\.\d+")
_GROUPED_BY_SPACE = re.compile(r"(\d{1,3}(?: \d{3})*) (\d{3})(?:[.,]\d+)?")
_DECIMAL_COMMA = re.compile(r"[-+]?[\d:]+,\d+(?:[eE][-+]?\d+)?,?")
_TWO_NAMES = re.compile(r"[^,]*,(?!(?:ms|msec|s|sec|мс|мсек|с|c|сек|[µμum]?v|мк?в)\.?$)[^,\s][^,]*", re.IGNORECASE)


def declared_separator(text: str) -> str | None:
    """Return the separator named by Excel's `sep=;` line, if the text starts with one."""
    match = _DECLARED.match(text)
    return match[1] if match else None


def find_separator(text: str) -> str | None:
    """Guess the separator from the first lines.

    `SPACES` stands for any run of blanks, and `None` for a single column.
    """
    if not _ANY_SEPARATOR.search(text, 0, SAMPLE_CHARACTERS):
        return None
    # A quoted cell stands in as a number with a dot, or as a word, so that no comma beside it passes for a decimal one.
    lines = [_QUOTED.sub("0.0" if _is_numeric(line) else "a", line) if '"' in line else line for line in _sample(text)]
    numeric = [line for line in lines if _is_numeric(line)]
    is_numeric = len(numeric) >= min(100, 0.3 * len(lines))
    body = numeric if is_numeric else lines
    if not body:
        return None
    best = max("\t;|", key=lambda mark: (_share(body, mark), sum(line.count(mark) for line in body)))
    if _share(body, best) >= 0.5:
        return "," if best == ";" and _are_semicolons_in_cells(lines) else best
    if not is_numeric:
        best = max(";\t,|", key=lambda mark: _share(lines, mark))
        return best if _share(lines, best) >= 0.3 else None
    above = lines[: lines.index(body[0])]
    body = [line.strip() for line in body]
    if _share(body, ",") >= 0.5 and _comma_separates(body, above[-1].strip().removesuffix(",") if above else ""):
        return ","
    spaced = [line for line in body if len(line.split(None, 1)) > 1]
    return SPACES if 2 * len(spaced) >= len(body) and not _groups_thousands(spaced, len(body)) else None


def _sample(text: str) -> list[str]:
    lines = text[:SAMPLE_CHARACTERS].split("\n")
    if len(text) > SAMPLE_CHARACTERS and len(lines) > 10:
        lines.pop()
    filled = (line for line in lines if line.strip() and not line.lstrip().startswith("#"))
    return list(itertools.islice(filled, _SAMPLE_LINES))


def _is_numeric(line: str) -> bool:
    start = line[:200]
    if start.replace(".", "").isdecimal():
        return True
    return len(_DIGIT.findall(start)) > len(_LETTER.findall(start))


def _share(lines: list[str], mark: str) -> float:
    return sum(mark in line for line in lines) / len(lines)


def _are_semicolons_in_cells(lines: list[str]) -> bool:
    """Return whether the table has a header parted by commas, and rows of as many with lists in their cells."""
    first = next(at for at, line in enumerate(lines) if ";" in line)
    header = next((line for line in lines[:first] if line.count(",") == lines[first].count(",") > 1), "")
    rows = [line for line in lines[first:] if ";" in line]
    fits = [line.count(",") == header.count(",") and bool(_COMMA_BY_A_WORD.search(line)) for line in rows]
    return bool(header) and _nearly_all(fits)


def _comma_separates(lines: list[str], header: str) -> bool:
    with_comma = [line for line in lines if "," in line]
    if _nearly_all([bool(_GROUPED_BY_COMMA.fullmatch(line)) for line in with_comma]):
        return False
    pairs = [match.groups() for line in with_comma if len(line) < 200 and (match := _COMMA_PAIR.fullmatch(line))]
    if len(pairs) >= 0.9 * len(with_comma):
        if not _nearly_all([bool(_DECIMAL_COMMA.fullmatch(",".join(pair).rpartition("T")[2])) for pair in pairs]):
            return True
        if len(with_comma) < 0.9 * len(lines):
            return False
        return _are_two_columns(pairs) or (bool(_TWO_NAMES.fullmatch(header)) and not _are_seconds(pairs))
    words = [word for line in with_comma for word in line.split()[:50] if "," in word]
    return not _nearly_all([bool(_DECIMAL_COMMA.fullmatch(word)) for word in words])


def _groups_thousands(spaced: list[str], total: int) -> bool:
    pairs = [match.groups() for line in spaced if (match := _GROUPED_BY_SPACE.fullmatch(line))]
    return len(pairs) >= 0.9 * len(spaced) and (len(spaced) < 0.9 * total or not _are_two_columns(pairs))


def _are_two_columns(pairs: list[tuple[str, ...]]) -> bool:
    """Whether `12,812` is two numbers. The digits of a fraction are spread evenly, and often begin with a zero."""
    padded = all(len(right) == 4 for _, right in pairs) and all(right[0] in "01" for _, right in pairs)
    fractional = [len(right) > 1 and right[0] == "0" for _, right in pairs]
    if _are_seconds(pairs) or (any(fractional) and not padded) or any(len(right) > 9 for _, right in pairs):
        return False
    rights = [int(right) for _, right in pairs]
    if _nearly_all([250 <= right <= 2500 for right in rights]):
        return len(pairs) >= 20 or max(rights) < 1.5 * min(rights)
    if not all(left.isdecimal() and len(left) < 20 for left, _ in pairs):
        return False
    lefts = [int(left) for left, _ in pairs]
    steps = {after - before for before, after in itertools.pairwise(lefts)}
    counts_rows = len(pairs) >= 8 and len(steps) == 1 and 0 not in steps
    gives_rate = statistics.median(abs(a * b - 60_000) for a, b in zip(lefts, rights, strict=True)) < 3000
    sums_up = _nearly_all([b - a == left for (a, b), left in zip(itertools.pairwise(rights), lefts[1:], strict=True)])
    return counts_rows or gives_rate or (sums_up and len(pairs) > 2)


def _are_seconds(pairs: list[tuple[str, ...]]) -> bool:
    return _nearly_all([left in ("0", "1", "2") for left, _ in pairs])


def _nearly_all(findings: list[bool]) -> bool:
    return sum(findings) >= 0.9 * len(findings)
