"""Rows of cells, from text or from a sheet, read as individuals or as matrices."""

from dataclasses import replace
from typing import NamedTuple

from compcov.data import cells
from compcov.data.dataset import Dataset
from compcov.data.readers import digits_only, summary_tables
from compcov.data.readers.arranging.turning import transposed
from compcov.data.readers.footer import trim_footer
from compcov.data.readers.layout import Layout, distinct_names, find_layout, is_comment
from compcov.data.readers.matrices import matrix_layout, unlabelled
from compcov.data.readers.options import SPACES, ReadOptions
from compcov.data.readers.schema import Schema, infer
from compcov.data.readers.text.splitting import NO_SEPARATOR, Row
from compcov.errors import CompcovError
from compcov.notes import Note
from compcov.stats.groups import Groups

# Every file is searched for the header of matrices, so only its top left corner is.
_SEARCHED_ROWS = 30
_SEARCHED_COLUMNS = 600


class MatrixHeader(NamedTuple):
    """Positions, from 0: of the header among the rows, and of the column of types."""

    row: int
    type_column: int


def read(
    rows: list[Row], source: str, unit: str, options: ReadOptions, sep: str = NO_SEPARATOR
) -> Dataset | Groups:
    """Read a whole sheet of cells, as individuals or as matrices."""
    if options.sizes:
        return unlabelled.read(rows, source, options)
    if options.transpose:
        turned, notes = transposed(rows, unit)
        _, table = individuals(turned, source, "column", options, sep)
        return replace(table, notes=(*notes, *table.notes))
    header = matrix_header(rows)
    if header is not None:
        return matrices(rows, header, source, unit, options, NO_SEPARATOR)
    if summaries := summary_tables.read(rows, source, unit, options):
        return summaries
    _, table = individuals(rows, source, unit, options, NO_SEPARATOR)
    return table


def individuals(
    rows: list[Row], source: str, unit: str, options: ReadOptions, sep: str, *, whole: bool = True
) -> tuple[Schema, Dataset]:
    """`whole` is False when more rows follow, to be read with the same schema."""
    rows = digits_only.rows(rows)
    if options.header is None:
        unlabelled.check_not_matrices(rows, source, options.decimal_mark)
    layout = find_layout(rows, source, unit, options.header)
    body = rows[layout.body :]
    notes = list(layout.notes)
    if whole:
        body, footer_notes = trim_footer(body, layout, unit)
        notes += footer_notes
    if not body:
        raise CompcovError(f"{source} has a header but no rows. Check that it was saved whole.")
    schema = infer(body, layout, source, unit, options, sep)
    return schema, replace(schema.dataset(body, notes), title=layout.title)


def matrix_header(rows: list[Row]) -> MatrixHeader | None:
    """The header of a file of matrices; None for a file of individuals."""
    for i, row in enumerate(rows[:_SEARCHED_ROWS]):
        for j, cell in enumerate(row.cells[:_SEARCHED_COLUMNS]):
            if cells.label(cell).casefold() in matrix_layout.TYPE_COLUMNS:
                below = rows[i + 1 : i + matrix_layout.SAMPLED_TYPES]
                types = [cells.label(other.cell(j)) for other in below]
                if matrix_layout.are_row_types(types) or _sizes_come_first(row, below, types):
                    return MatrixHeader(i, j)
    return None


def _sizes_come_first(header: Row, below: list[Row], types: list[str]) -> bool:
    """Sorted by type, many groups have no COV row near the top: only rows with a blank name."""
    titles = [cells.label(cell).casefold() for cell in header.cells]
    names = [titles.index(title) for title in matrix_layout.NAME_COLUMNS if title in titles]
    if not names or len(below) < _SEARCHED_ROWS:
        return False
    unnamed = all(cells.is_missing(row.cell(names[0])) for row in below)
    return unnamed and all(word.upper() in matrix_layout.ROW_TYPES for word in types)


def matrices(
    rows: list[Row], place: MatrixHeader, source: str, unit: str, options: ReadOptions, sep: str
) -> Groups:
    header = [cells.label(cell) for cell in rows[place.row].cells]
    body = [row for row in rows[place.row + 1 :] if _is_matrix_row(row, place.type_column)]
    notes: list[Note] = []
    while body and not _row_type(body[-1], place.type_column):
        line = body.pop().line
        notes.append(Note("reading", f"Passed over, having no type: {unit} {line}.", rows=[line]))
    if sep == SPACES:
        body = [_with_blank_name(row, place.type_column) for row in body]
    body = [_padded(row, len(header)) for row in body]
    names, _ = distinct_names(header)
    options = replace(options, not_missing=(*options.not_missing, *names))  # a variable called NA
    schema = infer(body, Layout(names, header), source, unit, options, sep)
    return matrix_layout.read(schema.dataset(body, notes))


def _row_type(row: Row, type_column: int) -> str:
    return cells.label(row.cell(type_column)).upper()


def _is_matrix_row(row: Row, type_column: int) -> bool:
    """Units under the header and notes under the table have no type and no number."""
    if is_comment(row):
        return False
    has_type = _row_type(row, type_column) in matrix_layout.ROW_TYPES
    return has_type or any(map(cells.is_number, row.cells))


def _with_blank_name(row: Row, type_column: int) -> Row:
    """Aligned columns cannot show the blank name of an N or MEAN row."""
    name_column = type_column + 1
    has_name = _row_type(row, type_column) in matrix_layout.MATRIX_TYPES
    if has_name or not cells.is_number(row.cell(name_column)):
        return row
    return Row(row.line, [*row.cells[:name_column], "", *row.cells[name_column:]])


def _padded(row: Row, width: int) -> Row:
    """The row filled out with blanks, since one triangle of a matrix leaves rows short."""
    return Row(row.line, row.cells + [""] * (width - len(row.cells)))
