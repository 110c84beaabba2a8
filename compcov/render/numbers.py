"""Numbers as text."""

from math import floor, isfinite, isnan, log10

from compcov.render.document import Table, TableColumn


def p_value(value: float) -> str:
    """Never 0: a p-value that underflows is a bound."""
    if value < 1e-300:
        return "<1e-300"
    return f"{value:.4f}" if value >= 1e-4 else f"{value:.1e}"


def p_phrase(value: float) -> str:
    if value < 1e-300:
        return "p < 1e-300"
    return f"p = {value:#.2g}" if value >= 0.001 else f"p = {p_value(value)}"


def number(value: float, scale: float | None = None) -> str:
    """With the decimals that suit `scale`, unless they would hide the value."""
    size = abs(value)
    scale = size if scale is None else scale
    if not isfinite(value):
        return str(value)
    if size <= 1e-13 * scale:
        return "0"
    if not 1e-3 <= scale < 1e12:
        return f"{value:.3e}"
    decimals = max(2, 3 - floor(log10(scale)))
    if size >= 10 ** (1 - decimals):
        return f"{value:.{decimals}f}"
    return f"{value:#.2g}" if size >= 1e-4 else f"{value:.1e}"


def _cell(value: object, column: TableColumn, scale: float) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    x = float(value)  # type: ignore[arg-type]
    if isnan(x):
        return ""
    if column.kind in ("whole", "text"):
        return str(int(x)) if x.is_integer() else f"{x:.2f}"
    if column.kind == "unit":
        return f"{round(x, 3) + 0:.3f}"
    if column.kind == "percent":
        return f"{x:.1%}"
    return (
        p_value(x) if column.kind == "p" else number(x, None if column.kind == "mixed" else scale)
    )


def formatted(table: Table) -> list[list[str]]:
    """Each column's shown cells."""
    columns = []
    for column in table.columns:
        shown = list(column.values[: table.preview])
        sizes = (abs(x) for x in shown if x is not None and not isinstance(x, str) and isfinite(x))
        scale = column.scale or float(max(sizes, default=1))
        columns.append([_cell(value, column, scale) for value in shown])
    return columns


def shortened(table: Table) -> str:
    """A note for a table that is not shown whole, or ""."""
    if len(table) <= table.preview:
        return ""
    return f"The first {table.preview} of {len(table):,} rows; an export has them all."
