"""Taking size out of linear measurements, once they are logarithms."""

from dataclasses import replace
from typing import Literal

import numpy as np

from compcov.errors import CompcovError
from compcov.messages import shape as messages
from compcov.notes import Note
from compcov.stats import covariates, resampling
from compcov.stats.covariance.leading_subspace import leading_subspace
from compcov.stats.groups import Groups, transformed, with_rows
from compcov.stats.linalg import eigen, whitener_at_rank
from compcov.stats.means import criteria
from compcov.stats.model import least_squares

SizeCorrection = Literal["log-shape", "burnaby", "allometry"]

_LEVEL = 0.05  # of the tests of what a method assumes


def without_size(groups: Groups, method: SizeCorrection) -> Groups:
    """The groups with size projected out of their p log measurements, which leaves rank p - 1.

    Incomplete rows have no size, and are left out.
    """
    measured = np.isin(groups.variables, groups.measurements)
    t = len(groups.occasions.names) if groups.occasions else 1
    p = int(measured.sum()) // t
    if p < 2:
        raise messages.one_measurement()
    if groups.no_matrices and (method != "log-shape" or groups.no_matrices.kind == "gaps"):
        groups.check_matrices()
    notes: list[Note] = []
    if method == "log-shape":
        along, size = np.ones(p), np.full(p, 1 / p)
    else:
        plain = covariates.measured(groups)
        within = np.trace(plain.pooled.reshape(p, t, p, t), axis1=1, axis2=3)
        if not within.sum() > 0:
            raise messages.constant_size()
        if method == "burnaby":
            along = size = eigen(within)[1][0]
        else:
            along, size = p * within.sum(axis=0) / within.sum(), np.full(p, 1 / p)
        if t == 1 and groups.k > 1:
            notes = _shared_axis(plain) if method == "burnaby" else _common_slopes(plain)
    weights = np.kron(np.eye(p) - np.outer(size, along), np.eye(t))
    if groups.rows is None:
        size_free = transformed(groups, weights, groups.measurements)
    else:
        values = groups.rows.values.copy()
        logs = values[:, measured].reshape(-1, p, t)
        shapes = logs - along[:, None] * np.einsum("npt,p->nt", logs, size)[:, None]
        values[:, measured] = shapes.reshape(len(values), -1)
        size_free = with_rows(groups, replace(groups.rows, values=values))
    return replace(
        size_free,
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
        return [messages.AXIS_UNTESTED]
    p_value = test.recommended_p_value
    if p_value is None or p_value > _LEVEL:
        return []
    return [messages.AXES_DIFFER]


def _common_slopes(groups: Groups) -> list[Note]:
    """Wilks's test of each group's own regression on size, against one for all."""

    # Each group's sums of squares and products of the measurements, then of their sum.
    with_size = np.column_stack([np.eye(groups.p), np.ones(groups.p)])
    squares = with_size.T @ groups.covariances @ with_size * groups.df[:, None, None]
    separate, errors = least_squares.from_squares(squares, groups.p)
    slopes = int(separate.rank.sum())
    df = int(groups.df.sum()) - slopes
    if slopes < 2 or df < groups.p:
        return [messages.SLOPES_UNTESTED]
    error = errors.sum(axis=0)
    common_error = least_squares.from_squares(squares.sum(axis=0), groups.p)[1]
    basis = whitener_at_rank(error)
    if not basis.size:
        return []
    roots = np.linalg.eigvalsh(basis.T @ (common_error - error) @ basis)[::-1]
    test = criteria.wilks(np.maximum(roots, 0), len(basis.T), slopes - 1, df)
    if not test.p_value <= _LEVEL:
        return []
    return [messages.SLOPES_DIFFER]
