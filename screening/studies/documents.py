"""Writing a study's paper as DOCX and XLSX."""

import io
from collections.abc import Iterator

import docx
from django.utils import timezone
from django.utils.translation import get_language, pgettext
from django.utils.translation import gettext as _
from docx.document import Document
from docx.enum.section import WD_ORIENT
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from docx.table import _Cell

from screening.spreadsheet import Rows, writable, write_xlsx
from screening.studies.paper import Paper
from screening.studies.rank_tests import quartiles
from screening.studies.results import Study, Tested
from screening.studies.tables import Table, interval_name, simulated_stamp

_A4_MM, _MARGIN_MM = (210, 297), 20
_FONT = "Times New Roman"
_LETTER_MM, _PADDING_MM = 1.6, 4
"""The width of a figure in 9-point type, and a cell's two margins."""


def as_docx(paper: Paper) -> bytes:
    """Return the methods, the tables with their notes and the figure's caption, plainly set for a manuscript."""
    landscape = len(paper.study.sample.levels) > 3
    document = _blank_document(paper.title, landscape=landscape)
    width_mm = _A4_MM[landscape] - 2 * _MARGIN_MM
    for table in paper.tables:
        _add_table(document, table, width_mm)
    for heading, paragraphs in _texts(paper).items():
        document.add_heading(heading, 2)
        for text in paragraphs:
            document.add_paragraph(writable(text))
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def as_xlsx(paper: Paper) -> bytes:
    """Return each table as printed on a sheet of its own, then the unrounded numbers and the methods."""
    sheets: dict[str, Rows] = {}
    for table in paper.tables:
        rows = [[cell.replace("\n", " ") for cell in row] for row in (table.header, *table.rows)]
        sheets[table.title.partition(".")[0]] = [*rows, [], [table.title], *([note] for note in table.notes)]
    sheets[_("Medians, unrounded")] = _stamped(paper.study, _medians(paper.study))
    sheets[_("Tests, unrounded")] = _stamped(paper.study, _tests(paper.study))
    lines = (line for heading, texts in _texts(paper).items() for line in (heading, *texts, None))
    sheets[pgettext("of a paper", "Methods")] = [[line] for line in lines]
    return write_xlsx(sheets)


def _texts(paper: Paper) -> dict[str, list[str]]:
    made = _("Computed on %(day)s.") % {"day": timezone.localdate().isoformat()}
    return {
        pgettext("of a paper", "Methods"): [paper.methods],
        _("Caption of the figure"): [paper.caption],
        _("For the authors"): [*paper.cautions, f"{paper.scope} {made}"],
    }


def _stamped(study: Study, rows: Iterator[list[object]]) -> Rows:
    return [*rows, *([[], [simulated_stamp(study)]] if study.sample.simulated else [])]


def _medians(study: Study) -> Iterator[list[object]]:
    yield [_("Index"), pgettext("of a factor", "Level"), "n", _("Median"), "Q1", "Q3"]
    for result in study.compared:
        for level, values in zip(study.sample.levels, result.samples, strict=True):
            q1, median, q3 = quartiles(values)
            yield [result.column.heading, level.name, len(values), median, q1, q3]


def _tests(study: Study) -> Iterator[list[object]]:
    names = [level.name for level in study.sample.levels]
    symbols = {"mann_whitney": "U", "wilcoxon": "V", "kruskal_wallis": "H", "friedman": "χ²"}
    shift = pgettext("Hodges-Lehmann", "Shift")
    effects = {"mann_whitney": shift, "wilcoxon": shift, "kruskal_wallis": "ε²", "friedman": "W"}
    limits = [f"{interval_name()}: {end}" for end in (_("lower limit"), _("upper limit"))]
    value = _("Value")
    yield [_("Index"), _("Comparison"), _("Effect"), value, *limits, "r", _("Statistic"), value, "p", _("p (Holm)")]
    for result in study.compared:
        tests: list[tuple[str, Tested]] = [(_("All levels") if result.pairs else f"{names[1]} − {names[0]}", result)]
        tests += [(f"{names[pair.second]} − {names[pair.first]}", pair) for pair in result.pairs]
        for name, test in tests:
            if found := test.outcome:
                effect = [effects[found.test], found.effect.value, *(found.effect.interval or (None, None))]
                statistic = [symbols[found.test], found.statistic, found.p, test.holm_p]
                yield [result.column.heading, name, *effect, found.rank_biserial, *statistic]


