"""How the covariance matrices differ: descriptions and effect sizes, not tests."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from compcov import limits, progress
from compcov.stats import needs
from compcov.stats.covariance.partial import check_order
from compcov.stats.distributions import chi2_above
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, eigen, log_determinant, orientation, relative_eigen
from compcov.stats.result import Result

SKEWERS = 2000


@dataclass(frozen=True, eq=False)
class MatrixPair:
    """Two groups. Angles are in degrees.

    axis_angles: (p,) between their first axes, their second, ...
    subspace_angles: (q,) principal angles between their leading subspaces.
    relative_eigenvalues: (p,) ratios of variance, first group over second, from the largest.
    extreme_ratio, extreme_combination: the ratio furthest from 1, and the (p,) weights, on
        variables in pooled standard deviations, of the combination that has it.
    distance: Riemannian, the root of the sum of the squared logarithms of those ratios.
    skewers: the mean cosine between their responses to random directions.
    """

    groups: tuple[str, str]
    axis_angles: Array
    subspace_angles: Array
    relative_eigenvalues: Array
    extreme_ratio: float
    extreme_combination: Array
    distance: float
    skewers: float


@dataclass(frozen=True, eq=False)
class Krzanowski:
    """The (q, p) `axes` nearest to all the leading subspaces, and each group's (k, q) angles.

    An eigenvalue equal to k is an axis that lies in every group's subspace.
    """

    eigenvalues: Array
    axes: Array
    angles: Array


@dataclass(frozen=True)
class LogDeterminant:
    """The interval is for the population's value, so it is centred on the `unbiased` estimate."""

    name: str
    value: float
    unbiased: float
    lower: float
    upper: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Similarity(Result):
    """`distances` is (k, k), and `map` (k, 2) their classical scaling."""

    q: int
    pairs: tuple[MatrixPair, ...]
    krzanowski: Krzanowski
    distances: Array
    map: Array
    log_determinants: tuple[LogDeterminant, ...]


def _degrees(cosines: Array) -> Array:
    return np.asarray(np.degrees(np.arccos(np.minimum(np.abs(cosines), 1))))


def similarity(groups: Groups, q: int | None = None, *, alpha: float = 0.05) -> Similarity:
    """Angles, relative eigenvalues, distances, random skewers and log-determinants.

    Args:
        q: the size of the leading subspaces compared; by default 2, or 1 below four variables.
    """
    cautions = needs.comparable_matrices(groups, axes=True)
    needs.level(alpha)
    limits.PAIRED_GROUPS.check(groups.k)
    k, p, matrices = groups.k, groups.p, groups.covariances
    q = min(2, p // 2) if q is None else q
    check_order(q, p)
    axes, scales = eigen(matrices)[1], np.sqrt(np.diag(groups.pooled))
    directions = np.random.default_rng(1989).standard_normal((SKEWERS, p))
    responses = directions @ (matrices / matrices.max(axis=(1, 2), keepdims=True))
    responses /= np.linalg.norm(responses, axis=2, keepdims=True)
    couples, pairs, distances = list(combinations(range(k), 2)), [], np.zeros((k, k))
    for part in progress.batches("Pairs", len(couples), 1):
        a, b = couples[part.start]
        ratios, vectors = relative_eigen(matrices[a], matrices[b])
        logs = np.log(np.maximum(ratios, 1e-300))
        extreme = int(np.abs(logs).argmax())
        weights = vectors[extreme] * scales / np.linalg.norm(vectors[extreme] * scales)
        distances[a, b] = distances[b, a] = np.linalg.norm(logs)
        cosines = np.linalg.svd(axes[a, :q] @ axes[b, :q].T, compute_uv=False)
        pairs.append(
            MatrixPair(
                groups=(groups.names[a], groups.names[b]),
                axis_angles=_degrees((axes[a] * axes[b]).sum(axis=1)),
                subspace_angles=_degrees(cosines),
                relative_eigenvalues=ratios,
                extreme_ratio=float(ratios[extreme]),
                extreme_combination=weights * orientation(weights),
                distance=float(distances[a, b]),
                skewers=float(np.vdot(responses[a], responses[b]) / SKEWERS),
            )
        )
    leading = axes[:, :q].reshape(-1, p)
    values, common = (part[:q] for part in eigen(leading.T @ leading))
    angles = _degrees(np.linalg.norm(axes[:, :q] @ common.T, axis=1))
    centring = np.eye(k) - 1 / k
    spread, places = eigen(-centring @ distances**2 @ centring / 2)
    return Similarity(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        q=q,
        pairs=tuple(pairs),
        krzanowski=Krzanowski(values, common, angles),
        distances=distances,
        map=places[:2].T * np.sqrt(spread[:2] * (spread[:2] > 1e-12 * spread[0])),
        log_determinants=_log_determinants(groups, alpha),
    )


def _log_determinants(groups: Groups, alpha: float) -> tuple[LogDeterminant, ...]:
    """A Wishart determinant is a product of chi-squares, which gives its log's exact moments."""
    from scipy.special import digamma, polygamma

    values = log_determinant(groups.covariances)
    halves = (groups.df[:, None] - np.arange(groups.p)) / 2
    centres = values - (digamma(halves) - np.log(groups.df / 2)[:, None]).sum(axis=1)
    margins = np.sqrt(polygamma(1, halves).sum(axis=1) * chi2_above(alpha, 1))
    table = np.column_stack([values, centres, centres - margins, centres + margins]).tolist()
    return tuple(LogDeterminant(name, *row) for name, row in zip(groups.names, table, strict=True))
