"""The nested models from equal to unrelated, and the decomposition of chi-square."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import isnan, log

import numpy as np

from compcov import progress
from compcov.names import listing
from compcov.stats import montecarlo, needs
from compcov.stats.covariance import subsets
from compcov.stats.covariance.axes import find_axes, fit_blocks, ranking_cautions, refit_axes
from compcov.stats.covariance.equality import fit_equal
from compcov.stats.covariance.outcome import ON_CORRELATIONS, classical, not_converged
from compcov.stats.covariance.partial import SEARCHED
from compcov.stats.covariance.proportionality import fit_proportional
from compcov.stats.covariance.resampling import Fit, caveat, resample
from compcov.stats.covariance.solver import rotate
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, diagonal
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.result import Result

UNRELATED = "unrelated"


@dataclass(frozen=True, kw_only=True)
class Comparison:
    name: str
    statistic: float
    df: int
    p_value: float | None
    resampled: Resampled | None

    @property
    def recommended_p_value(self) -> float | None:
        return self.resampled.p_value if self.resampled else self.p_value


@dataclass(frozen=True, kw_only=True)
class Model(Comparison):
    """A model against unrelated matrices. `components` (from 1) are those of a DSP model."""

    aic: float | None
    bic: float | None
    flury_statistic: float
    components: tuple[int, ...] | None
    drifted: bool


@dataclass(frozen=True, kw_only=True)
class NestedTest(Comparison):
    """The model `name` against the next larger one."""

    against: str


@dataclass(frozen=True)
class Selected:
    aic: str | None
    bic: str | None
    step_up: str | None
    jump_up: str | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Hierarchy(Result):
    models: tuple[Model, ...]
    steps: tuple[NestedTest, ...]
    selected: Selected
    exact: bool
    search: str | None

    @property
    def resampled(self) -> Resampled | None:
        return self.models[0].resampled


def hierarchy(
    groups: Groups,
    *,
    exact: bool = False,
    best: bool = False,
    resamples: int = 0,
    rng: Seed = None,
    alpha: float = 0.05,
) -> Hierarchy:
    """Fit E, P, DST and each DSP(q), and choose among them in four ways.

    Args:
        exact: maximum likelihood for DSP, in place of Flury's approximation.
        best: the components most nearly common, in place of the first; implies `exact`.
        resamples: for each model and step. These p-values rest on Flury's statistic.
    """
    cautions = needs.comparable_matrices(groups, axes=True)
    montecarlo.check_resamples(resamples)
    k, p, found = groups.k, groups.p, find_axes(groups)
    orders = list(range(p - 2, 0, -1))
    names = ["E", "P", "DST", *(f"DSP({q})" for q in orders), UNRELATED]
    dfs = [p * (p + 1) // 2, p * (p + 1) // 2 - 1]
    dfs = [(k - 1) * df for df in dfs + [q * (2 * p - q - 1) // 2 for q in range(p - 1, -1, -1)]]
    fit = partial(_fit, groups, best)
    observed = partial(fit, covariances=groups.covariances[None], axes=found.axes[None])
    flury = [float(observed(rung).statistics[0, 0]) for rung in range(p + 1)] + [0.0]
    statistics, chosen = flury.copy(), {3 + i: tuple(range(q)) for i, q in enumerate(orders)}
    drifted = []
    if (exact or best) and orders:
        for rung, maximum in enumerate(_maxima(groups, found.axes, orders, best), 3):
            statistics[rung], chosen[rung] = maximum.statistic, maximum.chosen
            blocks = subsets.blocks_of(np.array([maximum.chosen]), p, False)
            at_start = fit_blocks(groups.covariances, groups.df, found.axes[None], blocks)
            flury[rung] = float(at_start.statistics[0, 0])
            drifted += [names[rung]] if maximum.nearest != maximum.chosen else []
    for name, value in zip(names, statistics, strict=True):
        if isnan(value):
            raise not_converged(name)

    drawn: list[Sequence[Resampled | None]] = [(None, None)] * len(names)
    if resamples:
        seed = montecarlo.seed_of(rng)
        for part in progress.batches("Models", p + 1, 1):
            drawn[part.start] = resample_rung(groups, best, part.start, found.axes, resamples, seed)
        cautions += caveat(groups)
    models = [
        Model(
            name=name,
            statistic=value,
            df=df,
            p_value=classical(groups, value, df),
            resampled=drawn[rung][0],
            aic=None if groups.standardized else value + 2 * (dfs[0] - df),
            bic=None if groups.standardized else value + log(groups.df.sum()) * (dfs[0] - df),
            flury_statistic=flury[rung],
            components=tuple(j + 1 for j in chosen[rung]) if rung in chosen else None,
            drifted=name in drifted,
        )
        for rung, (name, value, df) in enumerate(zip(names, statistics, dfs, strict=True))
    ]
    steps = []
    for rung, (small, large) in enumerate(pairwise(models)):
        value, df = max(small.statistic - large.statistic, 0.0), small.df - large.df
        steps.append(
            NestedTest(
                name=small.name,
                against=large.name,
                statistic=value,
                df=df,
                p_value=classical(groups, value, df),
                resampled=drawn[rung][1],
            )
        )
    cautions += found.cautions
    cautions += ranking_cautions(groups, diagonal(rotate(groups.covariances, found.axes)))
    if drifted:
        cautions.append(f"In {listing(drifted)}, maximum likelihood drifted to other components.")
    if groups.standardized:
        cautions.append(ON_CORRELATIONS)
    search = None
    if best and orders:
        cautions.append(SEARCHED)
        thorough = all(subsets.exhaustive(groups, q) for q in orders)
        search = "all subsets" if thorough else "greedy with swaps"
    return Hierarchy(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        models=tuple(models),
        steps=tuple(steps),
        selected=Selected(
            _lowest(names, [model.aic for model in models]),
            _lowest(names, [model.bic for model in models]),
            _climb(steps, alpha),
            _climb(models[:-1], alpha),
        ),
        exact=exact or best,
        search=search,
    )


def _fit(
    groups: Groups,
    best: bool,
    rung: int,
    covariances: Array,
    axes: Array,
    converged: Array | bool = True,
) -> Fit:
    """Rung 0 is E, 1 is P, 2 is DST, and rung r beyond is DSP(p + 1 - r) by Flury's procedure."""
    if rung < 2:
        return (fit_equal, fit_proportional)[rung](covariances, groups.df)
    q = groups.p + 1 - rung
    chosen = np.arange(q)[None]
    if best and rung > 2 and q:
        chosen = subsets.best_subsets(groups, rotate(covariances, axes), q, False)
    blocks = subsets.blocks_of(chosen, groups.p, False)
    return fit_blocks(covariances, groups.df, axes, blocks, converged)


