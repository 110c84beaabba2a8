"""Individuals far from their group, and what they do to the verdicts."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from compcov import progress
from compcov.errors import CompcovError
from compcov.names import listing
from compcov.stats import needs, validity
from compcov.stats.covariance.common_components import common_components
from compcov.stats.covariance.equality import equality
from compcov.stats.covariance.proportionality import proportionality
from compcov.stats.description import robust
from compcov.stats.groups import Groups, centred_by_group, without_rows
from compcov.stats.linalg import Array, to_correlation, whitener
from compcov.stats.means.manova import manova
from compcov.stats.moments import members
from compcov.stats.result import PER_INDIVIDUAL, Result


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
    rows, p = needs.rows(groups), groups.p
    needs.level(alpha)
    cautions = needs.regular_pooled(groups)
    n, places, centred = len(rows.values), members(rows.codes, groups.k), centred_by_group(groups)
    classical, resistant = np.full(n, np.nan), np.full(n, np.nan)
    flagged, skipped = [], []
    for part in progress.batches("Looking for outliers", groups.k, 1):
        g, found = part.start, None
        matrix, at = groups.covariances[g], places[g]
        if len(at) > p + 1 and np.diag(matrix).all() and _regular(matrix):
            basis = whitener(matrix)
            white = centred[g] @ basis
            classical[at] = (white**2).sum(axis=1)
            found = robust.robust_distances(white) if len(at) >= 3 * p + 3 else None
        if found is None:
            skipped.append(groups.names[g])
            continue
        resistant[at], cutoff = found[0], robust.prediction_bound(found[1], p, alpha / n)
        far = np.flatnonzero(found[0] > cutoff)
        strain = np.abs(white[far] @ basis.T) / np.linalg.norm(basis, axis=1)
        flagged += [
            Outlier(
                name=str(rows.names[i]),
                index=int(i),
                group=groups.names[g],
                classical=float(classical[i]),
                robust=float(resistant[i]),
                cutoff=cutoff,
                variable=groups.variables[j],
                value=float(rows.values[i, j]),
            )
            for i, j in zip(at[far], strain.argmax(axis=1), strict=True)
        ]
    if skipped:
        cautions.append(
            f"Not screened: {listing(skipped)}. Robust distances need {3 * p + 3} rows in a "
            "group, and variables that vary among most of them."
        )
    return Outliers(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        outliers=tuple(sorted(flagged, key=lambda outlier: -outlier.robust)),
        sensitivity=_sensitivity(groups, [outlier.index for outlier in flagged], alpha),
        classical=classical,
        robust=resistant,
    )


def _regular(matrix: Array) -> bool:
    return bool(np.linalg.eigvalsh(to_correlation(matrix))[0] > validity.SINGULAR)


def _sensitivity(groups: Groups, dropped: list[int], alpha: float) -> tuple[Sensitivity, ...]:
    if not dropped:
        return ()
    rest, found = without_rows(groups, np.array(dropped)), []
    for name, test in _TESTS.items():
        with suppress(CompcovError):  # a test that these groups do not allow is left out
            before, after = test(groups), test(rest)
            if before is not None and after is not None:
                found.append(
                    Sensitivity(name, before, after, (before <= alpha) != (after <= alpha))
                )
    return tuple(found)
