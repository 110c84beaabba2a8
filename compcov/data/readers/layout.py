"""Finding the table among rows of cells: its header, its body, and what surrounds them."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from compcov import limits
from compcov.data import cells
from compcov.data.cells import filled
from compcov.data.readers.text.splitting import Row
from compcov.errors import AmbiguousError, CompcovError
from compcov.names import fold, listing

_UNIT = re.compile(
    r"[(\[].*[)\]]|[%°-]|[kcmµμnd]?(?:m|g|l|s|pa|n|mol)[23²³]?(?:/\w+)?|°[cf]|deg\w*|in|ft|lbs?"
    r"|h|min|days?|jours?|years?|yrs?|ans?|months?|mois|units?|unites?|text|count|ratio|score"
)


@dataclass(frozen=True)
class Layout:
    """`header` is as written, or None; `names` are distinct, and `body` starts at that row."""

    names: list[str]
    header: list[str] | None
    body: int
    numeric: list[int]
    notes: list[str]


def is_comment(row: Row) -> bool:
    first = str(row.cells[0]).lstrip()
    if first.startswith("```"):
        return True
    marked = first.startswith(("#", "//")) and not cells.is_missing(first)
    # `#12,5.1,3.5` is an individual; `# 5.1,3.5` is a row that was commented out.
    return marked and (first[1:2] == " " or not any(map(cells.is_number, row.cells[1:])))


def find_layout(rows: list[Row], source: str, unit: str, header_line: int | None) -> Layout:
    sample = [row for row in rows[:300] if not is_comment(row)]
    if not sample:
        raise CompcovError(f"{source} is empty. Check that it was saved whole.")
    limits.COLUMNS.check(max(len(row.cells) for row in sample), source)
    counts = [sum(map(cells.is_number, row.cells)) for row in sample]
    if not any(counts):
        raise CompcovError(
            f"{source} has no rows of numbers. Check that it holds the data, and its separator "
            "(--sep)."
        )
    fullest = sorted(count for count in counts if count)[sum(map(bool, counts)) * 3 // 4]
    typical = [row for row, count in zip(sample, counts, strict=True) if 2 * count >= fullest]
    width = Counter(len(row.cells) for row in typical).most_common(1)[0][0]
    shape = _Shape(typical, width)
    if header_line is None:
        body = next((i for i, row in enumerate(rows) if shape.is_data(row)), None)
        if body is None:
            raise CompcovError(f"{source} has no table that can be told. Give --sep and --header.")
        at = _header_above(rows, body, shape)
        if at is None and shape.looks_named(rows[body], source, unit):
            at, body = body, body + 1
        # Rows with every number missing or mistyped are individuals too.
        while at is not None and body > at + 1 and shape.is_blank_individual(rows[body - 1]):
            body -= 1
    elif header_line:
        at = next((i for i, row in enumerate(rows) if row.line == header_line), None)
        if at is None:
            raise CompcovError(f"{source}: {unit} {header_line} is blank. Check --header.")
        body = at + 1
        body += body < len(rows) and _is_units(rows[body]) and not shape.is_data(rows[body])
    else:
        at, body = None, 0
    notes = []
    if skipped := [row.line for i, row in enumerate(rows[:body]) if i != at]:
        notes.append(f"Passed over as titles, units or notes: {unit} {listing(skipped, 6)}.")
    if at is None:
        names = [f"V{j + 1}" for j in range(width)]
        notes.append(f"No header: the columns are called V1 to V{width}.")
        return Layout(names, None, body, shape.numeric, notes)
    header = [cells.label(cell) for cell in rows[at].cells]
    header[0] = header[0].lstrip("#").strip() if is_comment(rows[at]) else header[0]
    if len(header) == width + 1 and not header[0] and is_comment(rows[at]):
        header = header[1:]
    if len(header) == width - 1 and shape.has_row_names():
        header = ["", *header]
    if shape.used > len(header):
        raise CompcovError(
            f"{source}, {unit} {rows[at].line}: the header has {len(header)} names, but the rows "
            f"have {width} cells. Name every column; if commas are both separator and decimal "
            "mark, save the file with semicolons."
        )
    return Layout(distinct_names(header, notes), header, body, shape.numeric, notes)


class _Shape:
    """What the rows of the body look like."""

    def __init__(self, typical: list[Row], width: int) -> None:
        self.rows, self.width = typical, width
        self.columns = [[row.at(j) for row in typical] for j in range(width)]
        present = [[c for c in column if not cells.is_missing(c)] for column in self.columns]
        self.numeric = [
            j
            for j, own in enumerate(present)
            if own and 2 * sum(map(cells.is_number, own)) >= len(own)
        ]
        self.used = max((j + 1 for j, own in enumerate(present) if own), default=0)
        self.filled = sum(2 * len(own) > len(typical) for own in present)
        tallies = {j: Counter(map(cells.label, own)) for j, own in enumerate(present) if own}
        self.labels = {
            j: tally
            for j, tally in tallies.items()
            if j not in self.numeric and 2 * len(tally) <= tally.total() + 1
        }

    def _numbers(self, row: Row) -> tuple[int, int]:
        """How many of the numeric columns hold a number, and how many hold text."""
        own = [row.at(j) for j in self.numeric]
        numbers = sum(map(cells.is_number, own))
        return numbers, len(own) - numbers - sum(map(cells.is_missing, own))

    def _labels_recur(self, row: Row, times: int) -> bool:
        return any(t[cells.label(row.at(j))] >= times for j, t in self.labels.items())

    def is_data(self, row: Row) -> bool:
        numbers, texts = self._numbers(row)
        if is_comment(row) or not numbers:
            return False
        if self._labels_recur(row, 2):
            return True
        return numbers >= texts and (
            2 * filled(row.cells) > self.filled
            or (len(row.cells) == self.width and not texts and numbers > 1)
        )

    def could_name(self, row: Row) -> bool:
        numbers, texts = self._numbers(row)
        return is_comment(row) or (texts > 0 and not numbers)

    def is_blank_individual(self, row: Row) -> bool:
        return not is_comment(row) and (not self.could_name(row) or self._labels_recur(row, 1))

    def has_row_names(self) -> bool:
        """R writes a name for each row, and none for that column."""
        first = [cells.label(cell) for cell in self.columns[0]]
        whole = 0 not in self.numeric or all(x.isdigit() for x in first)
        return whole and len(set(first)) == len(first)

    def looks_named(self, row: Row, source: str, unit: str) -> bool:
        """Is a first row that holds numbers a header all the same, as `sex,8,10,12` is?"""
        if self._labels_recur(row, 2):
            return False
        own = [cells.number(row.at(j), ".") for j in self.numeric]
        values = [x for x in own if x is not None]
        rising = len(values) > 1 and all(a < b for a, b in pairwise(values))
        texts, unnamed = self._numbers(row)[1], not filled(row.cells[:1]) and 0 in self.numeric
        if (self.labels and (rising or texts)) or (rising and (texts or unnamed)):
            return True
        if texts or self.labels:
            problem = f"{source}, {unit} {row.line} could be the header, or the first individual."
            raise AmbiguousError(problem, "header", (str(row.line), "0"))
        return False


def _is_units(row: Row) -> bool:
    words = [fold(word) for word in map(cells.label, row.cells) if word]
    return 2 * sum(bool(_UNIT.fullmatch(word)) for word in words) > len(words)


def _header_above(rows: list[Row], body: int, shape: _Shape) -> int | None:
    """Of the rows that span the table, the one that tells the most columns apart."""

    def merit(i: int) -> tuple[bool, bool, bool, int, int]:
        row, names = rows[i], {cells.label(cell) for cell in rows[i].cells} - {""}
        # A column called treatment may hold the label treatment, so that only weighs against it.
        fresh = not shape.is_blank_individual(row) and len(names) >= shape.filled
        return not is_comment(row), not _is_units(row), fresh, min(len(names), shape.used), i

    spanning = [
        i
        for i, row in enumerate(rows[:body])
        if 2 * filled(row.cells) > shape.filled - (shape.filled == 2 and len(row.cells) > 1)
        and abs(len(row.cells) - shape.width) <= (1 if is_comment(row) else shape.width)
        and shape.could_name(row)
    ]
    return max(spanning[-4:], key=merit, default=None)


def distinct_names(header: list[str], notes: list[str]) -> list[str]:
    names: dict[str, None] = {}
    for j, written in enumerate(header):
        name, copy = written or f"V{j + 1}", 1
        while name in names or (name != written and name in header):
            copy += 1
            name = f"{written or f'V{j + 1}'}.{copy}"
        if written and copy > 1:
            notes.append(f"Two columns are called '{written}': the later one is now '{name}'.")
        names[name] = None
    return list(names)
