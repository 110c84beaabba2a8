"""Finding the common axes, and judging a choice of blocks on them."""

from dataclasses import dataclass

import numpy as np

from compcov import progress
from compcov.names import listing
from compcov.stats.covariance import solver
from compcov.stats.covariance.equality import chi_square
from compcov.stats.covariance.outcome import not_converged
from compcov.stats.covariance.resampling import Fit
from compcov.stats.groups import Groups
from compcov.stats.linalg import (
    Array,
    diagonal,
    eigen,
    log_determinant,
    orientation,
    random_rotations,
    transpose,
)

_GROUP_STARTS = 8
_SAME_MAXIMUM = 1e-3  # on the scale of chi-square
_RESAMPLE_ACCURACY = 1e-5  # likewise


@dataclass(frozen=True, eq=False)
class CommonAxes:
    """`axes` is (p, p), one axis a column, by decreasing pooled variance."""

    axes: Array
    starts: int
    starts_at_best: int
    cautions: tuple[str, ...]


def _ordered(axes: Array, covariances: Array, df: Array) -> Array:
    variances = np.einsum("g,mgj->mj", df, diagonal(solver.rotate(covariances, axes)))
    order = np.argsort(-variances, axis=1, kind="stable")
    return np.take_along_axis(axes, order[:, None, :], axis=2)


def find_axes(groups: Groups) -> CommonAxes:
    """Solve DST from the pooled eigenvectors and each group's, and from more if they disagree."""
    k, p, n = groups.k, groups.p, groups.df.sum()
    largest = np.argsort(-groups.sizes, kind="stable")[:_GROUP_STARTS]
    starts = transpose(eigen(np.concatenate([groups.pooled[None], groups.covariances[largest]]))[1])

    def solve(starts: Array) -> tuple[Array, Array]:
        found = solver.minimise(groups.covariances, groups.df, starts)
        return found.axes, np.where(found.converged, found.value * n, np.inf)

    with progress.task("Finding the common axes"):
        axes, values = solve(starts)
        agreed = values.max() < values.min() + _SAME_MAXIMUM
        # Small problems get the extra starts in any case, since they cost next to nothing.
        if not agreed or k * p**3 < 5_000:
            count = int(np.clip(2e6 / (k * p**3), 4, 12 if agreed else 40))
            turns = random_rotations(count, p, np.random.default_rng(1989))
            more_axes, more = solve(starts[0] @ turns)
            agreed = agreed and values.min() < more.min() + _SAME_MAXIMUM
            axes, values = np.concatenate([axes, more_axes]), np.concatenate([values, more])
    if np.isinf(values.min()):
        raise not_converged("DST")
    at_best = np.flatnonzero(values < values.min() + _SAME_MAXIMUM)
    chosen = int(np.argmax(values < values.min() + 1e-3 * _SAME_MAXIMUM))
    best = _ordered(axes[[chosen]], groups.covariances, groups.df)[0]
    caution = (
        f"The likelihood has several local maxima: {len(at_best)} of {len(values)} starts reached "
        "the best one, which is shown. The common axes are not well defined."
    )
    cautions = () if agreed else (caution,)
    return CommonAxes(best * orientation(best.T).T, len(values), len(at_best), cautions)


def refit_axes(covariances: Array, df: Array, start: Array) -> tuple[Array, Array]:
    """Ordered (m, p, p) axes of resampled matrices, from one start, and which converged."""
    starts = np.broadcast_to(start, (len(covariances), *start.shape))
    found = solver.minimise(covariances, df, starts, tolerance=_RESAMPLE_ACCURACY / df.sum())
    return _ordered(found.axes, covariances, df), found.converged


def fit_blocks(
    covariances: Array, df: Array, axes: Array, blocks: Array, converged: Array | bool = True
) -> Fit:
    """The fit with (m, p, p) axes and (p,) or (m, p) blocks held fixed."""
    blocks = np.broadcast_to(blocks, axes.shape[:2])
    fitted = solver.rotate(covariances, axes) * solver.same_block(blocks)[:, None]
    statistics = chi_square(log_determinant(fitted), covariances, df)
    return Fit(np.where(np.reshape(converged, (-1, 1)), statistics, np.nan), fitted, axes, blocks)


def ranking_cautions(groups: Groups, variances: Array) -> list[str]:
    """Say so when the groups' (k, p) variances put the common axes in different orders."""
    ranks = np.argsort(np.argsort(-variances, axis=1, kind="stable"), axis=1)
    moved = np.flatnonzero((ranks != np.arange(groups.p)).any(axis=0))
    if not len(moved):
        return []
    return [
        f"The groups rank common axes {listing(moved + 1)} differently, so the first axes of one "
        "group are not the first of another. The numbering here is by pooled variance."
    ]
