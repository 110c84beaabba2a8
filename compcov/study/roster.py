"""Which rows of the prepared table belong to each individual."""

from collections.abc import Collection
from itertools import product

import numpy as np

from compcov.errors import CompcovError
from compcov.names import find
from compcov.stats.linalg import Array
from compcov.study import guessing
from compcov.study.grouping import individuals
from compcov.study.study import Study


class Roster:
    """`names` are those that the analyses show, with the dropped and the incomplete among them."""

    def __init__(self, study: Study) -> None:
        self.table, self.roles = study.rows_for("This"), study.roles
        batch = study.batch(self.table)
        every = np.arange(len(batch.table))
        column = individuals.naming_column(batch.table, self.roles)
        self.names = list(map(str, individuals.names_of(batch.table, column, every)))
        self.occasions = batch.occasions
        numeric = [
            name
            for name in self.roles.covariates
            if self.table.column(name).kind == "number"
            and not guessing.holds_labels(self.table.column(name))
        ]
        self.variables = [*batch.measurements, *numeric]
        self.owners = every  # (rows,) each one's individual, or -1
        if averaged := batch.subject_rows:
            self.owners = np.full(len(self.table), -1)
            self.owners[np.isin(self.table.positions, averaged.table.positions)] = averaged.subjects

    def positions(self, chosen: Collection[int]) -> frozenset[int]:
        return frozenset(self.table.positions[np.isin(self.owners, list(chosen))].tolist())

    def names_among(self, positions: Collection[int]) -> list[str]:
        owners = np.unique(self.owners[np.isin(self.table.positions, list(positions))])
        return [self.names[owner] for owner in owners if owner >= 0]

    def cells(self, individual: int, variable: str) -> tuple[str, Array]:
        """The column and the rows that an individual's value of a variable comes from."""
        inside, column = self.owners == individual, variable
        if self.roles.occasion and self.occasions and variable not in self.roles.covariates:
            pairs = product(self.occasions.measures, self.occasions.names)
            column, occasion = dict(zip(self.variables, pairs, strict=False))[variable]
            codes, labels = self.table.column(self.roles.occasion).categories()
            inside &= codes == find(occasion, labels, "occasion")
        if not inside.any():
            raise CompcovError(
                f"{self.names[individual]} has no row for {variable}. Choose another."
            )
        return column, np.flatnonzero(inside)
