"""Reading a column of dates, each with every day that it can mean, and times of day."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from analysis.readers.sheets import Cell
from analysis.text import Text
from patients.text_folding import fold
from screening.campaigns.roster.cells import as_text
from screening.campaigns.roster.dates import DAY_FIRST, MONTH_FIRST, NOT_A_DATE, SERIAL_ZERO, in_words
from screening.campaigns.roster.staff_list import CellError
from screening.examinations.written_dates import dates_in

YEAR_FIRST, AS_SHOWN, SWAPPED = "year-first", "as-shown", "swapped"
_ZONE = r"(?P<zone>z|utc|gmt|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?)"
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:(?: ?ч\.? ?|[:._-])(?P<minute>\d\d)(?:[:._-](?P<second>\d\d)(?:[.,]\d+)?)?)?"
    rf"(?: ?мин\.?)? ?(?P<half>[ap]\.?m\.?)? ?{_ZONE}?"
)
_WITH_A_TIME = re.compile(r"(.{6,}?)(?:,? (?:в |at )?|(?<=\d)[t_])(\d\d?[:.-]\d\d(?![.-]\d{4})(?!\d).*)")
_TRIMMINGS = re.compile(r"^'|^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |\s*(г\.? ?р|года?|г)?\.?$")
_NUMERIC = re.compile(r"(\d\d?) ?([-./,_ ]) ?(\d\d?) ?[-./,_ ] ?(\d{4}|\d\d)")
_NOT_A_TIME = Text("“{value}” is not a time of day.", "«{value}» — не время суток.")


@dataclass(frozen=True)
class DateCell:
    """A cell's date under each order of its parts. One that reads only one way has the order `""`."""

    readings: dict[str, dt.date]
    form: str = ""
    """The separator of a date in digits, or `cell` for a spreadsheet's own date."""
    time: dt.time | None = None


def read_date(cell: Cell, latest_year: int) -> DateCell:
    """Return the cell's readings. A year of two digits is the last such year up to `latest_year`."""
    if isinstance(cell, dt.datetime):
        return DateCell(
            {"": cell.date()}, "cell", cell.time().replace(microsecond=0) if cell.time() != dt.time() else None
        )
    if isinstance(cell, dt.date):
        return DateCell({"": cell}, "cell")
    text, time = fold(as_text(cell)), None
    if serial := re.fullmatch(r"(\d{5})(?:[.,](\d+))?", text):
        seconds = round(float(f"0.{serial[2] or 0}") * 86_400)
        moment = dt.datetime.combine(SERIAL_ZERO, dt.time()) + dt.timedelta(int(serial[1]), seconds)
        return read_date(moment, latest_year)
    if both := _WITH_A_TIME.fullmatch(text):
        with suppress(CellError):
            text, time = both[1], read_time(both[2])
        # Programs write a date alone as its midnight.
        time = time if time and time.replace(tzinfo=None) != dt.time() else None
    form, parts = _parts(_TRIMMINGS.sub("", text))
    readings = {}
    for order, (year, month, day) in parts.items():
        with suppress(ValueError):
            whole_year = int(year) if len(year) == 4 else latest_year - (latest_year - int(year)) % 100
            readings[order] = dt.date(whole_year, int(month), int(day))
    if not readings:
        raise CellError(NOT_A_DATE.format(value=as_text(cell)))
    return DateCell(readings, form, time)


def _parts(text: str) -> tuple[str, dict[str, tuple[str, str, str]]]:
    """Return a date's separator, and its year, month and day under each order."""
    if match := _NUMERIC.fullmatch(text):
        one, mark, two, three = match.groups()
        parts = {DAY_FIRST: (three, two, one), MONTH_FIRST: (three, one, two)}
        if mark in "-_" and len(one) == len(two) == len(three) == 2:
            parts[YEAR_FIRST] = (one, two, three)
        return mark, parts
    if re.fullmatch(r"\d{7,8}", text):
        run = text.zfill(8)
        orders = {
            YEAR_FIRST: (run[:4], run[4:6], run[6:]),
            DAY_FIRST: (run[4:], run[2:4], run[:2]),
            MONTH_FIRST: (run[4:], run[:2], run[2:4]),
        }
        return "run", {order: parts for order, parts in orders.items() if parts[0][:2] in ("19", "20")}
    if words := in_words(text):
        return "", {"": (words[0], str(words[1]), str(words[2]))}
    whole = [day for written in dates_in(text) if written.text == text for day in written.days]
    return "", {"": (str(whole[0].year), str(whole[0].month), str(whole[0].day))} if len(whole) == 1 else {}


