"""Proportions: their differences and ratios, and exact tests of tables of counts."""

from dataclasses import replace
from math import exp, inf, nan, sqrt
from statistics import NormalDist

import numpy as np

from compcov.stats import resampling
from compcov.stats.distributions import chi2_tail
from compcov.stats.linalg import Array, whitener_at_rank
from compcov.stats.measures.permuting import log_factorials, permuted, referred, splits
from compcov.stats.model import contrasts
from compcov.stats.model.contrasts import Estimate
from compcov.stats.montecarlo import FIXED_SEED

_TIE = 1e-7


def _z(alpha: float) -> float:
    return -NormalDist().inv_cdf(alpha / 2)


def _margins(events: int, n: int, alpha: float) -> tuple[float, float]:
    """How far Wilson's score interval reaches below a proportion, and above it."""
    z, risk = _z(alpha), events / n
    centre = (events + z * z / 2) / (n + z * z)
    half = z * sqrt(events * (n - events) / n + z * z / 4) / (n + z * z)
    return max(risk - centre + half, 0), max(centre + half - risk, 0)


def _newcombe(
    events: tuple[int, int], sizes: tuple[int, int], r: float, alpha: float
) -> Estimate[float]:
    """Two proportions with the correlation `r`: their difference, from Wilson intervals."""
    (below, above), (under, over) = (
        _margins(x, n, alpha) for x, n in zip(events, sizes, strict=True)
    )
    risks = [x / n for x, n in zip(events, sizes, strict=True)]
    errors = [sqrt(risk * (1 - risk) / n) for risk, n in zip(risks, sizes, strict=True)]

    def joined(a: float, b: float) -> float:
        return sqrt(max(a * a - 2 * r * a * b + b * b, 0))

    gap = risks[0] - risks[1]
    return Estimate(
        gap, joined(*errors), nan, gap - joined(below, over), gap + joined(above, under), nan
    )


def risk_difference(
    events: tuple[int, int], sizes: tuple[int, int], alpha: float
) -> Estimate[float]:
    """With Newcombe's (1998) interval, and the p-value of Fisher's exact test."""
    table = np.array([events, np.subtract(sizes, events)]).T
    return replace(_newcombe(events, sizes, 0, alpha), p_value=fisher(table)[0])


def paired_risk_difference(table: Array, alpha: float) -> Estimate[float]:
    """From (2, 2) counts, the event first: Newcombe's interval and McNemar's exact test."""
    (both, first), (second, neither) = table.tolist()
    n, events = int(table.sum()), (both + first, both + second)
    product = events[0] * (n - events[0]) * events[1] * (n - events[1])
    cross = both * neither - first * second
    r = (max(cross - n / 2, 0) if cross > 0 else cross) / sqrt(product) if product else 0.0
    return replace(_newcombe(events, (n, n), r, alpha), p_value=sign_test(first, second))


def paired_difference(higher: int, lower: int, n: int, alpha: float) -> Estimate[float]:
    """The share of n subjects who are higher, less that of those who are lower. It has no test."""
    rest = (n - higher) * (n - lower)
    return _newcombe((higher, lower), (n, n), -sqrt(higher * lower / rest) if rest else 0.0, alpha)


def risk_ratio(
    events: tuple[int, int], sizes: tuple[int, int], alpha: float, discordant: int | None = None
) -> tuple[float, float, float]:
    """The ratio and its limits, on the log scale. If paired, so many subjects are `discordant`."""
    if not all(events):
        return (0.0 if events[1] else inf if events[0] else nan), nan, nan
    variance = sum(1 / x - 1 / n for x, n in zip(events, sizes, strict=True))
    if discordant is not None:
        variance = discordant / (events[0] * events[1])
    ratio, factor = events[0] / sizes[0] / (events[1] / sizes[1]), exp(_z(alpha) * sqrt(variance))
    return (ratio, ratio / factor, ratio * factor) if variance > 0 else (ratio, nan, nan)


