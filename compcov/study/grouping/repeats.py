"""Noticing rows that repeat a subject or a cluster, which every test takes for independent."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from compcov import ways
from compcov.data.dataset import Column, Dataset
from compcov.names import listing
from compcov.notes import Note, Remedy
from compcov.stats.distributions import f_tail
from compcov.stats.linalg import Array
from compcov.stats.moments import cross, first_appearance
from compcov.study import guessing

# A large file is judged on the rows that hold a column's first labels, wherever they stand.
_MOST_LABELS, _MOST_ROWS = 2000, 20_000
_MOST_VARIABLES = 10
# With one group, any column lies within it. Sexes and species have fewer labels than this.
_FEWEST_CLUSTERS = 8
_RESEMBLANCE = 1e-4  # the p-value below which rows with one label are taken for one subject's
_RESEMBLANCE_OF_BLOCKS = 0.01  # over the variables, where the column's name says so too
_CROSSED = 1.5  # groups that each label stands in, on average
_MOST_JUMPS = 0.6  # of the rows, that start another run


class Repeat(NamedTuple):
    """A column whose labels recur, within a group or `across_groups`, on a `share` of the rows.

    `lines` are those of one label. With `blocks`, a label's rows are like individuals, not one.
    """

    column: str
    across_groups: bool
    share: float
    unit: str
    lines: list[int]
    blocks: bool = False
    paired: bool = False  # each block has one row in each of two groups

    def of_blocks(self, grouping: str, covariates: Sequence[str]) -> Note:
        remedies = [
            Remedy("Allow for it", ways.step("covariates", ",".join([*covariates, self.column])))
        ]
        if self.paired:
            remedies = [
                Remedy(
                    "To compare within pairs, make it the subject",
                    ways.step("subject", self.column),
                ),
                Remedy("The groups are then its occasions", ways.step("occasion", grouping)),
            ]
        fact = (
            f"'{self.column}' marks like individuals in different groups (as on {self.unit}s "
            f"{listing(self.lines, 3)}), as {'matched pairs' if self.paired else 'blocks'} do. The "
            "tests ignore that, and so may miss a difference."
        )
        return Note(
            "repeated", fact, *remedies, severity="doubt", column=self.column, rows=self.lines
        )

    def note(self, grouping: str, covariates: Sequence[str] = ()) -> Note:
        if self.blocks:
            return self.of_blocks(grouping, covariates)
        subject = ways.step("subject", self.column)
        how = "its values"
        remedies = [
            Remedy("To count each once, by its mean, make it the subject", subject),
            Remedy("If its rows are visits or sides, name their column too", ways.step("occasion")),
        ]
        if self.across_groups:
            how = "from group to group, with like measurements"
            remedies = [
                Remedy("Make it the subject", subject),
                Remedy("The groups are then its occasions", ways.step("occasion", grouping)),
            ]
        fact = (
            f"'{self.column}' repeats {how} (as on {self.unit}s {listing(self.lines, 3)}), like a "
            "subject or a cluster. The tests take every row as independent, so their p-values may "
            "be wrong."
        )
        return Note(
            "repeated", fact, *remedies, severity="doubt", column=self.column, rows=self.lines
        )


class _Sightings(NamedTuple):
    """For each row: the code of its label, its group, its line, and some of its variables."""

    labels: Array
    groups: Array
    lines: Array
    values: Array


class _Watched:
    def __init__(self, column: Column) -> None:
        self.name, self.numeric = column.name, column.kind == "number"
        self.named = guessing.holds_subjects(column)
        self.blocks = guessing.holds_blocks(column)
        self.codes: dict[str | float, int] = {}
        self.sightings: list[_Sightings] = []
        self.rows = 0

    def label_codes(self, column: Column) -> Array:
        """(n,) -1 for a label that is missing or not watched."""
        if self.numeric and column.numbers is not None:
            if not self.codes:
                first = column.numbers[~np.isnan(column.numbers)][:_MOST_ROWS]
                watched = np.sort(first[first_appearance(first)[1][:_MOST_LABELS]])
                self.codes = {number: code for code, number in enumerate(watched.tolist())}
            known = np.array([*self.codes, np.inf])
            nearest = np.minimum(np.searchsorted(known, column.numbers), len(self.codes))
            return np.where(known[nearest] == column.numbers, nearest, -1)
        codes, labels = column.categories()
        for label in labels[:_MOST_LABELS]:
            if len(self.codes) < _MOST_LABELS:
                self.codes.setdefault(label, len(self.codes))
        return np.array([*(self.codes.get(label, -1) for label in labels), -1])[codes]


class RepeatWatch:
    def __init__(self, taken: Collection[str]) -> None:
        self.taken = taken
        self.watched: list[_Watched] | None = None
        self.unit = "line"

    def add(self, table: Dataset, rows: Array, groups: Array, values: Array) -> None:
        """`groups` and `values` are those of the table's `rows` that are analysed."""
        if self.watched is None:
            free = [column for column in table.columns if column.name not in self.taken]
            self.watched = [_Watched(column) for column in free if _could_label(column)]
            self.unit = table.unit
        for watched in self.watched:
            if watched.rows >= _MOST_ROWS:
                continue
            labels = watched.label_codes(table.column(watched.name))[rows]
            seen = np.flatnonzero(labels >= 0)[:_MOST_ROWS]
            watched.rows += len(seen)
            watched.sightings.append(
                _Sightings(
                    labels[seen],
                    groups[seen],
                    table.lines[rows[seen]],
                    values[seen, :_MOST_VARIABLES],
                )
            )

    def found(self, kept_groups: Sequence[int]) -> Repeat | None:
        """Of several such columns, one that is named like a subject, and then the finest."""
        ranked = sorted(
            self.watched or [], key=lambda column: (not column.named, -len(column.codes))
        )
        for watched in ranked:
            every = _Sightings(*map(np.concatenate, zip(*watched.sightings, strict=True)))
            inside = np.isin(every.groups, kept_groups)
            seen = _Sightings(*(part[inside] for part in every))
            if inside.any() and (repeat := self._judged(watched, seen)):
                return repeat
        return None

    def _judged(self, watched: _Watched, seen: _Sightings) -> Repeat | None:
        clusters = cross([seen.groups, seen.labels])[0]
        repeated = np.bincount(clusters)[clusters] > 1
        across_groups = not repeated.any()
        crossed = clusters.max() + 1 >= _CROSSED * len(set(seen.labels))
        if not watched.named and crossed and (watched.blocks or across_groups):
            return self._as_blocks(watched, seen, once_each=across_groups)
        if across_groups:
            if not (watched.named and _resemble_across_groups(seen, _RESEMBLANCE)):
                return None
            clusters = seen.labels
            repeated = np.bincount(clusters)[clusters] > 1
        elif not (watched.named or _are_clusters(seen, clusters, repeated)):
            return None
        lines = seen.lines[clusters == clusters[repeated.argmax()]].tolist()
        return Repeat(watched.name, across_groups, float(repeated.mean()), self.unit, lines)

    def _as_blocks(self, watched: _Watched, seen: _Sightings, *, once_each: bool) -> Repeat | None:
        level = _RESEMBLANCE
        if watched.blocks:
            level = _RESEMBLANCE_OF_BLOCKS / max(len(seen.values.T), 1)
        if not _resemble_across_groups(seen, level):
            return None
        lines = seen.lines[seen.labels == np.bincount(seen.labels).argmax()].tolist()
        paired = once_each and len(set(seen.groups)) == 2
        return Repeat(watched.name, True, 1.0, self.unit, lines, blocks=True, paired=paired)


