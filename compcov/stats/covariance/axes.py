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
from compcov.stats.montecarlo import permutations

_GROUP_STARTS, _ROUNDS = 8, 5
_SAME_MAXIMUM = 1e-3  # on the scale of chi-square
_ACCURACY, _RESAMPLE_ACCURACY = 1e-8, 1e-5  # likewise
_SMALL, _LARGE = 5_000, 100_000  # of k p³
_DISTINCT = 30  # information for a standard error of about 10 degrees
_CLOSE, _FAR = 1.2, 2  # chi-square over its degrees of freedom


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


def turn_information(variances: Array, df: Array) -> Array:
    """(p, p): the inverse variance of the turn of axis i towards axis j, in radians."""
    ratios = variances[:, :, None] / variances[:, None, :]
    return np.asarray(np.einsum("g,gij->ij", df, ratios + 1 / ratios - 2))


def _beyond_doubt(groups: Groups, axes: Array, statistic: float) -> bool:
    """Rival maxima arise far from the model, or among axes that the data hardly tell apart.

    A large problem with neither is spared the other starts.
    """
    variances = ((groups.covariances @ axes) * axes).sum(axis=1)
    pairs = turn_information(variances, groups.df)[np.triu_indices(groups.p, 1)]
    return bool(statistic <= _CLOSE * (groups.k - 1) * len(pairs) and pairs.min() >= _DISTINCT)


def _shaken(axes: Array, count: int, rng: np.random.Generator) -> Array:
    """(count, p, p) copies, each with a random half of the axes mixed among themselves."""
    p = len(axes)
    half = max(2, p // 2)
    starts = transpose(axes.T[permutations(count, p, rng)]).copy()
    starts[:, :, :half] = starts[:, :, :half] @ random_rotations(count, half, rng)
    return starts


def find_axes(groups: Groups) -> CommonAxes:
    """Solve DST from the pooled eigenvectors and each group's, and from more if they disagree."""
    k, p, n = groups.k, groups.p, groups.df.sum()
    cost, least = k * p**3, groups.df @ log_determinant(groups.covariances)
    pooled = transpose(eigen(groups.pooled[None])[1])
    axes, values = np.empty((0, p, p)), np.empty(0)

    def solve(starts: Array) -> None:
        nonlocal axes, values
        tolerance = max(_ACCURACY / n, 1e-13)
        found = solver.minimise(groups.covariances, groups.df, starts, tolerance=tolerance)
        axes = np.concatenate([axes, found.axes])
        values = np.append(values, np.where(found.converged, found.value * n - least, np.inf))

    with progress.task("Finding the common axes"):
        if cost >= _LARGE:
            solve(pooled)
        if not (len(values) and _beyond_doubt(groups, axes[0], values[0])):
            largest = np.argsort(-groups.sizes, kind="stable")[:_GROUP_STARTS]
            own = transpose(eigen(groups.covariances[largest])[1])
            solve(own if len(values) else np.concatenate([pooled, own]))
        usual, agreed = values.min(), values.max() < values.min() + _SAME_MAXIMUM
        # Far from the model, the usual starts can agree on a lesser maximum. Small problems get
        # the extra starts in any case, since they cost next to nothing.
        far = usual > _FAR * (k - 1) * p * (p - 1) / 2
        if not agreed or far or cost < _SMALL:
            count = int(np.clip(2e6 / cost, 4, 12 if agreed and not far else 40))
            rng = np.random.default_rng(1989)
            solve(pooled @ random_rotations(count, p, rng))
            agreed = agreed and usual < values.min() + _SAME_MAXIMUM
            # Go on for as long as new maxima turn up: afresh, and from near the best so far.
            for _ in range(0 if agreed else _ROUNDS):
                known, near = values, _shaken(axes[values.argmin()], count // 2, rng)
                solve(np.concatenate([near, pooled @ random_rotations(count, p, rng)]))
                if np.isclose(values[:, None], known, 0, _SAME_MAXIMUM).any(axis=1).all():
                    break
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
