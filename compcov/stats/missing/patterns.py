"""Where values are missing, and what dropping their rows costs."""

from dataclasses import dataclass

import numpy as np

from compcov.stats.groups import Groups
from compcov.stats.linalg import Array


@dataclass(frozen=True, eq=False)
class VariableGaps:
    """One variable's gaps.

    Attributes
    ----------
    name : str
        The variable.
    missing : int
        How many rows lack it.
    share : float
        Their share of all rows.
    by_group : ndarray, shape (k,)
        How many lack it in each group.
    regained : int
        The rows that lack it alone, and would be complete without it.
    """

    name: str
    missing: int
    share: float
    by_group: Array
    regained: int


@dataclass(frozen=True)
class GroupGaps:
    """One group's gaps.

    Attributes
    ----------
    name : str
        The group.
    n, complete : int
        Its rows, and those of them that have every value.
    missing : int
        Its empty cells.
    share_lost : float
        The share of its rows that are incomplete.
    """

    name: str
    n: int
    complete: int
    missing: int
    share_lost: float


@dataclass(frozen=True, eq=False)
class Pattern:
    """The rows that lack the same variables.

    Attributes
    ----------
    missing : tuple of str
        Those variables. Empty for the complete rows.
    n : int
        How many such rows there are.
    by_group : ndarray, shape (k,)
        How many there are in each group.
    """

    missing: tuple[str, ...]
    n: int
    by_group: Array


@dataclass(frozen=True)
class Cost:
    """What dropping the incomplete rows costs.

    Attributes
    ----------
    missing, rows : int
        The empty cells, and the rows dropped.
    share_missing, share_of_rows : float
        Their shares of all cells, and of all rows.
    values : int
        The observed values that go with those rows.
    costliest : str or None
        The variable without which most rows are regained; among equals, the one that lacks most.
        None without gaps.
    regained : int
        The rows regained without it.
    """

    missing: int
    share_missing: float
    rows: int
    share_of_rows: float
    values: int
    costliest: str | None
    regained: int


def cells(groups: Groups) -> tuple[Array, Array]:
    """The (N, p) missing cells of the measurements, and the (N,) rows' groups."""
    assert groups.rows is not None
    measured = np.isin(groups.variables, groups.measurements)
    return np.isnan(groups.rows.values[:, measured]), groups.rows.codes


def by_variable(groups: Groups) -> tuple[VariableGaps, ...]:
    missing, codes = cells(groups)
    counts = np.array([missing[codes == g].sum(axis=0) for g in range(groups.k)]).T
    alone = missing[missing.sum(axis=1) == 1].sum(axis=0)
    return tuple(
        VariableGaps(name, int(lacking.sum()), float(lacking.sum() / len(codes)), lacking, int(n))
        for name, lacking, n in zip(groups.measurements, counts, alone, strict=True)
    )


def by_group(groups: Groups) -> tuple[GroupGaps, ...]:
    missing, codes = cells(groups)
    summaries = []
    for g, name in enumerate(groups.names):
        lacking = missing[codes == g].sum(axis=1)
        n, complete = len(lacking), int((lacking == 0).sum())
        summaries.append(GroupGaps(name, n, complete, int(lacking.sum()), 1 - complete / n))
    return tuple(summaries)


def distinct(missing: Array) -> tuple[Array, Array]:
    """The first row with each pattern of `missing` cells, and the number of each row's pattern."""
    packed = np.ascontiguousarray(np.packbits(missing, axis=1))
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    return firsts, which


def by_pattern(groups: Groups) -> tuple[Pattern, ...]:
    """The patterns of missing values, from the commonest."""
    missing, codes = cells(groups)
    firsts, which = distinct(missing)
    counts = np.zeros((len(firsts), groups.k), dtype=np.int64)
    np.add.at(counts, (which, codes), 1)
    names = np.array(groups.measurements, dtype=object)
    patterns = (
        Pattern(tuple(names[missing[row]]), int(sizes.sum()), sizes)
        for row, sizes in zip(firsts, counts, strict=True)
    )
    return tuple(sorted(patterns, key=lambda pattern: (-pattern.n, len(pattern.missing))))


def cost(groups: Groups) -> Cost:
    missing, _ = cells(groups)
    incomplete = missing.any(axis=1)
    worst = max(by_variable(groups), key=lambda variable: (variable.regained, variable.missing))
    return Cost(
        missing=int(missing.sum()),
        share_missing=float(missing.mean()),
        rows=int(incomplete.sum()),
        share_of_rows=float(incomplete.mean()),
        values=int((~missing[incomplete]).sum()),
        costliest=worst.name if worst.missing else None,
        regained=worst.regained,
    )
