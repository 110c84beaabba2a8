"""The layout of Phillips' CPC program: group names, variable names, then each N and matrix."""

import re

import numpy as np

from compcov.data import cells
from compcov.errors import CompcovError
from compcov.stats.groups import Groups


def _lines(text: str, start: int, most: int = -1) -> list[tuple[int, list[str]]]:
    numbered = enumerate(text.split("\n", most), start)
    return [(line, content.split()) for line, content in numbered if content.split()]


def recognised(text: str) -> bool:
    lines = [words for _, words in _lines(text[:100_000], 1, 20)]
    return (
        len(lines) > 3
        and len(lines[1]) > 1
        and re.fullmatch(r"[0-9]+", " ".join(lines[2])) is not None
        and not any(map(cells.is_number, lines[1]))
        and len(lines[3]) in (1, len(lines[1]))
        and all(map(cells.is_number, lines[3]))
    )


def read(text: str, source: str, start: int) -> Groups:
    (_, groups), (_, variables), *body = _lines(text, start)
    names, p = [cells.clean(name) for name in groups], len(variables)
    if len(body) != len(names) * (p + 1):
        raise CompcovError(
            f"{source} looks like Phillips' layout, where {len(names)} groups of {p} variables "
            f"take {len(names) * (p + 1)} lines after the names, but it has {len(body)}. Each "
            "group needs a line with N, then one line for each variable."
        )
    mark = "," if not any("." in word for _, words in body for word in words) else "."
    sizes, matrices = [], np.full((len(names), p, p), np.nan)
    for at, (line, words) in enumerate(body):
        group, row = divmod(at, p + 1)
        values = [cells.number(word, mark) for word in words]
        if None in values:
            word = cells.clean(words[values.index(None)])
            raise CompcovError(f"{source}, line {line}: '{word}' is not a number. Correct it.")
        triangle = len(body[group * (p + 1) + 1][1]) == 1
        if len(values) != (expected := 1 if not row else row if triangle else p):
            raise CompcovError(
                f"{source}, line {line} has {len(values)} numbers, but needs {expected}. Mend it."
            )
        if row:
            matrices[group, row - 1, : len(values)] = values
        else:
            sizes.append(values[0] or 0)
    matrices = np.where(np.isnan(matrices), matrices.transpose(0, 2, 1), matrices)
    variables = [cells.clean(name) for name in variables]
    return Groups.from_matrices(matrices, sizes, names=names, variables=variables)