def _blank_document(title: str, *, landscape: bool) -> Document:
    document = docx.Document()
    properties = document.core_properties
    properties.title, properties.author, properties.comments = writable(title)[:255], "", ""
    properties.created = properties.modified = timezone.now()
    section = document.sections[0]
    section.page_width, section.page_height = (Mm(side) for side in (_A4_MM[::-1] if landscape else _A4_MM))
    section.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(_MARGIN_MM)
    for name, points, before, after in (
        ("Normal", 11, 0, 6),
        ("Heading 2", 11, 14, 4),
        ("Caption", 11, 14, 4),
        ("Body Text 2", 9, 2, 2),
        ("Body Text 3", 9, 3, 0),
    ):
        style = document.styles[name]
        # The template's fonts of the theme would override the name.
        style.element.get_or_add_rPr()._remove_rFonts()
        style.font.name, style.font.size, style.font.color.rgb = _FONT, Pt(points), RGBColor(0, 0, 0)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
    language = OxmlElement("w:lang", {qn("w:val"): "ru-RU" if get_language() == "ru" else "en-GB"})
    document.styles["Normal"].element.get_or_add_rPr().append(language)
    return document


def _add_table(document: Document, table: Table, width_mm: float) -> None:
    """Add a table with the three horizontal rules that journals ask for, its title above and its notes below."""
    document.add_paragraph(writable(table.title), "Caption").paragraph_format.keep_with_next = True
    grid = document.add_table(0, len(table.header))
    grid.autofit = False
    for column, width in zip(grid.columns, _widths_mm(table, width_mm), strict=True):
        column.width = Mm(width)
    style = document.styles["Body Text 2"].style_id
    for number, texts in enumerate((table.header, *table.rows)):
        row = grid.add_row()
        flags = row._tr.get_or_add_trPr()
        flags.extend(map(OxmlElement, ["w:cantSplit"] if number else ["w:cantSplit", "w:tblHeader"]))
        for place, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style  # Setting it by name searches the styles again for every cell.
            paragraph.add_run(writable(text)).bold = not number
            paragraph.alignment = WD_ALIGN_PARAGRAPH.LEFT if place < table.text_columns else WD_ALIGN_PARAGRAPH.CENTER
            paragraph.paragraph_format.keep_with_next = len(table.rows) <= 12 or number in (0, len(table.rows))
            _rule(cell, ("top", "bottom") if not number else ("bottom",) if number == len(table.rows) else ())
            cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
    for note in table.notes:
        document.add_paragraph(writable(note), "Body Text 3")


def _rule(cell: _Cell, sides: tuple[str, ...]) -> None:
    if sides:
        borders = OxmlElement("w:tcBorders")
        line = {qn("w:val"): "single", qn("w:sz"): "6", qn("w:color"): "000000"}
        borders.extend(OxmlElement(f"w:{side}", line) for side in sides)
        cell._tc.get_or_add_tcPr().append(borders)


def _widths_mm(table: Table, total_mm: float) -> list[float]:
    """Give each column room for its longest word, and share out the rest by what it needs to stay on one line."""
    least, wanted = [], []
    for place, (heading, *cells) in enumerate(zip(table.header, *table.rows, strict=True)):
        letter_mm = _LETTER_MM * (1.3 if place < table.text_columns else 0.9)
        lines = [line for cell in cells for line in cell.split("\n")]
        longest_word = max(len(word) for line in lines for word in line.split(" "))
        bold_word = 1.2 * max(map(len, heading.split()))
        least.append(_PADDING_MM + _LETTER_MM * min(max(longest_word, bold_word), 24))
        wanted.append(max(least[-1], _PADDING_MM + letter_mm * min(max(map(len, lines)), 45)))
    if sum(wanted) <= total_mm or sum(least) >= total_mm:
        basis = wanted if sum(wanted) <= total_mm else least
        return [width * total_mm / sum(basis) for width in basis]
    share = (total_mm - sum(least)) / (sum(wanted) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]
