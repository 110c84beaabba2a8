"""How the covariance matrices differ: descriptions and effect sizes, not tests."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from compcov import limits, progress
from compcov.messages import covariance as messages
from compcov.methods import covariance as methods
from compcov.stats import covariates, needs
from compcov.stats.covariance.partial import check_order
from compcov.stats.distributions import chi2_above, log_wishart_moments
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, eigen, log_determinant, orientation, relative_eigen
from compcov.stats.montecarlo import FIXED_SEED
from compcov.stats.result import Result

SKEWERS = 2000
LEAST_RATIO = 1e-300  # keeps the logarithm and the inverse of a ratio of variances finite
_NULL_EIGENVALUE = 1e-12  # relative to the largest: zero but for rounding


@dataclass(frozen=True, eq=False)
class MatrixPair:
    """How the matrices of two groups differ. Angles are in degrees.

    Attributes
    ----------
    groups : tuple of str
        The two groups.
    axis_angles : ndarray, shape (p,)
        Between their first axes, their second, and so on.
    subspace_angles : ndarray, shape (q,)
        The principal angles between their leading subspaces.
    relative_eigenvalues : ndarray, shape (p,)
        Ratios of variance, first group over second, from the largest.
    extreme_ratio : float
        The ratio furthest from 1.
    extreme_combination : ndarray, shape (p,)
        The weights of the combination that has it, on variables in pooled standard deviations.
    distance : float
        Riemannian: the root of the sum of the squared logarithms of those ratios.
    skewers : float
        The mean cosine between their responses to random directions.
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
    """Krzanowski's comparison of the groups' leading subspaces.

    Attributes
    ----------
    eigenvalues : ndarray, shape (q,)
        One for each axis. It equals k if the axis lies in every group's subspace.
    axes : ndarray, shape (q, p)
        The axes nearest to all the subspaces, one a row.
    angles : ndarray, shape (k, q)
        Between each group's subspace and each axis, in degrees.
    """

    eigenvalues: Array
    axes: Array
    angles: Array


