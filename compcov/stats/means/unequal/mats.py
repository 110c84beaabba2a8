"""MATS by the wild bootstrap: equal means, with neither equal nor regular matrices."""

from dataclasses import dataclass

import numpy as np

from compcov.messages import unequal_matrices as messages
from compcov.methods import means as methods
from compcov.notes import Note
from compcov.stats import case_selection, montecarlo, needs, resampling
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, inverse_root, transpose
from compcov.stats.means.unequal import crossed
from compcov.stats.model import least_squares
from compcov.stats.moments import members
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.result import Result
from compcov.stats.small_groups import need_a_floor

_FEW_ROWS = 5  # a smaller group has too few patterns of signs
_LEAST_VARIANCE = 1e-10  # of the pooled one: it stands in where a group does not vary
_ROUNDING = 1e-12  # of a covariate's range: what is left of a constant once it is centred


@dataclass(frozen=True, kw_only=True)
class MatsEffect:
    """One effect's test.

    Attributes
    ----------
    name, kind : str
        The term, and whether it is a "factor" or an "interaction".
    df : int
        Its degrees of freedom on one variable.
    mats : float
        The sum of each variable's own Wald statistic.
    p_value : float or None
        That of `resampled`.
    resampled : Resampled or None
        The wild bootstrap. It and `p_value` are None without resamples.
    """

    name: str
    kind: str
    df: int
    mats: float
    p_value: float | None
    resampled: Resampled | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Mats(Result):
    """The effects of crossed factors on all the variables together.

    Attributes
    ----------
    model : str or None
        As it was given.
    variables : tuple of str
        Those that were tested.
    effects : tuple of MatsEffect
        One for each term.
    recommended_p_value : float or None
        That of the first effect. None without resamples.
    resampled : Resampled or None
        The wild bootstrap of the first effect.
    """

    model: str | None
    variables: tuple[str, ...]
    effects: tuple[MatsEffect, ...]
    recommended_p_value: float | None
    resampled: Resampled | None


class _Cell:
    """One group's n rows, with each of p variables regressed on c covariates where it has values.

    Attributes:
        sizes, df, means, squares: (p,), the last being the residual sums of squares.
        centres: (p, c) the covariates' means.
        spreads, inverses: (p, c, c) their centred cross-products, and the inverses of those.
        products: (p, c) their cross-products with the variable.
        terms: (n, p, 1 + c) each residual, alone and times the centred covariates.
    """

    def __init__(self, values: Array, covariates: Array) -> None:
        seen = np.isfinite(values)
        self.sizes = np.maximum(seen.sum(axis=0), 1)
        origin = np.nan_to_num(np.fmax.reduce(values, axis=0, initial=np.nan))
        values = np.where(seen, values - origin, 0)  # so that a constant leaves exactly nothing
        shift = values.sum(axis=0) / self.sizes
        self.means = origin + shift
        centred = (values - shift) * seen
        self.centres = seen.T @ covariates / self.sizes[:, None]
        offsets = (covariates[:, None] - self.centres) * seen[..., None]
        offsets *= np.abs(offsets).max(axis=0, initial=0) > _ROUNDING
        columns = np.concatenate([centred[..., None], offsets], axis=2)
        squares = np.einsum("npa,npb->pab", columns, columns)
        solution, residual_squares = least_squares.from_squares(squares, 1)
        self.spreads, self.products = squares[:, 1:, 1:], squares[:, 1:, 0]
        self.inverses, self.df = solution.inverse, self.sizes - 1 - solution.rank
        self.squares = residual_squares[:, 0, 0]
        residuals = centred - np.einsum("npa,pa->np", offsets, solution.coefficients[..., 0])
        residuals *= self.squares > 0
        self.terms = residuals[..., None] * np.concatenate([seen[..., None], offsets], axis=2)

    def widen(self, least: Array) -> None:
        """Stretch the residuals of each variable whose variance is below (p,) `least`."""
        squares = np.maximum(self.squares, least * self.df)
        self.terms *= np.sqrt(squares / np.where(self.squares > 0, self.squares, 1))[:, None]
        self.squares = squares

    def signed(self, size: int, rng: np.random.Generator) -> tuple[Array, Array, Array]:
        """`means`, `products` and the variances, for `size` samples of residuals with random signs.

        Residuals have less spread than errors, so they are stretched by √(n / df).
        """
        n = len(self.terms)
        sums = montecarlo.signs(size, n, rng) @ self.terms.reshape(n, -1)
        sums = sums.reshape(size, *self.terms.shape[1:])
        means, products = sums[..., 0] / self.sizes, sums[..., 1:]
        left = self.squares - self.sizes * means**2
        if products.size:
            left -= np.einsum("spa,pab,spb->sp", products, self.inverses, products)
        stretch = np.sqrt(self.sizes / self.df)
        return means * stretch, products * stretch[:, None], left * stretch**2 / self.df