class DateColumn:
    """What a whole column shows of the order within its dates. Dates with different separators are judged apart."""

    def __init__(self, cells: Iterable[DateCell], order: str = "", swap: str = "") -> None:
        """`order` and `swap` are the user's answers. They settle only what the column leaves open."""
        by_form: dict[str, list[DateCell]] = defaultdict(list)
        for cell in cells:
            by_form[cell.form].append(cell)
        own = by_form.pop("cell", [])
        by_form.pop("", None)
        self._swap = swap
        self._orders: dict[str, set[str]] = {}
        self.open_orders: set[str] = set()
        """The orders between which only the user can choose."""
        for form, written in by_form.items():
            seen = {each for cell in written for each in cell.readings}
            fitting = seen.intersection(*(cell.readings for cell in written))
            # With dots the day comes first, so one date the other way round is more likely a slip than a sign.
            if form == "." and DAY_FIRST not in fitting:
                fitting = set()
            self._orders[form] = left = fitting or seen
            if any(len(self.days(cell)) > 1 for cell in written):
                is_usual = form == "." and bool(fitting)
                self.open_orders |= set() if is_usual else left
                self._orders[form] = {order} if order in left else {DAY_FIRST} if is_usual else left
        self.may_be_swapped = _may_be_swapped(own, [cell for written in by_form.values() for cell in written])
        """Whether a spreadsheet seems to have taken days for months, and left as text the dates where it could not."""

    def days(self, cell: DateCell) -> tuple[dt.date, ...]:
        """Return the days that the cell can mean in this column, in order."""
        if cell.form == "cell" and self.may_be_swapped and self._swap != AS_SHOWN:
            shown = cell.readings[""]
            swapped = shown.replace(month=shown.day, day=shown.month)
            return (swapped,) if self._swap == SWAPPED else tuple(sorted({shown, swapped}))
        orders = self._orders.get(cell.form, ())
        fitting = {day for order, day in cell.readings.items() if order in orders}
        return tuple(sorted(fitting or set(cell.readings.values())))


def _may_be_swapped(own: list[DateCell], written: list[DateCell]) -> bool:
    days = [cell.readings[""] for cell in own]
    is_split = all(day.day <= 12 for day in days) and all(len(cell.readings) == 1 for cell in written)
    return is_split and any(cell.form in "/-" for cell in written) and any(day.day != day.month for day in days)


def read_time(cell: Cell) -> dt.time:
    """Return the time of day in a cell: `9:30`, `9.30`, `9-30`, `0930`, `9:30 PM`, or a spreadsheet's own."""
    if isinstance(cell, dt.datetime):
        cell = cell.time()
    if isinstance(cell, dt.time):
        return cell.replace(microsecond=0)
    text = fold(as_text(cell))
    if isinstance(cell, dt.timedelta) or re.fullmatch(r"0[.,](\d|\d{3,})", text):
        share = cell / dt.timedelta(1) if isinstance(cell, dt.timedelta) else float(text.replace(",", "."))
        text = str(dt.timedelta(seconds=round(share * 86_400)))
    elif isinstance(cell, float) and 1 < cell < 24 and not cell.is_integer():
        text = f"{cell:.2f}"
    elif re.fullmatch(r"\d{4}|\d{6}", text):
        text = ":".join(re.findall(r"\d\d", text))
    match = _CLOCK.fullmatch(text.replace(",", ".").removeprefix("'"))
    if match and (match["minute"] or match["half"]):
        hour = int(match["hour"])
        if match["half"] and hour <= 12:
            hour = hour % 12 + 12 * match["half"].startswith("p")
        with suppress(ValueError):
            return dt.time(hour, int(match["minute"] or 0), int(match["second"] or 0), tzinfo=_zone(match["zone"]))
    raise CellError(_NOT_A_TIME.format(value=as_text(cell)))


def _zone(text: str | None) -> dt.tzinfo | None:
    if not text:
        return None
    digits = re.sub(r"\D", "", text).ljust(4, "0")
    offset = dt.timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
    return dt.timezone(-offset if "-" in text else offset)
