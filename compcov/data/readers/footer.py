"""Telling totals and notes below a table from its last individuals."""

import re

from compcov.data import cells
from compcov.data.cells import filled
from compcov.data.readers.layout import Layout
from compcov.data.readers.text.splitting import Row
from compcov.names import fold, listing

_SUMMARY = re.compile(
    r"(?:grand |sous.?|sub.?)?(?:totals?|totaux|sum|somme|means?|moyennes?|average|avg|sd|std"
    r"|st\.? ?dev\w*|ecart.type|variance|median|mediane|min|max|minimum|maximum)\W*"
)


def trim_footer(rows: list[Row], layout: Layout, unit: str) -> tuple[list[Row], list[str]]:
    """The body less the notes and the totals below it."""
    end = len(rows)
    while end > 1 and len(rows) - end < 50 and _is_footer(rows, end - 1, layout):
        end -= 1
    lines = listing((row.line for row in rows[end:]), 6)
    return rows[:end], [f"Passed over as totals or notes: {unit} {lines}."] if lines else []


def _is_footer(rows: list[Row], at: int, layout: Layout) -> bool:
    row, above = rows[at], rows[max(0, at - 2000) : at]
    words = [(j, cells.label(c)) for j, c in enumerate(row.cells) if not cells.is_number(c)]
    words = [(j, word) for j, word in words if not cells.is_missing(word)]
    if any(cells.label(other.at(j)) == word for other in above[-50:] for j, word in words):
        return False
    if any(
        _SUMMARY.fullmatch(fold(word)) for j, word in words[:1] if _may_label_total(rows, j, word)
    ):
        return True
    if not any(cells.is_number(row.at(j)) for j in layout.numeric):
        return bool(words) and 2 * filled(row.cells) <= len(layout.names) + 1
    return not words and at < 2000 and _sums_the_rest(row, above, layout.numeric)


def _may_label_total(rows: list[Row], j: int, word: str) -> bool:
    """In a column of individuals' names, Max is a child."""
    above = [cells.label(row.at(j)) for row in rows[:200]]
    return (
        fold(word) not in ("max", "min", "sd")
        or 2 * len(set(above)) <= len(above)
        or cells.is_number(above[0])
    )


def _sums_the_rest(row: Row, above: list[Row], numeric: list[int]) -> bool:
    totals = [(j, cells.number(row.at(j), ".")) for j in numeric]
    gaps = [
        abs(sum(cells.number(other.at(j), ".") or 0 for other in above) - total) / abs(total)
        for j, total in totals
        if total
    ]
    return len(above) > 4 and len(gaps) > 1 and max(gaps) < 1e-6
