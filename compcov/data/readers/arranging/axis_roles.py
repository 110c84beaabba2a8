"""What each row of a header is likely to hold: a measure, an occasion or a group.

The structure of the table proposes, and words only break ties.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compcov.data.dataset import Column
from compcov.data.readers.options import GROUP, MEASURE, OCCASION
from compcov.data.readers.stacked_header import Path
from compcov.vocabulary.occasions import are_numbered, mentions_occasion
from compcov.vocabulary.units import unit_in

_ALIKE = 3.0  # standard deviations between two columns' means, at most, for one quantity
_RELATED = 0.3  # the correlation of one quantity on the same subjects, at least


@dataclass(frozen=True, eq=False)
class Grid:
    """The columns that stand under the axes of a header.

    Attributes:
        paths: each one's label on each axis.
        tied: whether other columns, such as the patient's, say that a row is one individual.
        title: what stands above the header.
    """

    columns: Sequence[Column]
    paths: Sequence[Path]
    tied: bool
    title: str

    @cached_property
    def labels(self) -> list[tuple[str, ...]]:
        """Those of each axis."""
        return [tuple(dict.fromkeys(axis)) for axis in zip(*self.paths, strict=True)]

    def lines(self, axis: int) -> list[list[np.ndarray]]:
        """The sets of columns of numbers that differ only on one axis."""
        sets: dict[Path, list[np.ndarray]] = {}
        for column, path in zip(self.columns, self.paths, strict=True):
            if column.kind == "number" and column.numbers is not None:
                if (~np.isnan(column.numbers)).sum() > 1:
                    sets.setdefault(path[:axis] + path[axis + 1 :], []).append(column.numbers)
        return [columns for columns in sets.values() if len(columns) > 1]

    def contrast(self, axis: int) -> float:
        """How unlike the columns are along an axis, in their means and spreads."""
        gaps = []
        for columns in self.lines(axis):
            means, deviations = np.nanmean(columns, axis=1), np.nanstd(columns, axis=1) + 1e-300
            gaps.append(np.ptp(means) / deviations.mean() + np.ptp(np.log(deviations)))
        return float(np.median(gaps)) if gaps else 0.0

    def is_repeated(self, axis: int) -> bool:
        """Whether the columns along an axis look like one quantity on the same subjects."""
        correlations = []
        for first, second, *_ in self.lines(axis):
            both = np.array([first, second])[:, ~np.isnan(first + second)]
            if both.size and both.std(axis=1).all():
                correlations.append(np.corrcoef(both)[0, 1])
        return (
            bool(correlations) and np.mean(correlations) > _RELATED and self.contrast(axis) < _ALIKE
        )

    def is_ragged(self, axis: int) -> bool:
        """Whether the columns along an axis end on different rows, unlike one sample's."""
        ends = [[np.flatnonzero(~np.isnan(x))[-1] for x in line] for line in self.lines(axis)]
        return bool(ends) and 2 * sum(np.ptp(line) > 0 for line in ends) > len(ends)

    def could_be_treatments(self, axis: int) -> bool:
        labels = self.labels[axis]
        timed = are_numbered(labels) or any(map(mentions_occasion, labels))
        return not timed and self.contrast(axis) < _ALIKE

    def has_units(self, axis: int) -> bool:
        return any(map(unit_in, self.labels[axis]))


def likely_roles(grid: Grid, *, paired: bool) -> list[str]:
    """With `paired`, some axis is known to hold treatments that each subject had."""
    axes = range(len(grid.labels))
    varying = [axis for axis in axes if len(grid.labels[axis]) > 1]
    roles = [MEASURE for _ in axes]
    worded = [axis for axis in varying if any(map(mentions_occasion, grid.labels[axis]))]
    numbered = [axis for axis in varying if grid.tied and are_numbered(grid.labels[axis])]
    timed = [axis for axis in (*worded, *numbered) if not grid.has_units(axis)]
    if timed and not (paired and len(varying) == 1):
        roles[timed[0]] = OCCASION
    free = [axis for axis in varying if roles[axis] == MEASURE]
    named = len(varying) < len(axes)  # one heading over all is the measure
    if not grid.tied and not paired:
        if timed[:1] == [0]:  # a row is one individual, measured twice
            return roles
        if free[-1:] == [axes[-1]] and not (named or _are_cells(grid, free[-1])):
            free.pop()
        return [GROUP if axis in free else role for axis, role in enumerate(roles)]
    if free and not named and not (paired and len(free) == 1 and len(varying) <= 2):
        free.remove(max(free, key=lambda a: (grid.has_units(a), grid.contrast(a), a)))
    if paired and free:
        roles[free.pop(0)] = GROUP
    if free and OCCASION not in roles and not (named and not grid.is_repeated(free[-1])):
        roles[free[-1]] = OCCASION
    return roles


def _are_cells(grid: Grid, axis: int) -> bool:
    """Whether each column of the lowest row is a sample of its own, of one quantity."""
    if grid.has_units(axis) or grid.contrast(axis) > _ALIKE or grid.is_repeated(axis):
        return False
    return grid.is_ragged(axis) or bool(unit_in(grid.title))
