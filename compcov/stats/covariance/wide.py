"""Equal matrices, with any number of variables: Li and Chen's (2012) test."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compcov import progress
from compcov.messages import covariance as messages
from compcov.methods import covariance as methods
from compcov.stats import case_selection, mixed_units, montecarlo, needs, resampling, validity
from compcov.stats.covariance.null_distributions.tails import close_call
from compcov.stats.distributions import normal_tail
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import Array, diagonal, transpose
from compcov.stats.model import least_squares
from compcov.stats.montecarlo import Seed
from compcov.stats.recommended import PValues
from compcov.stats.result import Result

FEWEST_ROWS = 4
_FEW_ROWS = 500  # up to here a table of the rows' products is small, whatever the variables
_VALUES_PER_BLOCK = 2_000_000  # of the matrices, which are never held whole
_PAIRS_KEPT = 20


@dataclass(frozen=True, eq=False)
class Contribution:
    """The part of one variable, or of a pair, in the difference between the matrices.

    Attributes
    ----------
    variables : tuple of str
        The variable, or the two.
    share : float
        Its share of the matrices' squared differences.
    values : ndarray, shape (k,)
        The groups' variances of the variable, or their covariances of the pair.
    """

    variables: tuple[str, ...]
    share: float
    values: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class WideEquality(PValues, Result):
    """Li and Chen's test of equal matrices.

    `p_value` is from the normal distribution, for two groups only, and too small in small ones.

    Attributes
    ----------
    statistic : float
        Li and Chen's z, summed over the pairs of groups.
    variables : tuple of Contribution
        Each variable with its whole row of the matrices, from the largest share.
    pairs : tuple of Contribution
        The covariances that differ most.
    """

    statistic: float
    variables: tuple[Contribution, ...]
    pairs: tuple[Contribution, ...]

    def __post_init__(self) -> None:
        Result.__post_init__(self)
        PValues.__post_init__(self)


class _Traces(NamedTuple):
    """For m samples, the (m, k, k) tr W_g W_h of the groups' centred cross-products, and the
    (m, k) sums of their rows' squared lengths and of those squared."""

    products: Array
    squares: Array
    fourths: Array


def wide_equality(
    groups: Groups, *, resamples: int | None = None, rng: Seed = None, alpha: float = 0.05
) -> WideEquality:
    """Test that the groups have one covariance matrix, even with more variables than rows.

    Parameters
    ----------
    groups : Groups
        The groups, with their rows.
    resamples : int, optional
        The number of resamples: by default up to 999, and fewer for large data.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples. By default it is taken from the data.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    WideEquality
        The `statistic`, its `recommended_p_value` by permutation, and the `variables` and `pairs`
        that differ most.

    Notes
    -----
    For two groups of N_1 and N_2 rows, let A_g estimate tr Σ_g² without bias, and C estimate tr Σ_1
    Σ_2. Then::

        z = (A_1 + A_2 - 2 C) / (2 A_1 / N_2 + 2 A_2 / N_1)

    Its null distribution tends to the standard normal as rows and variables grow. With more groups,
    z is summed over the pairs. The recommended p-value permutes the residuals among the groups.

    References
    ----------
    .. [1] Li J, Chen SX (2012). Two sample tests for high-dimensional covariance matrices. The
       Annals of Statistics 40, 908-940.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> round(compcov.wide_equality(iris, resamples=99).statistic, 2)
    26.46
    """
    needs.level(alpha)
    montecarlo.check_resamples(resamples or 0)
    groups = case_selection.without_ages(groups)
    needs.complete_rows(groups)
    needs.several_groups(groups)
    parts = _residuals(groups)
    sizes, rows = groups.sizes, np.vstack(parts)
    if not rows.any():
        raise messages.all_constant()
    rows = rows / np.abs(rows).max()
    n, p = rows.shape
    by_products = n <= max(p, min(_FEW_ROWS, p * p / groups.k))
    if resamples is None:
        resamples = resampling.always(resampling.seconds_for_traces(n, p, groups.k, by_products))
    traces = _from_products if by_products else _from_matrices

    def tabled(values: Array) -> Array:
        return np.asarray(values @ values.T) if by_products else values

    observed = _statistics(traces(tabled(rows), np.arange(n)[None], sizes), sizes)
    resampled = None
    if resamples:
        seed = montecarlo.seed_from(rows) if rng is None else montecarlo.seed_of(rng)
        generator = np.random.default_rng(seed)
        # A group's residuals have less spread than its errors, by (N - 1) / N.
        table = tabled(rows * np.repeat(np.sqrt(sizes / (sizes - 1)), sizes)[:, None])
        resampled = montecarlo.p_values(
            observed,
            lambda size: _statistics(
                traces(table, montecarlo.permutations(size, n, generator), sizes), sizes
            ),
            resamples=resamples,
            level=alpha,
            values_each=4 * n * groups.k if by_products else p * (n + groups.k * p),
            seed=seed,
            method=methods.PERMUTATION,
        )[0]
    variables, pairs = _contributions(parts, groups.measurements)
    used = [methods.wide_equality(groups.k)]
    if resampled:
        used.append(methods.resampled(methods.WIDE_TEST, resampled.method))
    elif groups.k == 2:
        used.append(methods.normal(methods.WIDE_TEST))
    return WideEquality(
        data=groups,
        alpha=alpha,
        cautions=(
            *mixed_units.cautions(groups),
            *close_call(resampled.p_value if resampled else None, alpha),
        ),
        methods=tuple(used),
        statistic=float(observed[0]),
        p_value=normal_tail(observed[0]) if groups.k == 2 else None,
        resampled=resampled,
        variables=variables,
        pairs=pairs,
    )


