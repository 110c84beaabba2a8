"""Tests of equal spread that do not assume normality."""

from dataclasses import dataclass

import numpy as np

from compcov import progress
from compcov.notes import Note
from compcov.stats import covariates, needs, validity
from compcov.stats.distributions import ChiSquareTest, FTest, chi2_test, f_test
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import Array
from compcov.stats.result import Result

_FEWEST_ROWS = 3  # two rows are always equally far from their centre
_MOST_PRODUCTS = 2000  # the rank test decomposes a square matrix of this order
_ROWS_PER_BATCH = 2048  # keeps the table of products small
_MEDIAN_ITERATIONS = 1000

# The rows are in pooled standard deviations, so these have no units.
_NO_SPREAD = 1e-20  # a sum of squares that is zero but for rounding
_LEAST_DISTANCE = 1e-12  # keeps the weight of a row at the centre finite
_SAME_VALUE = 1e-9  # values closer than this count as equal
_NULL_EIGENVALUE = 1e-10  # relative to the largest: zero but for rounding


@dataclass(frozen=True)
class VariableLevene(FTest):
    name: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Dispersion(Result):
    """`mean_distances` (k,) are to the group's spatial median, in pooled standard deviations.

    `sen_puri` needs symmetric data; `sen_puri_adjusted` does not.
    """

    sen_puri: ChiSquareTest | None
    sen_puri_adjusted: ChiSquareTest | None
    levene: FTest
    mean_distances: Array
    variables: tuple[VariableLevene, ...]


def dispersion(groups: Groups, *, alpha: float = 0.05) -> Dispersion:
    """Sen and Puri's (1968) rank test, Anderson's (2006) Levene test, and each variable's own."""
    groups = covariates.allowed_for(groups)
    needs.rows(groups)
    needs.several_groups(groups)
    for name, size in zip(groups.names, groups.sizes, strict=True):
        validity.enough_rows(name, size, _FEWEST_ROWS, "a test of spread")
    validity.varying(groups.pooled, groups.variables, None)
    parts = [rows / np.sqrt(np.diag(groups.pooled)) for rows in centred_by_group(groups)]
    distances = [np.linalg.norm(rows - _spatial_median(rows), axis=1) for rows in parts]
    deviations = [np.abs(rows - np.median(rows, axis=0)) for rows in parts]
    products = groups.p * (groups.p + 1) // 2

    cautions: list[Note] = []
    sen_puri = sen_puri_adjusted = None
    if groups.sizes.sum() > products + groups.k and products <= _MOST_PRODUCTS:
        sen_puri, sen_puri_adjusted = _sen_puri(parts)
    else:
        fact = (
            f"The rank test is left out: its {products} products need more rows, "
            "or fewer variables."
        )
        cautions.append(Note("fit", fact))

    by_variable = []
    for j, name in enumerate(groups.variables):
        test = _anova([group_deviations[:, j] for group_deviations in deviations])
        by_variable.append(VariableLevene(test.f, test.df1, test.df2, test.p_value, name))
    return Dispersion(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        sen_puri=sen_puri,
        sen_puri_adjusted=sen_puri_adjusted,
        levene=_anova(distances),
        mean_distances=np.array([group_distances.mean() for group_distances in distances]),
        variables=tuple(by_variable),
    )


def _anova(samples: list[Array]) -> FTest:
    sizes = np.array([len(sample) for sample in samples])
    centres = np.array([sample.mean() for sample in samples])
    df1 = len(samples) - 1
    df2 = int(sizes.sum()) - len(samples)
    between = sizes @ (centres - sizes @ centres / sizes.sum()) ** 2
    within = sum(sample.var() * len(sample) for sample in samples)
    f = between / df1 / (within / df2) if within > _NO_SPREAD else np.nan
    return f_test(f, df1, df2)


def _spatial_median(rows: Array) -> Array:
    """The point with the least sum of distances, by Weiszfeld's iteration."""
    centre = rows.mean(axis=0)
    for _ in range(_MEDIAN_ITERATIONS):
        weights = 1 / np.maximum(np.linalg.norm(rows - centre, axis=1), _LEAST_DISTANCE)
        previous = centre
        centre = weights @ rows / weights.sum()
        if np.abs(centre - previous).max() < _SAME_VALUE:
            break
    return np.asarray(centre)


def _ranks(column: Array) -> Array:
    """Centred mid-ranks. Values that differ only by the rounding of their centring are ties."""
    order = np.argsort(column)
    is_new_value = np.diff(column[order]) > _SAME_VALUE
    tie = np.concatenate([[0], np.cumsum(is_new_value)])
    counts = np.bincount(tie)
    mid_ranks = np.cumsum(counts) - (counts - 1) / 2
    ranks = np.empty(len(column))
    ranks[order] = mid_ranks[tie]
    return ranks / (len(column) + 1) - 0.5


def _density(column: Array) -> Array:
    """The density at each value, from the number of values in a window around it."""
    n = len(column)
    width = column.std() * n**-0.4
    order = np.argsort(column)
    rising = column[order]
    near = np.empty(n)
    near[order] = rising.searchsorted(rising + width) - rising.searchsorted(rising - width)
    return np.asarray(near / (2 * width * n))


def _slopes(rows: Array, scores: Array, first: Array, second: Array) -> Array:
    """(p, products): how each mean product of scores moves when one variable is shifted."""
    n, p = rows.shape
    densities = np.array([_density(column) for column in rows.T])
    moves = densities @ scores / n
    slopes = np.zeros((p, len(first)))
    slopes[first, range(len(first))] += moves[first, second]
    slopes[second, range(len(first))] += moves[second, first]
    return slopes


def _sen_puri(parts: list[Array]) -> tuple[ChiSquareTest, ChiSquareTest]:
    """Compare the groups' mean products of rank scores: as published, and allowing for skewness.

    The published covariance of those products ignores that each group was centred on its own
    mean. That is harmless for symmetric laws only, so the second test takes it into account.
    """
    # A group's residuals have less spread than its errors, by (N - 1) / N.
    rows = np.vstack([part * np.sqrt(len(part) / (len(part) - 1)) for part in parts])
    scores = np.column_stack([_ranks(column) for column in rows.T])
    n, p = scores.shape
    sizes = np.array([len(part) for part in parts])
    first, second = np.triu_indices(p)
    mean = (scores.T @ scores / n)[first, second]
    slopes = _slopes(rows, scores, first, second)
    sums = [
        (group_scores.T @ group_scores)[first, second] - len(group_scores) * mean
        for group_scores in np.split(scores, np.cumsum(sizes)[:-1])
    ]
    published = np.zeros((len(first), len(first)))
    adjusted = np.zeros_like(published)
    for batch in progress.batches("Comparing ranks", n, _ROWS_PER_BATCH):
        products = scores[batch, first] * scores[batch, second] - mean
        published += products.T @ products
        corrected = products - rows[batch] @ slopes
        adjusted += corrected.T @ corrected
    return _rank_test(sums, sizes, published / (n - 1)), _rank_test(sums, sizes, adjusted / (n - 1))


def _rank_test(sums: list[Array], sizes: Array, covariance: Array) -> ChiSquareTest:
    """From each group's sums of centred products, and the covariance of one row's products."""
    values, vectors = np.linalg.eigh(covariance)
    real = values > _NULL_EIGENVALUE * values[-1]
    distances = ((sums @ vectors[:, real]) ** 2 / values[real]).sum(axis=1)
    return chi2_test(distances @ (1 / sizes), (len(sizes) - 1) * int(real.sum()))
