"""Workbooks with no XML: xls, whose hidden rows xlrd can tell, and xlsb."""

import io
import zipfile

from compcov.data.readers.markup import Markup


def is_binary(content: bytes) -> bool:
    if not content.startswith(b"PK"):
        return True
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return "xl/workbook.bin" in archive.namelist()


def markups(content: bytes) -> dict[str, Markup]:
    """Each sheet's markup, by its title. Empty for a file that only calamine can open."""
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception:  # a damaged file raises errors of many kinds
        return {}
    return {
        sheet.name: Markup(
            hidden_rows={row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden}
        )
        for sheet in book.sheets()
    }
