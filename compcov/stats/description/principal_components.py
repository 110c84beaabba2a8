"""Principal components of the total, the pooled and each group's matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from compcov.messages import description as messages
from compcov.methods import description as methods
from compcov.names import find, matches
from compcov.stats import covariates, needs, validity
from compcov.stats.groups import Groups, grand_mean
from compcov.stats.linalg import Array, eigen, to_correlation
from compcov.stats.result import PER_INDIVIDUAL, Result

_FEWEST_ROWS = 2  # for a variance


@dataclass(frozen=True, eq=False)
class Components:
    """The principal components of one matrix. They are NaN if it is unknown or zero.

    Attributes
    ----------
    name : str
        "total", "pooled", or a group's name.
    eigenvalues, shares : ndarray, shape (p,)
        The variances along the axes, from the largest, and their shares of the sum.
    eigenvectors, loadings : ndarray, shape (p, p)
        The axes, and their correlations with the variables, one axis a row.
    """

    name: str
    eigenvalues: Array
    shares: Array
    eigenvectors: Array
    loadings: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class PrincipalComponents(Result):
    """The components of every matrix, and scores on the axes of one.

    Attributes
    ----------
    correlation : bool
        Whether the matrices are of correlations.
    total : Components or None
        Of all the groups together. It needs means.
    pooled : Components
        Of the matrix within the groups.
    groups : tuple of Components
        Of each group's own matrix.
    chosen : Components
        Those that `basis` named.
    plane : tuple of int
        The two axes, from 1, that figures show.
    centres : ndarray, shape (k, p), or None
        The groups' means on the axes of `chosen`.
    scores : ndarray, shape (N, p), or None
        The individuals on the same axes.
    """

    correlation: bool
    total: Components | None
    pooled: Components
    groups: tuple[Components, ...]
    chosen: Components
    plane: tuple[int, ...]
    centres: Array | None
    scores: Array | None = field(repr=False, metadata=PER_INDIVIDUAL)

    def directions(self) -> dict[str, Array]:
        return {} if self.correlation else {methods.PRINCIPAL_AXES: self.chosen.eigenvectors}


class _Basis(NamedTuple):
    """The matrix that gives the axes, the origin of the scores, and its `group` if it has one."""

    name: str
    matrix: Array
    centre: Array | None
    group: str | None


def pca(
    groups: Groups,
    *,
    basis: str | None = None,
    correlation: bool = False,
    plane: Sequence[int] | None = None,
    alpha: float = 0.05,
) -> PrincipalComponents:
    """Eigenvalues and eigenvectors of every matrix, and scores on the axes of one.

    Parameters
    ----------
    groups : Groups
        The groups, as `read` returns them.
    basis : str, optional
        The matrix that gives the scores: "total", "pooled", or a group's name. By default "total"
        where means are known, and otherwise "pooled".
    correlation : bool, default False
        Analyse correlations, which suits variables in different units.
    plane : sequence of int, optional
        The two axes, from 1, that figures show. By default the first two.
    alpha : float, default 0.05
        The significance level, which is kept on the result.

    Returns
    -------
    PrincipalComponents
        The components of the `total`, `pooled` and `groups` matrices, and the `scores` on those
        `chosen`.

    Notes
    -----
    A covariance or correlation matrix is decomposed as S = V Λ V' [1]_. Axis j has the variance
    λ_j, and the loading v_ij √λ_j / √s_ii on variable i. The scores are the centred rows times V,
    after scaling to unit variance if `correlation` is set.

    References
    ----------
    .. [1] Hotelling H (1933). Analysis of a complex of statistical variables into principal
       components. Journal of Educational Psychology 24, 417-441.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> compcov.pca(iris).chosen.shares.round(3).tolist()
    [0.925, 0.053, 0.017, 0.005]
    """
    groups = covariates.allowed_for(groups)
    if not basis:
        basis = "pooled" if groups.total is None else "total"
    source = _find_basis(groups, basis)
    if correlation or not source.matrix.any():
        validity.varying(source.matrix, groups.variables, source.group)
    chosen = _components(source.name, source.matrix, correlation)
    scales = np.sqrt(np.diag(source.matrix)) if correlation else 1
    weights = (chosen.eigenvectors / scales).T
    on_correlations = correlation or groups.standardized
    scores_on = None if groups.means is None else source.name
    return PrincipalComponents(
        data=groups,
        alpha=alpha,
        methods=(methods.principal_components(correlation=on_correlations, scores_on=scores_on),),
        correlation=on_correlations,
        total=None if groups.total is None else _components("total", groups.total, correlation),
        pooled=_components("pooled", groups.pooled, correlation),
        groups=tuple(
            _components(name, matrix, correlation)
            for name, matrix in zip(groups.names, groups.covariances, strict=True)
        ),
        chosen=chosen,
        plane=needs.plane(plane, groups.p),
        centres=None if groups.means is None else (groups.means - source.centre) @ weights,
        scores=None if groups.rows is None else (groups.rows.values - source.centre) @ weights,
    )


def _find_basis(groups: Groups, basis: str) -> _Basis:
    """The matrix that `basis` names. A group called "total" or "pooled" takes precedence."""
    shared = {"total": groups.total, "pooled": groups.pooled}
    name = basis.lower()
    if name in shared and not matches(basis, groups.names):
        matrix = shared[name]
        if matrix is None:
            raise messages.no_total_matrix()
        centre = None if groups.means is None else grand_mean(groups)
        return _Basis(name, matrix, centre, group=None)
    g = find(basis, [*groups.names, *shared], messages.GROUP)
    name = groups.names[g]
    validity.enough_rows(name, groups.sizes[g], _FEWEST_ROWS, messages.OWN_ANALYSIS)
    centre = None if groups.means is None else groups.means[g]
    return _Basis(name, groups.covariances[g], centre, group=name)


def _components(name: str, matrix: Array, correlation: bool) -> Components:
    if correlation:
        matrix = to_correlation(matrix)
    if np.isnan(matrix).any() or not matrix.any():
        blank = np.full(matrix.shape, np.nan)
        return Components(name, blank[0], blank[0], blank, blank)
    values, vectors = eigen(matrix)
    sds = np.sqrt(np.diag(matrix))
    loadings = vectors * np.sqrt(values)[:, None] / np.where(sds > 0, sds, np.nan)
    return Components(name, values, values / values.sum(), vectors, loadings)
