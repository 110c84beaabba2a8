"""Individuals far from their group, and what they do to the verdicts."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from compcov import progress
from compcov.errors import CompcovError
from compcov.names import listing
from compcov.notes import Note
from compcov.stats import covariates, needs, validity
from compcov.stats.covariance.common_components import common_components
from compcov.stats.covariance.equality import equality
from compcov.stats.covariance.proportionality import proportionality
from compcov.stats.description import robust
from compcov.stats.groups import Groups, centred_by_group, without_rows
from compcov.stats.linalg import Array, to_correlation, whitener
from compcov.stats.means.manova import manova
from compcov.stats.moments import members
from compcov.stats.result import PER_INDIVIDUAL, Result

# Robust distances rest on part of a group, so it needs this many times the p + 1 rows of a matrix.
_ROBUST_MULTIPLE = 3


@dataclass(frozen=True)
class Outlier:
    """Squared distances. `variable` is the one that is most out of line, given the others."""

    name: str
    index: int
    group: str
    classical: float
    robust: float
    cutoff: float
    variable: str
    value: float


@dataclass(frozen=True)
class Sensitivity:
    name: str
    p_value: float
    p_value_without: float
    changed: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Outliers(Result):
    """`classical` and `robust` (N,) are squared distances; NaN in a group that was not screened."""

    outliers: tuple[Outlier, ...]
    sensitivity: tuple[Sensitivity, ...]
    classical: Array = field(repr=False, metadata=PER_INDIVIDUAL)
    robust: Array = field(repr=False, metadata=PER_INDIVIDUAL)


_TESTS: dict[str, Callable[[Groups], float | None]] = {
    "E": lambda groups: equality(groups).p_value,
    "P": lambda groups: proportionality(groups).p_value,
    "DST": lambda groups: common_components(groups).p_value,
    "MANOVA": lambda groups: manova(groups).effects[0].wilks.p_value,
}


def outliers(groups: Groups, *, alpha: float = 0.05) -> Outliers:
    """Classical and robust Mahalanobis distances within groups.

    A row is flagged when its robust distance is beyond what any of the N rows would reach with
    probability `alpha` under normality.
    """
    given, written = groups, needs.rows(covariates.measured(groups)).values
    groups = covariates.allowed_for(groups)
    rows = needs.rows(groups)
    needs.level(alpha)
    cautions = needs.regular_pooled(groups)
    n, p = rows.values.shape
    fewest_rows = _ROBUST_MULTIPLE * (p + 1)
    positions = members(rows.codes, groups.k)
    centred = centred_by_group(groups)
    classical = np.full(n, np.nan)
    resistant = np.full(n, np.nan)
    flagged = []
    skipped = []
    for batch in progress.batches("Looking for outliers", groups.k, 1):
        g = batch.start
        group_rows = positions[g]
        if len(group_rows) <= p + 1 or not _regular(groups.covariances[g]):
            skipped.append(groups.names[g])
            continue
        basis = whitener(groups.covariances[g])
        white = centred[g] @ basis
        classical[group_rows] = (white**2).sum(axis=1)

        found = robust.robust_distances(white) if len(group_rows) >= fewest_rows else None
        if found is None:
            skipped.append(groups.names[g])
            continue
        distances, rows_kept = found
        resistant[group_rows] = distances
        cutoff = robust.prediction_bound(rows_kept, p, alpha / n)
        far = np.flatnonzero(distances > cutoff)
        for row, column in zip(group_rows[far], _most_out_of_line(white[far], basis), strict=True):
            flagged.append(
                Outlier(
                    name=str(rows.names[row]),
                    index=int(row),
                    group=groups.names[g],
                    classical=float(classical[row]),
                    robust=float(resistant[row]),
                    cutoff=cutoff,
                    variable=groups.variables[column],
                    value=float(written[row, column]),
                )
            )
    if skipped:
        fact = (
            f"Not screened: {listing(skipped)}. Robust distances need {fewest_rows} rows in a "
            "group, and variables that vary among most of them."
        )
        cautions.append(Note("fit", fact))
    return Outliers(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        outliers=tuple(sorted(flagged, key=lambda outlier: -outlier.robust)),
        sensitivity=_sensitivity(given, [outlier.index for outlier in flagged], alpha),
        classical=classical,
        robust=resistant,
    )


def _regular(matrix: Array) -> bool:
    if not np.diag(matrix).all():
        return False
    return bool(np.linalg.eigvalsh(to_correlation(matrix))[0] > validity.SINGULAR)


def _most_out_of_line(white: Array, basis: Array) -> Array:
    """For each row whitened by `basis`, the variable furthest from what the others predict."""
    residuals = np.abs(white @ basis.T) / np.linalg.norm(basis, axis=1)
    return np.asarray(residuals.argmax(axis=1))


def _sensitivity(groups: Groups, dropped: list[int], alpha: float) -> tuple[Sensitivity, ...]:
    if not dropped:
        return ()
    rest = without_rows(groups, np.array(dropped))
    found = []
    for name, test in _TESTS.items():
        try:
            before = test(groups)
            after = test(rest)
        except CompcovError:  # a test that these groups do not allow is left out
            continue
        if before is not None and after is not None:
            changed = (before <= alpha) != (after <= alpha)
            found.append(Sensitivity(name, before, after, changed))
    return tuple(found)
