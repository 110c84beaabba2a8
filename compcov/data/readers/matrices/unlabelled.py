"""Square matrices with nothing but, perhaps, the variables' names. Their sizes are given apart."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compcov import limits, ways
from compcov.data import cells
from compcov.data.readers.layout import distinct_names, is_comment
from compcov.data.readers.matrices.matrix_layout import UNNAMED_GROUP
from compcov.data.readers.options import ReadOptions
from compcov.data.readers.text.splitting import Row
from compcov.errors import CompcovError
from compcov.names import count
from compcov.notes import Note, Remedy
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array

_CORNER = 8  # rows and columns; individuals are never symmetric this far by chance
_TOP_ROWS = 20  # hold the corner, under any titles
_SYMMETRY_TOLERANCE = 1e-3  # relative; allows for rounding


class NoSizesError(CompcovError):
    """Bare matrices were found, and the groups' sizes are not known."""


def _body(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not is_comment(row) and any(map(cells.is_number, row.cells))]


def _values(body: list[Row], mark: str | None, most: int | None = None) -> Array | None:
    """The numbers after any names of rows, with NaN for a blank. None if there is other text."""
    named = not any(cells.is_number(row.cells[0]) for row in body) and body[0].cells[0] != ""
    written = [row.cells[int(named) :][:most] for row in body]
    if mark is None:
        mark = "." if any("." in str(cell) for row in written for cell in row) else ","
    values = np.full((len(body), max(map(len, written))), np.nan)
    for i, row in enumerate(written):
        for j, cell in enumerate(row):
            number = cells.number(cell, mark)
            if number is not None:
                values[i, j] = number
            elif not cells.is_missing(cell):
                return None
    return values[:, ~np.isnan(values).all(axis=0)]


def _matrices(values: Array | None) -> Array | None:
    """(k, p, p), if the rows are symmetric matrices or their triangles, one under another."""
    if values is None or values.shape[1] < 2 or len(values) % values.shape[1]:
        return None
    written = values.reshape(-1, values.shape[1], values.shape[1])
    whole = np.where(np.isnan(written), written.swapaxes(1, 2), written)
    symmetric = np.allclose(whole, whole.swapaxes(1, 2), rtol=_SYMMETRY_TOLERANCE, atol=0)
    return whole if symmetric and (whole.diagonal(axis1=1, axis2=2) > 0).all() else None


def _is_plain_matrix(matrices: Array | None) -> bool:
    """Values that barely vary, or a few whole numbers, can be symmetric by chance."""
    if matrices is None:
        return False
    spreads = np.sqrt(matrices.diagonal(axis1=1, axis2=2))
    bounds = (1 - _SYMMETRY_TOLERANCE) * spreads[:, :, None] * spreads[:, None, :]
    p = matrices.shape[1]
    below = (np.abs(matrices) < bounds)[:, ~np.eye(p, dtype=bool)]
    return bool(below.mean() > 1 / 2 and (p > 2 or (matrices % 1).any()))


def check_not_matrices(rows: list[Row], source: str, mark: str | None) -> None:
    """Refuse to read a matrix as individuals."""
    top = _body(rows[:_TOP_ROWS])[:_CORNER]
    corner = _values(top, mark, _CORNER) if top else None
    if corner is None or not _is_plain_matrix(_matrices(corner[: corner.shape[1]])):
        return
    if corner.shape[1] == _CORNER or _is_plain_matrix(_matrices(_values(_body(rows), mark))):
        raise NoSizesError(
            f"{source} is symmetric, like a matrix of covariances, and gives no sample size.",
            Remedy("Give the size of each group, in order", ways.reading("sizes")),
            Remedy(
                "If its rows are individuals, give its header's line, or 0", ways.reading("header")
            ),
        )


def read(rows: list[Row], source: str, options: ReadOptions) -> Groups:
    """Read bare matrices, with a size that stands in until `sized` has seen every file."""
    body = _body(rows)
    matrices = _matrices(_values(body, options.decimal_mark)) if body else None
    if matrices is None:
        raise CompcovError(
            f"Sizes are given, but {source} is not a bare symmetric matrix with a positive "
            "diagonal. Check its entries, or give no sizes."
        )
    k, p, _ = matrices.shape
    limits.VARIABLES.check(p, source)
    above = rows[: rows.index(body[0])]
    header = [word for row in above[-1:] for word in map(cells.label, row.cells) if word]
    if len(header) not in (p, p + 1):
        named = cells.label(body[0].cells[0]) and not cells.is_number(body[0].cells[0])
        header = [cells.label(row.cells[0]) if named else "" for row in body[:p]]
    groups = Groups.from_matrices(
        matrices,
        [max(options.sizes)] * k,
        names=[UNNAMED_GROUP] if k == 1 else [f"{source} {g + 1}" for g in range(k)],
        variables=distinct_names(header[-p:])[0],
    )
    if (matrices.diagonal(axis1=1, axis2=2) != 1).any():
        return groups
    note = Note("reading", "The diagonal is all 1: the matrices are correlations.")
    return replace(groups, standardized=True, warnings=(note,))


def sized(groups: Groups, sizes: Sequence[int]) -> Groups:
    if len(sizes) != groups.k:
        raise CompcovError(
            f"There must be a size for each matrix: {groups.k} in all, "
            f"but the list has {count(len(sizes), 'size')}.",
            Remedy("Give them in order", ways.reading("sizes")),
        )
    with_sizes = Groups.from_matrices(
        groups.covariances, sizes, names=groups.names, variables=groups.variables
    )
    return replace(with_sizes, standardized=groups.standardized, warnings=groups.warnings)
