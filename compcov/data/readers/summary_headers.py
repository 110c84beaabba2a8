"""The header of a table of n, mean and SD: which statistic each column holds, and whose."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from compcov.data import cells
from compcov.data.readers.text.splitting import Row
from compcov.vocabulary import summaries as words

_STATISTICS = {"n": words.SIZE, "mean": words.MEAN, "sd": words.SD, "se": words.SE}
_NUMBER = r"[-+−–]?[0-9.,]*[0-9]"
_TWO_NUMBERS = re.compile(rf"({_NUMBER})°?\s*(?:±|\+/?-|\()\s*({_NUMBER})°?\s*\)?\s*[*†‡a-e]*")
_TWO_WORDS = re.compile(r"(.+?)\s*(?:±|\+/?-|\()\s*(.+?)\)?")
_SIZE = re.compile(r"[(\[,;]?\s*\bn\s*=\s*([0-9]+)\s*[)\]]?", re.IGNORECASE)
_BREAK = re.compile(r"[ _.,:]+")
_LONGEST = 120  # characters of a heading
_SAMPLE_ROWS = 5
_SEARCHED_LINES = 20


@dataclass(frozen=True)
class Heading:
    """One column.

    Attributes:
        owner: its heading less the statistic and n: a group, a measure, or the column's name.
        holds: "n", "mean", "sd" or "se"; a mean and a spread, as in 82.1 (3.2); or none of them.
        size: the n that the heading gives, or 0.
        assumed: no heading says that the spread is an SD.
        mark: the table's decimal mark.
    """

    owner: str
    holds: tuple[str, ...] = ()
    size: int = 0
    assumed: bool = False
    mark: str = "."


def mean_and_spread(cell: cells.Cell) -> tuple[str, str] | None:
    """The two numbers of 82.1 (3.2) or 82.1 ± 3.2, as written."""
    both = _TWO_NUMBERS.fullmatch(cell.strip()[:_LONGEST]) if isinstance(cell, str) else None
    return (both[1], both[2]) if both else None


def separator(text: str) -> str | None:
    """The separator of a table whose cells are such as 82.1 (3.2), which look parted by spaces."""
    lines = [line for line in text.split("\n", _SEARCHED_LINES)[:_SEARCHED_LINES] if line.strip()]
    for mark in "\t;|,":
        twofold = sum(any(map(mean_and_spread, line.split(mark, 9)[1:9])) for line in lines)
        if twofold and 3 * twofold >= len(lines):
            return mark
    return None


def statistic_of(cell: cells.Cell) -> tuple[str, ...]:
    """What a whole heading names, such as SD or Mean (SD)."""
    text = cells.label(cell)[:_LONGEST].strip(" .")
    if one := [name for name, concept in _STATISTICS.items() if concept.matches(text)]:
        return (one[0],)
    if both := _TWO_WORDS.fullmatch(text):
        first, second = statistic_of(both[1]), statistic_of(both[2])
        if first == ("mean",) and second in (("sd",), ("se",)):
            return first + second
        if not second and "(" in text:  # a unit, as in Mean (mm)
            return first
    return ()


def _heading(text: str) -> Heading:
    size = _SIZE.search(text)
    text, n = _SIZE.sub(" ", text).strip(" ,"), int(size[1]) if size else 0
    if words.UNUSED.matches(text):
        return Heading(text)
    if holds := statistic_of(text):
        return Heading("", holds, n)
    breaks = list(_BREAK.finditer(text))
    parts = [(text[: gap.start()], text[gap.end() :]) for gap in breaks]
    for owner, statistic in [*parts, *((last, first) for first, last in reversed(parts))]:
        if holds := statistic_of(statistic):
            return Heading(owner, holds, n)
    return Heading(text, (), n)


def headings(above: Sequence[Row], body: Sequence[Row]) -> list[Heading]:
    """From the last two rows `above`. A name in the upper one holds for the blanks to its right."""
    texts = [[cells.label(cell)[:_LONGEST] for cell in row.cells] for row in above[-2:]]
    paired = any(mean_and_spread(cell) for row in body[:_SAMPLE_ROWS] for cell in row.cells)
    words_above = {word for row in texts for text in row for word in _BREAK.split(text)}
    if not paired and not any(words.MEAN.matches(word.split("±")[0]) for word in words_above):
        return []
    said = " ".join(cells.label(cell) for row in above for cell in row.cells)
    by_errors = any(map(words.SE.matches, re.findall(r"(?:±|\+/?-|\()\s*(\w+)", said)))
    width = max(len(row.cells) for row in [*above[-2:], *body])
    upper, lower = ([*row, *[""] * (width - len(row))] for row in [[], *texts][-2:])
    columns, over = [], Heading("")
    for j in range(width):
        own = _heading(lower[j])
        if upper[j] and j:
            over = _heading(upper[j])
        column = [row.cell(j) for row in body if not cells.is_missing(row.cell(j))]
        twofold = 2 * sum(bool(mean_and_spread(cell)) for cell in column) >= max(len(column), 1)
        if twofold and len(own.holds) < 2 and not words.UNUSED.matches(own.owner):
            holds = over.holds if len(over.holds) > 1 else ("mean", "se" if by_errors else "sd")
            own = replace(own, holds=holds, assumed=len(over.holds) < 2 and not by_errors)
        if own.holds:
            owner = " ".join(filter(None, [over.owner, own.owner]))
            own = replace(own, owner=owner, size=own.size or over.size)
        elif not own.owner and not statistic_of(upper[j]):
            own = Heading(upper[j])
        elif not own.owner:
            own = _heading(upper[j])
        columns.append(own)
    figures = " ".join(
        cells.label(row.cell(j)) for row in body for j in range(width) if columns[j].holds
    )
    mark = "." if re.search(r"[0-9]\.[0-9]", figures) else ","
    return [replace(column, mark=mark) for column in _with_sizes_beside(columns)]


def _with_sizes_beside(columns: list[Heading]) -> list[Heading]:
    """In `n, Boys, n, Girls`, each bare n belongs to the mean beside it."""
    bare = [j for j, column in enumerate(columns) if column.holds == ("n",) and not column.owner]
    means = [column for column in columns if "mean" in column.holds]
    if len(bare) == len(means) > 1:
        for j, mean in zip(bare, means, strict=True):
            columns[j] = replace(columns[j], owner=mean.owner)
    return columns
