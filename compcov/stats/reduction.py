"""Principal components in place of the measurements."""

from dataclasses import replace
from typing import Literal

import numpy as np

from compcov import ways
from compcov.errors import CompcovError
from compcov.names import count, listing
from compcov.notes import Note, Remedy
from compcov.stats.groups import Groups, Reduction, grand_mean, transformed, with_rows
from compcov.stats.linalg import Array, eigen, orientation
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
        raise CompcovError(
            f"{count(q, 'component')} cannot be kept: these data have {count(rank, 'dimension')}.",
            Remedy("Keep all of them, or a number from 1", ways.step("reduce", "rank")),
        )
    _, lengths, axes = np.linalg.svd(root, full_matrices=False)
    share = float((lengths[:q] ** 2).sum() / (lengths**2).sum())
    source = groups if q == rank and not groups.scale.shapes else None
    reduction = Reduction(names, axes[:q] * orientation(axes[:q]), centre, share, source)
    kept = "principal component, which keeps" if q == 1 else f"{q} principal components, which keep"
    fact = (
        f"The {count(len(names), 'variable')} are replaced by their first "
        f"{kept} {share:.1%} of the variance."
    )
    if quiet and q == rank:
        fact = f"Joint analyses work on {count(q, 'principal component')}, which lose nothing."
    elif not quiet and len(names) - _MOST_SUMS <= rank < len(names):
        fact += "".join(f" {sentence}" for sentence in exact_sums(standard, names))
    on_axes = on_components(groups, reduction)
    return replace(
        on_axes, warnings=(*groups.warnings, Note("preparation", fact, severity="account"))
    )


def on_components(groups: Groups, reduction: Reduction) -> Groups:
    """The groups' scores. Covariates stay, after them."""
    labels = tuple(f"PC{j + 1}" for j in range(len(reduction.axes)))
    times = groups.occasions.names if groups.occasions else ()
    names = [f"{label}_{time}" for label in labels for time in times] or list(labels)
    weights = np.kron(reduction.axes.T, np.eye(len(times) or 1))
    origin = np.repeat(reduction.centre, len(times) or 1) @ weights
    measured = np.isin(groups.variables, groups.measurements)
    if groups.rows is None:
        found = transformed(groups, weights, names)
        if found.means is not None:
            found = replace(found, means=found.means - np.pad(origin, (0, found.p - len(names))))
    else:
        values = groups.rows.values
        scores = np.hstack([values[:, measured] @ weights - origin, values[:, ~measured]])
        named = replace(groups, variables=(*names, *groups.covariate_columns))
        found = with_rows(named, replace(groups.rows, values=scores, cell_lines={}))
    return replace(
        found,
        occasions=Occasions(times, labels) if times else None,
        scale=replace(groups.scale, reduction=reduction),
        ages=(),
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


def exact_sums(standard: Array, names: tuple[str, ...]) -> list[str]:
    """A sentence on each column, of length 1 or 0, that those before it determine."""
    sentences: list[str] = []
    free: list[int] = []
    for j, column in enumerate(standard.T):
        weights = np.linalg.lstsq(standard[:, free], column)[0]
        left = column - standard[:, free] @ weights
        if not column.any():
            sentences.append(f"{names[j]} is constant.")
        elif left @ left <= _NULL * len(names):
            parts = np.array(free)[np.abs(weights) > _NEGLIGIBLE_WEIGHT * np.abs(weights).max()]
            sentences.append(f"{names[j]} follows exactly from {listing(names[i] for i in parts)}.")
        else:
            free.append(j)
    return sentences
