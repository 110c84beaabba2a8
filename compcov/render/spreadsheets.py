"""Tables as CSV and xlsx, whole and at full precision, and as LaTeX."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import isfinite

import numpy as np

from compcov import progress
from compcov.errors import CompcovError
from compcov.files import csv_lines
from compcov.render import numbers
from compcov.render.document import Table

_SHEET_ROWS = 1_048_575
_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
    **{"[": "{[}", "]": "{]}", "*": "{*}", "\n": " "},
}


def _batches(table: Table) -> Iterator[list[list[object]]]:
    for part in progress.batches("Writing", len(table), 10_000):
        columns = [column.values[part] for column in table.columns]
        plain = [own.tolist() if isinstance(own, np.ndarray) else own for own in columns]
        yield [[_value(cell) for cell in row] for row in zip(*plain, strict=True)]


def _value(cell: object) -> object:
    cell = cell.item() if isinstance(cell, np.generic) else cell
    return None if isinstance(cell, float) and not isfinite(cell) else cell


def as_csv(table: Table) -> Iterator[bytes]:
    header = csv_lines([[column.name for column in table.columns]])
    yield b"\xef\xbb\xbf" + header  # the mark makes Excel read UTF-8
    yield from map(csv_lines, _batches(table))


def as_xlsx(tables: Sequence[Table]) -> bytes:
    """One sheet for each table. Text is stored as text, never as a formula or a link."""
    from xlsxwriter import Workbook

    if max(map(len, tables)) > _SHEET_ROWS:
        raise CompcovError(f"A sheet holds {_SHEET_ROWS:,} rows at most. Export it as CSV.")
    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for number, table in enumerate(tables, 1):
            title = re.sub(r"[^\w ,.()-]", " ", f"{number} {table.title}")[:31].strip()
            sheet = book.add_worksheet(title)
            for j, column in enumerate(table.columns):
                sheet.write_string(0, j, column.name, bold)
                sheet.set_column(j, j, max(14, len(column.name) + 2))
            for i, row in enumerate((row for rows in _batches(table) for row in rows), 1):
                for j, cell in enumerate(row):
                    if cell is not None:
                        (sheet.write_string if isinstance(cell, str) else sheet.write_number)(
                            i, j, cell
                        )
    return stream.getvalue()


def _latex(text: str) -> str:
    return "".join(_LATEX.get(c, c) for c in text)


def as_latex(tables: Sequence[Table]) -> bytes:
    """Plain tabulars, which need no package."""
    lines = []
    for table in tables:
        cells = numbers.formatted(replace(table, preview=len(table)))
        aligns = "".join("l" if column.kind == "text" else "r" for column in table.columns)
        rows = [[column.name for column in table.columns], *zip(*cells, strict=True)]
        header, *body = (" & ".join(map(_latex, row)) + r" \\" for row in rows)
        lines += [r"\begin{table}", r"\centering", rf"\caption{{{_latex(table.title)}}}"]
        lines += [rf"\begin{{tabular}}{{{aligns}}}", r"\hline", header, r"\hline", *body]
        lines += [r"\hline", r"\end{tabular}", r"\end{table}", ""]
    return "\n".join(lines).encode()
