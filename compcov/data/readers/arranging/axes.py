"""The axes of a header, each of which is a measure, an occasion or a group.

Groups go one under another, with a column that names them. Occasions stay side by side, in the
columns' names.
"""

import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from compcov import ways
from compcov.data.dataset import Axes, Column, Dataset, stacked
from compcov.data.readers.arranging.axis_roles import Grid, likely_roles
from compcov.data.readers.arranging.summaries import Summaries, words_of
from compcov.data.readers.options import GROUP, MEASURE, OCCASION, ReadOptions
from compcov.data.readers.stacked_header import Path
from compcov.errors import CompcovError
from compcov.names import UNNAMED_MEASURE, Headed, count, listing, unused
from compcov.notes import Note, Remedy
from compcov.vocabulary.occasions import are_numbered

_MOST_TREATMENTS = 4  # that one subject has
_LONGEST_TITLE = 40  # characters that still name a measure


class Arrangement:
    """Decided on the first batch of a table, and applied to each.

    Attributes:
        paths: by position, the labels of the columns that stand under the axes.
    """

    def __init__(self, table: Dataset, options: ReadOptions) -> None:
        self.summaries: defaultdict[Path, Summaries] = defaultdict(Summaries)
        self.paths = _paths(table, options)
        self.roles: list[str] = []
        if not self.paths:
            return
        self.outside = [
            j for j, one in enumerate(table.columns) if j not in self.paths and one.kind != "empty"
        ]
        columns = [table.columns[j] for j in self.paths]
        self.grid = Grid(columns, list(self.paths.values()), bool(self.outside), table.title)
        self.roles = options.axis_roles or likely_roles(self.grid, paired=options.paired)
        self._check(table, asked=bool(options.headings))
        self.paired = options.paired and GROUP in self.roles
        self.bare = GROUP in self.roles and not (options.headings or self.paired)
        self.optional = not (options.headings or self.paired) and all(
            column.name != path[-1] for column, path in zip(columns, self.grid.paths, strict=True)
        )

    def _check(self, table: Dataset, *, asked: bool) -> None:
        rows = "; ".join(listing(labels, 3) for labels in self.grid.labels)
        if len(self.roles) != len(self.grid.labels) or self.roles.count(OCCASION) > 1:
            depth = count(len(self.grid.labels), "row")
            example = ",".join([GROUP] * len(self.grid.labels))
            raise CompcovError(
                f"The header of {table.source} has {depth}, from the top: {rows}.",
                Remedy(
                    "Give each row one role, and only one the occasions",
                    ways.reading("headings", example),
                ),
            )
        blocks = self._blocks()
        if len({tuple(map(self._rest, block)) for block in blocks.values()}) > 1:
            if asked:
                raise CompcovError(
                    f"In {table.source}, {listing(map(' '.join, blocks))} do not all have the same "
                    "columns under them. Give them the same names, in the same order."
                )
            self.roles = [MEASURE if role == GROUP else role for role in self.roles]

    def _on(self, role: str, j: int) -> Path:
        return tuple(x for x, own in zip(self.paths[j], self.roles, strict=True) if own == role)

    def _rest(self, j: int) -> Path:
        return tuple(x for x, own in zip(self.paths[j], self.roles, strict=True) if own != GROUP)

    def _blocks(self) -> dict[Path, list[int]]:
        """The positions of each group's columns."""
        blocks: dict[Path, list[int]] = {}
        for j in self.paths:
            blocks.setdefault(self._on(GROUP, j), []).append(j)
        return blocks

    def _name(self, table: Dataset, j: int) -> str:
        written, parts = table.columns[j].name, self._rest(j)
        if GROUP not in self.roles and (OCCASION not in self.roles or self.optional):
            return written
        if MEASURE not in self.roles and not (parts and self.bare):
            parts = (_measure_in(self.grid.title), *parts)
        return Headed.of(" ".join(parts), parts, written)

    def applied(self, table: Dataset) -> Dataset:
        if not set(self.roles) - {MEASURE}:
            return self.summaries[()].without(table)
        labels = self.grid.labels
        axes = Axes(
            header=tuple(zip(self.roles, labels, strict=True)),
            occasions=labels[self.roles.index(OCCASION)] if OCCASION in self.roles else (),
            optional=self.optional,
        )
        table = replace(table, axes=axes, notes=(*table.notes, self._account()))
        if GROUP in self.roles:
            return self._one_under_another(table)
        columns = [
            replace(column, name=self._name(table, j)) if j in self.paths else column
            for j, column in enumerate(table.columns)
        ]
        return self.summaries[()].without(replace(table, columns=tuple(columns)))

    def _one_under_another(self, table: Dataset) -> Dataset:
        """Each block less its own summaries: a small group's mean is beside others' individuals."""
        blocks, words = self._blocks(), words_of(table, continued=False)
        _check_units(table, list(blocks.values()))
        shared = [table.columns[j] for j in self.outside]
        taken = [*(one.name for one in shared), *(self._name(table, j) for j in self.paths)]
        by_axis = [labels for role, labels in table.axes.header if role == GROUP]
        names = ["/".join(labels[:3]) for labels in by_axis] if by_axis[1:] else [GROUP]
        names, subject = [unused(name, taken) for name in names], None
        if self.paired:
            subject = next((one.name for one in shared if names_each_row(one)), None)
        if self.paired and subject is None:
            subject, lines = unused(table.unit, taken), list(map(str, table.lines))
            shared.insert(0, Column(subject, "text", codes=np.arange(len(table)), labels=lines))
        parts = []
        for levels, positions in blocks.items():
            own = [replace(table.columns[j], name=self._name(table, j)) for j in positions]
            # A smaller group ends in blank rows.
            used = np.flatnonzero(np.any([one.categories()[0] >= 0 for one in own], axis=0))
            part = replace(table, columns=(*shared, *own)).take(used)
            # One word may serve a whole row of means, where the other blocks name nobody.
            unnamed = own[0].categories()[0] < 0
            beside = {
                i: words[row]
                for i, row in enumerate(used.tolist())
                if row in words and unnamed[row]
            }
            part = self.summaries[levels].without(part, beside)
            for name, level in zip(names, levels, strict=True):
                codes = np.zeros(len(part), dtype=int)
                part = part.with_column(Column(name, "text", codes=codes, labels=[level]))
            parts.append(replace(part, kept_positions=None))
        axes = replace(table.axes, groups=tuple(names), paired=self.paired, subject=subject)
        return replace(stacked(parts), origin=None if self.paired else names[0], axes=axes)

    def _account(self) -> Note:
        groups = "treatments of each subject" if self.paired else "groups of different individuals"
        words = {MEASURE: "measures", OCCASION: "occasions", GROUP: groups}
        clauses = [
            f"{listing(labels, 4)} as {words[role]}"
            for role, labels in zip(self.roles, self.grid.labels, strict=True)
            if len(labels) > 1
        ]
        remedies = [
            Remedy(
                "Each row can be given another role", ways.reading("headings", ",".join(self.roles))
            )
        ]
        short = (
            axis
            for axis, labels in enumerate(self.grid.labels)
            if 1 < len(labels) <= _MOST_TREATMENTS
        )
        if self.grid.tied and not self.paired and any(map(self.grid.could_be_treatments, short)):
            remedies.append(
                Remedy("If each subject had several treatments, say so", ways.reading("paired"))
            )
        fact = f"In the header, {'; '.join(clauses)}.".replace(" as ", " are read as ", 1)
        return Note("reading", fact, *remedies, severity="account")


