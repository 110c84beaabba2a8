"""Tests of equal spread that do not assume normality."""

from dataclasses import dataclass

import numpy as np

from compcov import progress
from compcov.stats import needs, validity
from compcov.stats.distributions import ChiSquareTest, FTest, chi2_test, f_test
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import Array
from compcov.stats.result import Result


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
    needs.rows(groups)
    needs.several_groups(groups)
    for name, size in zip(groups.names, groups.sizes, strict=True):
        validity.enough_rows(name, size, 3, "a test of spread")
    validity.varying(groups.pooled, groups.variables, None)
    parts = [rows / np.sqrt(np.diag(groups.pooled)) for rows in centred_by_group(groups)]
    distances = [np.linalg.norm(rows - _spatial_median(rows), axis=1) for rows in parts]
    deviations = [np.abs(rows - np.median(rows, axis=0)) for rows in parts]
    products = groups.p * (groups.p + 1) // 2
    enough = groups.sizes.sum() > products + groups.k and products <= 2000
    ranks = _sen_puri(parts) if enough else (None, None)
    return Dispersion(
        data=groups,
        alpha=alpha,
        cautions=()
        if enough
        else (
            f"The rank test is left out: its {products} products need more rows, or fewer "
            "variables.",
        ),
        sen_puri=ranks[0],
        sen_puri_adjusted=ranks[1],
        levene=_anova(distances),
        mean_distances=np.array([own.mean() for own in distances]),
        variables=tuple(
            VariableLevene(name=name, **vars(_anova([own[:, j] for own in deviations])))
            for j, name in enumerate(groups.variables)
        ),
    )


def _anova(samples: list[Array]) -> FTest:
    sizes, centres = np.array([len(x) for x in samples]), np.array([x.mean() for x in samples])
    df1, df2 = len(samples) - 1, int(sizes.sum()) - len(samples)
    between = sizes @ (centres - sizes @ centres / sizes.sum()) ** 2
    within = sum(x.var() * len(x) for x in samples)
    return f_test(between / df1 / (within / df2) if within > 1e-20 else np.nan, df1, df2)


def _spatial_median(rows: Array) -> Array:
    """The point with the least sum of distances, by Weiszfeld's iteration."""
    centre = rows.mean(axis=0)
    for _ in range(1000):
        weights = 1 / np.maximum(np.linalg.norm(rows - centre, axis=1), 1e-12)
        centre, previous = weights @ rows / weights.sum(), centre
        if np.abs(centre - previous).max() < 1e-9:
            break
    return np.asarray(centre)


def _ranks(column: Array) -> Array:
    """Centred mid-ranks. Values that differ only by the rounding of their centring are ties."""
    order = np.argsort(column)
    tie = np.concatenate([[0], np.cumsum(np.diff(column[order]) > 1e-9)])
    counts, ranks = np.bincount(tie), np.empty(len(column))
    ranks[order] = (np.cumsum(counts) - (counts - 1) / 2)[tie]
    return ranks / (len(column) + 1) - 0.5


def _slopes(rows: Array, scores: Array, first: Array, second: Array) -> Array:
    """(p, products): how each mean product of scores moves when one variable is shifted."""
    (n, p), densities = rows.shape, []
    for column in rows.T:
        order, width, near = np.argsort(column), column.std() * n**-0.4, np.empty(n)
        rising = column[order]
        near[order] = rising.searchsorted(rising + width) - rising.searchsorted(rising - width)
        densities.append(near / (2 * width * n))
    moves, slopes = np.array(densities) @ scores / n, np.zeros((p, len(first)))
    slopes[first, range(len(first))] += moves[first, second]
    slopes[second, range(len(first))] += moves[second, first]
    return slopes


def _sen_puri(parts: list[Array]) -> list[ChiSquareTest]:
    """Compare the groups' mean products of rank scores: as published, and allowing for skewness.

    The published covariance of those products ignores that each group was centred on its own
    mean. That is harmless for symmetric laws only, so the second test takes it into account.
    """
    # A group's residuals have less spread than its errors, by (N - 1) / N.
    rows = np.vstack([part * np.sqrt(len(part) / (len(part) - 1)) for part in parts])
    scores = np.column_stack([_ranks(column) for column in rows.T])
    (n, p), sizes = scores.shape, np.array([len(part) for part in parts])
    first, second = np.triu_indices(p)
    mean, slopes = (scores.T @ scores / n)[first, second], _slopes(rows, scores, first, second)
    sums = [
        (own.T @ own)[first, second] - len(own) * mean
        for own in np.split(scores, np.cumsum(sizes)[:-1])
    ]
    squares = np.zeros((2, len(first), len(first)))
    for part in progress.batches("Comparing ranks", n, 2048):
        products = scores[part, first] * scores[part, second] - mean
        for total, own in zip(squares, (products, products - rows[part] @ slopes), strict=True):
            total += own.T @ own
    tests = []
    for values, vectors in zip(*np.linalg.eigh(squares / (n - 1)), strict=True):
        real = values > 1e-10 * values[-1]
        statistic = ((sums @ vectors[:, real]) ** 2 / values[real]).sum(axis=1) @ (1 / sizes)
        tests.append(chi2_test(statistic, (len(parts) - 1) * int(real.sum())))
    return tests
