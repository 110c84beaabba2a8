"""Standard errors of the common axes, their variances and the proportionality constants."""

from dataclasses import dataclass

import numpy as np

from compcov.messages import covariance as messages
from compcov.methods import covariance as methods
from compcov.notes import Note
from compcov.stats import covariates, montecarlo
from compcov.stats.covariance.common_components import common_components
from compcov.stats.covariance.fitting.axes import refit_axes, turn_information
from compcov.stats.covariance.fitting.solver import rotate
from compcov.stats.covariance.null_distributions.resampling import caveat, singular
from compcov.stats.covariance.proportionality import (
    constants_of,
    fit_proportional,
    proportionality,
)
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import Array, covariance, diagonal, to_correlation
from compcov.stats.montecarlo import Seed
from compcov.stats.result import Result

# Two such standard errors either way already span two thirds of a right angle.
_LOOSE_DEGREES = 15
# That of an angle spread evenly over a right angle: no turn is less well known than this.
_LEAST_INFORMATION = 12 / (np.pi / 2) ** 2
_FEWEST_RESAMPLES = 2  # for a standard deviation


@dataclass(frozen=True, eq=False)
class Errors:
    """Standard errors, shaped like the estimates.

    Attributes
    ----------
    axes : ndarray, shape (p, p)
        Of the coefficients of the common axes, one axis a row.
    variances : ndarray, shape (k, p)
        Of each group's variances on them.
    constants : ndarray, shape (k,)
        Of the proportionality constants. The first is 0.
    """

    axes: Array
    variances: Array
    constants: Array