def _could_label(column: Column) -> bool:
    if column.kind == "text":
        return guessing.holds_subjects(column) or not guessing.is_sparse(column)
    if column.kind != "number" or column.numbers is None:
        return False
    sample = column.numbers[:_MOST_ROWS]
    if not guessing.is_whole(sample[:50]) or not guessing.is_whole(sample):
        return False
    named = guessing.holds_subjects(column) or guessing.holds_blocks(column)
    return named or _numbers_runs(sample)


def _numbers_runs(numbers: Array) -> bool:
    """1, 1, 2, 2, ... or 207, 207, 131, 131, ...: each number in one run of rows.

    Rising numbers must count, or they may be a measurement by which the file is sorted.
    """
    steps = np.diff(numbers[~np.isnan(numbers)])
    jumps = steps[steps != 0]
    if not 0 < len(jumps) <= _MOST_JUMPS * len(steps):
        return False
    if numbers[0] in (0, 1) and (jumps == 1).all():
        return True
    one_run_each = len(np.unique(numbers[~np.isnan(numbers)])) == len(jumps) + 1
    is_sorted = (jumps > 0).all() or (jumps < 0).all()
    # A sorted measurement takes most of the values in its range. Tags are far apart.
    return bool(one_run_each and (not is_sorted or np.median(np.abs(jumps)) > 2))


def _are_clusters(seen: _Sightings, clusters: Array, repeated: Array) -> bool:
    """For a column whose name says nothing: most labels repeat, and each within one group."""
    count, groups = int(clusters.max()) + 1, len(set(seen.groups))
    nested = count == len(set(seen.labels))
    fewest = 2 * groups if groups > 1 else max(_FEWEST_CLUSTERS, len(clusters) / 10)
    return bool(nested and count >= fewest and repeated.mean() >= 0.5)


def _resemble_across_groups(seen: _Sightings, level: float) -> bool:
    """Are rows with one label alike, as one subject's are? If not, each group numbers anew."""
    labels, groups = first_appearance(seen.labels)[0], first_appearance(seen.groups)[0]
    between_df = int(labels.max())
    within_df = len(labels) - between_df - int(groups.max()) - 1
    if between_df < 1 or within_df < 2:
        return False
    for values in seen.values.T:
        residuals = values - _means(values, groups)
        means = _means(residuals, labels)
        between, within = means @ means, (residuals - means) @ (residuals - means)
        if between > 0 and within <= 1e-12 * between:
            return True
        if within > 0:
            f = between / between_df / (within / within_df)
            if f_tail(f, between_df, within_df) < level:
                return True
    return False


def _means(values: Array, codes: Array) -> Array:
    """(n,) the mean of the values that share each row's code."""
    return np.asarray((np.bincount(codes, values) / np.bincount(codes))[codes])