def _paths(table: Dataset, options: ReadOptions) -> dict[int, Path]:
    headed = {j: name.path for j, name in enumerate(table.names) if isinstance(name, Headed)}
    if not headed:  # one row, which is an axis only if the user says so
        measured = (
            j
            for j, column in enumerate(table.columns)
            if column.kind == "number" and not _counts_rows(column)
        )
        return {j: (table.names[j],) for j in measured} if options.headings else {}
    depth = max(map(len, headed.values()))
    paths = {j: path for j, path in headed.items() if len(path) == depth}
    # A heading has no end but the next one, so it may have caught the notes to its right.
    times = Counter(path[-1] for path in paths.values())
    if max(times.values()) > 1:
        return {j: path for j, path in paths.items() if times[path[-1]] > 1}
    if len({path[:-1] for path in paths.values()}) > 1 and not options.headings:
        return {}  # headings that only sort the measures, as Skeletal and Dental do
    first = table.columns[min(paths)]
    paths = {j: path for j, path in paths.items() if table.columns[j].kind == first.kind}
    own = [path[-1] for path in paths.values()]
    series = next((n for n in range(len(own), 1, -1) if are_numbered(own[:n])), len(own))
    return dict(list(paths.items())[:series])


def _counts_rows(column: Column) -> bool:
    assert column.numbers is not None
    return bool((np.diff(column.numbers) == 1).all())


def names_each_row(column: Column) -> bool:
    """Whether a column has a different label or whole number on every row."""
    if column.kind == "date" or (column.numbers is not None and np.any(column.numbers % 1 > 0)):
        return False
    codes, labels = column.categories()
    return len(labels) == len(codes)


def _measure_in(title: str) -> str:
    """The first clause of a title, if it is short enough to be a name."""
    clause = re.split(r"\s+[-–—]\s+|[:;,]\s|\.\s", title)[0].strip()
    unit = re.search(r"\s*\([^()]*\)", clause)
    clause = clause[: unit.end()] if unit else clause
    return clause if 0 < len(clause) <= _LONGEST_TITLE else UNNAMED_MEASURE


def _check_units(table: Dataset, blocks: list[list[int]]) -> None:
    for positions in zip(*blocks, strict=True):
        columns = [table.columns[j] for j in positions if table.columns[j].unit]
        for column in columns:
            if column.unit != columns[0].unit:
                raise CompcovError(
                    f"{table.source}: '{columns[0].name}' is in {columns[0].unit}, "
                    f"and '{column.name}' in {column.unit}. Convert them to one unit."
                )
