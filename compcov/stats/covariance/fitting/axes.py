"""Finding the common axes, and judging a choice of blocks on them."""

from dataclasses import dataclass

import numpy as np

from compcov import progress
from compcov.messages import covariance_fitting as messages
from compcov.notes import Note
from compcov.stats.covariance.equality import chi_square
from compcov.stats.covariance.fitting import solver
from compcov.stats.covariance.fitting.fit import Fit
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
from compcov.stats.montecarlo import FIXED_SEED, permutations

_BOOTSTRAP_SHARE = 0.1  # random signs alone reject too often on small skewed samples

# On the scale of chi-square.
_SAME_MAXIMUM = 1e-3  # two starts that end this close have reached one maximum
_TIED = 1e-3 * _SAME_MAXIMUM  # among starts that end this close, the earliest is shown
_ACCURACY = 1e-8  # of the fit that is shown
_RESAMPLE_ACCURACY = 1e-5  # a resample is only compared with the observed statistic

# Chi-square over its degrees of freedom, which is about 1 where the model holds.
_CLOSE = 1.2
_FAR = 2

_DISTINCT = 30  # information for a standard error of about 10 degrees

# The cost of one start is k p³.
_SMALL_COST = 5_000  # below it, random starts cost next to nothing
_LARGE_COST = 100_000  # from here, the pooled start is tried alone first
_RANDOM_BUDGET = 2e6  # the cost allowed for one set of random starts

# These bound the time that the search takes.
_GROUP_STARTS = 8
_FEWEST_RANDOM_STARTS = 4
_MOST_RANDOM_STARTS = 12
_MOST_RANDOM_STARTS_WITH_RIVALS = 40
_ROUNDS = 5

# With many variables the search has a ration of steps. It is counted and not timed, so that it
# does not depend on the machine. A step costs (k + 4) p² (p + 200), a formula fitted to timings.
_MOST_UNRATIONED = 100  # variables
_RATION = 3.5e11  # about 17 seconds
_FEWEST_STEPS = 150  # however many the groups; well-determined axes need a third of these
# A fit has settled when a Newton step would gain less than this share of the statistic's standard
# deviation. All the further steps together gain about a hundred times as much.
_SETTLED = 3e-3


@dataclass(frozen=True, eq=False)
class CommonAxes:
    """The fit of DST. `axes` is (p, p), one axis a column, by decreasing pooled variance."""

    axes: Array
    starts: int
    starts_at_best: int
    cautions: tuple[Note, ...]


def _ordered(axes: Array, covariances: Array, df: Array) -> Array:
    variances = np.einsum("g,mgj->mj", df, diagonal(solver.rotate(covariances, axes)))
    order = np.argsort(-variances, axis=1, kind="stable")
    return np.take_along_axis(axes, order[:, None, :], axis=2)


def turn_information(variances: Array, df: Array) -> Array:
    """(p, p): the inverse variance of the turn of axis i towards axis j, in radians."""
    ratios = variances[:, :, None] / variances[:, None, :]
    return np.asarray(np.einsum("g,gij->ij", df, ratios + 1 / ratios - 2))


def _one_start_suffices(groups: Groups, axes: Array, statistic: float) -> bool:
    """Whether a large problem can be spared the other starts.

    Rival maxima arise far from the model, or among axes that the data hardly tell apart.
    """
    variances = ((groups.covariances @ axes) * axes).sum(axis=1)
    pairs = turn_information(variances, groups.df)[np.triu_indices(groups.p, 1)]
    close_to_model = statistic <= _CLOSE * (groups.k - 1) * len(pairs)
    return bool(close_to_model and pairs.min() >= _DISTINCT)


