"""A Document as a Word file, with Word's own styles, tables, captions and list of contents."""

import io
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from compcov.render import column_widths, numbers, paging
from compcov.render.document import APPENDIX, Block, Document, Heading, Table, Text
from compcov.render.lines import printable
from compcov.render.plots import Figure
from compcov.render.signs import Signs

_PAGE = (Mm(210), Mm(297))  # A4
_MARGIN = Mm(20)
_TEXT_WIDTH = Mm(170)
_FIGURE_SCALE = 0.85  # of the size as drawn, so that a figure shares its page
_TALLEST_FIGURE = Mm(215)  # leaves room for the caption
_INDENT = Mm(3)  # of a sub-row
_MOST_UNBROKEN_ROWS = 25  # a longer table may run over the end of a page
_NOT_IN_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")

_FONT = "Arial"
# Each style's size, and the space before and after it, in points.
_STYLES = {
    "Normal": (10, 4, 3),
    "Title": (17, 0, 8),
    "Heading 1": (13, 12, 4),
    "Heading 2": (11, 10, 3),
    "Caption": (9, 8, 3),
    "List Bullet": (10, 0, 4),
    "Note": (8.5, 3, 3),
    "Table Text": (8.5, 1, 1),
    "Table Number": (8.5, 1, 1),
    "Contents": (8, 0, 0),
}
_ROLES = {"subheading": "Heading 2", "item": "List Bullet", "note": "Note"}


def word(document: Document, pictures: Sequence[bytes]) -> bytes:
    """`pictures` are the figures as PNG, in order."""
    writer = _Writer(document.title, Signs(document))
    writer.contents(paging.contents(document))
    waiting = iter(pictures)
    for place, block in enumerate(document.blocks):
        if isinstance(block, Heading):
            writer.heading(block, place)
        elif isinstance(block, Text):
            after = document.blocks[place + 1 : place + 2]
            writer.text(block, noted=_is_note(block) and any(map(_is_note, after)))
        elif isinstance(block, Table):
            after = document.blocks[place + 1 : place + 2]
            writer.table(block, noted=any(map(_is_note, after)))
        else:
            writer.figure(block, next(waiting))
    stream = io.BytesIO()
    writer.file.save(stream)
    return stream.getvalue()


def _is_note(block: Block) -> bool:
    return isinstance(block, Text) and block.role == "note"