class _Statistics:
    """MATS for each hypothesis: (df, k) weights, or None where the means are simply all equal."""

    def __init__(self, cells: list[_Cell], hypotheses: list[Array | None], least: Array) -> None:
        self._hypotheses = hypotheses
        self._sizes = np.stack([cell.sizes for cell in cells], axis=1)
        self._centres = np.stack([cell.centres for cell in cells], axis=1)
        spreads = np.stack([cell.spreads for cell in cells], axis=1)
        root = inverse_root(spreads.sum(axis=1))
        self._inverse = root @ transpose(root)
        self._slope_parts = self._inverse[:, None] @ spreads @ self._inverse[:, None]
        self._least = least

    def __call__(self, by_cell: list[tuple[Array, Array, Array]]) -> Array:
        """(samples, hypotheses), from what `_Cell.signed` gives."""
        means, products, variances = (np.stack(x, axis=2) for x in zip(*by_cell, strict=True))
        variances = np.maximum(variances, self._least)
        errors = variances / self._sizes
        if products.size:  # the means are those at equal covariates, by common slopes
            slopes = self._inverse @ products.sum(axis=2)[..., None]
            means = means - (self._centres @ slopes)[..., 0]
            slope_errors = np.einsum("spg,pgab->spab", variances, self._slope_parts)
        statistics = []
        for weights in self._hypotheses:
            if weights is None:
                centre = np.average(means, axis=2, weights=1 / errors, keepdims=True)
                statistics.append(((means - centre) ** 2 / errors).sum(axis=(1, 2)))
                continue
            estimates = (means @ weights.T)[..., None]
            spreads = (weights * errors[..., None, :]) @ weights.T
            if products.size:
                gaps = weights @ self._centres
                spreads += gaps @ slope_errors @ transpose(gaps)
            solved = (
                estimates / spreads if len(weights) == 1 else np.linalg.solve(spreads, estimates)
            )
            statistics.append((estimates * solved).sum(axis=(1, 2, 3)))
        return np.column_stack(statistics)


def mats(
    groups: Groups,
    *,
    model: str | None = None,
    resamples: int | None = None,
    rng: Seed = None,
    alpha: float = 0.05,
) -> Mats:
    """Test equal means on every value that each variable has, whatever the matrices.

    Parameters
    ----------
    groups : Groups
        The data, from `read`.
    model : str, optional
        Crossed terms such as "a*b", as for `welch`.
    resamples : int, optional
        The number of resamples. By default as many as are quick, up to 999.
    rng : int or numpy.random.Generator, optional
        The seed. By default it comes from the data, so that the conclusions repeat.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Mats
        The `effects`, each with its `mats` and `p_value`.

    Notes
    -----
    MATS is the sum over the variables of each one's Wald statistic, with each group's own
    variance. Its null distribution comes from giving each row's residuals a random sign (the wild
    bootstrap). A small group's variance is raised to the pooled one, if it is below that.

    References
    ----------
    Friedrich S, Pauly M (2018). Journal of Multivariate Analysis 165, 166-179.
    """
    needs.level(alpha)
    montecarlo.check_resamples(resamples or 0)
    groups = case_selection.available_cases(groups)
    needs.rows(groups)
    needs.means_alone(groups)
    needs.several_groups(groups)
    factors, terms = crossed.terms_of(groups, model)
    hypotheses = [crossed.hypothesis(groups, factors, term, terms, 1) for term in terms]
    dfs = [groups.k - 1 if weights is None else len(weights) for weights in hypotheses]
    cells, variables, cautions = _usable_cells(groups)
    statistics = _Statistics(cells, hypotheses, _with_variance_floor(cells))
    sample = [(c.means[None], c.products[None], (c.squares / c.df)[None]) for c in cells]
    observed = statistics(sample)[0]

    n, (_, p, width) = int(groups.sizes.sum()), cells[0].terms.shape
    solved = sum(weights.size for weights in hypotheses if weights is not None)
    values_each = n + p * (groups.k * width + solved + width**2)
    if resamples is None:
        seconds = resampling.seconds(values=2 * values_each, products=n * p * width / 2)
        resamples = resampling.always(seconds)
    drawn: list[Resampled | None] = [None] * len(terms)
    if resamples:
        seed = montecarlo.seed_from(cells[0].squares) if rng is None else montecarlo.seed_of(rng)
        generator = np.random.default_rng(seed)
        drawn[:] = montecarlo.p_values(
            observed,
            lambda size: statistics([cell.signed(size, generator) for cell in cells]),
            resamples=resamples,
            level=alpha,
            values_each=values_each,
            seed=seed,
            method=methods.WILD_BOOTSTRAP,
        )
    effects = tuple(
        MatsEffect(
            name=term.name,
            kind="interaction" if term.is_interaction else "factor",
            df=df,
            mats=float(statistic),
            p_value=resampled.p_value if resampled else None,
            resampled=resampled,
        )
        for term, df, statistic, resampled in zip(terms, dfs, observed, drawn, strict=True)
    )
    used = [methods.joint_test(methods.MATS, methods.WILD_BOOTSTRAP if resamples else None)]
    if need_a_floor(np.array([cell.sizes for cell in cells])).any():
        used.append(methods.VARIANCE_FLOOR)
    return Mats(
        data=groups,
        alpha=alpha,
        cautions=(*cautions, *_few_signs(groups)),
        methods=tuple(used),
        model=model,
        variables=variables,
        effects=effects,
        recommended_p_value=effects[0].p_value,
        resampled=effects[0].resampled,
    )


