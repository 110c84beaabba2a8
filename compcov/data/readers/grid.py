"""Rows of cells, from text or from a sheet, read as individuals or as matrices."""

from compcov.data import cells
from compcov.data.dataset import Dataset
from compcov.data.readers.footer import trim_footer
from compcov.data.readers.layout import Layout, distinct_names, find_layout, is_comment
from compcov.data.readers.matrices import matrix_layout
from compcov.data.readers.options import ReadOptions
from compcov.data.readers.schema import Schema, infer
from compcov.data.readers.text.splitting import Row
from compcov.errors import CompcovError
from compcov.stats.groups import Groups


def individuals(
    rows: list[Row], source: str, unit: str, options: ReadOptions, sep: str, *, whole: bool = True
) -> tuple[Schema, Dataset]:
    """`whole` is False when more rows follow, to be read with the same schema."""
    layout = find_layout(rows, source, unit, options.header)
    body, notes = rows[layout.body :], list(layout.notes)
    if whole:
        body, below = trim_footer(body, layout, unit)
        notes += below
    if not body:
        raise CompcovError(f"{source} has a header but no rows. Check that it was saved whole.")
    schema = infer(body, layout, source, unit, options, sep)
    return schema, schema.dataset(body, notes)


def matrix_header(rows: list[Row]) -> tuple[int, int] | None:
    """The row of a matrix file's header and its column of types; None for individuals."""
    for i, row in enumerate(rows[:30]):
        for j, cell in enumerate(row.cells[:600]):
            if cells.label(cell).casefold() in matrix_layout.TYPE_COLUMNS:
                below = (cells.label(other.at(j)) for other in rows[i + 1 : i + 600])
                if matrix_layout.are_row_types(below):
                    return i, j
    return None


def matrices(
    rows: list[Row], place: tuple[int, int], source: str, unit: str, options: ReadOptions, sep: str
) -> Groups:
    at, kind = place
    header = [cells.label(cell) for cell in rows[at].cells]
    body = [row for row in rows[at + 1 :] if not is_comment(row)]
    # Units under the header and notes under the table have no type and no number.
    body = [row for row in body if _typed(row, kind) or any(map(cells.is_number, row.cells))]
    notes = []
    while body and not cells.label(body[-1].at(kind)):
        notes.append(f"Passed over, having no type: {unit} {body.pop().line}.")
    if sep == " ":
        body = [_with_blank_name(row, kind) for row in body]
    # One triangle leaves rows short.
    body = [Row(row.line, row.cells + [""] * (len(header) - len(row.cells))) for row in body]
    layout = Layout(distinct_names(header, []), header, 0, [], [])
    return matrix_layout.read(infer(body, layout, source, unit, options, sep).dataset(body, notes))


def _typed(row: Row, kind: int) -> bool:
    return cells.label(row.at(kind)).upper() in matrix_layout.ROW_TYPES


def _with_blank_name(row: Row, kind: int) -> Row:
    """Aligned columns cannot show the blank name of an N or MEAN row."""
    if cells.is_number(row.at(kind + 1)) and cells.label(row.at(kind)).upper() not in (
        "COV",
        "CORR",
    ):
        return Row(row.line, [*row.cells[: kind + 1], "", *row.cells[kind + 1 :]])
    return row


def read(rows: list[Row], source: str, unit: str, options: ReadOptions) -> Dataset | Groups:
    """A whole sheet."""
    header = matrix_header(rows)
    if header is not None:
        return matrices(rows, header, source, unit, options, "")
    return individuals(rows, source, unit, options, "")[1]
