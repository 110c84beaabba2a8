"""Noticing rows that repeat a subject or a cluster, which every test takes for independent."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from compcov.data.dataset import Column, Dataset
from compcov.data.readers.spellings import EXACT_WHOLE
from compcov.stats.distributions import f_tail
from compcov.stats.linalg import Array
from compcov.stats.model import least_squares
from compcov.stats.moments import cross, first_appearance
from compcov.study import guessing, headers
from compcov.study.grouping.dependence import Pattern, Repeat

# A large file is judged on the rows that hold a column's first labels, wherever they stand.
_MOST_LABELS, _MOST_ROWS = 2000, 20_000
_MOST_VARIABLES = 10
# With one group, any column lies within it. Sexes and species have fewer labels than this.
_FEWEST_CLUSTERS = 8
_RESEMBLANCE = 1e-4  # the p-value below which rows with one label are taken for one subject's
_RESEMBLANCE_OF_BLOCKS = 0.02  # over the variables, where the column's name says so too
_CROSSED = 1.5  # groups that each label stands in, on average
_MOSTLY = 0.75
_TAG_GAP = 2  # between neighbouring tags; the values of a measurement lie closer
_MOST_JUMPS = 0.6  # of the rows, that start another run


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
    """The `taken` columns have a role already. Of the `covariates`, only blocks can hold plots."""

    def __init__(self, taken: Collection[str], covariates: Collection[str] = ()) -> None:
        self.taken, self.covariates = taken, covariates
        self.watched: list[_Watched] | None = None
        self.unit = "line"

    def add(self, table: Dataset, rows: Array, groups: Array, values: Array) -> None:
        """`groups` and `values` are those of the table's `rows` that are analysed."""
        if self.watched is None:
            free = [column for column in table.columns if column.name not in self.taken]
            self.watched = [
                _Watched(column)
                for column in free
                if (guessing.holds_blocks if column.name in self.covariates else _could_label)(
                    column
                )
            ]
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

    def likeliest(self, kept_groups: Sequence[int]) -> Repeat | None:
        """The column that shows repeated rows: one named like a subject, or else the finest."""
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
        cells = cross([seen.groups, seen.labels])[0]
        pattern = _pattern(watched, seen, cells)
        if pattern is None or (watched.name in self.covariates and pattern != "plots"):
            return None
        sets = cells if pattern in ("subjects", "plots") else seen.labels
        repeated = np.bincount(sets)[sets] > 1
        lines = seen.lines[sets == sets[repeated.argmax()]].tolist()
        return Repeat(watched.name, pattern, float(repeated.mean()), self.unit, lines)


def _pattern(watched: _Watched, seen: _Sightings, cells: Array) -> Pattern | None:
    """`cells` are the combinations of group and label."""
    repeated = np.bincount(cells)[cells] > 1
    once_each = not repeated.any()
    if watched.named and once_each:
        return "occasions" if _resemble_across_groups(seen, _RESEMBLANCE) else None
    if watched.named or _are_clusters(seen, cells, repeated, watched.numeric):
        return "subjects"
    crossed = cells.max() + 1 >= _CROSSED * len(set(seen.labels))
    if not crossed or not (watched.blocks or once_each):
        return None
    level = _RESEMBLANCE_OF_BLOCKS / max(len(seen.values.T), 1) if watched.blocks else _RESEMBLANCE
    if watched.blocks and not once_each and _cells_differ(seen, cells, level):
        return "plots"
    by_design = watched.blocks and once_each and headers.names_block(watched.name)
    if not (by_design or _resemble_across_groups(seen, level)):
        return None
    return "pairs" if once_each and len(set(seen.groups)) == 2 else "blocks"


def _could_label(column: Column) -> bool:
    if guessing.holds_notes(column):
        return False
    if column.kind == "text":
        return guessing.holds_subjects(column) or not guessing.is_sparse(column)
    if column.kind != "number" or column.numbers is None:
        return False
    sample = column.numbers[:_MOST_ROWS]
    if not guessing.is_whole(sample[:50]) or not guessing.is_whole(sample):
        return False
    named = guessing.holds_subjects(column) or guessing.holds_blocks(column)
    return named or _numbers_runs(sample) or _are_tags(sample)


def _are_tags(numbers: Array) -> bool:
    """Whether numbers look like subjects' tags: nearly all recur, equally often or far apart."""
    values, sizes = np.unique(numbers[~np.isnan(numbers)], return_counts=True)
    if len(values) < _FEWEST_CLUSTERS or (sizes > 1).mean() < _MOSTLY:
        return False
    gaps = np.diff(values)
    far_apart = np.median(gaps) > _TAG_GAP and gaps.max() < EXACT_WHOLE
    rounded = far_apart and np.gcd.reduce(gaps.astype(np.int64)) > 1  # as in 10, 20, 40
    return bool((far_apart and not rounded) or (sizes == np.median(sizes)).mean() >= _MOSTLY)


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
    return bool(one_run_each and (not is_sorted or np.median(np.abs(jumps)) > _TAG_GAP))


def _are_clusters(seen: _Sightings, clusters: Array, repeated: Array, numeric: bool) -> bool:
    """Whether labels look like clusters of rows, each within one group.

    Most numbers must repeat, since a few may be equal by chance. Of names, a few are enough.
    """
    count, groups = int(clusters.max()) + 1, len(set(seen.groups))
    nested = count == len(set(seen.labels))
    fewest = 2 * groups if groups > 1 else max(_FEWEST_CLUSTERS, len(clusters) / 10)
    return bool(
        nested and count >= fewest and (repeated.mean() >= 0.5 if numeric else repeated.any())
    )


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


def _cells_differ(seen: _Sightings, cells: Array, level: float) -> bool:
    """Do the cells differ beyond their blocks and their groups, as plots do?"""
    first = first_appearance(cells)[1]
    indicators = [first_appearance(codes[first])[0] for codes in (seen.groups, seen.labels)]
    if len(first) > _MOST_LABELS or not seen.values.size:
        return False
    weights = np.sqrt(np.bincount(cells))[:, None]
    design = weights * np.hstack([np.eye(codes.max() + 1)[codes] for codes in indicators])
    means = np.column_stack([_means(values, cells) for values in seen.values.T])
    # The first group's indicator repeats the others and the blocks'.
    additive = least_squares.from_rows(design[:, 1:], weights * means[first])
    df1, df2 = len(first) - int(additive.rank), len(cells) - len(first)
    for between, within in zip(
        (additive.residuals**2).sum(axis=0), ((seen.values - means) ** 2).sum(axis=0), strict=True
    ):
        if df1 and within and f_tail(between / df1 / (within / df2), df1, df2) < level:
            return True
    return False


def _means(values: Array, codes: Array) -> Array:
    """(n,) the mean of the values that share each row's code."""
    return np.asarray((np.bincount(codes, values) / np.bincount(codes))[codes])
