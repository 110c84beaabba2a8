"""Telling totals and notes below a table from its last individuals."""

import re

from compcov.data import cells
from compcov.data.cells import filled
from compcov.data.readers.layout import Layout, passed_over
from compcov.data.readers.text.splitting import Row
from compcov.names import Headed, fold
from compcov.notes import Note
from compcov.vocabulary.words import ALSO_A_NAME, MEAN, OTHER_SUMMARY, SUM, TOTAL

# The numbers of such a row are not checked, so no ambiguous word will do.
_SUMMARY = re.compile((MEAN | SUM | TOTAL | OTHER_SUMMARY).clear_pattern + r"\W*")
_LONGEST_FOOTER = 50  # rows; bounds what a wrong guess can take from the table
_RECENT_ROWS = 50  # a word that one of these holds too is a label, not a note
_ROWS_OF_NAMES = 200  # looked at to tell a column of individuals' names
_MOST_SUMMED = 2000  # rows; a longer table is not added up, to save time
# A row with no label is a total only on this much evidence, since one sum can match by chance.
_FEWEST_SUMMED = 5
_FEWEST_TOTALS = 2
_SUM_TOLERANCE = 1e-6  # relative; allows for rounding


def trim_footer(rows: list[Row], layout: Layout, unit: str) -> tuple[list[Row], list[Note]]:
    """The body less the notes and the totals below it."""
    end = len(rows)
    while end > 1 and len(rows) - end < _LONGEST_FOOTER and _is_footer(rows, end - 1, layout):
        end -= 1
    footer_lines = [row.line for row in rows[end:]]
    return rows[:end], passed_over("totals or notes", unit, footer_lines)


def _is_footer(rows: list[Row], position: int, layout: Layout) -> bool:
    if not layout.numeric:
        return False
    row = rows[position]
    words = _words(row)
    for other in rows[max(0, position - _RECENT_ROWS) : position]:
        if any(cells.label(other.cell(j)) == word for j, word in words):
            return False
    if words:
        column, first_word = words[0]
        if _labels_total(rows, column, first_word):
            return not _beside_an_individual(row, column, layout)
    if not any(cells.is_number(row.cell(j)) for j in layout.numeric):
        half_empty = 2 * filled(row.cells) <= len(layout.names) + 1
        return bool(words) and half_empty
    if words or position >= _MOST_SUMMED:
        return False
    return _sums_the_rest(row, rows[:position], layout.numeric)


def _beside_an_individual(row: Row, column: int, layout: Layout) -> bool:
    """Whether the row also holds an individual, of a larger group that stands alongside."""
    own_names = {j: name.own for j, name in enumerate(layout.names) if isinstance(name, Headed)}
    twins = [j for j, own in own_names.items() if own == own_names.get(column)]
    labels = [cells.label(row.cell(j)) for j in twins if j not in layout.numeric]
    return any(label and not _SUMMARY.fullmatch(fold(label)) for label in labels)


def _words(row: Row) -> list[tuple[int, str]]:
    """The cells that are neither numbers nor missing, each with its column."""
    texts = [
        (j, cells.label(cell)) for j, cell in enumerate(row.cells) if not cells.is_number(cell)
    ]
    return [(j, text) for j, text in texts if not cells.is_missing(text)]


def _labels_total(rows: list[Row], column: int, word: str) -> bool:
    """Whether the word labels a summary row. In a column of names, Max is a child."""
    if not _SUMMARY.fullmatch(fold(word)):
        return False
    if not ALSO_A_NAME.matches(word):
        return True
    above = [cells.label(row.cell(column)) for row in rows[:_ROWS_OF_NAMES]]
    labels_recur = 2 * len(set(above)) <= len(above)
    return labels_recur or cells.is_number(above[0])


def _sums_the_rest(row: Row, above: list[Row], numeric: list[int]) -> bool:
    gaps = []
    for j in numeric:
        total = cells.number(row.cell(j), ".")
        if total:
            column_sum = sum(cells.number(other.cell(j), ".") or 0 for other in above)
            gaps.append(abs(column_sum - total) / abs(total))
    if len(above) < _FEWEST_SUMMED or len(gaps) < _FEWEST_TOTALS:
        return False
    return max(gaps) < _SUM_TOLERANCE
