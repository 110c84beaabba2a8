"""Some combinations of the variables, with the covariates, on whoever has them all."""

from dataclasses import dataclass

import numpy as np

from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, diagonal
from compcov.stats.moments import members
from compcov.stats.rows import Rows

_ROUNDING = 4e-15  # of the largest value: a smaller SD is left by subtracting, not by the data
_EXPLAINED = 1e-13  # of its parts' variance: the same for a combination that is made from matrices


@dataclass(frozen=True, eq=False)
class Sample:
    """The first `width` columns are responses, and the others covariates.

    Attributes:
        sizes: (k,), which may be 0.
        means: (k, columns), NaN for an empty group.
        squares: (k, columns, columns) sums of squares and products about those means.
        values, codes: the rows and their groups, if rows are known.
        kept: those rows' places among the groups' own.
    """

    names: tuple[str, ...]
    width: int
    sizes: Array
    means: Array
    squares: Array
    values: Array | None = None
    codes: Array | None = None
    kept: Array | None = None

    @property
    def has_covariates(self) -> bool:
        return len(self.means.T) > self.width

    @property
    def variances(self) -> Array:
        """(k,) of the first response. NaN in a group of under two."""
        return np.asarray(self.squares[:, 0, 0] / np.where(self.sizes > 1, self.sizes - 1, np.nan))

    def among(self, chosen: Array) -> "Sample":
        """The groups for which (k,) `chosen` is true."""
        names = tuple(name for name, inside in zip(self.names, chosen, strict=True) if inside)
        moments = self.sizes[chosen], self.means[chosen], self.squares[chosen]
        if self.values is None or self.codes is None or self.kept is None:
            return Sample(names, self.width, *moments)
        rows = chosen[self.codes]
        codes = (np.cumsum(chosen) - 1)[self.codes[rows]]
        return Sample(names, self.width, *moments, self.values[rows], codes, self.kept[rows])


class Sampler:
    """Draws samples from groups, with or without their covariates."""

    def __init__(self, groups: Groups, *, covariates: bool = True) -> None:
        self.groups = groups
        measured = np.isin(groups.variables, groups.measurements)
        self.measurements = np.flatnonzero(measured)
        self.covariates = np.flatnonzero(~measured & covariates)

    def single(self, place: int) -> Sample:
        return self.combined([place], np.ones((1, 1)))

    def combined(self, places: list[int], weights: Array, baselines: int = 0) -> Sample:
        """`weights` (places, q) combine the measurements at `places`.

        The last `baselines` of the combinations are covariates too.
        """
        columns = [*self.measurements[places], *self.covariates]
        q, c = weights.shape[1], len(self.covariates)
        whole = np.zeros((len(columns), q + c))
        whole[: len(places), :q] = weights
        whole[len(places) :, q:] = np.eye(c)
        build = self._from_matrices if self.groups.rows is None else self._from_rows
        return build(columns, whole, q - baselines)

    def _from_matrices(self, columns: list[int], weights: Array, width: int) -> Sample:
        groups = self.groups
        assert groups.means is not None
        squares = groups.covariances[:, columns][:, :, columns] * groups.df[:, None, None]
        combined = weights.T @ squares @ weights
        combined = _without_noise(combined, _EXPLAINED * diagonal(squares) @ weights**2)
        return Sample(
            groups.names, width, groups.sizes, groups.means[:, columns] @ weights, combined
        )

    def _from_rows(self, columns: list[int], weights: Array, width: int) -> Sample:
        groups, rows = self.groups, self.groups.rows
        assert rows is not None
        raw = rows.values[:, columns]
        kept = np.flatnonzero(~np.isnan(raw).any(axis=1))
        values, codes = raw[kept] @ weights, rows.codes[kept]
        sizes = np.bincount(codes, minlength=groups.k)
        means = np.full((groups.k, values.shape[1]), np.nan)
        squares = np.zeros((*means.shape, values.shape[1]))
        for g, inside in enumerate(members(codes, groups.k)):
            if len(inside):
                shifted = values[inside] - values[inside[0]]
                means[g] = values[inside[0]] + shifted.mean(axis=0)
                centred = shifted - shifted.mean(axis=0)
                squares[g] = centred.T @ centred
        noise = _ROUNDING * np.abs(raw[kept]).max(axis=0, initial=0) @ np.abs(weights)
        squares = _without_noise(squares, sizes[:, None] * noise**2)
        return Sample(groups.names, width, sizes, means, squares, values, codes, kept)


def as_groups(sample: Sample, basis: Array) -> Groups:
    """Groups on some (responses, q) combinations of the responses. Every one must have a row."""
    q, c = basis.shape[1], sample.means.shape[1] - sample.width
    weights = np.zeros((sample.width + c, q + c))
    weights[: sample.width, :q] = basis
    weights[sample.width :, q:] = np.eye(c)
    names = tuple(f"V{j + 1}" for j in range(q + c))
    rows = None
    if sample.values is not None and sample.codes is not None and sample.kept is not None:
        rows = Rows(sample.values @ weights, sample.codes, sample.kept, sample.kept, sample.kept)
    squares = weights.T @ sample.squares @ weights
    return Groups(
        names=sample.names,
        variables=names,
        sizes=sample.sizes,
        covariances=squares / np.maximum(sample.sizes - 1, 1)[:, None, None],
        means=sample.means @ weights,
        rows=rows,
        factors={"group": sample.names},
        covariates={name: (name,) for name in names[q:]},
    )


def _without_noise(squares: Array, floors: Array) -> Array:
    varies = diagonal(squares) > floors
    return np.asarray(squares * varies[:, :, None] * varies[:, None, :])