@dataclass(frozen=True)
class LogDeterminant:
    """The size of one group's matrix.

    Attributes
    ----------
    name : str
        The group.
    value, unbiased : float
        The natural logarithm of its determinant, and the same less its bias in normal samples.
    lower, upper : float
        The 1 - alpha confidence interval for the population's value, centred on `unbiased`.
    """

    name: str
    value: float
    unbiased: float
    lower: float
    upper: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Similarity(Result):
    """Descriptions of how the matrices differ.

    Attributes
    ----------
    q : int
        The size of the leading subspaces compared.
    pairs : tuple of MatrixPair
        Every pair of groups.
    krzanowski : Krzanowski
        All the leading subspaces, compared at once.
    distances : ndarray, shape (k, k)
        The Riemannian distances between the matrices.
    map : ndarray, shape (k, 2)
        The classical scaling of those distances.
    log_determinants : tuple of LogDeterminant
        One for each group.
    """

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

    Parameters
    ----------
    groups : Groups
        The groups, as `read` returns them.
    q : int, optional
        The size of the leading subspaces compared. By default 2, or 1 below four variables.
    alpha : float, default 0.05
        The intervals have confidence 1 - alpha.

    Returns
    -------
    Similarity
        The `pairs` of groups with their angles and ratios of variance, the `distances` between the
        matrices, and their `log_determinants`.

    Notes
    -----
    These are descriptions, with no null distribution. For two covariance matrices A and B, the
    relative eigenvalues λ are those of B⁻¹ A, and the Riemannian distance is √Σ log² λ. Random
    skewers is the mean cosine of A v and B v over 2,000 seeded directions v. Krzanowski's axes are
    the eigenvectors of the sum of the projections on each group's first q axes. The confidence
    interval of a log determinant is normal, with its exact mean and variance in normal samples.

    References
    ----------
    .. [1] Krzanowski WJ (1979). Between-groups comparison of principal components. Journal of the
       American Statistical Association 74, 703-707.
    .. [2] Cheverud JM (1996). Quantitative genetic analysis of cranial morphology in the cotton-top
       (Saguinus oedipus) and saddle-back (S. fuscicollis) tamarins. Journal of Evolutionary Biology
       9, 5-42.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> round(compcov.similarity(iris).pairs[0].distance, 2)
    2.53
    """
    groups = covariates.allowed_for(groups)
    cautions = needs.comparable_matrices(groups, axes=True)
    needs.level(alpha)
    limits.PAIRED_GROUPS.check(groups.k)
    if q is None:
        q = min(2, groups.p // 2)
    check_order(q, groups.p)
    _, axes = eigen(groups.covariances)
    responses = _responses(groups)
    couples = list(combinations(range(groups.k), 2))
    pairs = []
    distances = np.zeros((groups.k, groups.k))
    for batch in progress.batches(messages.PAIRS, len(couples), 1):
        first, second = couples[batch.start]
        pair = _pair(groups, first, second, axes, responses, q)
        distances[first, second] = distances[second, first] = pair.distance
        pairs.append(pair)
    return Similarity(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        methods=(methods.SIMILARITY,),
        q=q,
        pairs=tuple(pairs),
        krzanowski=_krzanowski(axes, q),
        distances=distances,
        map=_classical_scaling(distances),
        log_determinants=_log_determinants(groups, alpha),
    )


def _responses(groups: Groups) -> Array:
    """(k, SKEWERS, p) unit vectors: where each matrix sends the same random directions."""
    matrices = groups.covariances
    directions = np.random.default_rng(FIXED_SEED).standard_normal((SKEWERS, groups.p))
    responses = directions @ (matrices / matrices.max(axis=(1, 2), keepdims=True))
    responses /= np.linalg.norm(responses, axis=2, keepdims=True)
    return np.asarray(responses)


def _pair(
    groups: Groups, first: int, second: int, axes: Array, responses: Array, q: int
) -> MatrixPair:
    ratios, vectors = relative_eigen(groups.covariances[first], groups.covariances[second])
    logs = np.log(np.maximum(ratios, LEAST_RATIO))
    extreme = int(np.abs(logs).argmax())
    weights = vectors[extreme] * np.sqrt(np.diag(groups.pooled))
    weights /= np.linalg.norm(weights)
    cosines = np.linalg.svd(axes[first, :q] @ axes[second, :q].T, compute_uv=False)
    return MatrixPair(
        groups=(groups.names[first], groups.names[second]),
        axis_angles=_degrees((axes[first] * axes[second]).sum(axis=1)),
        subspace_angles=_degrees(cosines),
        relative_eigenvalues=ratios,
        extreme_ratio=float(ratios[extreme]),
        extreme_combination=weights * orientation(weights),
        distance=float(np.linalg.norm(logs)),
        skewers=float(np.vdot(responses[first], responses[second]) / SKEWERS),
    )


def _krzanowski(axes: Array, q: int) -> Krzanowski:
    """Compare the subspaces of the first q of each group's (k, p, p) `axes`, one a row."""
    leading = axes[:, :q].reshape(-1, axes.shape[-1])
    values, vectors = eigen(leading.T @ leading)
    common = vectors[:q]
    angles = _degrees(np.linalg.norm(axes[:, :q] @ common.T, axis=1))
    return Krzanowski(values[:q], common, angles)


def _classical_scaling(distances: Array) -> Array:
    """(k, 2) points whose distances are nearest to the (k, k) given."""
    k = len(distances)
    centring = np.eye(k) - 1 / k
    values, vectors = eigen(-centring @ distances**2 @ centring / 2)
    spreads = np.where(values[:2] > _NULL_EIGENVALUE * values[0], values[:2], 0)
    return np.asarray(vectors[:2].T * np.sqrt(spreads))


def _log_determinants(groups: Groups, alpha: float) -> tuple[LogDeterminant, ...]:
    """Each group's log determinant, with a confidence interval under normality.

    A Wishart determinant is a product of chi-squares, which gives its log's exact moments.
    """
    values = log_determinant(groups.covariances)
    bias, variance = log_wishart_moments(groups.df, groups.p)
    centres = values - bias
    margins = np.sqrt(variance * chi2_above(alpha, 1))
    return tuple(
        LogDeterminant(
            name=name,
            value=float(values[g]),
            unbiased=float(centres[g]),
            lower=float(centres[g] - margins[g]),
            upper=float(centres[g] + margins[g]),
        )
        for g, name in enumerate(groups.names)
    )
