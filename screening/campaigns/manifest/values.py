"""Reading a manifest's cells as a name, an age, a posture, a pressure, a height or a weight."""

import datetime as dt
import re
import unicodedata

from analysis.readers.sheets import Cell
from analysis.text import Text
from patients.text_folding import fold
from screening.campaigns.manifest.header import FIELDS
from screening.campaigns.roster import names
from screening.campaigns.roster.cells import ERRORS, as_text
from screening.campaigns.roster.dates import OLDEST_YEARS
from screening.campaigns.roster.staff_list import CellError

# The limits are those of an examination's fields.
LIMITS = {"systolic": (50, 300), "diastolic": (20, 200), "height": (40, 250), "weight": (2, 400)}
_POSTURES = {
    "supine": r"леж\w*( на спине)?|на спине|горизонт\w*|клино\w*|supine|lying( down)?|lie|recumbent",
    "seated": r"сид\w*|seated|sit(ting)?",
    "standing": r"сто[яй]\w*|вертик\w*|орто(стаз|положение)?|stand(ing)?|upright",
}
_MMHG = r"(?: ?(?:мм\.?(?: ?рт\.? ?ст\.?)?|mm ?hg))?"
_PRESSURE = re.compile(rf"(?:ад |bp )?(\d+) ?(?:[/\\|:_xх–—-]|на|over| ) ?(\d+){_MMHG}")
_UNITS = {
    "height": {"см": 1, "cm": 1, "м": 100, "m": 100, "in": 2.54, "inches": 2.54, "ft": 30.48},
    "weight": {"кг": 1, "kg": 1, "lb": 0.45359237, "lbs": 0.45359237, "pounds": 0.45359237},
}
_LEGEND = re.compile(r"(\d) ?[-–—=:] ?([^\W\d]+)|([^\W\d]+) ?[-–—=:] ?(\d)")

_NOT_UNDERSTOOD = Text("{field}: “{value}” is not understood.", "{field}: значение «{value}» не распознано.")
_OUT_OF_RANGE = Text("{field}: “{value}” is not a possible value.", "{field}: значение «{value}» невозможно.")
_MADE_A_DATE = Text(
    "{field}: the spreadsheet has turned it into the date {value}. Format the column as text and type it again.",
    "{field}: таблица превратила значение в дату {value}. Задайте столбцу текстовый формат и введите его заново.",
)
_HALF_A_PRESSURE = Text("Only one of the two pressures is given.", "Указано только одно из двух значений давления.")
PERSON = Text("Person", "Человек")
_BLOOD_PRESSURE = Text("Blood pressure", "Давление")


def shown_day(day: dt.date) -> Text:
    return Text(f"{day:%Y-%m-%d}", f"{day:%d.%m.%Y}")


def label(cell: Cell) -> str:
    """Return the cell as the name of a file, a group or a visit, where “no” is a name like any other."""
    if isinstance(cell, dt.datetime) and cell.time() == dt.time():
        return cell.date().isoformat()
    text = as_text(cell) or unicodedata.normalize("NFC", str(cell)).strip()
    text = re.sub(r"^(\d+)[.,]0$", r"\1", text)
    return text if (any(map(str.isalnum, text)) or text == "+") and text.casefold() not in ERRORS else ""


def decoded(cell: Cell, title: str) -> Cell:
    """Return the word that a title such as “Sex (1 = M, 2 = F)” gives for the cell's code, or else the cell."""
    if len(code := as_text(cell)) != 1 or not code.isdecimal():
        return cell
    legend: dict[str, str] = {one or four: two or three for one, two, three, four in _LEGEND.findall(title)}
    return legend.get(code, cell)


def name_and_code(text: str, order: str) -> tuple[tuple[str, str, str], str]:
    """Return the parts of the name in a person's cell, and the number or code that stands with it or in its place."""
    text = re.sub(r"^\d+[.)] *(?=[^\W\d])", "", _plain(text))
    if " " not in text and re.search(r"\d", text) and not re.search(r"[^\W\d_]{4}.*_|_.*[^\W\d_]{4}", text):
        return ("", "", ""), text
    words = re.sub(r"[_№#]", " ", text).split()
    codes = [word.strip("(),") for word in words if re.search(r"\d", word)]
    rest = " ".join(word for word in words if not re.search(r"\d", word))
    if re.fullmatch(r"(пациент|испытуемый|участник|patient|subject|id)?", fold(rest)):
        return ("", "", ""), text
    if len(codes) > 1 or any(not re.fullmatch(r"[\w-]+", code) for code in codes):
        raise CellError(_NOT_UNDERSTOOD.format(field=PERSON, value=text))
    # “ИвановИИ” and “Иванов ИИ” end in initials, which a name all in capitals does not show.
    if joined := re.fullmatch(r"(.*[a-zа-яё]) ?([A-ZА-ЯЁ])\.? ?([A-ZА-ЯЁ])\.?", rest):
        rest = "{} {}. {}.".format(*joined.groups())
    if not re.search(r"[ .,]", rest.rstrip(".")):
        return (names.tidy(rest), "", ""), "".join(codes)
    last, first, middle = names.split(rest, order)
    return (last, dotted(first), dotted(middle)), "".join(codes)


