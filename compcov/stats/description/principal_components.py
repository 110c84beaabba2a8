"""Principal components of the total, the pooled and each group's matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from compcov.errors import CompcovError
from compcov.names import find, matches
from compcov.stats import needs, validity
from compcov.stats.groups import Groups, grand_mean
from compcov.stats.linalg import Array, eigen, to_correlation
from compcov.stats.result import PER_INDIVIDUAL, Result


@dataclass(frozen=True, eq=False)
class Components:
    """`eigenvectors` and `loadings` (correlations with the variables) have one row an axis."""

    name: str
    eigenvalues: Array
    shares: Array
    eigenvectors: Array
    loadings: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class PrincipalComponents(Result):
    """`scores` (N, p) and `centres` (k, p) lie on the axes of `chosen`. `total` needs means."""

    correlation: bool
    total: Components | None
    pooled: Components
    groups: tuple[Components, ...]
    chosen: Components
    plane: tuple[int, ...]
    centres: Array | None
    scores: Array | None = field(repr=False, metadata=PER_INDIVIDUAL)


def pca(
    groups: Groups,
    *,
    basis: str | None = None,
    correlation: bool = False,
    plane: Sequence[int] | None = None,
    alpha: float = 0.05,
) -> PrincipalComponents:
    """Eigenvalues and eigenvectors of every matrix, and scores on the axes of one.

    Args:
        basis: "total" (the default where means are known), "pooled", or a group's name.
        correlation: analyse correlations, which suits variables in different units.
        plane: the two axes (from 1) that figures show.
    """
    basis = basis or ("pooled" if groups.total is None else "total")
    shared = {"total": groups.total, "pooled": groups.pooled}
    centre = None if groups.means is None else grand_mean(groups)
    if basis.lower() in shared and not matches(basis, groups.names):
        name, owner, matrix = basis.lower(), None, shared[basis.lower()]
    else:
        g = find(basis, [*groups.names, *shared], "group")
        name, owner, matrix = groups.names[g], groups.names[g], groups.covariances[g]
        centre = None if groups.means is None else groups.means[g]
        validity.enough_rows(name, groups.sizes[g], 2, "an analysis of its own")
    if matrix is None:
        raise CompcovError("The total matrix needs means and covariances. Choose pooled instead.")
    if correlation or not matrix.any():
        validity.varying(matrix, groups.variables, owner)
    chosen = _components(name, matrix, correlation)
    weights = (chosen.eigenvectors / (np.sqrt(np.diag(matrix)) if correlation else 1)).T
    return PrincipalComponents(
        data=groups,
        alpha=alpha,
        correlation=correlation or groups.standardized,
        total=None if groups.total is None else _components("total", groups.total, correlation),
        pooled=_components("pooled", groups.pooled, correlation),
        groups=tuple(
            _components(name, own, correlation)
            for name, own in zip(groups.names, groups.covariances, strict=True)
        ),
        chosen=chosen,
        plane=needs.plane(plane, groups.p),
        centres=None if groups.means is None else (groups.means - centre) @ weights,
        scores=None if groups.rows is None else (groups.rows.values - centre) @ weights,
    )


def _components(name: str, matrix: Array, correlation: bool) -> Components:
    matrix = to_correlation(matrix) if correlation else matrix
    if np.isnan(matrix).any() or not matrix.any():
        blank = np.full(matrix.shape, np.nan)
        return Components(name, blank[0], blank[0], blank, blank)
    values, vectors = eigen(matrix)
    spreads = np.sqrt(np.diag(matrix))
    loadings = vectors * np.sqrt(values)[:, None] / np.where(spreads > 0, spreads, np.nan)
    return Components(name, values, values / values.sum(), vectors, loadings)
