"""Finding a manifest's header under its title, and the column of each field."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from analysis.readers.sheets import Row
from analysis.text import Text
from screening.campaigns.manifest.files import has_extension
from screening.campaigns.roster import header as roster
from screening.campaigns.roster.cells import as_text
from screening.campaigns.roster.details import OwnColumn
from screening.campaigns.roster.header import SEARCHED_ROWS, Header
from screening.campaigns.roster.titles import is_a_parents, optional_columns, title_words

FIELDS = {
    "file": Text("File", "Файл"),
    "folder": Text("Folder", "Папка"),
    **{name: roster.FIELDS[name] for name in ("full_name", "last_name", "first_name", "middle_name")},
    "initials": Text("Initials", "Инициалы"),
    "number": Text("Number or code", "Номер или код"),
    "birth_date": roster.FIELDS["birth_date"],
    "age": Text("Age", "Возраст"),
    "sex": roster.FIELDS["sex"],
    "employer": Text("Employer", "Работодатель"),
    "department": roster.FIELDS["department"],
    "date": Text("Date of the recording", "Дата записи"),
    "time": Text("Time", "Время"),
    "posture": Text("Posture", "Положение тела"),
    "pressure": Text("Blood pressure in one column", "Давление в одном столбце"),
    "systolic": Text("Systolic pressure", "Систолическое давление"),
    "diastolic": Text("Diastolic pressure", "Диастолическое давление"),
    "height": Text("Height", "Рост"),
    "weight": Text("Weight", "Масса тела"),
    "medication": Text("Medication", "Препараты"),
    "complaints": Text("Complaints", "Жалобы"),
    "device": Text("Device", "Прибор"),
    "group": Text("Group", "Группа"),
    "visit": Text("Visit", "Визит"),
    "conclusion": Text("Old conclusion", "Прежнее заключение"),
    "problem": Text("Problem: clear when corrected", "Ошибка: очистите, когда исправите"),
}
NAME_FIELDS = ("full_name", "last_name", "first_name", "middle_name", "initials")
VISIT = (
    r"(?:до|после|перед)(?: (?:лечени|нагрузк|смен|курс|терапи|проб)\w+)?|исходно|фон|покой|нагрузка|повторно"
    r"|before|after|pre|post|baseline|follow ?up|rest|(?:визит|этап|visit|v|t) ?\d\d?"
)
"""The usual names of a visit, as a pattern for folded words."""
UNSPECIFIED_DATE = r"дата|date"

_OF_A_PERSON = r"(пациент|обследуем|испытуем|участник|больн|сотрудник|работник|спортсмен)\w*"
_PERSON = r"(patient|subject|participant|person|client|athlete)"
_RECORD = r"(запис|обследован|исследован|измерен|регистрац|осмотр|прием|визит|съем|сняти|проведен|начал|тест)\w*"
_RECORD_EN = r"(record(ing|ed)?|exam(ination)?|study|measure(ment|d)?|visit|test|session|start(ed)?|acquisition)"
_SIGNAL = r"(rr|r r|экг|вср|кардиоинтервал\w*|ритмограмм\w*|запис\w*|данны\w*|ecg|hrv|data|record(ing)?|source)"
_PRESSURE = r"(ад|а д|(артериальное )?давление|bp|(blood )?pressure)"
_MMHG = r"( мм( ?рт ?ст)?| mm ?hg)?"
_ID = r"(no|n|nr|num|number|id|code)"
# Matched as a staff list's titles are. A field takes the first column that fits its earliest pattern.
TITLES: dict[str, tuple[str, ...]] = {
    "file": (
        rf"((имя|название|путь( к| до)?|no|номер) )?файл\w*( (с )?{_SIGNAL})*|{_SIGNAL} файл",
        rf"({_SIGNAL} )?file ?(name|path)?s?|(name of|path to)( the)? file",
        r"путь|path|запись|(имя|название) записи|ритмограмма|record(ing)?( name)?",
    ),
    "folder": (r"папка|каталог|директория|folder|directory|dir",),
    "full_name": (
        *roster.TITLES["full_name"],
        rf"(ф ?и ?о|фамилия и о) {_OF_A_PERSON}|{_OF_A_PERSON}( ф ?и ?о)?|человек|{_PERSON}( s)?( (full )?name)?",
    ),
    **{name: roster.TITLES[name] for name in ("last_name", "first_name", "middle_name")},
    "initials": (r"инициалы|и о|initials",),
    "number": (
        *roster.TITLES["personnel_number"][:2],
        rf"(код|шифр|id|номер|no|n|идентификатор) {_OF_A_PERSON}|({_PERSON}|study) ?{_ID}|usubjid|subjid",
        roster.TITLES["personnel_number"][2],
        r"код|шифр|идентификатор|code|номер|number",
    ),
    "birth_date": (*roster.TITLES["birth_date"], r"birth ?year|yob"),
    "age": (
        rf"возраст( {_OF_A_PERSON}| на (момент|дату|день) {_RECORD})?( (полных )?лет| г(оды)?| мес\w*)?|(полных )?лет",
        rf"age( at {_RECORD_EN})?( (in )?(y|yrs?|years|months))?",
    ),
    "sex": roster.TITLES["sex"],
    "employer": (r"работодатель|организация|предприятие|место работы|компания|employer|company|organi[sz]ation",),
    "department": roster.TITLES["department"],
    "date": (
        rf"(дата( и)?( время)?|день)( {_RECORD})+( {_SIGNAL})?|дата( и)? время|дата {_SIGNAL}|записано|когда",
        rf"date( and)? ?(time)? (of )?(the )?{_RECORD_EN}|{_RECORD_EN} ?date( ?time)?|date( and)? ?time"
        r"|(record|measur|examin|start)ed( at| on)?|timestamp",
        rf"({UNSPECIFIED_DATE})( (дд|dd|мм|mm|гггг|yyyy|гг|yy))*",
    ),
    "time": (rf"время( суток)?( {_RECORD})*|начало( {_RECORD})?|({_RECORD_EN} )?time( of (day|{_RECORD_EN}))?",),
    "posture": (r"(положение|поза|позиция)( .*)?|(body )?(posture|position)",),
    "systolic": (
        rf"({_PRESSURE} )?(сад|адс|сист\w*|верхнее|sbp|sys\w*)( {_PRESSURE})?{_MMHG}|{_PRESSURE} (с|s|верх|макс)",
    ),
    "diastolic": (
        rf"({_PRESSURE} )?(дад|адд|диаст\w*|нижнее|dbp|dia(st\w*)?)( {_PRESSURE})?{_MMHG}|{_PRESSURE} (д|d|низ|мин)",
    ),
    "pressure": (rf"({_PRESSURE}|({_PRESSURE} )?(сад дад|sbp dbp|сист\w* диаст\w*|sys\w* dia\w*)){_MMHG}",),
    "height": (r"(рост|длина тела|(body )?height)( (см|м|cm|m|in|inches|ft))?",),
    "weight": (r"(вес|масса)( тела)?( кг)?|(body )?(weight|mass)( (kg|lbs?|pounds))?",),
    "medication": (
        r"((принимаемые|прием) )?(лекарств\w*( (препарат|средств)\w*)?|препарат\w*|медикамент\w*)",
        r"(current )?(medications?|drugs?|meds|medicines?)( taken)?",
        r"терапия|лечение|therapy",
    ),
    "complaints": (r"жалоб\w*( .*)?|симптомы|complaints?|symptoms?",),
    "device": (r"прибор|аппарат|датчик|устройство|device|sensor",),
    "group": (r"((no|номер) )?групп[аы]( (исследования|наблюдения|сравнения))?|когорта|(study )?(group|arm)|cohort",),
    "visit": (
        rf"((no|номер) )?(визита?|этапа?|посещени[ея])( {_RECORD})?|до после|visit( {_ID}| name)?|time ?point",
        r"точка|период|срок|условие|замер|session|stage|phase|period|condition|before after|pre post",
    ),
    "conclusion": (
        r"((старое|прежнее|предыдущее|врачебное) )?заключение( .*)?|((old|previous|original) )?conclusions?",
        r"выводы?|interpretation|impression",
    ),
    "problem": (),
}
TITLES = {
    name: (*patterns, title_words(FIELDS[name].en), title_words(FIELDS[name].ru)) for name, patterns in TITLES.items()
}
_VAGUE = re.compile(r"^(дата|date|код|code|номер) ?\((.*)\)$", re.IGNORECASE)
_QUALIFIED = re.compile(rf"(?P<a>{VISIT})(?: (?P<b>.+))?|(?P<d>.+?) ?(?P<c>(?<= )(?:{VISIT})|\d\d?)")


def columns_named(titles: Sequence[str]) -> dict[str, int]:
    """Return the column, from 1, of each field that these titles name."""
    # Elsewhere brackets hold a unit or a hint, but in “Date (of birth)” and “Code (ICD)” they hold the meaning.
    return roster.columns_named([_VAGUE.sub(r"\1 \2", title) for title in titles], TITLES)


def visit_columns(titles: Sequence[str], own_columns: Sequence[OwnColumn] = ()) -> dict[str, dict[str, int]]:
    """Return each visit's own columns, for a table with visits side by side: “File before”, “File after”.

    It is empty unless two visits have a file each. A visit's name alone is the title of its file.
    """
    bare: dict[str, list[str]] = {}
    for at, title in enumerate(titles):
        if match := _QUALIFIED.fullmatch(title_words(re.sub(r"[()]", " ", title))):
            own = bare.setdefault(match["a"] or match["c"], [""] * len(titles))
            own[at] = match["b"] or match["d"] or "file"
    visits = {visit: columns for visit, own in bare.items() if "file" in (columns := columns_named(own))}
    if len(visits) < 2:
        return {}
    of_a_visit = [column for column in own_columns if not column.is_on_card]
    for visit, columns in visits.items():
        found = optional_columns(bare[visit], columns.values(), of_a_visit)
        columns |= {column.name: found[column.name] for column in of_a_visit if column.name in found}
    return visits


def find_header(rows: Sequence[Row]) -> Header | None:
    """Return the header that names most fields, two at least. It may take two rows, as merged cells do."""

    def count(header: Header) -> int:
        visits = visit_columns(header.titles).values()
        optional = (
            optional_columns(header.titles, header.columns.values(), lower=header.lower) if header.columns else {}
        )
        return len({*header.columns.values(), *optional.values(), *(at for own in visits for at in own.values())})

    counted = [(count(header), header) for header in _candidates(rows[:SEARCHED_ROWS])]
    best = max(counted, key=lambda each: (each[0], -each[1].first_row, each[1].first_number), default=None)
    return _with_file(best[1], rows) if best and best[0] > 1 else None


def guess_header(rows: Sequence[Row]) -> Header:
    """With no header that we know, take the columns that look like a file, a name and a sex. Dates are not guessed."""
    header = _with_file(roster.guess_header(rows), rows)
    if column := header.columns.get("file"):
        first = next(at for at, row in enumerate(rows) if has_extension(as_text(row.cell(column - 1))))
        return replace(header, first_row=first)
    return header


def _candidates(rows: Sequence[Row]) -> Iterator[Header]:
    for at, row in enumerate(rows):
        titles = tuple(map(as_text, row.cells))
        if any(map(has_extension, titles)):
            continue
        yield Header(titles, columns_named(titles), at + 1, row.number)
        below = rows[at + 1] if at + 1 < len(rows) else None
        if below and len(titles) > 1 and not any(has_extension(as_text(cell)) for cell in below.cells):
            both = _joined(row, below)
            yield Header(both, columns_named(both), at + 2, row.number, tuple(map(as_text, below.cells)))


def _joined(upper: Row, lower: Row) -> tuple[str, ...]:
    """Return the titles of a header of two rows, where “Date” may stand over “of birth” and “of the recording”."""
    titles, over = [], ""
    for at in range(max(len(upper.cells), len(lower.cells))):
        own, under = as_text(upper.cell(at)), as_text(lower.cell(at))
        over = own or (over if under else "")
        both = f"{over} {under}".strip()
        is_whole = columns_named([both]) or re.fullmatch(VISIT, title_words(over)) or not columns_named([under])
        titles.append(both if is_whole or is_a_parents(over) else under)
    return tuple(titles)


def _with_file(header: Header, rows: Sequence[Row]) -> Header:
    """Return the header with the one column that holds names of files, if no title says which it is."""
    if "file" in header.columns or visit_columns(header.titles):
        return header
    sample = rows[header.first_row : header.first_row + SEARCHED_ROWS]
    counts = [sum(has_extension(as_text(row.cell(at))) for row in sample) for at in range(len(header.titles))]
    fitting = [at for at, count in enumerate(counts, 1) if count and 2 * count >= len(sample)]
    if len(fitting) != 1:
        return header
    others = {name: column for name, column in header.columns.items() if column != fitting[0]}
    return replace(header, columns={"file": fitting[0], **others})