def _residuals(groups: Groups) -> list[Array]:
    """Residuals from each group's own mean and covariates, rescaled for the covariates' df."""
    measured = np.isin(groups.variables, groups.measurements)
    parts = []
    for name, centred in zip(groups.names, centred_by_group(groups), strict=True):
        values, covariates, n = centred[:, measured], centred[:, ~measured], len(centred)
        solution = least_squares.from_rows(covariates, values)
        rank = int(solution.rank)
        validity.enough_rows(name, n, FEWEST_ROWS + rank, messages.THIS_TEST)
        parts.append(solution.residuals * np.sqrt((n - 1) / (n - 1 - rank)))
    return parts


def _from_matrices(rows: Array, orders: Array, sizes: Array) -> _Traces:
    """The traces from p by p matrices, for many rows. `orders` (m, N) deal out the rows."""
    parts = [rows[part] for part in np.split(orders, np.cumsum(sizes)[:-1], axis=1)]
    parts = [part - part.mean(axis=1, keepdims=True) for part in parts]
    flat = np.stack([(transpose(part) @ part).reshape(len(orders), -1) for part in parts], axis=1)
    lengths = [np.einsum("mij,mij->mi", part, part) for part in parts]
    return _Traces(
        flat @ transpose(flat),
        np.column_stack([length.sum(axis=1) for length in lengths]),
        np.column_stack([(length**2).sum(axis=1) for length in lengths]),
    )


def _from_products(products: Array, orders: Array, sizes: Array) -> _Traces:
    """The traces from the (N, N) products of the rows, for many variables."""
    m, n, k = len(orders), len(products), len(sizes)
    inside = np.zeros((m, k, n))
    inside[np.arange(m)[:, None], np.repeat(np.arange(k), sizes), orders] = 1
    flat = inside.reshape(-1, n)
    with_means = (flat @ products).reshape(m, k, n) / sizes[:, None]
    between = with_means @ transpose(inside) / sizes
    uncentred = (flat @ products**2).reshape(m, k, n) @ transpose(inside)
    one_sided = sizes[:, None] * with_means**2 @ transpose(inside)
    centred = uncentred - one_sided - transpose(one_sided) + np.outer(sizes, sizes) * between**2
    lengths = (np.diag(products) - 2 * with_means + diagonal(between)[..., None]) * inside
    return _Traces(centred, lengths.sum(axis=2), (lengths**2).sum(axis=2))


def _statistics(traces: _Traces, sizes: Array) -> Array:
    n, df = sizes.astype(float), sizes - 1.0
    products = traces.products / np.outer(df, df)
    own = df * (n - 2) * diagonal(products) + (traces.squares / df) ** 2 - n * traces.fourths / df
    own *= df / (n * (n - 2) * (n - 3))  # unbiased for tr Σ²
    g, h = np.triu_indices(len(sizes), 1)
    errors = 2 * own[:, g] / n[h] + 2 * own[:, h] / n[g]
    gaps = own[:, g] + own[:, h] - 2 * products[:, g, h]
    return np.asarray((gaps / np.where(errors > 0, errors, np.inf)).sum(axis=1))


def _contributions(
    parts: list[Array], names: tuple[str, ...]
) -> tuple[tuple[Contribution, ...], tuple[Contribution, ...]]:
    """Each entry's variance among the groups' matrices, taken some rows of them at a time."""
    p, unit = len(names), max(float(np.abs(part).max()) for part in parts)
    scaled = [part / (unit * np.sqrt(len(part) - 1)) for part in parts]
    by_variable = np.empty(p)
    largest: list[tuple[float, int, int]] = []
    for block in progress.batches(
        messages.COMPARING_ENTRIES, p, _VALUES_PER_BLOCK // (p * len(parts))
    ):
        spread = np.var([part[:, block].T @ part for part in scaled], axis=0)
        by_variable[block] = spread.sum(axis=1)
        spread = np.triu(spread, block.start + 1).ravel()
        places = np.flatnonzero(spread)  # ties at zero would slow the partition
        if len(places) > _PAIRS_KEPT:
            places = places[np.argpartition(spread[places], -_PAIRS_KEPT)[-_PAIRS_KEPT:]]
        for place in places.tolist():
            largest.append((float(spread[place]), block.start + place // p, place % p))
    total = float(by_variable.sum()) or 1.0
    variances = np.array([(part**2).sum(axis=0) for part in scaled]) * unit**2
    variables = [
        Contribution((names[j],), float(by_variable[j]) / total, variances[:, j])
        for j in np.argsort(-by_variable, kind="stable")
    ]
    pairs = [
        Contribution(
            (names[i], names[j]),
            2 * spread / total,
            np.array([part[:, i] @ part[:, j] for part in scaled]) * unit**2,
        )
        for spread, i, j in sorted(largest, reverse=True)[:_PAIRS_KEPT]
        if spread > 0
    ]
    return tuple(variables), tuple(pairs)