def resample_rung(
    groups: Groups, best: bool, rung: int, start: Array, resamples: int, seed: int
) -> list[Resampled]:
    """Under one model: its own statistic, and the step from it to the next."""

    def both(covariances: Array, axes: Array, converged: Array | bool = True) -> Fit:
        own, larger = (_fit(groups, best, rung + i, covariances, axes, converged) for i in (0, 1))
        step = own.statistics - larger.statistics
        return own._replace(statistics=np.hstack([own.statistics, step]))

    def refit(covariances: Array) -> Fit:
        if rung == 0:
            return both(covariances, start[None])
        return both(covariances, *refit_axes(covariances, groups.df, start))

    return resample(groups, both(groups.covariances[None], start[None]), refit, resamples, seed)


def _maxima(groups: Groups, axes: Array, orders: list[int], best: bool) -> list[subsets.Maximum]:
    p = groups.p
    if best:
        maxima = [subsets.best_maximum(groups, axes, q, False) for q in orders]
    else:
        blocks = np.vstack([subsets.blocks_of(np.arange(q)[None], p, False) for q in orders])
        maxima = subsets.maximise(groups, axes, np.broadcast_to(axes, (len(orders), p, p)), blocks)
    # A larger model cannot fit worse. Where it seems to, restart it from the smaller one's axes.
    for i in range(1, len(maxima)):
        smaller = maxima[i - 1]
        if not maxima[i].statistic <= smaller.statistic + 1e-6:
            blocks = subsets.blocks_of(np.array([smaller.chosen[:-1]]), p, False)
            maxima[i] = subsets.maximise(groups, axes, smaller.axes[None], blocks)[0]
    return maxima


def _lowest(names: list[str], values: list[float | None]) -> str | None:
    return None if None in values else names[int(np.argmin(np.array(values)))]


def _climb(tests: Sequence[Comparison], alpha: float) -> str | None:
    """From unrelated towards equal, the last model before a rejection."""
    kept = UNRELATED
    for test in reversed(tests):
        if test.recommended_p_value is None:
            return None
        if test.recommended_p_value <= alpha:
            break
        kept = test.name
    return kept
