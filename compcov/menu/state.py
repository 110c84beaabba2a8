"""The state of a menu run. It is immutable, so going back is popping a stack."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from compcov.errors import CompcovError

if TYPE_CHECKING:  # the first menu comes up before NumPy is loaded
    from compcov.data.dataset import Dataset
    from compcov.stats.groups import Groups
    from compcov.study.partition import Partition


@dataclass(frozen=True, eq=False)
class State:
    """`rows` or `matrices` is what was read. `resamples` is None to decide test by test."""

    step: int = 0  # the journal entry that made this state
    name: str = ""
    rows: Dataset | None = None
    matrices: Groups | None = None
    variables: tuple[str, ...] = ()
    partition: Partition | None = None
    only: tuple[str, ...] | None = None
    dropped: frozenset[int] = frozenset()
    correlations: bool = False
    alpha: float = 0.05
    resamples: int | None = None

    @property
    def has_groups(self) -> bool:
        return bool(self.variables) and (self.matrices or self.partition) is not None

    @property
    def study(self) -> tuple[object, ...]:
        """Equal for two states that analyse the same individuals, groups and variables."""
        return self.rows, self.matrices, self.variables, self.partition, self.only, self.dropped

    @cached_property
    def covariance_groups(self) -> Groups:
        """Before PART, all the rows are one group."""
        from compcov.study.partition import Partition
        from compcov.study.selection import Selection, build

        if self.matrices is not None:
            return self.matrices.select(groups=self.only, variables=self.variables or None)
        if self.rows is None:
            raise CompcovError("There are no data yet. Read some first.")
        partition = self.partition or Partition()
        return build([self.rows], Selection(self.variables, partition, self.only, self.dropped))

    @cached_property
    def groups(self) -> Groups:
        plain = self.covariance_groups
        return plain.to_correlations() if self.correlations else plain

    @cached_property
    def reason_to_resample(self) -> str | None:
        from compcov.stats.advice import reason_to_resample

        return reason_to_resample(self.groups)

    def for_model(self, model: str | None, covariates: str | None) -> Groups:
        """The same individuals, grouped by a model's factors and with its covariates."""
        from compcov.names import choose
        from compcov.stats.means import terms
        from compcov.study.partition import Partition, rows_outside

        columns = (
            self.rows.names if self.rows else list(self.matrices.variables if self.matrices else ())
        )
        extra = [columns[j] for j in choose(covariates, columns, "column")] if covariates else []
        state = replace(self, variables=tuple(dict.fromkeys([*self.variables, *extra])))
        if model and self.rows and self.partition:
            present = list(self.covariance_groups.factors)
            factors = terms.factors_of(terms.parse(model, list(dict.fromkeys(columns + present))))
            if not set(factors) <= set(present):
                outside = rows_outside(self.rows, self.partition, self.covariance_groups)
                state = replace(
                    state,
                    partition=Partition(columns=tuple(factors)),
                    only=None,
                    dropped=self.dropped | (outside if self.only else frozenset()),
                )
        return state.covariance_groups

    def summary(self) -> str:
        """For the toolbar."""
        parts = [self.name[:24]]
        if self.has_groups:
            groups = self.groups
            names = ", ".join(groups.names)
            parts += [f"N={groups.sizes.sum():,}", f"p={groups.p}"]
            parts.append(names if len(names) <= 18 else f"{groups.k} groups")
        elif self.rows:
            parts += [f"N={len(self.rows):,}", f"p={len(self.variables)}" if self.variables else ""]
        return " | ".join(filter(None, [*parts, "CORR" if self.correlations else ""]))