def _shaken(axes: Array, m: int, rng: np.random.Generator) -> Array:
    """(m, p, p) copies, each with a random half of the axes mixed among themselves."""
    p = len(axes)
    half = max(2, p // 2)
    starts = transpose(axes.T[permutations(m, p, rng)]).copy()
    starts[:, :, :half] = starts[:, :, :half] @ random_rotations(m, half, rng)
    return starts


class _Search:
    """Where each start so far has ended: (m, p, p) `axes`, and (m,) chi-square `statistics`.

    The statistic of a start that did not converge is infinite. The search is `cut_short` if a
    start was given up for lack of steps, and `rough` if even the first had only settled.
    """

    def __init__(self, groups: Groups) -> None:
        self.groups = groups
        self.cost = groups.k * groups.p**3
        self.pooled_axes = transpose(eigen(groups.pooled[None])[1])
        self.axes = np.empty((0, groups.p, groups.p))
        self.statistics = np.empty(0)
        self.cut_short = self.rough = False
        self._unrelated = groups.df @ log_determinant(groups.covariances)
        step_cost = (groups.k + 4) * groups.p**2 * (groups.p + 200)
        self._steps_left = max(int(_RATION / step_cost), _FEWEST_STEPS)

    def solve(self, starts: Array) -> None:
        if self.groups.p <= _MOST_UNRATIONED:
            solution = self._minimise(starts)
            self._keep(solution, solution.converged)
            return
        for start in starts:
            if not self.cut_short:
                self._solve_within_ration(start)

    def _solve_within_ration(self, start: Array) -> None:
        solution = self._minimise(start[None], self._steps_left)
        self._steps_left -= int(solution.steps[0])
        if solution.converged[0] or self._steps_left:
            self._keep(solution, solution.converged)
            return
        self.cut_short = True
        if np.isfinite(self.statistics).any():
            return
        k, p = self.groups.k, self.groups.p
        deviation = np.sqrt((k - 1) * p * (p - 1))
        if not solution.gain[0] * self.groups.df.sum() < _SETTLED * deviation:
            raise messages.axes_not_settled(p, int(solution.steps[0]))
        self.rough = True
        self._keep(solution, True)

    def _minimise(self, starts: Array, most_steps: int | None = None) -> solver.Solution:
        groups = self.groups
        tolerance = max(_ACCURACY / groups.df.sum(), solver.FINEST_TOLERANCE)
        return solver.minimise(
            groups.covariances, groups.df, starts, tolerance=tolerance, most_steps=most_steps
        )

    def _keep(self, solution: solver.Solution, usable: Array | bool) -> None:
        statistics = np.where(
            usable, solution.value * self.groups.df.sum() - self._unrelated, np.inf
        )
        self.axes = np.concatenate([self.axes, solution.axes])
        self.statistics = np.append(self.statistics, statistics)


def _try_usual_starts(search: _Search) -> None:
    """Start from the pooled eigenvectors, and from those of the largest groups."""
    groups = search.groups
    pooled_first = search.cost >= _LARGE_COST
    if pooled_first:
        search.solve(search.pooled_axes)
        if _one_start_suffices(groups, search.axes[0], search.statistics[0]):
            return
    largest = np.argsort(-groups.sizes, kind="stable")[:_GROUP_STARTS]
    group_axes = transpose(eigen(groups.covariances[largest])[1])
    if pooled_first:
        search.solve(group_axes)
    else:
        search.solve(np.concatenate([search.pooled_axes, group_axes]))


def _try_random_starts(search: _Search) -> bool:
    """Add random starts where needed. True if the usual starts agree, and none does better."""
    k, p = search.groups.k, search.groups.p
    usual_best = search.statistics.min()
    agreed = search.statistics.max() < usual_best + _SAME_MAXIMUM
    # Far from the model, the usual starts can agree on a lesser maximum.
    far = usual_best > _FAR * (k - 1) * p * (p - 1) / 2
    rivals_likely = far or not agreed
    if not rivals_likely and search.cost >= _SMALL_COST:
        return True

    most = _MOST_RANDOM_STARTS_WITH_RIVALS if rivals_likely else _MOST_RANDOM_STARTS
    m = int(np.clip(_RANDOM_BUDGET / search.cost, _FEWEST_RANDOM_STARTS, most))
    rng = np.random.default_rng(FIXED_SEED)
    search.solve(search.pooled_axes @ random_rotations(m, p, rng))
    if agreed and usual_best < search.statistics.min() + _SAME_MAXIMUM:
        return True

    # Go on for as long as new maxima turn up: from near the best so far, and afresh.
    for _ in range(_ROUNDS):
        known = search.statistics
        near = _shaken(search.axes[known.argmin()], m // 2, rng)
        fresh = search.pooled_axes @ random_rotations(m, p, rng)
        search.solve(np.concatenate([near, fresh]))
        same = np.isclose(search.statistics[:, None], known, rtol=0, atol=_SAME_MAXIMUM)
        if same.any(axis=1).all():
            break
    return False


def _cut_short(search: _Search) -> Note:
    if search.rough:
        return messages.axes_nearly_settled(search.groups.p)
    return messages.search_cut_short(search.groups.p, len(search.statistics))


def find_axes(groups: Groups) -> CommonAxes:
    """Solve DST from the pooled eigenvectors and each group's, and from more if they disagree."""
    search = _Search(groups)
    with progress.task(messages.FINDING_AXES):
        _try_usual_starts(search)
        agreed = _try_random_starts(search)
    lowest = search.statistics.min()
    if np.isinf(lowest):
        raise messages.not_converged("DST")

    starts = len(search.statistics)
    starts_at_best = int((search.statistics < lowest + _SAME_MAXIMUM).sum())
    if search.cut_short:
        agreed = starts_at_best == starts
    cautions = [_cut_short(search)] if search.cut_short else []
    if not agreed:
        cautions.append(messages.local_maxima(starts_at_best, starts))
    earliest = np.argmax(search.statistics < lowest + _TIED)
    best = _ordered(search.axes[[earliest]], groups.covariances, groups.df)[0]
    return CommonAxes(best * orientation(best.T).T, starts, starts_at_best, tuple(cautions))


def refit_axes(covariances: Array, df: Array, start: Array) -> tuple[Array, Array]:
    """Ordered (m, p, p) axes of resampled matrices, from one start, and which converged."""
    starts = np.broadcast_to(start, (len(covariances), *start.shape))
    solution = solver.minimise(covariances, df, starts, tolerance=_RESAMPLE_ACCURACY / df.sum())
    return _ordered(solution.axes, covariances, df), solution.converged


def fit_blocks(
    covariances: Array, df: Array, axes: Array, blocks: Array, converged: Array | bool = True
) -> Fit:
    """The fit with (m, p, p) axes and (p,) or (m, p) blocks held fixed."""
    blocks = np.broadcast_to(blocks, axes.shape[:2])
    fitted = solver.rotate(covariances, axes) * solver.same_block(blocks)[:, None]
    statistics = chi_square(log_determinant(fitted), covariances, df)
    statistics = np.where(np.reshape(converged, (-1, 1)), statistics, np.nan)
    return Fit(statistics, fitted, axes, blocks, least_bootstrap=_BOOTSTRAP_SHARE)


def ranking_cautions(groups: Groups, variances: Array) -> list[Note]:
    """Say so when the groups' (k, p) variances put the common axes in different orders."""
    ranks = np.argsort(np.argsort(-variances, axis=1, kind="stable"), axis=1)
    moved = np.flatnonzero((ranks != np.arange(groups.p)).any(axis=0))
    return [messages.axes_ranked_differently(moved + 1)] if len(moved) else []
