"""Short ways to build the usual tables."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from compcov.render.document import Cells, Style, Table, TableColumn, Text
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.result import Result

PREVIEW = 10  # rows shown of a table of individuals
_MAPPED_PREVIEW = 60
_STYLES: dict[str, Style] = {
    "t": "text",
    "w": "whole",
    "p": "p",
    "s": "short p",
    "u": "unit",
    "m": "mixed",
    "%": "percent",
}


def table(
    title: str,
    header: Sequence[str],
    rows: Iterable[Sequence[Any]],
    decimals: Sequence[int] | None = None,
    **more: Any,
) -> Table:
    """Each heading is `name:kind`, or a bare name for plain numbers. Headings are our own words.

    `decimals` are those of each row's plain numbers.
    """
    columns = list(zip(*rows, strict=True)) or [()] * len(header)
    kept = []
    for heading, values in zip(header, columns, strict=True):
        name, _, kind = heading.partition(":")
        # A column with nothing in it is left out, as the resampled p-values often are.
        blank = len(values) > 0 and all(value is None for value in values)
        if not blank:
            kept.append(
                TableColumn(
                    name, values, _STYLES.get(kind, "number"), None, None if kind else decimals
                )
            )
    return Table(title, kept, **more)


def matrix(
    title: str,
    rows: Cells,
    columns: Sequence[str],
    values: Array,
    kind: Style = "number",
    *,
    corner: str = "",
    **more: Any,
) -> Table:
    shown = np.abs(values[: more.get("preview", len(values))])
    scale = float(shown[np.isfinite(shown)].max(initial=0)) or None
    body = [TableColumn(name, values[:, j], kind, scale) for j, name in enumerate(columns)]
    return Table(title, [TableColumn(corner, rows, "text"), *body], **more)


def numbered(word: str, numbers: int | Iterable[int]) -> list[str]:
    if isinstance(numbers, int):
        numbers = range(1, numbers + 1)
    return [f"{word} {number}" for number in numbers]


def individuals(title: str, groups: Groups, columns: Sequence[TableColumn]) -> Table:
    """Cells beside each individual's name and group."""
    assert groups.rows is not None
    labels = np.array(groups.names, dtype=object)[groups.rows.codes]
    leading = [
        TableColumn("individual", groups.rows.names, "text"),
        TableColumn("group", labels, "text"),
    ]
    return Table(title, [*leading, *columns], preview=PREVIEW)


def columns_of(names: Sequence[str], values: Array, kind: Style = "number") -> list[TableColumn]:
    return [TableColumn(name, values[:, j], kind) for j, name in enumerate(names)]


def mapped_back(result: Result) -> list[Table]:
    """Axes and coefficients of principal components, on the user's own variables."""
    reduction = result.data.scale.reduction
    if reduction is None or not result.mapped_back:
        return []
    return [
        matrix(
            f"The {name}, on the variables as measured",
            reduction.variables,
            numbered("axis", len(vectors)),
            vectors.T,
            preview=_MAPPED_PREVIEW,
            on_screen=result.data.scale.shapes is None,
        )
        for name, vectors in result.mapped_back.items()
    ]


def on_request(*tables: Table) -> list[Table]:
    """Mark blocks as details: reports and exports have them, a screen only on request."""
    return [replace(table, on_screen=False) for table in tables]


def cautions(result: Result) -> list[Text]:
    return [Text(caution, "caution") for caution in dict.fromkeys(result.cautions)]


def versus(names: Sequence[str]) -> str:
    return " vs ".join(names)
