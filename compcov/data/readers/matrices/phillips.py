"""The layout of Phillips' CPC program: group names, variable names, then each N and matrix."""

import re
from typing import NamedTuple

import numpy as np

from compcov.data import cells
from compcov.errors import CompcovError
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array

# Every text file is tested for this layout, so only its start is.
_SEARCHED_CHARACTERS = 100_000
_SEARCHED_LINES = 20


class _Line(NamedTuple):
    number: int
    words: list[str]


def _lines(text: str, first_line: int, most: int = -1) -> list[_Line]:
    """The lines that are not blank."""
    numbered = enumerate(text.split("\n", most), first_line)
    return [_Line(number, content.split()) for number, content in numbered if content.split()]


def recognised(text: str) -> bool:
    lines = _lines(text[:_SEARCHED_CHARACTERS], 1, _SEARCHED_LINES)
    if len(lines) < 4:
        return False
    _groups, variables, size, first_row = (line.words for line in lines[:4])
    return (
        len(variables) > 1
        and re.fullmatch(r"[0-9]+", " ".join(size)) is not None
        and not any(map(cells.is_number, variables))
        and len(first_row) in (1, len(variables))
        and all(map(cells.is_number, first_row))
    )


def read(text: str, source: str, first_line: int) -> Groups:
    group_line, variable_line, *body = _lines(text, first_line)
    names = [cells.clean(name) for name in group_line.words]
    variables = [cells.clean(name) for name in variable_line.words]
    k, p = len(names), len(variables)
    if len(body) != k * (p + 1):
        raise CompcovError(
            f"{source} looks like Phillips' layout, where {k} groups of {p} variables "
            f"take {k * (p + 1)} lines after the names, but it has {len(body)}. "
            "Each group needs a line with N, then one line for each variable."
        )
    has_point = any("." in word for line in body for word in line.words)
    mark = "." if has_point else ","
    sizes = []
    matrices = []
    for start in range(0, len(body), p + 1):
        size_line, *matrix_lines = body[start : start + p + 1]
        sizes += _numbers(size_line, 1, mark, source)
        matrices.append(_matrix(matrix_lines, mark, source))
    return Groups.from_matrices(matrices, sizes, names=names, variables=variables)


def _matrix(lines: list[_Line], mark: str, source: str) -> Array:
    """Read one matrix from its whole rows, or from its lower triangle."""
    p = len(lines)
    is_triangle = len(lines[0].words) == 1
    matrix = np.full((p, p), np.nan)
    for i, line in enumerate(lines):
        length = i + 1 if is_triangle else p
        matrix[i, :length] = _numbers(line, length, mark, source)
    return np.where(np.isnan(matrix), matrix.T, matrix)


def _numbers(line: _Line, expected: int, mark: str, source: str) -> list[float]:
    place = f"{source}, line {line.number}"
    values = []
    for word in line.words:
        value = cells.number(word, mark)
        if value is None:
            raise CompcovError(f"{place}: '{cells.clean(word)}' is not a number. Correct it.")
        values.append(value)
    if len(values) != expected:
        raise CompcovError(f"{place} has {len(values)} numbers, but needs {expected}. Mend it.")
    return values