def _plain(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", printable(text))


def _add(parent: Any, tag: str, **attributes: object) -> Any:
    element = OxmlElement(f"w:{tag}", {qn(f"w:{key}"): str(v) for key, v in attributes.items()})
    parent.append(element)
    return element


def _open_field(paragraph: Any, instruction: str) -> None:
    _add(paragraph.add_run().element, "fldChar", fldCharType="begin")
    _add(paragraph.add_run().element, "instrText").text = instruction
    _add(paragraph.add_run().element, "fldChar", fldCharType="separate")


def _close_field(paragraph: Any) -> None:
    _add(paragraph.add_run().element, "fldChar", fldCharType="end")


def _field(paragraph: Any, instruction: str, shown: int) -> None:
    _open_field(paragraph, instruction)
    paragraph.add_run(str(shown))
    _close_field(paragraph)


def _set_styles(styles: Any) -> None:
    for name, (size, before, after) in _STYLES.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        font, spacing = styles[name].font, styles[name].paragraph_format
        styles[name].element.get_or_add_rPr().get_or_add_rFonts().attrib.clear()  # the theme's
        font.name, font.size, font.color.rgb = _FONT, Pt(size), RGBColor(0, 0, 0)
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
    styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT


def _rule(cell: Any, *sides: str) -> None:
    borders = _add(cell._tc.get_or_add_tcPr(), "tcBorders")
    for side in sides:
        _add(borders, side, val="single", sz=6, color="000000")  # in eighths of a point


def _set_padding(grid: Any) -> None:
    margins = OxmlElement("w:tblCellMar")
    for side in ("left", "right"):
        _add(margins, side, w=Mm(column_widths.PADDING).twips, type="dxa")
    grid._tbl.tblPr.insert_element_before(margins, "w:tblLook")


class _Writer:
    def __init__(self, title: str, signs: Signs) -> None:
        self.signs = signs
        self.file: Any = docx.Document()
        self.counts = {"Table": 0, "Figure": 0}
        _set_styles(self.file.styles)
        self.style_ids = {name: self.file.styles[name].style_id for name in _STYLES}
        about = self.file.core_properties
        about.author = about.comments = ""
        about.created = about.modified = datetime.now(UTC)
        page = self.file.sections[0]
        page.page_width, page.page_height = _PAGE
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN
        footer = page.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
        _field(footer, "PAGE", 1)
        self.file.add_paragraph(_plain(title), "Title")

    def contents(self, headings: dict[int, str]) -> None:
        """Links in one small paragraph, so that the answer stays at the top of the first page."""
        if not headings:
            return
        line = self.file.add_paragraph(style="Contents")
        line.add_run("Contents:").bold = True
        for i, (place, text) in enumerate(headings.items()):
            line.add_run(" · " if i else " ")
            link = _add(line._p, "hyperlink", anchor=f"_Toc{place}")
            link.append(line.add_run(_plain(text)).element)

    def heading(self, heading: Heading, place: int) -> None:
        paragraph = self.file.add_paragraph(style="Heading 1")
        paragraph.paragraph_format.page_break_before = heading.text == APPENDIX
        _add(paragraph._p, "bookmarkStart", id=place, name=f"_Toc{place}")
        paragraph.add_run(_plain(heading.text))
        _add(paragraph._p, "bookmarkEnd", id=place)

    def text(self, text: Text, *, noted: bool = False) -> None:
        """What is `noted` has a note after it, and stays on the page of that note."""
        paragraph = self.file.add_paragraph(style=_ROLES.get(text.role))
        if text.role == "caution":
            paragraph.add_run("Caution. ").bold = True
        paragraph.add_run(_plain(self.signs.prose(text.text)))
        if noted:
            paragraph.paragraph_format.keep_with_next = True
        if text.role in ("verdict", "note"):
            paragraph.paragraph_format.keep_together = True

    def _caption(self, kind: str, title: str) -> Any:
        self.counts[kind] += 1
        paragraph = self.file.add_paragraph(f"{kind} ", "Caption")
        paragraph.paragraph_format.keep_together = True
        _field(paragraph, rf"SEQ {kind} \* ARABIC", self.counts[kind])
        paragraph.add_run(f". {_plain(title)}")
        return paragraph

    def figure(self, figure: Figure, picture: bytes) -> None:
        paragraph = self.file.add_paragraph()
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        paragraph.paragraph_format.keep_with_next = True
        paragraph.paragraph_format.space_before = Pt(8)
        shape = paragraph.add_run().add_picture(io.BytesIO(picture))
        scale = min(_FIGURE_SCALE, _TEXT_WIDTH / shape.width, _TALLEST_FIGURE / shape.height)
        shape.width, shape.height = int(shape.width * scale), int(shape.height * scale)
        shape._inline.docPr.set("descr", _plain(figure.title))
        caption = self._caption("Figure", f"{figure.title}. ")
        caption.add_run(_plain(self.signs.prose(figure.caption))).bold = False

    def table(self, table: Table, *, noted: bool) -> None:
        table = numbers.for_reading(table)
        cells = self.signs.cells(table)
        pieces = column_widths.pieces(table, cells, _TEXT_WIDTH.mm)
        shortened = numbers.shortened(table)
        for i, piece in enumerate(pieces):
            if i == 0:
                caption = self._caption("Table", table.title)
            else:
                title = f"Table {self.counts['Table']}. {_plain(table.title)} (continued)"
                caption = self.file.add_paragraph(title, "Caption")
            caption.paragraph_format.keep_with_next = True
            self._grid(
                [[table.columns[j].name, *cells[j]] for j in piece],
                [
                    "Table Text" if table.columns[j].kind == "text" else "Table Number"
                    for j in piece
                ],
                list(piece.values()),
                {row + 1 for row in paging.subheadings(cells)},
                noted=piece is pieces[-1] and (noted or bool(shortened)),
            )
        if shortened:
            self.text(Text(shortened, "note"), noted=noted)

    def _grid(
        self,
        columns: list[list[str]],
        styles: list[str],
        widths: list[float],
        subheadings: set[int],
        *,
        noted: bool,
    ) -> None:
        """Ruled above and below the header and at the foot, as journals do."""
        grid = self.file.add_table(0, len(columns))
        grid.autofit = False
        _set_padding(grid)
        for column, width in zip(grid.columns, widths, strict=True):
            column.width = Mm(width)
        last = len(columns[0]) - 1
        for i, texts in enumerate(zip(*columns, strict=True)):
            row = grid.add_row()
            _add(row._tr.get_or_add_trPr(), "cantSplit")
            if i == 0:
                _add(row._tr.trPr, "tblHeader")
            if i in subheadings:
                row.cells[0].merge(row.cells[-1])
            stays_with_next = (
                noted
                if i == last
                else i in (0, last - 1, *subheadings) or last <= _MOST_UNBROKEN_ROWS
            )
            shown = texts[:1] if i in subheadings else texts
            for j, (cell, text, style) in enumerate(zip(row.cells, shown, styles, strict=False)):
                paragraph = cell.paragraphs[0]
                paragraph._p.style = self.style_ids[style]  # by name is a search for every cell
                if j == 0 and text.startswith(paging.INDENT):
                    paragraph.paragraph_format.left_indent = _INDENT
                    text = text.lstrip()
                run = paragraph.add_run(_plain(text))
                if i == 0 or i in subheadings:
                    run.bold = True
                if i == 0:
                    _rule(cell, "top", "bottom")
                elif i == last:
                    _rule(cell, "bottom")
                if stays_with_next:
                    paragraph.paragraph_format.keep_with_next = True