def name_from_columns(last: str, first: str, middle: str, initials: str) -> tuple[str, str, str]:
    """Return the name from its separate columns. Any may be missing, and the first name may be initials."""
    last, first, middle = map(_plain, (last, first, middle))
    if not last:
        return "", names.tidy(first), names.tidy(middle)
    both = re.fullmatch(r"([^\W\d])\. ?([^\W\d])\.?", first)
    if letters := list(both.groups()) if both else [] if first else re.findall(r"[^\W\d_]", initials):
        first, middle = letters[0].upper(), middle or "".join(letters[1:2]).upper()
    if not first:
        return names.tidy(last), "", ""
    last, first, middle = names.from_columns(last, first, middle)
    return last, dotted(first), dotted(middle)


def _plain(name: str) -> str:
    """Return the name in ordinary letters, without a full stop after a whole word."""
    return re.sub(r"(?<=[^\W\d]{4})\.$", "", unicodedata.normalize("NFKC", name.replace("№", " ")).strip())


def dotted(name: str) -> str:
    return f"{name[0].upper()}." if names.is_initial(name) else name


def age(cell: Cell, title: str) -> int:
    """Return an age in full years. The title may say that the column holds months."""
    match = re.fullmatch(
        r"(\d{1,3})(?:[.,]\d+)? ?(?:лет|года?|[гл]|y|yo|yrs?|years?(?: old)?)?\.?", fold(as_text(cell))
    )
    years = int(match[1]) // (12 if re.search(r"\b(мес|month)", fold(title)) else 1) if match else None
    if years is None or years > OLDEST_YEARS:
        raise CellError(_NOT_UNDERSTOOD.format(field=FIELDS["age"], value=as_text(cell)))
    return years


def posture(cell: Cell) -> str:
    text = re.sub(r"^(в )?положени[еи] | position$", "", fold(as_text(cell)).strip("."))
    for name, pattern in _POSTURES.items():
        if re.fullmatch(pattern, text):
            return name
    raise CellError(_NOT_UNDERSTOOD.format(field=FIELDS["posture"], value=as_text(cell)))


def pressure(cell: Cell) -> tuple[int, int]:
    """Return the two pressures of a cell such as `120/80`. A date that was once `12/8` is never turned back."""
    refuse_a_date(cell, _BLOOD_PRESSURE)
    if not (match := _PRESSURE.fullmatch(fold(as_text(cell)).removeprefix("'"))):
        raise CellError(_NOT_UNDERSTOOD.format(field=_BLOOD_PRESSURE, value=as_text(cell)))
    high, low = int(match[1]), int(match[2])
    if not (_is_possible(high, "systolic") and _is_possible(low, "diastolic")):
        raise CellError(_OUT_OF_RANGE.format(field=_BLOOD_PRESSURE, value=as_text(cell)))
    return high, low


def check_pressures(high: float | None, low: float | None) -> None:
    """Raise `CellError` unless both pressures are missing, or the systolic one is the higher."""
    if (high is None) != (low is None):
        raise CellError(_HALF_A_PRESSURE)
    if high and low and high <= low:
        raise CellError(_OUT_OF_RANGE.format(field=_BLOOD_PRESSURE, value=f"{high:g}/{low:g}"))


def measure(cell: Cell, field: str, title: str) -> float:
    """Return a pressure in mmHg, a height in cm or a weight in kg. The unit is the cell's, or else the title's."""
    refuse_a_date(cell, FIELDS[field])
    units = _UNITS.get(field, {})
    match = re.fullmatch(
        rf"'?\+?(\d+(?:[.,]\d+)?(?:e[+-]?\d\d?)?) ?({'|'.join(units)})?\.?{_MMHG}", fold(as_text(cell))
    )
    if not match:
        raise CellError(_NOT_UNDERSTOOD.format(field=FIELDS[field], value=as_text(cell)))
    value = float(match[1].replace(",", "."))
    unit = match[2] or next((word for word in reversed(re.findall(r"[^\W\d_]+", fold(title))) if word in units), "")
    scale = units.get(unit, 1)
    if field == "height" and scale in (1, 100):
        scale = 100 if value < 3 else 1
    if not _is_possible(value * scale, field):
        raise CellError(_OUT_OF_RANGE.format(field=FIELDS[field], value=as_text(cell)))
    return round(value * scale, 2)


def _is_possible(value: float, field: str) -> bool:
    return LIMITS[field][0] <= value <= LIMITS[field][1]


def refuse_a_date(cell: Cell, field: Text) -> None:
    if isinstance(cell, dt.date):
        raise CellError(_MADE_A_DATE.format(field=field, value=shown_day(cell)))
