"""Observations: the long table, with a row for each individual on each occasion."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from compcov.notes import Note
from compcov.stats.linalg import Array
from compcov.stats.rows import Rows, in_groups


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Observations:
    """n rows of m measures, gaps included. An individual may have any number of rows.

    Attributes
    ----------
    measures : tuple of str
        What was measured.
    values : ndarray, shape (n, m)
        The measurements, with NaN in the gaps.
    individual, occasion : ndarray, shape (n,)
        Each row's place among `individuals` and among `occasions`, from 0.
    lines : ndarray, shape (n,)
        Each row's line in the user's file.
    covariates : mapping of str to tuple of str
        For each column to allow for, the columns that hold it: itself, or one of 0 and 1 for each
        of its labels but the first.
    covariate_values : mapping of str to ndarray
        The (n,) values of each of those columns.
    background : mapping of str to ndarray
        The (n,) columns that describe the rows, as those of `Rows` describe individuals.
    individuals : Rows
        Each one's name, group and place in the file. Its `values` have no columns.
    groups : tuple of str
        The names of the groups.
    factors : mapping of str to tuple of str
        For each grouping column, its level in each group.
    occasions : tuple of str
        The names of the occasions. Empty if everything was measured once.
    dropped_rows : int
        How many were left out for having no group, no covariate or no measurement.
    warnings : tuple of Note
        What was done, guessed, dropped or doubted on the way from the file.
    """

    measures: tuple[str, ...]
    values: Array
    individual: Array
    occasion: Array
    lines: Array
    covariates: Mapping[str, tuple[str, ...]]
    covariate_values: Mapping[str, Array]
    background: Mapping[str, Array]
    individuals: Rows
    groups: tuple[str, ...]
    factors: Mapping[str, tuple[str, ...]]
    occasions: tuple[str, ...] = ()
    dropped_rows: int = 0
    warnings: tuple[Note, ...] = ()

    @property
    def group(self) -> Array:
        """(n,) each row's place among `groups`."""
        return np.asarray(self.individuals.codes[self.individual])

    @property
    def subject(self) -> Array:
        """(n,) a number for each row's subject, who in a paired study is several individuals."""
        subjects = self.individuals.subjects
        return self.individual if subjects is None else np.asarray(subjects[self.individual])

    @property
    def sites(self) -> int:
        """The rows of the fullest occasion: over the individuals, if each has several teeth."""
        return int(np.bincount(self.occasion).max())

    @property
    def has_several_sites(self) -> bool:
        """Whether some occasion has more rows than there are individuals."""
        return self.sites > len(self.individuals.codes)

    @property
    def elapsed(self) -> Array | None:
        """(n,) years since the subject's first occasion, or NaN. None if no times are known."""
        years = self.individuals.elapsed
        if not self.occasions or not set(self.occasions) <= set(years):
            return None
        by_occasion = np.array([years[name] for name in self.occasions])
        return np.asarray(by_occasion[self.occasion, self.individual])

    @cached_property
    def courses(self) -> Array:
        """(individuals, measures, occasions) values: the mean where there are several rows."""
        n, t = len(self.individuals.codes), len(self.occasions) or 1
        table = cell_means(self.values, self.individual * t + self.occasion, n * t)
        return table.reshape(n, t, len(self.measures)).swapaxes(1, 2)

    @cached_property
    def individual_covariates(self) -> Array:
        """(individuals, columns) each one's mean of the `covariate_values`."""
        columns = np.array(list(self.covariate_values.values())).reshape(-1, len(self.values))
        return cell_means(columns.T, self.individual, len(self.individuals.codes))

    def take(self, kept: Array) -> Observations:
        """Some of the rows. The individuals stay, even those who have none left."""
        return replace(
            self,
            values=self.values[kept],
            individual=self.individual[kept],
            occasion=self.occasion[kept],
            lines=self.lines[kept],
            covariate_values={name: column[kept] for name, column in self.covariate_values.items()},
            background={name: column[kept] for name, column in self.background.items()},
        )

    def of_groups(self, names: Sequence[str]) -> Observations:
        """The rows of the groups with these names."""
        places = [self.groups.index(name) for name in names]
        inside = np.isin(self.individuals.codes, places)
        kept = self.take(inside[self.individual])
        return replace(
            kept,
            individual=(np.cumsum(inside) - 1)[kept.individual],
            individuals=in_groups(self.individuals, places, len(self.groups)),
            groups=tuple(names),
            factors={
                name: tuple(levels[g] for g in places) for name, levels in self.factors.items()
            },
        )

    def of_columns(self, measures: Sequence[str], covariates: Collection[str]) -> Observations:
        """The same rows, on some of the measures and some of the covariates."""
        places = {name: j for j, name in enumerate(self.measures)}
        held = {name: columns for name, columns in self.covariates.items() if name in covariates}
        return replace(
            self,
            measures=tuple(measures),
            values=self.values[:, [places[name] for name in measures]],
            covariates=held,
            covariate_values={
                name: column
                for name, column in self.covariate_values.items()
                if any(name in columns for columns in held.values())
            },
        )


def cell_means(values: Array, cells: Array, size: int) -> Array:
    """(size, columns) the mean of the known values in each cell, or NaN if it has none."""
    if np.array_equal(cells, np.arange(size)):
        return values
    # Measured from one of them, equal values have exactly their own value as their mean.
    origins = np.full((size, values.shape[1]), np.nan)
    np.fmin.at(origins, cells, values)
    sums, counts = np.zeros_like(origins), np.zeros_like(origins)
    np.add.at(sums, cells, np.nan_to_num(values - origins[cells]))
    np.add.at(counts, cells, ~np.isnan(values))
    return np.asarray(origins + sums / np.maximum(counts, 1))
