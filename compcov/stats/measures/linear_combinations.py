"""Linear combinations of a measure's occasions, such as a change, on whoever has them all."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compcov.stats.groups import Groups, controls, on_variables, variables_by_measure
from compcov.stats.linalg import Array, diagonal
from compcov.stats.model.sample import Sample
from compcov.stats.moments import members
from compcov.stats.rows import Rows

_ROUNDING = 4e-15  # of the largest value: a smaller SD is left by subtracting, not by the data
_EXPLAINED = 1e-13  # of its parts' variance: the same for a combination that is made from matrices


class LinearCombinations:
    """Makes samples from the groups' observations or, failing those, from their matrices.

    Attributes:
        measures: their names.
        occasions: (t, t), whose column i gives the weights that pick occasion i.
    """

    def __init__(self, groups: Groups, *, covariates: bool = True) -> None:
        self._groups, self._with_covariates = groups, covariates
        self._controls = controls(groups)
        by_measure = variables_by_measure(groups)
        self.measures = tuple(by_measure)
        self._places = {measure: j for j, measure in enumerate(self.measures)}
        self.occasions = np.eye(len(by_measure[self.measures[0]]))

    def on(self, measure: str, occasion: int = 0) -> Sample:
        """One measure on one occasion."""
        return self.of([measure], self.occasions[:, [occasion]])

    def of(self, measures: Sequence[str], weights: Array, *, baselines: int = 0) -> Sample:
        """The (t, q) `weights` on the occasions give q responses for each measure in turn.

        An occasion without weight may be missing. The last `baselines` of the combinations are
        covariates too, before the groups' own.
        """
        places = [self._places[measure] for measure in measures]
        needed = np.flatnonzero(weights.any(axis=1))
        combining = np.kron(np.eye(len(places)), weights[needed])
        responses = combining.shape[1] - baselines
        if self._groups.observations is None:
            return self._from_matrices(places, needed, combining, responses)
        return self._from_observations(places, needed, combining, responses)

    def _from_matrices(
        self, measures: list[int], occasions: Array, combining: Array, responses: int
    ) -> Sample:
        groups = self._groups
        measured = np.isin(groups.variables, groups.measurements)
        chosen = np.flatnonzero(measured).reshape(len(self.measures), -1)[measures][:, occasions]
        columns = [*chosen.ravel(), *np.flatnonzero(~measured & self._with_covariates)]
        weights = _beside_identity(combining, len(columns) - len(combining))
        if groups.summary_sizes is not None:
            groups = on_variables(groups, [groups.variables[j] for j in columns])
            columns = list(range(groups.p))
            if groups.p > 1:
                groups.check_matrices()
            groups = replace(groups, covariances=np.nan_to_num(groups.covariances))
        assert groups.means is not None
        squares = groups.covariances[:, columns][:, :, columns] * groups.df[:, None, None]
        noise = _EXPLAINED * diagonal(squares) @ weights**2
        combined = _without_noise(weights.T @ squares @ weights, noise)
        means = groups.means[:, columns] @ weights
        return Sample(
            groups.names, responses, groups.sizes, means, combined, controls=self._controls
        )

    def _from_observations(
        self, measures: list[int], occasions: Array, combining: Array, responses: int
    ) -> Sample:
        observations = self._groups.observations
        assert observations is not None
        table = observations.courses[:, measures][:, :, occasions].reshape(-1, len(combining))
        if self._with_covariates:
            table = np.hstack([table, observations.individual_covariates])
        weights = _beside_identity(combining, table.shape[1] - len(combining))
        complete = ~np.isnan(table).any(axis=1)
        table, codes = table[complete], observations.individuals.codes[complete]
        values, k = table @ weights, len(observations.groups)
        means = np.full((k, values.shape[1]), np.nan)
        squares = np.zeros((*means.shape, values.shape[1]))
        for g, inside in enumerate(members(codes, k)):
            if len(inside):
                shifted = values[inside] - values[inside[0]]
                means[g] = values[inside[0]] + shifted.mean(axis=0)
                centred = shifted - shifted.mean(axis=0)
                squares[g] = centred.T @ centred
        sizes = np.bincount(codes, minlength=k)
        noise = _ROUNDING * np.abs(table).max(axis=0, initial=0) @ np.abs(weights)
        squares = _without_noise(squares, sizes[:, None] * noise**2)
        paired = observations.individuals.subjects
        subjects = None if paired is None else paired[complete]
        moments = sizes, means, squares
        return Sample(
            observations.groups, responses, *moments, values, codes, subjects, self._controls
        )


def as_groups(sample: Sample, basis: Array) -> Groups:
    """Groups on some (responses, q) combinations of the responses. Every one must have a row."""
    weights = _beside_identity(basis, sample.means.shape[1] - sample.responses)
    names = tuple(f"V{j + 1}" for j in range(weights.shape[1]))
    rows = None
    if sample.values is not None and sample.codes is not None:
        numbers = np.arange(len(sample.codes))
        rows = Rows(sample.values @ weights, sample.codes, numbers, numbers, numbers)
    squares = weights.T @ sample.squares @ weights
    return Groups(
        names=sample.names,
        variables=names,
        sizes=sample.sizes,
        covariances=squares / np.maximum(sample.sizes - 1, 1)[:, None, None],
        means=sample.means @ weights,
        rows=rows,
        factors={"group": sample.names},
        covariates={name: (name,) for name in names[basis.shape[1] :]},
    )


def _beside_identity(weights: Array, covariates: int) -> Array:
    """The weights, with more rows and columns that pass the covariates on as they are."""
    rows, columns = weights.shape
    whole = np.zeros((rows + covariates, columns + covariates))
    whole[:rows, :columns] = weights
    whole[rows:, columns:] = np.eye(covariates)
    return whole


def _without_noise(squares: Array, floors: Array) -> Array:
    varies = diagonal(squares) > floors
    return np.asarray(squares * varies[:, :, None] * varies[:, None, :])
