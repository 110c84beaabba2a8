"""Standard errors of the common axes, their variances and the proportionality constants."""

from dataclasses import dataclass

import numpy as np

from compcov.errors import CompcovError
from compcov.names import listing
from compcov.stats import montecarlo
from compcov.stats.covariance.axes import refit_axes, turn_information
from compcov.stats.covariance.common_components import common_components
from compcov.stats.covariance.proportionality import (
    constants_of,
    fit_proportional,
    proportionality,
)
from compcov.stats.covariance.resampling import caveat, singular
from compcov.stats.covariance.solver import rotate
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import Array, covariance, diagonal, to_correlation
from compcov.stats.montecarlo import Seed
from compcov.stats.result import Result

_LOOSE_DEGREES = 15


@dataclass(frozen=True, eq=False)
class Errors:
    """Standard errors, shaped like the estimates: (p, p), (k, p) and (k,)."""

    axes: Array
    variances: Array
    constants: Array


@dataclass(frozen=True, eq=False)
class Bootstrap(Errors):
    resamples: int
    seed: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Uncertainty(Result):
    """`axis_angles` (p,) are standard errors of direction, in degrees; asymptotic ones."""

    axes: Array
    variances: Array
    constants: Array
    asymptotic: Errors
    bootstrap: Bootstrap | None
    axis_angles: Array
    undetermined: tuple[int, ...]


def uncertainty(
    groups: Groups, *, resamples: int = 0, rng: Seed = None, alpha: float = 0.05
) -> Uncertainty:
    """Flury's (1988) large-sample standard errors, and the bootstrap's with `resamples`.

    The first assume normality and the model (DST, or P for the constants); the second do not.
    """
    montecarlo.check_resamples(resamples)
    if groups.standardized:
        raise CompcovError("These standard errors hold for covariances. Switch back (CORR).")
    fit, constants = common_components(groups), proportionality(groups).constants
    information = turn_information(fit.variances, groups.df)
    # The variance of the turn of axis i towards axis j, at most that of a uniform direction.
    turns = 1 / np.maximum(information, 12 / (np.pi / 2) ** 2) * (1 - np.eye(groups.p))
    angles = np.degrees(np.sqrt(turns.sum(axis=1)))
    undetermined = np.flatnonzero(np.degrees(np.sqrt(turns.max(axis=1))) > _LOOSE_DEGREES) + 1
    spread = constants * np.sqrt(2 / groups.p * (1 / groups.df[0] + 1 / groups.df))
    cautions = list(fit.cautions)
    if len(undetermined):
        cautions.append(
            f"Axes {listing(undetermined)} have close variances in every group, so their "
            "directions are undetermined. Do not interpret their coefficients one by one."
        )
    bootstrap = None
    if resamples:
        bootstrap = _bootstrap(groups, fit.axes.T, resamples, montecarlo.seed_of(rng))
        cautions += caveat(groups)
        if bootstrap.resamples < resamples:
            lost = resamples - bootstrap.resamples
            cautions.append(
                f"{lost} resamples were singular or did not converge, and are left out."
            )
    return Uncertainty(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        axes=fit.axes,
        variances=fit.variances,
        constants=constants,
        asymptotic=Errors(
            np.sqrt(turns @ fit.axes**2),
            fit.variances * np.sqrt(2 / groups.df)[:, None],
            spread * (np.arange(groups.k) > 0),
        ),
        bootstrap=bootstrap,
        axis_angles=angles,
        undetermined=tuple(undetermined.tolist()),
    )


def _matched(drawn: Array, axes: Array) -> Array:
    """(m, p, p) axes with their columns in the order and with the signs of `axes`."""
    from scipy.optimize import linear_sum_assignment

    cosines = axes.T @ drawn
    order = np.array([linear_sum_assignment(own**2, maximize=True)[1] for own in cosines])
    drawn = np.take_along_axis(drawn, order[:, None, :], axis=2)
    return np.asarray(drawn * np.where(diagonal(axes.T @ drawn) < 0, -1, 1)[:, None, :])


def _bootstrap(groups: Groups, axes: Array, resamples: int, seed: int) -> Bootstrap:
    rng, k, p = np.random.default_rng(seed), groups.k, groups.p
    parts = [] if groups.rows is None else centred_by_group(groups)
    unit = diagonal(groups.pooled).mean()
    draws: list[tuple[Array, Array, Array]] = []
    for size in montecarlo.batch_sizes(resamples, 4 * k * p * p + sum(x.size for x in parts)):
        if parts:
            picked = (rows[rng.integers(len(rows), size=(size, len(rows)))] for rows in parts)
            matrices = np.stack([covariance(rows) for rows in picked], axis=1)
        else:
            matrices = montecarlo.wishart(groups.covariances, groups.df, size, rng)
        matrices = matrices[~singular(np.nan_to_num(to_correlation(matrices), posinf=0, neginf=0))]
        if len(matrices):
            drawn, converged = refit_axes(matrices, groups.df, axes)
            drawn, scaled = _matched(drawn, axes), fit_proportional(matrices, groups.df)
            good = converged & ~np.isnan(scaled.statistics[:, 0])
            variances = diagonal(rotate(matrices, drawn)) / unit
            draws.append((drawn[good], variances[good], constants_of(scaled.fitted)[good]))
    kept = sum(len(draw[0]) for draw in draws)
    if kept < 2:
        raise CompcovError("Too few resamples could be fitted. Ask for more, or fewer variables.")
    errors = [np.concatenate(part).std(axis=0, ddof=1) for part in zip(*draws, strict=True)]
    return Bootstrap(errors[0].T, errors[1] * unit, errors[2], kept, seed)
