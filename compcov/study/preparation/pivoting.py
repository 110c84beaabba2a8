"""From one row for each value to one row for each subject, and a column for each measure."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compcov import limits, ways
from compcov.data.dataset import Dataset
from compcov.errors import CompcovError
from compcov.names import count, listing
from compcov.notes import Note, Remedy
from compcov.stats.linalg import Array
from compcov.stats.moments import cross
from compcov.study.preparation import merging
from compcov.study.preparation.operation import account
from compcov.study.steps import Pivot

# A visit or a group has nearly all the measures; a row number or a remark goes with one or two.
_SHARE_OF_MEASURES = 0.6


class Pivoting:
    def __init__(self, step: Pivot) -> None:
        if len({step.measure, step.value, step.subject}) < 3:
            raise CompcovError(
                "The subject, the measure's name and its value must be three different columns. "
                "Name them again."
            )
        self.step = step
        self.done: list[Note] = []

    def apply(self, table: Dataset) -> Dataset:
        step = self.step
        table.values(step.value, np.zeros(len(table), dtype=bool))  # it must hold numbers
        table = self._named_rows(table)
        measures, labels = table.column(step.measure).categories()
        keys, targets = self._targets(table, measures)
        size = int(targets.max()) + 1
        limits.COLUMNS.check(len(labels), f"Pivoting on '{step.measure}'")
        limits.PIVOT_CELLS.check(size * len(labels), f"Pivoting on '{step.measure}'")
        wide = merging.merged(table, targets, size, {step.measure, step.value})
        for label in set(labels) & set(wide.names):
            raise CompcovError(
                f"The measure '{label}' has the name of another column.",
                Remedy("Rename it", ways.step("recode", f"{step.measure}: {label}={label}2")),
            )
        values = table.column(step.value)
        new = [
            merging.averaged(table, values, label, targets, size, measures == code)
            for code, label in enumerate(labels)
        ]
        self._account(table, wide, keys, labels, len(table) - _distinct(targets, measures))
        return replace(wide, columns=(*wide.columns, *new))

    def _named_rows(self, table: Dataset) -> Dataset:
        names = (self.step.subject, self.step.measure)
        named = np.logical_and.reduce([table.column(name).categories()[0] >= 0 for name in names])
        if not named.any():
            raise CompcovError(f"No row has both {listing(names)}. Choose other columns.")
        if not named.all():
            places = table.whereabouts(np.flatnonzero(~named))
            self.done.append(Note("gaps", f"Left out, lacking {' or '.join(names)}: {places}."))
        return table.take(np.flatnonzero(named))

    def _targets(self, table: Dataset, measures: Array) -> tuple[list[str], Array]:
        """The columns that make one row, and each row's place in the new table.

        Where a subject has a measure twice, another column may say why: a visit, or a group in
        which its number is used again.
        """
        step = self.step
        keys, targets = [step.subject], cross([table.column(step.subject).categories()[0]])[0]
        for column in table.columns:
            distinct = _distinct(targets, measures)
            if distinct == len(table):
                break
            if column.name in (step.subject, step.measure, step.value):
                continue
            finer = cross([targets, merging.cell_codes(column) + 1])[0]
            measures_before = distinct / (targets.max() + 1)
            measures_after = _distinct(finer, measures) / (finer.max() + 1)
            whole = measures_after >= _SHARE_OF_MEASURES * measures_before
            if whole and _distinct(finer, measures) > distinct:
                keys.append(column.name)
                targets = finer
        return keys, targets

    def _account(
        self, table: Dataset, wide: Dataset, keys: list[str], labels: Sequence[str], repeats: int
    ) -> None:
        step = self.step
        self.done.append(
            account(
                f"Pivoted {count(len(table), 'row')} into {len(wide):,}, one for each "
                f"{listing(keys)}, with '{step.value}' in the columns {listing(labels)}."
            )
        )
        if repeats:
            fact = f"{count(repeats, 'row')} repeat a subject's measure: their values are averaged."
            self.done.append(Note("repeated", fact, column=step.subject))
        used = {*wide.names, step.measure, step.value}
        if lost := [name for name in table.names if name not in used]:
            fact = f"Left out, since they vary from one measure to another: {listing(lost)}."
            self.done.append(Note("preparation", fact))

    def notes(self) -> list[Note]:
        return self.done


def _distinct(targets: Array, measures: Array) -> int:
    return len(cross([targets, measures])[1])
