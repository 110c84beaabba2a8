"""Do the means differ? Three looks at the measures, on one bootstrap.

A difference may lie in a pattern against the correlations, in all the measures alike, or in one
alone, and the best test of each is blind to another. Each look is a Wald statistic d'V⁻¹d of the
contrasts d between the groups, with V from the residuals (HC2), so the matrices need not be equal.
The first takes 0.9 V + 0.1 D, where D keeps each measure's own part of V. The second takes D, which
is the MATS of Friedrich and Pauly (2018). The third takes the clearest single measure. The smallest
of the three p-values is referred to the smallest in each resample (Westfall and Young 1993).

The wild bootstrap flips signs, and so takes d to be symmetric. Skewed measures make it skewed,
unless the groups are alike in size and spread. Then the residuals are drawn within each group.
"""

from dataclasses import dataclass, field
from math import ceil, sqrt

import numpy as np

from compcov.bounds import Bound
from compcov.methods import means as methods
from compcov.stats import montecarlo, resampling
from compcov.stats.distributions import chi2_tail
from compcov.stats.linalg import Array, transpose
from compcov.stats.model import contrasts, least_squares
from compcov.stats.moments import members
from compcov.stats.montecarlo import Resampled

_SHRINKAGE = 0.1
_PLAINLY_NONE = 0.25  # a p-value that more resamples would not bring near the level
_DRAWS_WITHIN_LEVEL = 20
_SKEWED = 0.15  # the skewness of a contrast of means, from which signs reject too often
_SKEW_SHOWS = 0.05  # the p-value of the measures' skewness
_FLOOR = 1e-10  # of a measure's mean variance: it stands in where a group does not vary
_MOST_CONTRASTS = 200  # over all the measures, for the look that inverts their matrix


@dataclass(frozen=True, eq=False)
class Responses:
    """N independent individuals on p measures, in k groups. One group is compared with zero.

    Attributes:
        values: (N, p), with NaN in the gaps.
        codes: (N,) each one's group.
        covariates: (N, c), without gaps.
        baselines: (N, p) a further covariate for each measure, if there is one.
        isotropic: the measures are coordinates on one scale, whose axes mean nothing.
    """

    values: Array
    codes: Array
    covariates: Array
    baselines: Array | None = None
    isotropic: bool = False

    @property
    def k(self) -> int:
        return int(self.codes.max()) + 1

    @property
    def seen(self) -> Array:
        """(N, p) whether each value can be used."""
        return np.isfinite(self.values + (0 if self.baselines is None else self.baselines))

    @property
    def sizes(self) -> Array:
        """(k, p) the number of such values."""
        return np.asarray(np.eye(self.k, dtype=np.int64)[self.codes].T @ self.seen)

    @property
    def sees_patterns(self) -> bool:
        """Resamples stay within the span of the residuals, which must be well over the measures."""
        p, df = len(self.values.T), self.sizes.sum(axis=0).min() - self.k - len(self.covariates.T)
        few = 1 < p <= df / 2
        return bool(few and not self.isotropic and p * (self.k - 1) <= _MOST_CONTRASTS)

    @property
    def seconds(self) -> float:
        """What one resample takes."""
        (n, p), r = self.values.shape, max(self.k - 1, 1)
        inverting = (n + p * r) * (p * r) ** 2 * self.sees_patterns
        return resampling.seconds(values=n * p + 10 * p * r * r, products=n * p * r * r + inverting)


@dataclass(frozen=True)
class ThreeLooks:
    """The test that the means are equal on all the measures together.

    Attributes
    ----------
    p_values : dict of str to float
        Of each look alone: "pattern", "sum" and "single". The first needs twice as many rows
        as measures, and landmarks have only the second.
    resampled : Resampled
        The p-value of them together.
    """

    p_values: dict[str, float]
    resampled: Resampled = field(repr=False)


class _Looks:
    """The statistics of (p, samples, N) responses."""

    def __init__(self, responses: Responses) -> None:
        k, seen = responses.k, responses.seen.T
        self._patterns, self._isotropic = responses.sees_patterns, responses.isotropic
        self.names = (
            ["sum"] if self._isotropic else ["sum", "single", *["pattern"] * self._patterns]
        )
        designs = np.hstack([np.eye(k)[responses.codes], _scaled(responses.covariates, k)])[None]
        if not seen.all() or responses.baselines is not None:
            designs = np.repeat(designs, len(seen), axis=0)
            if responses.baselines is not None:
                designs = np.dstack([designs, _scaled(responses.baselines, k).T])
            designs = designs * seen[..., None]
        self._designs, self._weights = designs, least_squares.weights(designs)
        between = contrasts.against(0, k) if k > 1 else np.ones((1, 1))
        self._contrasts = transpose(between @ self._weights[:, :k])
        leverages = (designs * transpose(self._weights)).sum(axis=2)
        self._stretch = (seen / np.sqrt(np.maximum(1 - leverages, _FLOOR)))[:, None]
        outer = self._contrasts[..., None] * self._contrasts[..., None, :]
        self._outer = outer.reshape(*outer.shape[:2], -1)
        values = responses.values
        if k > 1:
            values = values - np.nanmean(values, axis=0)
        unit = np.nanstd(values) if self._isotropic else np.nanstd(values, axis=0)
        self.observed = (np.nan_to_num(values / unit).T * seen)[:, None]

    def residuals(self, responses: Array) -> Array:
        fitted = responses @ transpose(self._weights) @ transpose(self._designs)
        return np.asarray((responses - fitted) * self._stretch)

    def __call__(self, responses: Array) -> Array:
        """(samples, looks)."""
        differences, residuals = responses @ self._contrasts, self.residuals(responses)
        p, size, r = differences.shape
        own = (residuals**2 @ self._outer).reshape(p, size, r, r)
        if self._isotropic:
            own = own.mean(axis=0, keepdims=True)
        own = own + np.eye(r) * _FLOOR / responses.shape[-1]
        solved = (
            differences / own[..., 0]
            if r == 1
            else np.linalg.solve(own, differences[..., None])[..., 0]
        )
        singles = (differences * solved).sum(axis=2)
        looks = [singles.sum(axis=0), singles.max(axis=0)]
        if self._patterns:
            parts = residuals.transpose(1, 2, 0)[..., None] * self._contrasts.swapaxes(0, 1)
            parts = parts.reshape(size, -1, p * r)
            kept = 1 - _SHRINKAGE + _SHRINKAGE * np.kron(np.eye(p), np.ones((r, r)))
            matrix = transpose(parts) @ parts * kept + np.eye(p * r) * _FLOOR / responses.shape[-1]
            stacked = differences.swapaxes(0, 1).reshape(size, -1, 1)
            looks.append((stacked * np.linalg.solve(matrix, stacked)).sum(axis=(1, 2)))
        return np.column_stack(looks[: len(self.names)])