@dataclass(frozen=True, eq=False)
class Bootstrap(Errors):
    """Standard errors from resampled rows or, without rows, from normal draws.

    Attributes
    ----------
    resamples : int
        How many resamples could be fitted.
    seed : int
        The seed that repeats them.
    """

    resamples: int
    seed: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Uncertainty(Result):
    """The estimates of DST and P, with their standard errors.

    Attributes
    ----------
    axes : ndarray, shape (p, p)
        The common axes, one a row.
    variances : ndarray, shape (k, p)
        Each group's variances on them.
    constants : ndarray, shape (k,)
        The proportionality constants, of which the first is 1.
    asymptotic : Errors
        The large-sample standard errors.
    bootstrap : Bootstrap or None
        The bootstrap's, if resamples were asked for.
    axis_angles : ndarray, shape (p,)
        The large-sample standard error of each axis's direction, in degrees.
    undetermined : tuple of int
        The axes, from 1, whose directions are too loose to interpret.
    """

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

    Parameters
    ----------
    groups : Groups
        The groups, as `read` returns them.
    resamples : int, default 0
        The number of bootstrap resamples. From matrices alone they are normal draws.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples.
    alpha : float, default 0.05
        The significance level, which is kept on the result.

    Returns
    -------
    Uncertainty
        The `axes`, `variances` and `constants`, with their `asymptotic` and `bootstrap` standard
        errors.

    Notes
    -----
    Group g has n_g degrees of freedom, the variance λ_gi on common axis i of p, and the
    proportionality constant c_g. In large normal samples::

        var(turn of axis i towards j) = 1 / Σ n_g (λ_gi/λ_gj + λ_gj/λ_gi - 2)

        var(λ_gi) = 2 λ_gi² / n_g

        var(c_g) = 2 c_g² (1/n_1 + 1/n_g) / p

    The bootstrap matches each resample's axes to the estimates, in order and in sign.

    References
    ----------
    .. [1] Flury B (1988). Common Principal Components and Related Multivariate Models. Wiley.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> compcov.uncertainty(iris).asymptotic.constants.round(2).tolist()
    [0.0, 0.21, 0.36]
    """
    groups = covariates.allowed_for(groups)
    montecarlo.check_resamples(resamples)
    if groups.standardized:
        raise messages.errors_need_covariances()
    fit = common_components(groups)
    constants = proportionality(groups).constants
    information = np.maximum(turn_information(fit.variances, groups.df), _LEAST_INFORMATION)
    turns = 1 / information  # the variance of the turn of axis i towards axis j
    np.fill_diagonal(turns, 0)
    angles = np.degrees(np.sqrt(turns.sum(axis=1)))
    loosest_turns = np.degrees(np.sqrt(turns.max(axis=1)))
    undetermined = np.flatnonzero(loosest_turns > _LOOSE_DEGREES) + 1
    constant_errors = constants * np.sqrt(2 / groups.p * (1 / groups.df[0] + 1 / groups.df))
    constant_errors[0] = 0  # the first constant is 1 by definition

    cautions: list[Note] = list(fit.cautions)
    if len(undetermined):
        cautions.append(messages.undetermined_axes(undetermined))
    used = [methods.ASYMPTOTIC_ERRORS]
    bootstrap = None
    if resamples:
        bootstrap = _bootstrap(groups, fit.axes.T, resamples, montecarlo.seed_of(rng))
        cautions += caveat(groups)
        from_rows = groups.rows is not None
        used.append(
            methods.bootstrap_errors(bootstrap.resamples, bootstrap.seed, from_rows=from_rows)
        )
        if failed := resamples - bootstrap.resamples:
            cautions.append(messages.failed_resamples(failed))
    return Uncertainty(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        methods=tuple(used),
        axes=fit.axes,
        variances=fit.variances,
        constants=constants,
        asymptotic=Errors(
            axes=np.sqrt(turns @ fit.axes**2),
            variances=fit.variances * np.sqrt(2 / groups.df)[:, None],
            constants=constant_errors,
        ),
        bootstrap=bootstrap,
        axis_angles=angles,
        undetermined=tuple(undetermined.tolist()),
    )


def _matched(drawn: Array, axes: Array) -> Array:
    """(m, p, p) axes with their columns in the order and with the signs of `axes`."""
    from scipy.optimize import linear_sum_assignment

    overlaps = (axes.T @ drawn) ** 2
    order = np.array([linear_sum_assignment(overlap, maximize=True)[1] for overlap in overlaps])
    drawn = np.take_along_axis(drawn, order[:, None, :], axis=2)
    signs = np.where(diagonal(axes.T @ drawn) < 0, -1, 1)
    return np.asarray(drawn * signs[:, None, :])


def _draw_matrices(
    groups: Groups, centred: list[Array], size: int, rng: np.random.Generator
) -> Array:
    """Up to `size` sets of (k, p, p) matrices: singular ones are left out.

    They are of resampled rows or, where there are none, of normal draws.
    """
    if centred:
        picked = (rows[rng.integers(len(rows), size=(size, len(rows)))] for rows in centred)
        matrices = np.stack([covariance(rows) for rows in picked], axis=1)
    else:
        matrices = montecarlo.wishart(groups.covariances, groups.df, size, rng)
    correlations = np.nan_to_num(to_correlation(matrices), posinf=0, neginf=0)
    return np.asarray(matrices[~singular(correlations)])


def _bootstrap(groups: Groups, axes: Array, resamples: int, seed: int) -> Bootstrap:
    rng = np.random.default_rng(seed)
    centred = [] if groups.rows is None else centred_by_group(groups)
    unit = diagonal(groups.pooled).mean()
    values_each = 4 * groups.k * groups.p**2 + sum(rows.size for rows in centred)
    drawn_axes = []
    drawn_variances = []
    drawn_constants = []
    for size in montecarlo.batch_sizes(resamples, values_each):
        matrices = _draw_matrices(groups, centred, size, rng)
        if not len(matrices):
            continue
        refitted, converged = refit_axes(matrices, groups.df, axes)
        refitted = _matched(refitted, axes)
        variances = diagonal(rotate(matrices, refitted)) / unit
        proportional = fit_proportional(matrices, groups.df)
        good = converged & ~np.isnan(proportional.statistics[:, 0])
        drawn_axes.append(refitted[good])
        drawn_variances.append(variances[good])
        drawn_constants.append(constants_of(proportional.fitted)[good])
    kept = sum(len(batch) for batch in drawn_axes)
    if kept < _FEWEST_RESAMPLES:
        raise messages.too_few_fitted_resamples()
    return Bootstrap(
        axes=_standard_error(drawn_axes).T,
        variances=_standard_error(drawn_variances) * unit,
        constants=_standard_error(drawn_constants),
        resamples=kept,
        seed=seed,
    )


def _standard_error(batches: list[Array]) -> Array:
    return np.asarray(np.concatenate(batches).std(axis=0, ddof=1))
