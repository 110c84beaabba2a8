"""Principal components in place of the measurements."""

from dataclasses import replace
from typing import Literal

import numpy as np

from compcov.messages import groups as messages
from compcov.stats.groups import (
    Groups,
    Reduction,
    grand_mean,
    transformed,
    with_rows,
    with_warnings,
)
from compcov.stats.linalg import Array, eigen, orientation
from compcov.stats.model import least_squares
from compcov.stats.rows import Occasions

Components = int | Literal["rank"]

_NULL = 1e-12  # of the largest eigenvalue of the correlations, as for a singular matrix
_NEGLIGIBLE_WEIGHT = 1e-4  # of the largest: such a variable is no part of a sum
_MOST_SUMS = 6  # with more, it is the rows that are too few


def reduced(groups: Groups, components: Components, *, quiet: bool = False) -> Groups:
    """On the first components of all the rows together, or with "rank" on all that are not null.

    Occasions share one set of axes, so that changes can still be compared. It is `quiet` where
    the rank is short by design.
    """
    if groups.no_matrices and groups.no_matrices.kind == "gaps":
        groups.check_matrices()
    names = groups.occasions.measures if groups.occasions else groups.measurements
    root, centre = _root(groups)
    scales = np.linalg.norm(root, axis=0)
    standard = root / np.where(scales > 0, scales, 1)
    squares = np.linalg.svd(standard, compute_uv=False) ** 2
    rank = int((squares > _NULL * squares[0]).sum())
    q = rank if components == "rank" else components
    if not 1 <= q <= rank:
        raise messages.too_many_components(q, rank)
    _, lengths, axes = np.linalg.svd(root, full_matrices=False)
    share = float((lengths[:q] ** 2).sum() / (lengths**2).sum())
    source = groups if q == rank and not groups.scale.shapes else None
    reduction = Reduction(names, axes[:q] * orientation(axes[:q]), centre, share, source)
    if quiet and q == rank:
        account = messages.on_all_components(q)
    else:
        few_sums = not quiet and len(names) - _MOST_SUMS <= rank < len(names)
        sums = _exact_sums(standard, names) if few_sums else {}
        account = messages.on_first_components(len(names), q, share, sums)
    return with_warnings(on_components(groups, reduction), account)


def on_components(groups: Groups, reduction: Reduction) -> Groups:
    """The groups' scores. Covariates stay, after them."""
    labels = tuple(f"PC{j + 1}" for j in range(len(reduction.axes)))
    times = groups.occasions.names if groups.occasions else ()
    names = [f"{label}_{time}" for label in labels for time in times] or list(labels)
    weights = np.kron(reduction.axes.T, np.eye(len(times) or 1))
    origin = np.repeat(reduction.centre, len(times) or 1) @ weights
    measured = np.isin(groups.variables, groups.measurements)
    if groups.rows is None:
        scored = transformed(groups, weights, names)
        if scored.means is not None:
            scored = replace(
                scored, means=scored.means - np.pad(origin, (0, scored.p - len(names)))
            )
    else:
        values = groups.rows.values
        scores = np.hstack([values[:, measured] @ weights - origin, values[:, ~measured]])
        named = replace(groups, variables=(*names, *groups.covariate_columns))
        scored = with_rows(named, replace(groups.rows, values=scores, cell_lines={}))
    return replace(
        scored,
        occasions=Occasions(times, labels) if times else None,
        scale=replace(groups.scale, reduction=reduction, ages=()),
    )


def _root(groups: Groups) -> tuple[Array, Array]:
    """A table whose cross-products are the measures' total ones, and their centre."""
    measured = np.isin(groups.variables, groups.measurements)
    t = len(groups.occasions.names) if groups.occasions else 1
    m = int(measured.sum()) // t
    means = np.zeros(m * t) if groups.means is None else grand_mean(groups)[measured]
    centre = means.reshape(m, t).mean(axis=1)
    if groups.rows is not None and (groups.no_matrices or len(groups.rows.codes) <= groups.p):
        values = groups.rows.values[:, measured]
        centred = values - values[0]
        centred -= centred.mean(axis=0)
        return centred.reshape(-1, m, t).swapaxes(1, 2).reshape(-1, m), centre
    total = groups.pooled if groups.total is None else groups.total
    blocks = total[np.ix_(measured, measured)].reshape(m, t, m, t)
    matrix = np.trace(blocks, axis1=1, axis2=3)
    scales = np.sqrt(np.diag(matrix))
    safe = np.where(scales > 0, scales, 1)
    values, vectors = eigen(matrix / safe / safe[:, None])
    return np.sqrt(values)[:, None] * vectors * scales, centre


def _exact_sums(standard: Array, names: tuple[str, ...]) -> dict[str, list[str]]:
    """For each column that those before it determine, which they are. Lengths are 1 or 0."""
    sums: dict[str, list[str]] = {}
    free: list[int] = []
    for j, column in enumerate(standard.T):
        fit = least_squares.from_rows(standard[:, free], column[:, None])
        weights = np.abs(fit.coefficients[:, 0])
        if fit.residual_sscp[0, 0] <= _NULL * len(names):
            parts = np.flatnonzero(weights > _NEGLIGIBLE_WEIGHT * weights.max(initial=0))
            sums[names[j]] = [names[free[i]] for i in parts]
        else:
            free.append(j)
    return sums
