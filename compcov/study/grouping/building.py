"""From batches of individuals to Groups, in memory that need not grow with their number."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import inf

import numpy as np

from compcov import limits
from compcov.errors import CompcovError
from compcov.messages.groups import no_complete_row
from compcov.names import choose, count, listing
from compcov.notes import Note
from compcov.stats.groups import Groups, Scale, take, unknown, with_rows
from compcov.stats.linalg import Array
from compcov.stats.moments import Moments, cross
from compcov.stats.rows import Rows
from compcov.study import guessing
from compcov.study.grouping import background, column_warnings, individuals, long_table
from compcov.study.grouping.batch import Batch
from compcov.study.grouping.incomplete import Incomplete, Key
from compcov.study.grouping.partition import Partition
from compcov.study.grouping.repeats import RepeatWatch
from compcov.study.grouping.variables import Indicators, in_order
from compcov.study.roles import Roles

Only = str | Sequence[str] | None
_STRIP = 2048  # rows that are copied at a time, so that they stay in the cache


@dataclass
class _Losses:
    """The rows that lack a value, and those that were dropped on request."""

    by_group: Counter[Key | None] = field(default_factory=Counter)
    by_column: Counter[str] = field(default_factory=Counter)
    subjects: list[tuple[Key | None, str]] = field(default_factory=list)
    dropped: list[object] = field(default_factory=list)


class GroupBuilder:
    """The rows are kept too, unless they hold over `row_budget` values."""

    def __init__(self, first: Batch, roles: Roles, row_budget: float) -> None:
        table = first.table
        self.roles, self.first = roles, first
        self.factors = list(first.factors)
        self.covariates = {name: (name,) for name in roles.covariates} | first.row_covariates
        constant = [name for name in roles.covariates if name not in first.row_covariates]
        labelled = [name for name in constant if guessing.holds_labels(table.column(name))]
        blocks = [name for name in labelled if table.column(name).kind != "text"]
        if roles.design.paired:
            periods = (name for name in constant if guessing.numbers_periods(table.column(name)))
            labelled = list(dict.fromkeys([*labelled, *periods]))
        numeric = [
            column
            for name, columns in self.covariates.items()
            if name not in labelled
            for column in columns
        ]
        self.variables = in_order(roles.variables, first.measurements, numeric)
        self.units = _units(first)
        self.indicators = Indicators(labelled)
        self.naming = individuals.naming_column(table, roles)
        # Too many variables for their matrices: the rows stand in, whatever the budget.
        p = len(self.variables)
        limits.WIDE_VARIABLES.check(p)
        self.moments = Moments(p) if p <= limits.VARIABLES.most else None
        row_budget = inf if self.moments is None or first.shapes else row_budget
        self.seen: dict[Key, None] = {}  # all groups, in order of first appearance
        self.codes: dict[Key, int] = {}  # those with a complete row
        self.budget, self.wants_rows = row_budget, row_budget > 0
        self.kept: list[Rows] = []
        self.background = background.chosen(first, roles) if row_budget > 0 else []
        self.incomplete = Incomplete()
        self.losses = _Losses()
        self.column_notes = [column_warnings.about_numbered_blocks(name) for name in blocks]
        self.suspect_codes = Counter[tuple[str, float]]()
        self.label_sizes: dict[str, Counter[str]] = defaultdict(Counter)
        self.repeats = RepeatWatch(roles.structure, roles.covariates)

    def add(self, batch: Batch) -> None:
        table = batch.table
        cells, keys = self._cells(batch)
        columns = [table.values(name, batch.wanted) for name in self.variables]
        rows = self._complete_rows(batch, columns, cells, keys)
        self.suspect_codes += batch.suspect_codes
        self._count_labels(batch)
        if not len(rows):
            return
        if len(rows) < len(table):
            cells, columns = cells[rows], [column[rows] for column in columns]
        if not self.codes:  # the first rows are enough to tell what a column is
            self._check_columns(columns)
        recoded = np.zeros(len(keys), dtype=np.int64)
        for cell in np.flatnonzero(np.bincount(cells)).tolist():
            recoded[cell] = self.codes.setdefault(keys[cell] or (), len(self.codes))
        codes = recoded[cells]
        values = _side_by_side([*columns, *self.indicators.values(table, rows)])
        if self.moments:
            self.moments.add(values, codes)
        self.repeats.add(table, rows, codes, values[:, : len(columns)])
        if self._has_room(values.size):
            self.kept.append(self._rows(batch, rows, values, codes))

    def _count_labels(self, batch: Batch) -> None:
        labelled: dict[str, tuple[Array, Sequence[str]]] = dict(batch.factors)
        for name in self.indicators.covariates:
            if (column := batch.table.column(name)).codes is not None:
                labelled[name] = column.categories()
        if (occasion := self.roles.occasion) and batch.subject_rows:
            labelled[occasion] = batch.subject_rows.table.column(occasion).categories()
        for name, (codes, labels) in labelled.items():
            self.label_sizes[name] += guessing.label_sizes(codes, labels)

    def _cells(self, batch: Batch) -> tuple[Array, list[Key | None]]:
        """Each row's combination of levels, and their keys: None where a level is missing."""
        factors = batch.factors.values()
        cells, first = cross([codes + 1 for codes, _ in factors])
        limits.GROUPS.check(len(first), f"Grouping by {listing(batch.factors)}")
        keys: list[Key | None] = []
        for row in first:
            known = all(codes[row] >= 0 for codes, _ in factors)
            keys.append(tuple(labels[codes[row]] for codes, labels in factors) if known else None)
        self.seen |= dict.fromkeys(key for key in keys if key)
        return cells, keys

    def _complete_rows(
        self, batch: Batch, columns: list[Array], cells: Array, keys: list[Key | None]
    ) -> Array:
        table, wanted, losses = batch.table, batch.wanted, self.losses
        gaps = {
            name: np.isnan(column) for name, column in zip(self.variables, columns, strict=True)
        }
        for name in self.indicators.covariates:
            gaps[name] = table.column(name).categories()[0] < 0
        gaps |= {name: codes < 0 for name, (codes, _) in batch.factors.items()}
        complete = wanted.copy()
        for name, gap in gaps.items():
            if gap.any():
                losses.by_column[name] += int((gap & wanted).sum())
                complete &= ~gap
        lost = np.flatnonzero(wanted & ~complete)
        if len(lost):
            placing = [gap[lost] for name, gap in gaps.items() if name not in batch.measurements]
            measured = ~np.logical_and.reduce([gaps[name][lost] for name in batch.measurements])
            usable = lost[measured & ~np.logical_or.reduce(placing)]
            self._keep_incomplete(
                batch, usable, columns, [keys[cell] or () for cell in cells[usable]]
            )
        for cell, number in enumerate(np.bincount(cells[lost]).tolist()):
            losses.by_group[keys[cell]] += number
        if self.roles.subject:
            names = individuals.names_of(table, self.naming, lost)
            losses.subjects += zip([keys[cell] for cell in cells[lost]], names, strict=True)
        losses.dropped += individuals.names_of(table, self.naming, np.flatnonzero(~wanted)).tolist()
        return np.flatnonzero(complete)

    def _check_columns(self, columns: list[Array]) -> None:
        for name, values in zip(self.variables, columns, strict=True):
            covariate = name in self.roles.covariates
            if not covariate and name not in self.first.measurements:  # the share of a label
                continue
            judge = column_warnings.about_covariate if covariate else column_warnings.about_variable
            self.column_notes += judge(name, values)

    def _has_room(self, values: int) -> bool:
        self.budget -= values
        if self.budget < 0:
            self.kept.clear()
            self.incomplete.parts.clear()
        return self.budget >= 0

    def _keep_incomplete(
        self, batch: Batch, rows: Array, columns: list[Array], keys: list[Key]
    ) -> None:
        self.incomplete.exist |= bool(len(rows))
        if len(rows) and self._has_room(len(rows) * len(columns)):
            values = _side_by_side([column[rows] for column in columns])
            partial = self._rows(batch, rows, values, np.zeros(len(rows)))
            self.incomplete.add(partial, keys, batch.table.take(rows))

    def _rows(self, batch: Batch, rows: Array, values: Array, codes: Array) -> Rows:
        table = batch.table
        moved = [name for name in batch.measurements if table.column(name).places]
        subject, subjects = self.roles.subject, None
        if subject and self.roles.design.paired:
            subjects = table.column(subject).categories()[0][rows]
        return Rows(
            values,
            codes,
            names=individuals.names_of(table, self.naming, rows),
            positions=table.positions[rows],
            lines=table.lines[rows],
            cell_lines={name: table.lines_of(name)[rows] for name in moved},
            background={name: background.values(table, name, rows) for name in self.background},
            subjects=subjects,
            subject_column=subject,
        )

    def groups(self, only: Only, earlier: Sequence[Note]) -> Groups:
        """`earlier` are the notes on the reading and the preparation.

        If no row is complete, the groups have gaps and no matrices.
        """
        with_gaps = self._with_gaps(only, earlier) if self.incomplete.parts else None
        if not self.codes:
            if with_gaps is None:
                raise CompcovError(
                    no_complete_row(self.losses.by_column, any_value=self.incomplete.exist)
                )
            return with_gaps
        keys = [key for key in self.seen if key in self.codes]
        order = np.array([self.codes[key] for key in keys])
        groups = self._named(keys, self.indicators)
        rows = _joined(self.kept, np.argsort(order), groups.p) if self.kept else None
        if self.moments:
            sizes, means, matrices = (part[order] for part in self.moments.summary())
            groups = replace(groups, sizes=sizes, means=means, covariances=matrices, rows=rows)
        else:
            assert rows is not None
            groups = with_rows(groups, rows)
        if with_gaps and only is not None:  # it may name a group that has no complete row
            inside = [g for g, name in enumerate(groups.names) if name in with_gaps.names]
            if not inside:
                return with_gaps
        else:
            inside = self._chosen(keys, only)
        left_out = set(keys) - {keys[g] for g in inside}
        lost = Counter(
            {key: n for key, n in self.losses.by_group.items() if n and key not in left_out}
        )
        warnings = (
            *earlier,
            *self.first.notes,
            *self._notes_on_gaps(lost, left_out),
            *self._notes_on_rows(left_out),
            *self._warnings([keys[g] for g in inside]),
        )
        groups = take(groups, inside) if left_out else groups
        groups = replace(groups, dropped_rows=lost.total(), warnings=warnings)
        return replace(groups, source=with_gaps.source) if with_gaps else self._sourced(groups)

    def _named(self, keys: list[Key], indicators: Indicators) -> Groups:
        """Groups with their names and roles, and no numbers yet."""
        variables = (*self.variables, *indicators.names)
        return Groups(
            names=_names(keys),
            variables=variables,
            sizes=np.zeros(len(keys)),
            covariances=unknown(len(keys), len(variables)),
            factors=dict(zip(self.factors, zip(*keys, strict=True), strict=True)),
            covariates=self.covariates | indicators.names_by_covariate(),
            occasions=self.first.occasions,
            scale=Scale(shapes=self.first.shapes, units=self.units),
        )

    def _with_gaps(self, only: Only, earlier: Sequence[Note]) -> Groups:
        keys = [key for key in self.seen if key in self.codes or key in self.incomplete.codes]
        codes = {key: g for g, key in enumerate(keys)}
        partial, indicators = self.incomplete.rows(self.indicators, codes)
        recoded = np.array([codes[key] for key in self.codes], dtype=np.int64)
        complete = [replace(part, codes=recoded[part.codes]) for part in self.kept]
        groups = self._named(keys, indicators)
        rows = _joined([*complete, *partial], np.arange(len(keys)), groups.p)
        groups = with_rows(groups, rows.take(np.argsort(rows.positions)))
        inside = self._chosen(keys, only)
        left_out = set(keys) - {keys[g] for g in inside}
        lost = Counter({key: n for key, n in self.losses.by_group.items() if key not in left_out})
        lost -= Counter(keys[code] for part in partial for code in part.codes)
        notes = [*earlier, *self.first.notes, *self._notes_on_rows(left_out)]
        if lost:
            fact = f"Dropped {count(lost.total(), 'row')} with no group, covariate or measurement."
            notes.append(Note("gaps", fact))
        notes += self._warnings([keys[g] for g in inside])
        groups = replace(take(groups, inside), dropped_rows=lost.total(), warnings=tuple(notes))
        return self._sourced(replace(groups, source=groups.observations))

    def _sourced(self, groups: Groups) -> Groups:
        """The groups, with the subjects' own rows as their source where those were averaged."""
        if self.first.subject_rows is None or groups.observations is None:
            return groups
        return replace(
            groups, source=long_table.unaveraged(groups.observations, self.first, self.roles)
        )

    def _chosen(self, keys: list[Key], only: Only) -> list[int]:
        """`only` names the study's groups or, failing that, the cells of a model."""
        if only is None:
            return list(range(len(keys)))
        partition = self.roles.partition or Partition()
        width = len(partition.taken) if partition.kind == "columns" else 1
        if 0 < width < len(self.factors):
            wider = list(dict.fromkeys(key[:width] for key in keys))
            try:
                kept = {wider[g] for g in choose(only, _names(wider), "group")}
            except CompcovError:
                pass
            else:
                return [g for g, key in enumerate(keys) if key[:width] in kept]
        return sorted(choose(only, _names(keys), "group"))

    def _notes_on_gaps(self, lost: Counter[Key | None], left_out: set[Key]) -> list[Note]:
        notes = []
        if lost:
            by_group = Counter({":".join(key or ["no group"]): n for key, n in lost.items()})
            what = count(lost.total(), "incomplete row")
            if self.roles.subject:
                names = [name for key, name in self.losses.subjects if key not in left_out]
                what = f"{count(len(names), 'incomplete subject')} ({listing(names, 20)})"
            fact = f"Dropped {what}. By group: {_tally(by_group)}."
            if not (self.first.shapes and self.first.occasions):  # every coordinate would be listed
                fact += f" Missing by column: {_tally(self.losses.by_column)}."
            notes.append(Note("gaps", fact))
        if emptied := [":".join(key) for key in self.seen if key not in self.codes]:
            notes.append(Note("gaps", f"No row is left in {listing(emptied)}."))
        return notes

    def _notes_on_rows(self, left_out: set[Key]) -> list[Note]:
        notes = []
        if self.wants_rows and self.budget < 0:
            fact = (
                "The file is too large to keep its rows: only sizes, means and matrices are used."
            )
            notes.append(Note("reading", fact))
        if left_out:
            names = [":".join(key) for key in self.seen if key in left_out]
            notes.append(Note("preparation", f"Groups left out on request: {listing(names)}."))
        if dropped := self.losses.dropped:
            fact = f"Individuals left out on request: {listing(dropped, 30)}."
            notes.append(Note("preparation", fact))
        return notes

    def _warnings(self, kept: list[Key]) -> list[Note]:
        notes = list(self.column_notes)
        if repeat := self.repeats.likeliest([self.codes[key] for key in kept if key in self.codes]):
            notes.append(repeat.note(self.roles.covariates))
        for (name, code), rows in self.suspect_codes.items():
            notes.append(column_warnings.about_missing_code(name, code, rows))
        emptied = [key for key in self.seen if key not in self.codes]
        labelled: dict[str, Sequence[str]] = dict(
            zip(self.factors, zip(*kept, *emptied, strict=True), strict=True)
        )
        labelled |= {name: self.indicators.labels(name) for name in self.indicators.references}
        if self.roles.occasion and self.first.occasions:
            labelled[self.roles.occasion] = self.first.occasions.names
        for name, labels in labelled.items():
            for alike in guessing.lookalikes(list(dict.fromkeys(labels))):
                notes.append(column_warnings.about_lookalikes(name, alike, self.label_sizes[name]))
            for alike in guessing.same_numbers(list(dict.fromkeys(labels))):
                sizes = self.label_sizes[name]
                notes.append(column_warnings.about_lookalikes(name, alike, sizes, "zeros"))
        return notes