def sign_test(first: int, second: int) -> float:
    """The exact two-sided p-value that two counts are equally likely."""
    n, fewer = first + second, np.arange(min(first, second) + 1)
    logs = log_factorials(n)
    return min(
        1.0, 2 * float(np.exp(logs[n] - logs[fewer] - logs[n - fewer] - n * np.log(2)).sum())
    )


def fisher(table: Array) -> tuple[float, bool]:
    """The p-value of Fisher's test of a table of counts, and whether it is exact or simulated."""
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    if min(table.shape) < 2:
        return 1.0, True
    table = table.T if len(table) > len(table.T) else table
    rows, columns = np.sort(table.sum(axis=1)), np.sort(table.sum(axis=0))
    logs = log_factorials(int(rows.sum()))
    if len(rows) == 2:
        counts, weights, exact = splits(columns, int(rows[0]))
        rarities = (logs[counts] + logs[columns - counts]).sum(axis=1)
    else:
        rarities, exact = _random_tables(rows, columns, logs), False
        weights = np.full(len(rarities), 1 / (len(rarities) + 1))
    own = 0.0 if exact else float(weights[0])
    return min(1.0, own + float(weights[rarities >= logs[table].sum() - _TIE].sum())), exact


def _random_tables(rows: Array, columns: Array, logs: Array) -> Array:
    """The sum of the cells' log factorials, in random tables with these margins."""
    rng, draws = (
        np.random.default_rng(FIXED_SEED),
        resampling.for_exact_test(len(rows) * len(columns)),
    )
    left, sums = np.tile(columns, (draws, 1)), np.zeros(draws)
    for size in rows.tolist():
        wanted = np.full(draws, size)
        for j in range(len(columns)):
            cell = rng.hypergeometric(left[:, j], left[:, j + 1 :].sum(axis=1), wanted)
            left[:, j] -= cell
            wanted -= cell
            sums += logs[cell]
    return sums


def stuart_maxwell(table: Array) -> float:
    """The p-value that the two margins of a square table of paired labels are the same."""
    gaps = table.sum(axis=1) - table.sum(axis=0)
    covariance = np.diag(table.sum(axis=1) + table.sum(axis=0)) - table - table.T
    root = whitener_at_rank(covariance.astype(float))
    return chi2_tail(float(((gaps @ root) ** 2).sum()), root.shape[1]) if root.size else 1.0


def mean_share_difference(first: Array, second: Array | None, alpha: float) -> Estimate[float]:
    """Between two samples of subjects' shares; or, with no `second`, of paired differences."""
    rng = np.random.default_rng(FIXED_SEED)
    if second is None:
        sizes, n = np.sort(np.abs(first)), len(first)
        flips = rng.choice([-1, 1], (resampling.for_exact_test(n), n))
        means = np.append(first.mean(), flips @ sizes / n)
        variances = np.maximum((sizes @ sizes / n - means**2) / (n - 1), _TIE)
        estimate = Estimate(float(means[0]), sqrt(variances[0]), n - 1.0, nan, nan, nan)
        ratios = np.abs(means[1:]) / np.sqrt(variances[1:])
        return referred(estimate, ratios, np.full(len(flips), 1 / (len(flips) + 1)), alpha)
    values, codes = np.unique(np.concatenate([first, second]), return_inverse=True)

    def welch(*samples: Array) -> tuple[Array, Array]:
        sizes = np.array([counts.sum(axis=-1) for counts in samples])
        means = np.array([counts @ values for counts in samples]) / sizes
        squares = np.array([counts @ values**2 for counts in samples]) / sizes - means**2
        return means[0] - means[1], np.maximum((squares / (sizes - 1)).sum(axis=0), _TIE)

    counts = [np.bincount(part, minlength=len(values)) for part in np.split(codes, [len(first)])]
    gap, variance = welch(*counts)
    estimate = replace(contrasts.UNKNOWN, value=float(gap), se=sqrt(variance))
    return permuted(estimate, counts[0], counts[1], welch, alpha)