def _with_variance_floor(cells: list[_Cell]) -> Array:
    """(p, k) the least variances. Small groups are widened to theirs, the pooled one."""
    pooled = np.asarray(sum(cell.squares for cell in cells) / sum(cell.df for cell in cells))
    small = need_a_floor(np.array([cell.sizes for cell in cells])).T
    for cell, variables in zip(cells, small.T, strict=True):
        if variables.any():
            cell.widen(pooled * variables)
    return np.asarray(pooled[:, None] * np.where(small, 1, _LEAST_VARIANCE))


def _usable_cells(groups: Groups) -> tuple[list[_Cell], tuple[str, ...], list[Note]]:
    """The groups on the variables that can be tested, their names, and notes on the others."""
    rows = needs.rows(groups)
    measured = np.isin(groups.variables, groups.measurements)
    rows = rows.take(np.flatnonzero(np.isfinite(rows.values[:, ~measured]).all(axis=1)))
    values, explaining = _rescaled(rows.values[:, measured]), _rescaled(rows.values[:, ~measured])
    inside = list(members(rows.codes, groups.k))
    cells = [_Cell(values[part], explaining[part]) for part in inside]
    df = np.array([cell.df for cell in cells])
    enough = (df > 0).all(axis=0)
    if not enough.any():
        name = groups.names[int((df > 0).sum(axis=1).argmin())]
        raise messages.no_variance_of_its_own(name)
    kept = enough & np.any([cell.squares > 0 for cell in cells], axis=0)
    if not kept.any():
        raise messages.all_constant()
    names = np.array(groups.measurements, dtype=object)
    reasons = {messages.TOO_FEW_VALUES: ~enough, messages.NO_VARIATION: enough & ~kept}
    notes = [
        messages.left_out(names[skipped], reason)
        for reason, skipped in reasons.items()
        if skipped.any()
    ]
    if notes:
        cells = [_Cell(values[part][:, kept], explaining[part]) for part in inside]
    return cells, tuple(names[kept]), notes


def _rescaled(columns: Array) -> Array:
    """From 0 to 1, which changes no statistic and keeps the squares in range."""
    shifted = columns - np.fmin.reduce(columns, axis=0, initial=np.nan)
    ranges = np.fmax.reduce(shifted, axis=0, initial=0)
    return np.asarray(shifted / np.where(ranges > 0, ranges, 1))


def _few_signs(groups: Groups) -> list[Note]:
    g = int(groups.sizes.argmin())
    if groups.sizes[g] >= _FEW_ROWS:
        return []
    return [messages.mats_is_rough(groups.names[g], int(groups.sizes[g]))]
