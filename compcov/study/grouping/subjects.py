"""One row for each subject: its rows averaged, within each occasion if there are any."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from compcov import ways
from compcov.data.dataset import Column, Dataset
from compcov.errors import CompcovError
from compcov.messages.agreement import averaged
from compcov.names import count, find, listing
from compcov.notes import Note, Remedy
from compcov.stats.linalg import Array
from compcov.stats.moments import cross
from compcov.stats.rows import Occasions
from compcov.study import design_columns, guessing
from compcov.study.grouping import column_warnings, dated, row_covariates
from compcov.study.grouping import occasions as ordering
from compcov.study.grouping.batch import Batch, SubjectRows
from compcov.study.grouping.partition import Factor
from compcov.study.preparation import merging
from compcov.study.preparation.landmarks import SIZES
from compcov.study.roles import Roles

_MOST_LOOKALIKES = 5


def by_subject(batch: Batch, roles: Roles) -> Batch:
    assert roles.subject is not None
    for name in batch.measurements:
        batch.table.values(name, batch.wanted)
    batch = _placed_rows(batch, [name for name in (roles.subject, roles.occasion) if name])
    if roles.occasion and not roles.occasions:
        batch = dated.as_visits(batch, roles.subject, roles.occasion)
    table, column = batch.table, batch.table.column(roles.subject)
    factors = {name: completed(factor, column) for name, factor in batch.factors.items()}
    targets, first = cross([column.categories()[0], *(codes + 1 for codes, _ in factors.values())])
    names, reused = _names(column, first, factors)
    if roles.design.paired or guessing.holds_blocks(column):  # in every group by design
        reused = []
    # Each digitisation gives another size, and their mean is the specimen's.
    covariates = [name for name in roles.covariates if not (batch.shapes and name in SIZES)]
    table, by_row, on_covariates = row_covariates.as_numbers(table, covariates, targets, names)
    subjects = _Averages(replace(batch, table=table), targets, len(first))
    occasions: Occasions | None
    visits: Array | None
    if roles.occasion:
        columns, occasions, notes = subjects.by_occasion(roles.occasion, roles)
        visits = _places(table.column(roles.occasion), occasions.names)
    else:
        columns, occasions, notes, visits = subjects.means(), batch.occasions, [], None
    merged = merging.merged(table, targets, len(first), set(batch.measurements))
    for name in chain(SIZES if batch.shapes else (), *by_row.values()):
        merged = merged.with_column(subjects.mean(name, name, batch.wanted))
    varying = occasions.measures if roles.occasion and occasions else batch.measurements
    fixed = (
        [column for column in subjects.means() if column.name not in varying]
        if roles.occasion
        else []
    )
    merged = replace(merged, columns=(*merged.columns, *fixed))
    for new in columns:
        if new.name in merged.names:
            raise CompcovError(f"There is a column '{new.name}' already. Rename it in the file.")
    fact = f"{count(len(table), 'row')} are {count(len(first), 'subject')}, by '{column.name}'."
    if not roles.occasion and len(first) < len(table):
        fact += " Each counts once, by the mean of its rows or in a mixed model."
    if roles.design.paired:
        number = count(len(column.categories()[1]), "subject")
        fact = f"{count(len(table), 'row')} are {number}, by '{column.name}', in several groups."
    account = Note("roles", fact, severity="account", column=column.name)
    kept = np.bincount(targets, batch.wanted) > 0
    if len(partly := np.flatnonzero(~batch.wanted & kept[targets])):
        fact = f"Left out on request, from their subjects' means: {table.whereabouts(partly)}."
        notes.append(Note("preparation", fact, rows=table.lines[partly].tolist()))
    for alike in guessing.lookalikes(column.labels)[:_MOST_LOOKALIKES]:
        sizes = guessing.label_sizes(*column.categories())
        notes.append(column_warnings.about_lookalikes(column.name, alike, sizes))
    return Batch(
        table=replace(merged, columns=(*merged.columns, *columns), row_names=names),
        factors={name: (codes[first], labels) for name, (codes, labels) in factors.items()},
        wanted=kept,
        measurements=tuple(new.name for new in columns),
        occasions=occasions,
        notes=(*batch.notes, account, *reused, *on_covariates, *notes),
        row_covariates=by_row,
        subject_rows=SubjectRows(table, targets, batch.wanted, visits),
        suspect_codes=batch.suspect_codes,
        shapes=batch.shapes,
    )


def _places(column: Column, order: Sequence[str]) -> Array:
    """(n,) the place of each row's label in `order`, or -1."""
    codes, labels = column.categories()
    return np.asarray(np.array([order.index(x) if x in order else -1 for x in labels])[codes])


def _placed_rows(batch: Batch, names: Sequence[str]) -> Batch:
    """Without the rows that lack their subject or their occasion."""
    table = batch.table
    placed = np.logical_and.reduce([table.column(name).categories()[0] >= 0 for name in names])
    if placed.all():
        return batch
    if not placed.any():
        raise CompcovError(f"No row has a value in {listing(names)}. Choose another column.")
    rows, lost = np.flatnonzero(placed), np.flatnonzero(~placed)
    fact = f"Left out, lacking {' or '.join(names)}: {table.whereabouts(lost)}."
    return replace(
        batch,
        table=table.take(rows),
        factors={name: (codes[rows], labels) for name, (codes, labels) in batch.factors.items()},
        wanted=batch.wanted[rows],
        notes=(*batch.notes, Note("gaps", fact, rows=table.lines[lost].tolist())),
    )


