"""Finding the table among rows of cells: its header, its body, and what surrounds them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from compcov import limits, ways
from compcov.data import cells
from compcov.data.cells import filled
from compcov.data.readers import stacked_header
from compcov.data.readers.text.splitting import Row
from compcov.errors import AmbiguousError, CompcovError
from compcov.names import Headed, listing
from compcov.notes import Note, Remedy
from compcov.vocabulary.units import suits_row_of_units

_SAMPLE_ROWS = 300  # the shape of the table is judged on these, so that a long one costs no more
_HEADER_CANDIDATES = 4  # the rows nearest the body; those further up are taken for titles
_MOST_LINES_LISTED = 6  # keeps a note short


@dataclass(frozen=True)
class Layout:
    """`header` is as written, or None; `names` are distinct, and `body` starts at that row.

    `numeric` holds the positions of the columns of numbers. `title` stood alone above the header.
    """

    names: list[str]
    header: list[str] | None = None
    body: int = 0
    numeric: list[int] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    title: str = ""


def is_comment(row: Row) -> bool:
    first = str(row.cells[0]).lstrip()
    if first.startswith("```"):
        return True
    if not first.startswith(("#", "//")) or cells.is_missing(first):
        return False
    # `#12,5.1,3.5` is an individual; `# 5.1,3.5` is a row that was commented out.
    return first[1:2] == " " or not any(map(cells.is_number, row.cells[1:]))


def passed_over(taken_for: str, unit: str, lines: Sequence[int]) -> list[Note]:
    """The note on some lines that were not read, if there are any."""
    if not lines:
        return []
    fact = f"Passed over as {taken_for}: {unit} {listing(lines, _MOST_LINES_LISTED)}."
    return [Note("reading", fact, rows=lines)]


def distinct_names(header: list[str]) -> tuple[list[str], list[Note]]:
    """A name for each column, and a note on each that had to change."""
    names: dict[str, None] = {}
    notes: list[Note] = []
    for j, written in enumerate(header):
        stem = written or f"V{j + 1}"
        name = stem
        copy = 1
        while name in names or (name != written and name in header):
            copy += 1
            name = f"{stem}.{copy}"
        if written and copy > 1:
            fact = f"Two columns are called '{written}': the later one is now '{name}'."
            notes.append(Note("reading", fact, column=name))
        names[name] = None
    return list(names), notes


def find_layout(rows: list[Row], source: str, unit: str, header_line: int | None) -> Layout:
    """`header_line` is 0 if there is no header, and None to guess."""
    if labels_only := _layout_of_labels(rows, unit, header_line):
        return labels_only
    shape = _Shape(_typical_rows(rows, source))
    if header_line is None and (stacked := _stacked_layout(rows, shape, unit)):
        return stacked
    header_row: int | None
    if header_line is None:
        header_row, body = _guessed_header(rows, shape, source, unit)
    elif header_line == 0:
        header_row, body = None, 0
    else:
        header_row, body = _given_header(rows, shape, source, unit, header_line)
    skipped = [row.line for i, row in enumerate(rows[:body]) if i != header_row]
    notes = passed_over("titles, units or notes", unit, skipped)
    if header_row is None:
        names = [f"V{j + 1}" for j in range(shape.width)]
        notes.append(Note("reading", f"No header: the columns are called V1 to V{shape.width}."))
        return Layout(names, None, body, shape.numeric, notes)
    header = _header_cells(rows[header_row], shape, source, unit)
    names, renamed = distinct_names(header)
    return Layout(names, header, body, shape.numeric, notes + renamed, _title(rows[:header_row]))


def _title(above: Sequence[Row]) -> str:
    alone = (row for row in reversed(above) if filled(row.cells) == 1 and not is_comment(row))
    return next(("".join(map(cells.label, row.cells)) for row in alone), "")


def _stacked_layout(rows: list[Row], shape: "_Shape", unit: str) -> Layout | None:
    """The layout, if the header has several rows."""
    body = next((i for i, row in enumerate(rows) if shape.is_data(row)), 0)
    if body and stacked_header.names_times(rows[body], rows[body - 1], shape.width):
        end = body = body + 1
    else:
        # Rows with every number missing or mistyped are individuals too.
        while body and shape.is_blank_individual(rows[body - 1]):
            if body > 1 and stacked_header.names_times(rows[body - 1], rows[body - 2], shape.width):
                break
            body -= 1
        end = body - (body > 0 and _is_units(rows[body - 1]))
    above = [row for row in rows[:end] if not is_comment(row)]
    stack = stacked_header.paths_of(above, shape.width, shape.used)
    if stack is None:
        return None
    paths, depth = stack
    header = [path[-1] if path else "" for path in paths]
    times = Counter(header)
    # A name takes its headings where it needs them to be told from another.
    names, renamed = distinct_names(
        [
            " ".join(path if times[own] > 1 else path[-1:])
            for path, own in zip(paths, header, strict=True)
        ]
    )
    names = [
        Headed.of(name, path, without) if len(path) > 1 else name
        for name, path, without in zip(names, paths, distinct_names(header)[0], strict=True)
    ]
    skipped = [row.line for row in rows[:body] if row not in above[-depth:]]
    notes = [*passed_over("titles, units or notes", unit, skipped), *renamed]
    return Layout(names, header, body, shape.numeric, notes, _title(above[:-depth]))


def _layout_of_labels(rows: list[Row], unit: str, header_line: int | None) -> Layout | None:
    """A table without any number, such as one that gives each subject's group for a join."""
    sample = [row for row in rows[:_SAMPLE_ROWS] if not is_comment(row)]
    if header_line == 0 or any(cells.is_number(cell) for row in sample for cell in row.cells):
        return None
    width = max((cells.filled(row.cells) for row in sample), default=0)
    full = [row for row in sample if cells.filled(row.cells) == width]
    named = [row for row in sample if row.line == header_line] if header_line else full
    if width < 2 or len(full) < 2 or not named:
        return None
    body = rows.index(named[0]) + 1
    header = [cells.label(cell) for cell in named[0].cells]
    names, renamed = distinct_names(header)
    notes = passed_over("titles, units or notes", unit, [row.line for row in rows[: body - 1]])
    return Layout(names, header, body, [], notes + renamed)


