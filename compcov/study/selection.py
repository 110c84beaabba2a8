"""From rows to Groups: the chosen variables, partition, groups and individuals."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from compcov import limits
from compcov.data.dataset import Dataset
from compcov.errors import CompcovError
from compcov.names import choose, count, listing
from compcov.notes import Note
from compcov.stats.groups import Doubt, Groups, Rows
from compcov.stats.linalg import Array
from compcov.stats.moments import Moments, cross
from compcov.study import guessing as roles
from compcov.study.partition import Partition

Key = tuple[str, ...]


@dataclass(frozen=True)
class Selection:
    """`only` names the groups kept, if not all; `dropped` are positions of rows left out."""

    variables: tuple[str, ...]
    partition: Partition = field(default_factory=Partition)
    only: str | tuple[str, ...] | None = None
    dropped: frozenset[int] = frozenset()
    notes: tuple[str, ...] = ()


def build(parts: Iterable[Dataset], selection: Selection, row_budget: float = np.inf) -> Groups:
    """Merge batches of rows. The rows are kept too, unless they hold over `row_budget` values."""
    builder = _Builder(selection, row_budget)
    for part in parts:
        builder.add(part)
    groups = builder.groups()
    return groups if selection.only is None else groups.select(groups=selection.only)


class _Builder:
    def __init__(self, selection: Selection, row_budget: float) -> None:
        self.selection, self.budget = selection, row_budget
        self.variables = [v for v in selection.variables if v not in selection.partition.taken]
        if not self.variables:
            raise CompcovError("No column of numbers is left to analyse. Choose some variables.")
        self.moments = Moments(len(self.variables))
        self.codes: dict[Key, int] = {}  # groups with a complete row
        self.seen: dict[Key, None] = {}  # all groups, in order of first appearance
        self.factors: list[str] = []
        self.kept: list[Rows] | None = []
        self.read, self.wanted_rows = 0, row_budget > 0
        self.notes: dict[str, None] = {}
        self.lost_by_group, self.lost_by_column = Counter[Key | None](), Counter[str]()
        self.suspects = Counter[tuple[str, float]]()
        self.identifier: str | None = None
        self.dropped: list[object] = []

    def add(self, data: Dataset) -> None:
        self.notes |= dict.fromkeys(data.notes)
        if not len(data):
            return
        factors = self.selection.partition.factors(data)
        self.factors = list(factors)
        cells, first = cross([codes + 1 for codes, _ in factors.values()])
        limits.GROUPS.check(len(first), f"Grouping by {listing(factors)}")
        keys = [
            tuple(labels[codes[row]] for codes, labels in factors.values())
            if all(codes[row] >= 0 for codes, _ in factors.values())
            else None
            for row in first
        ]
        self.seen |= dict.fromkeys(key for key in keys if key)
        wanted = np.ones(len(data), dtype=bool)
        wanted[
            [i - self.read for i in self.selection.dropped if 0 <= i - self.read < len(data)]
        ] = 0
        if not wanted.all():
            self.dropped += self._names(data, np.flatnonzero(~wanted)).tolist()
        values = np.empty((len(data), len(self.variables)))
        columns = [data.values(name, wanted) for name in self.variables]
        for start in range(0, len(data), 2048):  # in strips that stay in the cache
            strip = slice(start, start + 2048)
            values[strip] = np.array([column[strip] for column in columns]).T
        gaps = {name: np.isnan(own) for name, own in zip(self.variables, columns, strict=True)}
        gaps |= {name: codes < 0 for name, (codes, _) in factors.items()}
        complete = wanted.copy()
        for name, gap in gaps.items():
            if gap.any():
                self.lost_by_column[name] += int((gap & wanted).sum())
                complete &= ~gap
        for cell, lost in enumerate(np.bincount(cells[wanted & ~complete]).tolist()):
            self.lost_by_group[keys[cell]] += lost
        at = np.flatnonzero(complete)
        if len(at) < len(data):
            values, cells = values[at], cells[at]
            columns = [column[at] for column in columns]
        if len(at):
            self._doubt(columns)
            recoded = np.zeros(len(keys), dtype=np.int64)
            for cell in np.flatnonzero(np.bincount(cells)).tolist():
                recoded[cell] = self.codes.setdefault(keys[cell] or (), len(self.codes))
            self.moments.add(values, recoded[cells])
            self._keep(data, at, values, recoded[cells])
        self.read += len(data)

    def _doubt(self, columns: list[Array]) -> None:
        for name, values in zip(self.variables, columns, strict=True):
            if not self.codes:
                self.notes |= dict.fromkeys(map(Doubt, roles.doubts(name, values)))
            for code in roles.missing_codes(values):
                self.suspects[name, code] += int((values == code).sum())

    def _keep(self, data: Dataset, at: Array, values: Array, codes: Array) -> None:
        self.budget -= values.size
        if self.budget < 0 or self.kept is None:
            self.kept = None
            return
        self.kept.append(Rows(values, codes, self._names(data, at)))

    def _names(self, data: Dataset, at: Array) -> Array:
        if not self.read:
            self.identifier = roles.identifier(data, [*self.variables, *self.factors])
        if self.identifier:
            return np.array(data.column(self.identifier).texts(at), dtype=object)
        return np.asarray(at + self.read + 1)

    def groups(self) -> Groups:
        if not self.codes:
            raise CompcovError(
                f"No row is complete. Missing values: {_tally(self.lost_by_column) or 'none'}. "
                "Leave out the columns that lack most, or restore some individuals."
            )
        keys = [key for key in self.seen if key in self.codes]
        order = np.array([self.codes[key] for key in keys])
        sizes, means, covariances = (part[order] for part in self.moments.summary())
        names = tuple(map(":".join, keys))
        if len(set(names)) < len(names):
            names = tuple(":".join(f"[{level}]" for level in key) for key in keys)
        rows = None
        if self.kept:
            values, codes, who = (
                part[0] if len(part) == 1 else np.concatenate(part)
                for part in zip(*(vars(own).values() for own in self.kept), strict=True)
            )
            rows = Rows(values, np.argsort(order)[codes], who)
        factors = dict(zip(self.factors, zip(*keys, strict=True), strict=True))
        only = self.selection.only
        inside = range(len(keys)) if only is None else choose(only, names, "group")
        left = set(keys) - {keys[g] for g in inside}
        lost = Counter({key: n for key, n in self.lost_by_group.items() if n and key not in left})
        return Groups(
            names=names,
            variables=tuple(self.variables),
            sizes=sizes,
            covariances=covariances,
            means=means,
            rows=rows,
            factors=factors,
            dropped_rows=lost.total(),
            warnings=tuple(self._warnings(lost, left)),
        )

    def _warnings(self, lost: Counter[Key | None], left: set[Key]) -> list[str]:
        warnings = [*self.notes, *self.selection.notes]
        if lost:
            by_group = Counter({":".join(key) if key else "no group": n for key, n in lost.items()})
            warnings.append(
                Note(
                    "gaps",
                    f"Dropped {count(lost.total(), 'incomplete row')}. "
                    f"By group: {_tally(by_group)}. "
                    f"Missing by column: {_tally(self.lost_by_column)}.",
                )
            )
        if emptied := [":".join(key) for key in self.seen if key not in self.codes]:
            warnings.append(f"No row is left in {listing(emptied)}.")
        if self.kept is None and self.wanted_rows:
            warnings.append(
                "The file is too large to keep its rows: only sizes, means and matrices are used."
            )
        if left:
            warnings.append(
                "Groups left out on request: "
                f"{listing(':'.join(key) for key in self.seen if key in left)}."
            )
        if self.dropped:
            warnings.append(f"Individuals left out on request: {listing(self.dropped, 30)}.")
        warnings += [
            Doubt(
                f"'{name}' holds {code:g} in {count(n, 'row')}, far from its other values. If that "
                f"means missing, say so with --missing={code:g}."
            )
            for (name, code), n in self.suspects.items()
        ]
        kept = [key for key in self.seen if key not in left]
        for name, levels in zip(self.factors, zip(*kept, strict=True), strict=True):
            warnings += [
                Note(
                    "labels",
                    f"{roles.lookalike_caution(name, own)} They are separate groups; if they are "
                    "one, spell them alike.",
                    severity="doubt",
                )
                for own in roles.lookalikes(list(dict.fromkeys(levels)))
            ]
        return warnings


def _tally(counts: Counter[str]) -> str:
    return listing((f"{name} {n:,}" for name, n in counts.items() if n), 40)