def completed(factor: Factor, subject: Column) -> Factor:
    """A group that stands on only some of a subject's rows holds for the others."""
    codes, labels = factor
    targets, subjects = subject.categories()
    known = np.append(codes, -1)[merging.first_rows(targets, len(subjects), codes >= 0)]
    known[targets[merging.disagreeing(codes, targets, len(subjects))]] = -1
    return np.where(codes < 0, known[targets], codes), labels


def _names(column: Column, first: Array, factors: dict[str, Factor]) -> tuple[Array, list[Note]]:
    """Each subject's name, with its group where the same one is used in several."""
    names = np.array(column.as_written().texts(first), dtype=object)
    codes = column.categories()[0][first]
    reused = np.flatnonzero(np.bincount(codes)[codes] > 1)
    if not len(reused):
        return names, []
    shared = listing(dict.fromkeys(names[reused]), 4)
    for subject in reused:
        row = first[subject]
        levels = [
            labels[codes[row]] if codes[row] >= 0 else "?" for codes, labels in factors.values()
        ]
        names[subject] += f" ({':'.join(levels)})"
    note = Note(
        "repeated",
        f"'{column.name}' has {shared} in more than one group, and each is taken as another "
        "subject there. If one is misplaced, correct its group.",
        Remedy("If each subject had several treatments, say so", ways.PAIRED),
        Remedy("If the groups are visits of the same subjects, say so", ways.step("occasion")),
        column=column.name,
    )
    return names, [note]


class _Averages:
    """`targets` (n,) is the subject of each row."""

    def __init__(self, batch: Batch, targets: Array, size: int) -> None:
        self.batch, self.targets, self.size = batch, targets, size
        self.table: Dataset = batch.table

    def _varying(self, name: str) -> Array:
        codes = merging.cell_codes(self.table.column(name))
        return merging.disagreeing(codes, self.targets, self.size)

    def mean(self, measure: str, name: str, among: Array) -> Column:
        column = self.table.column(measure)
        return merging.averaged(self.table, column, name, self.targets, self.size, among)

    def means(self) -> list[Column]:
        return [self.mean(name, name, self.batch.wanted) for name in self.batch.measurements]

    def by_occasion(self, name: str, roles: Roles) -> tuple[list[Column], Occasions, list[Note]]:
        codes, labels = self.table.column(name).categories()
        order = [labels[find(word, labels, "occasion")] for word in roles.occasions]
        order, on_baseline = ordering.from_baseline(
            order or ordering.in_order(labels), roles.design.baseline
        )
        self._check_occasions(name, order)
        measures = [
            measure
            for measure in self.batch.measurements
            if measure in roles.scaled or self._varying(measure).any()
        ]
        cells = cross([self.targets, codes])[0]
        counters = [
            measure
            for measure in measures
            if measure not in roles.scaled
            and design_columns.numbers_repeats(self.table.column(measure), cells)
        ]
        fixed = [measure for measure in self.batch.measurements if measure not in measures]
        measures = [measure for measure in measures if measure not in counters]
        if not measures:
            raise CompcovError(
                f"No variable changes from one '{name}' to another within a subject.",
                Remedy("Check the column of subjects", ways.step("subject")),
            )
        on = {label: self.batch.wanted & (codes == labels.index(label)) for label in order}
        columns = [
            self.mean(measure, f"{measure}_{label}", on[label])
            for measure in measures
            for label in order
        ]
        fact = (
            f"The occasions of '{name}' are {listing(order)}, in that order. Each measure has one "
            "variable for each."
        )
        notes = [Note("roles", fact, severity="account", column=name), *on_baseline]
        if counters:
            notes.append(
                Note("roles", f"Left out, only numbering the repeats: {listing(counters)}.")
            )
        if fixed:
            notes.append(
                Note("roles", f"Left out, being the same on every occasion: {listing(fixed)}.")
            )
        return columns, Occasions(tuple(order), tuple(measures), name), notes + self._twice(on)

    def _check_occasions(self, name: str, order: Sequence[str]) -> None:
        if len(order) < 2:
            raise CompcovError(
                f"'{name}' has one occasion only ({order[0]}), and two are needed.",
                Remedy("Name another column, or none", ways.step("occasion")),
            )
        if len(order) > 1 == np.bincount(self.targets).max() and len(self.batch.factors):
            grouping = listing(self.batch.factors)
            raise CompcovError(
                f"Within a group of {grouping}, no subject has two rows, so '{name}' gives nothing "
                "to compare.",
                Remedy("If that changes within a subject, group by something else", ways.GROUPS),
                Remedy("Or name no occasion", ways.step("occasion")),
            )
        if len(order) > (most := int(np.bincount(self.targets).max())):
            raise CompcovError(
                f"'{name}' has {len(order)} occasions ({listing(order, 4)}), but no subject has "
                f"more than {count(most, 'row')}.",
                Remedy(
                    "Name a column that numbers the visits alike for all", ways.step("occasion")
                ),
            )

    def _twice(self, on: dict[str, Array]) -> list[Note]:
        twice = np.zeros(len(self.targets), dtype=bool)
        for rows in on.values():
            twice |= rows & (np.bincount(self.targets[rows], minlength=self.size)[self.targets] > 1)
        if not twice.any():
            return []
        rows = np.flatnonzero(twice)
        return [averaged(self.table.whereabouts(rows), self.table.lines[rows].tolist())]
