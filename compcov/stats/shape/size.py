"""Taking size out of linear measurements, once they are logarithms."""

from dataclasses import replace
from typing import Literal

import numpy as np

from compcov import ways
from compcov.errors import CompcovError
from compcov.notes import Note, Remedy
from compcov.stats import covariates, resampling
from compcov.stats.covariance.leading_subspace import leading_subspace
from compcov.stats.groups import Groups, transformed, with_rows
from compcov.stats.linalg import eigen, whitener_at_rank
from compcov.stats.means import criteria
from compcov.stats.model import least_squares

Method = Literal["log-shape", "burnaby", "allometry"]

_LEVEL = 0.05  # of the tests of what a method assumes


def without_size(groups: Groups, method: Method) -> Groups:
    """The same variables, of which p - 1 are then free. Incomplete rows have no size, and go."""
    measured = np.isin(groups.variables, groups.measurements)
    t = len(groups.occasions.names) if groups.occasions else 1
    p = int(measured.sum()) // t
    if p < 2:
        raise CompcovError(
            "Shape needs at least two measurements.", Remedy("Choose more", ways.VARIABLES)
        )
    if groups.no_matrices and (method != "log-shape" or groups.no_matrices.kind == "gaps"):
        groups.check_matrices()
    notes: list[Note] = []
    if method == "log-shape":
        along, size = np.ones(p), np.full(p, 1 / p)
    else:
        plain = covariates.measured(groups)
        within = np.trace(plain.pooled.reshape(p, t, p, t), axis1=1, axis2=3)
        if not within.sum() > 0:
            raise CompcovError("Size does not vary within the groups. Use log-shape instead.")
        if method == "burnaby":
            along = size = eigen(within)[1][0]
        else:
            along, size = p * within.sum(axis=0) / within.sum(), np.full(p, 1 / p)
        if t == 1 and groups.k > 1:
            notes = _shared_axis(plain) if method == "burnaby" else _common_slopes(plain)
    weights = np.kron(np.eye(p) - np.outer(size, along), np.eye(t))
    if groups.rows is None:
        found = transformed(groups, weights, groups.measurements)
    else:
        values = groups.rows.values.copy()
        logs = values[:, measured].reshape(-1, p, t)
        shapes = logs - along[:, None] * np.einsum("npt,p->nt", logs, size)[:, None]
        values[:, measured] = shapes.reshape(len(values), -1)
        found = with_rows(groups, replace(groups.rows, values=values))
    return replace(
        found,
        occasions=groups.occasions,
        scale=replace(groups.scale, without_size=weights, ages=()),
        warnings=(*groups.warnings, *notes),
    )


def _shared_axis(groups: Groups) -> list[Note]:
    seconds = resampling.seconds_for_matrices(groups)
    quick = groups.rows is not None and resampling.is_quick(seconds, resampling.USUAL)
    try:
        test = leading_subspace(groups, 1, resamples=resampling.FEWEST * quick, rng=1)
    except CompcovError:
        return [Note("assumption", "The groups are too small to tell if they share one size axis.")]
    p_value = test.recommended_p_value
    if p_value is None or p_value > _LEVEL:
        return []
    fact = (
        "The groups do not share their first axis, which Burnaby's projection takes for size: some "
        "size is left in what follows."
    )
    remedy = Remedy("Ratios assume no such axis", ways.step("transform", "log-shape"))
    return [Note("assumption", fact, remedy, severity="doubt")]


def _common_slopes(groups: Groups) -> list[Note]:
    """Wilks's test of each group's own regression on size, against one for all."""

    # Each group's sums of squares and products of the measurements, then of their sum.
    with_size = np.column_stack([np.eye(groups.p), np.ones(groups.p)])
    squares = with_size.T @ groups.covariances @ with_size * groups.df[:, None, None]
    separate, errors = least_squares.from_squares(squares, groups.p)
    slopes = int(separate.rank.sum())
    df = int(groups.df.sum()) - slopes
    if slopes < 2 or df < groups.p:
        return [Note("assumption", "The groups are too small to tell if they share their slopes.")]
    error = errors.sum(axis=0)
    common_error = least_squares.from_squares(squares.sum(axis=0), groups.p)[1]
    basis = whitener_at_rank(error)
    if not basis.size:
        return []
    roots = np.linalg.eigvalsh(basis.T @ (common_error - error) @ basis)[::-1]
    test = criteria.wilks(np.maximum(roots, 0), len(basis.T), slopes - 1, df)
    if not test.p_value <= _LEVEL:
        return []
    fact = (
        "The groups' slopes on size differ, so their difference in shape depends on the size at "
        "which they are compared."
    )
    remedy = Remedy("Ratios assume no slope", ways.step("transform", "log-shape"))
    return [Note("assumption", fact, remedy, severity="doubt")]