def _typical_rows(rows: list[Row], source: str) -> list[Row]:
    """Of the first rows, those that hold at least half as many numbers as a full one."""
    sample = [row for row in rows[:_SAMPLE_ROWS] if not is_comment(row)]
    if not sample:
        raise CompcovError(f"{source} is empty. Check that it was saved whole.")
    limits.COLUMNS.check(max(len(row.cells) for row in sample), source)
    counts = [sum(map(cells.is_number, row.cells)) for row in sample]
    ranked = sorted(count for count in counts if count)
    if not ranked:
        raise CompcovError(
            f"{source} has no rows of numbers.",
            Remedy("Check that it holds the data, and its separator", ways.reading("sep")),
        )
    upper_quartile = ranked[len(ranked) * 3 // 4]
    return [row for row, count in zip(sample, counts, strict=True) if 2 * count >= upper_quartile]


class _Shape:
    """What the rows of the body look like.

    Attributes:
        width: the usual number of cells in a row.
        used: the number of columns up to the last one that holds anything.
        filled: the number of columns that hold something in most rows.
        numeric: the positions of the columns of numbers.
        labels: by position, the tally of each column of words that recur, as groups' names do.
    """

    def __init__(self, typical: list[Row]) -> None:
        self.width = Counter(len(row.cells) for row in typical).most_common(1)[0][0]
        self.first_column = [cells.label(row.cell(0)) for row in typical]
        self.used = 0
        self.filled = 0
        self.numeric: list[int] = []
        self.labels: dict[int, Counter[str]] = {}
        for j in range(self.width):
            column = [row.cell(j) for row in typical]
            present = [cell for cell in column if not cells.is_missing(cell)]
            if not present:
                continue
            self.used = j + 1
            if 2 * len(present) > len(typical):
                self.filled += 1
            if 2 * sum(map(cells.is_number, present)) >= len(present):
                self.numeric.append(j)
                continue
            tally = Counter(map(cells.label, present))
            if 2 * len(tally) <= len(present) + 1:
                self.labels[j] = tally

    def _numbers_and_texts(self, row: Row) -> tuple[int, int]:
        """How many of the numeric columns hold a number, and how many hold text."""
        row_cells = [row.cell(j) for j in self.numeric]
        numbers = sum(map(cells.is_number, row_cells))
        missing = sum(map(cells.is_missing, row_cells))
        return numbers, len(row_cells) - numbers - missing

    def _labels_recur(self, row: Row, times: int) -> bool:
        return any(tally[cells.label(row.cell(j))] >= times for j, tally in self.labels.items())

    def is_data(self, row: Row) -> bool:
        numbers, texts = self._numbers_and_texts(row)
        if is_comment(row) or not numbers:
            return False
        if self._labels_recur(row, times=2):
            return True
        if texts > numbers:
            return False
        mostly_filled = 2 * filled(row.cells) > self.filled
        only_has_gaps = len(row.cells) == self.width and not texts and numbers > 1
        return mostly_filled or only_has_gaps

    def spans(self, row: Row) -> bool:
        """Is the row about as wide as the table, as a header is and a title is not?"""
        slack = 1 if is_comment(row) else self.width
        if abs(len(row.cells) - self.width) > slack:
            return False
        if self.filled == 2 and len(row.cells) > 1:  # of two columns, one may have no name
            return filled(row.cells) > 0
        return 2 * filled(row.cells) > self.filled

    def could_name(self, row: Row) -> bool:
        numbers, texts = self._numbers_and_texts(row)
        return is_comment(row) or (texts > 0 and not numbers)

    def names_some_by_number(self, row: Row) -> bool:
        """Is the row a header in which a few names are whole numbers, as those of teeth are?"""
        numbers, texts = self._numbers_and_texts(row)
        names = [name for name in map(cells.label, row.cells) if name]
        whole = all(name.isdigit() for name in names if cells.is_number(name))
        return texts > numbers > 0 and whole and len(set(names)) == len(names)

    def is_blank_individual(self, row: Row) -> bool:
        if is_comment(row):
            return False
        return not self.could_name(row) or self._labels_recur(row, times=1)

    def has_row_names(self) -> bool:
        """R writes a name for each row, and none for that column."""
        names = self.first_column
        words_or_whole = 0 not in self.numeric or all(name.isdigit() for name in names)
        return words_or_whole and len(set(names)) == len(names)

    def looks_named(self, row: Row, source: str, unit: str) -> bool:
        """Is a first row that holds numbers a header all the same, as `sex,8,10,12` is?"""
        if self._labels_recur(row, times=2):
            return False
        readings = [cells.number(row.cell(j), ".") for j in self.numeric]
        values = [value for value in readings if value is not None]
        rising = len(values) > 1 and all(left < right for left, right in pairwise(values))
        _, texts = self._numbers_and_texts(row)
        blank_corner = 0 in self.numeric and not filled(row.cells[:1])
        if self.labels and (rising or texts):
            return True
        if rising and (texts or blank_corner):
            return True
        if texts or self.labels:
            problem = f"{source}, {unit} {row.line} could be the header, or the first individual."
            raise AmbiguousError(problem, "header", (str(row.line), "0"))
        return False


def _guessed_header(
    rows: list[Row], shape: _Shape, source: str, unit: str
) -> tuple[int | None, int]:
    """The positions of the header, if there is one, and of the body's first row."""
    body = next((i for i, row in enumerate(rows) if shape.is_data(row)), None)
    if body is None:
        raise CompcovError(
            f"{source} has no table that can be told.",
            Remedy("Give its separator", ways.reading("sep")),
            Remedy(f"Give the {unit} of its header", ways.reading("header")),
        )
    header_row = _header_above(rows, body, shape)
    if header_row is None:
        if shape.looks_named(rows[body], source, unit):
            return body, body + 1
        return None, body
    # Rows with every number missing or mistyped are individuals too.
    while body > header_row + 1 and shape.is_blank_individual(rows[body - 1]):
        body -= 1
    return header_row, body


def _given_header(
    rows: list[Row], shape: _Shape, source: str, unit: str, header_line: int
) -> tuple[int, int]:
    """The positions of the header and of the body's first row."""
    header_row = next((i for i, row in enumerate(rows) if row.line == header_line), None)
    if header_row is None:
        raise CompcovError(
            f"{source}: {unit} {header_line} is blank.",
            Remedy(f"Check the {unit} of the header", ways.reading("header")),
        )
    body = header_row + 1
    if body < len(rows) and _is_units(rows[body]) and not shape.is_data(rows[body]):
        body += 1
    return header_row, body


def _header_above(rows: list[Row], body: int, shape: _Shape) -> int | None:
    """Find the header: the row that spans the table and tells the most columns apart."""

    def merit(position: int) -> tuple[bool, bool, bool, int, int]:
        """Each criterion settles the ties of those before it."""
        row = rows[position]
        names = {cells.label(cell) for cell in row.cells} - {""}
        # A column called treatment may hold the label treatment, so that only weighs against it.
        fresh = not shape.is_blank_individual(row) and len(names) >= shape.filled
        columns_named = min(len(names), shape.used)
        return not is_comment(row), not _is_units(row), fresh, columns_named, position

    spanning = [
        i for i, row in enumerate(rows[:body]) if shape.spans(row) and shape.could_name(row)
    ]
    if all(_is_units(rows[i]) or is_comment(rows[i]) for i in spanning):
        above = [i for i, row in enumerate(rows[:body]) if shape.spans(row)]
        spanning += [i for i in above if shape.names_some_by_number(rows[i])]
    return max(spanning[-_HEADER_CANDIDATES:], key=merit, default=None)


def _is_units(row: Row) -> bool:
    labels = [label for label in map(cells.label, row.cells) if label]
    return 2 * sum(map(suits_row_of_units, labels)) > len(labels)


def _header_cells(row: Row, shape: _Shape, source: str, unit: str) -> list[str]:
    """The names as written, one over each column."""
    header = [cells.label(cell) for cell in row.cells]
    if is_comment(row):
        header[0] = header[0].lstrip("#").strip()
        if len(header) == shape.width + 1 and not header[0]:
            header = header[1:]
    if len(header) == shape.width - 1 and shape.has_row_names():
        header = ["", *header]
    if shape.used > len(header):
        raise CompcovError(
            f"{source}, {unit} {row.line}: the header has {len(header)} names, "
            f"but the rows have {shape.width} cells. Name every column; "
            "if commas are both separator and decimal mark, save the file with semicolons."
        )
    return header