def _units(batch: Batch) -> dict[str, str]:
    """The unit that stood in the cells: of each column, and of each measure over its occasions."""
    written = [batch.table.column(name).unit for name in batch.measurements]
    units = {name: unit for name, unit in zip(batch.measurements, written, strict=True) if unit}
    if batch.occasions:
        times = len(batch.occasions.names)
        for m, measure in enumerate(batch.occasions.measures):
            written_in = sorted(set(written[m * times : (m + 1) * times]) - {""})
            if len(written_in) > 1:
                raise CompcovError(
                    f"'{measure}' is in {listing(written_in)} on different occasions. "
                    "Convert them to one unit."
                )
            if written_in:
                units[measure] = written_in[0]
    return units


def _side_by_side(columns: list[Array]) -> Array:
    values = np.empty((len(columns[0]), len(columns)))
    for start in range(0, len(values), _STRIP):
        strip = slice(start, start + _STRIP)
        values[strip] = np.array([column[strip] for column in columns]).T
    return values


def _joined(parts: list[Rows], recoded: Array, width: int) -> Rows:
    def joined(arrays: list[Array]) -> Array:
        return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)

    def widened(values: Array) -> Array:  # for the labels that came after its batch
        lacking = width - len(values.T)
        return np.pad(values, [(0, 0), (0, lacking)]) if lacking else values

    subjects = [part.subjects for part in parts if part.subjects is not None]
    return Rows(
        values=joined([widened(part.values) for part in parts]),
        codes=recoded[joined([part.codes for part in parts])],
        names=joined([part.names for part in parts]),
        positions=joined([part.positions for part in parts]),
        lines=joined([part.lines for part in parts]),
        cell_lines={
            name: joined([part.cell_lines[name] for part in parts]) for name in parts[0].cell_lines
        },
        background={
            name: joined([part.background[name] for part in parts]) for name in parts[0].background
        },
        subjects=joined(subjects) if subjects else None,
        subject_column=parts[0].subject_column,
    )


def _names(keys: Sequence[Key]) -> tuple[str, ...]:
    names = tuple(map(":".join, keys))
    if len(set(names)) == len(names):
        return names
    return tuple(":".join(f"[{level}]" for level in key) for key in keys)


def _tally(counts: Counter[str]) -> str:
    return listing((f"{name} {n:,}" for name, n in counts.items() if n), 40)