def _scaled(columns: Array, k: int) -> Array:
    """One group is tested where its covariates, which are differences within pairs, are zero."""
    if not columns.size:
        return columns
    columns = np.nan_to_num(columns - np.nanmean(columns, axis=0) * (k > 1))
    return np.asarray(columns / np.where(columns.any(axis=0), np.abs(columns).max(axis=0), 1))


def _contrasts_are_skewed(residuals: Array, codes: Array) -> bool:
    """From (p, N) residuals without gaps.

    A measure's skewness is taken over all the groups, since a small one hides its own.
    """
    inside = np.eye(codes.max() + 1)[codes]
    deviations = np.sqrt(residuals**2 @ inside / inside.sum(axis=0) + _FLOOR)[:, codes]
    skewness, (p, n) = ((residuals / deviations) ** 3).mean(axis=1), residuals.shape
    if chi2_tail(float(skewness @ skewness) * (n + 1) * (n + 3) / (6 * (n - 2)), p) > _SKEW_SHOWS:
        return False
    # Each group against the others, so that their order does not matter.
    k = len(inside.T)
    weights = inside / inside.sum(axis=0) @ (np.eye(k) - (k > 1) / k)
    parts = deviations[..., None] * weights
    leaning = (parts**3).sum(axis=1) / (parts**2).sum(axis=1) ** 1.5
    return bool(np.sqrt(((skewness[:, None] * leaning) ** 2).mean(axis=0)).max() > _SKEWED)


def _within_groups(residuals: Array, codes: Array, places: Array, uniform: Array) -> Array:
    """(p, samples, N) residuals drawn with replacement, by (samples, N) `uniform` numbers."""
    drawn = np.empty((len(residuals), *uniform.shape))
    for rows in members(codes, int(codes.max()) + 1):
        own = residuals[:, rows[np.argsort(places[rows])]]
        own = own - own.mean(axis=1, keepdims=True)
        drawn[..., rows] = own[:, (uniform[:, places[rows]] * len(rows)).astype(np.int64)]
    return drawn


def three_looks(responses: Responses, resamples: int, seed: int, alpha: float) -> ThreeLooks:
    """It stops early where there is plainly nothing, and goes on where the level needs it."""
    looks, rng = _Looks(responses), np.random.default_rng(seed)
    residuals, (n, p) = looks.residuals(looks.observed), responses.values.shape
    statistics, most = (
        [looks(looks.observed)],
        max(resamples, ceil(_DRAWS_WITHIN_LEVEL / alpha) - 1),
    )
    # Each row's place in the draws goes by its residuals, so the order of the file does not matter.
    shares = residuals**2 / np.maximum((residuals**2).sum(axis=2, keepdims=True), _FLOOR)
    sizes = residuals**2 if responses.isotropic else shares
    places = np.argsort(np.argsort(sizes.sum(axis=(0, 1)).round(9), kind="stable"))
    codes, whole = responses.codes, responses.seen.all() and not responses.isotropic
    skewed = bool(whole and _contrasts_are_skewed(residuals[:, 0], codes))

    def draw(size: int) -> Array:
        if skewed:
            return _within_groups(residuals[:, 0], codes, places, rng.random((size, n)))
        return np.asarray(residuals * montecarlo.signs(size, n, rng)[:, places])

    first = min(resampling.FEWEST, most)
    for more in (first, most - first):
        for size in montecarlo.batch_sizes(more, n * p * max(responses.k - 1, 1)):
            statistics.append(looks(draw(size)))
        each = _p_values(np.concatenate(statistics))
        smallest, total = each.min(axis=1), len(each) - 1
        p_value = float((smallest <= smallest[0]).mean())
        if p_value > max(_PLAINLY_NONE, 2 * alpha):
            break
    at_floor = bool(smallest[0] == 1 / len(each))
    error = sqrt(p_value * (1 - p_value) / total)
    shown = Bound(p_value) if at_floor else p_value
    scheme = methods.BOOTSTRAP_WITHIN_GROUPS if skewed else methods.WILD_BOOTSTRAP
    return ThreeLooks(
        dict(zip(looks.names, each[0].tolist(), strict=True)),
        Resampled(shown, error, total, seed, scheme, resamples, at_floor),
    )


def _p_values(statistics: Array) -> Array:
    """For each sample and look, the share of the samples whose statistic is as large."""
    ordered = np.sort(statistics, axis=0)
    below = [
        np.searchsorted(all_, own * (1 - 1e-9))
        for all_, own in zip(ordered.T, statistics.T, strict=True)
    ]
    return np.asarray((len(statistics) - np.array(below).T) / len(statistics))
