"""Checks on arrays and matrices, with messages that name the variable or group at fault."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from compcov.errors import CompcovError, DegenerateError
from compcov.names import count, listing
from compcov.stats.linalg import Array, to_correlation

# Eigenvalues of a correlation matrix, relative to the largest, so that units never matter.
SINGULAR = 1e-12
NEARLY_SINGULAR = 1e-7


def finite(values: ArrayLike, what: str) -> Array:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise CompcovError(f"The {what} must be a regular array of numbers.") from error
    if not np.isfinite(array).all():
        place = ", ".join(str(i) for i in np.argwhere(~np.isfinite(np.atleast_1d(array)))[0])
        raise CompcovError(
            f"The {what} hold a missing or infinite number at index [{place}]. "
            "Remove it, or use compcov.read, which drops incomplete rows."
        )
    return array


def labels(values: ArrayLike, n: int) -> Array:
    array = np.asarray(values)
    if array.shape != (n,):
        raise CompcovError(f"There are {n} rows but {array.size} labels. Give one for each row.")
    if array.dtype.kind in "fO" and any(x is None or str(x) in ("nan", "<NA>") for x in array):
        raise CompcovError("Some labels are missing. Remove those rows, or use compcov.read.")
    return array.astype(str) if array.dtype.kind == "O" else array


def names(given: Sequence[str] | None, size: int, prefix: str) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{prefix}{i + 1}" for i in range(size))
    words = tuple(map(str, given))
    if len(words) != size:
        raise CompcovError(
            f"{count(len(words), 'name')} for {size}: {listing(words)}. Give {size}."
        )
    if twice := [word for word, times in Counter(words).items() if times > 1]:
        raise CompcovError(f"The name '{twice[0]}' is used twice. Give each its own name.")
    return words


def symmetric(matrix: Array, variables: Sequence[str], group: str) -> Array:
    """The matrix, once seen to be a covariance matrix up to the rounding of its entries."""
    variances = np.diag(matrix)
    if (variances < 0).any():
        raise CompcovError(
            f"In group '{group}', the variance of '{variables[int(variances.argmin())]}' is "
            f"negative ({variances.min():g}). Correct that entry."
        )
    bound = np.outer(np.sqrt(variances), np.sqrt(variances))
    for i, j in np.argwhere(np.abs(matrix - matrix.T) > 1e-6 * bound)[:1]:
        raise CompcovError(
            f"The matrix of group '{group}' is not symmetric: row '{variables[i]}', column "
            f"'{variables[j]}' is {matrix[i, j]:.10g}, but row '{variables[j]}', column "
            f"'{variables[i]}' is {matrix[j, i]:.10g}. Correct one of them."
        )
    for i, j in np.argwhere(np.abs(matrix) > 1.001 * bound)[:1]:
        raise CompcovError(
            f"In group '{group}', the entry for '{variables[i]}' and '{variables[j]}' "
            f"({matrix[i, j]:g}) implies a correlation beyond 1, so the matrix is not positive "
            "definite. Correct it, or one of the two variances."
        )
    varies = variances > 0
    if varies.any() and np.linalg.eigvalsh(to_correlation(matrix[varies][:, varies]))[0] < -1e-3:
        raise CompcovError(
            f"The matrix of group '{group}' is not positive definite: no data can have these "
            "covariances together. Look for a mistyped entry or a wrong sign."
        )
    return np.asarray(matrix / 2 + matrix.T / 2)


def enough_rows(group: str, size: int, needed: int, purpose: str) -> None:
    if size < needed:
        raise DegenerateError(
            f"Group '{group}' has {count(size, 'row')}, but {purpose} needs at least {needed}. "
            "Leave the group out, add rows, or choose fewer variables.",
            group=group,
        )


def varying(matrix: Array, variables: Sequence[str], group: str | None) -> None:
    for j in np.flatnonzero(np.diag(matrix) <= 0)[:1]:
        raise DegenerateError(
            f"'{variables[j]}' is constant {_within(group)}. Leave out that variable"
            f"{', or that group' if group else ''}.",
            variable=variables[j],
            group=group,
        )


def regular(matrix: Array, variables: Sequence[str], group: str | None) -> list[str]:
    """Refuse a singular matrix, and return a caution for a nearly singular one.

    `group` is None for a pooled or an error matrix.
    """
    varying(matrix, variables, group)
    correlations = to_correlation(matrix)
    with suppress(np.linalg.LinAlgError):  # the usual case, settled without eigenvalues
        np.linalg.cholesky(correlations - NEARLY_SINGULAR * len(matrix) * np.eye(len(matrix)))
        return []
    values = np.linalg.eigvalsh(correlations)
    if values[0] > NEARLY_SINGULAR * values[-1]:
        return []
    singular = values[0] <= SINGULAR * values[-1]
    floor = (SINGULAR if singular else NEARLY_SINGULAR) * values[-1]
    # The first variable that depends on those before it, found by bisection.
    low, high = 1, len(variables)
    while high - low > 1:
        middle = (low + high) // 2
        if np.linalg.eigvalsh(correlations[:middle, :middle])[0] <= floor:
            high = middle
        else:
            low = middle
    weights = np.abs(np.linalg.eigh(correlations[:high, :high])[1][:, 0])
    last = variables[high - 1]
    others = listing(
        f"'{variables[j]}'" for j in range(high - 1) if weights[j] > 1e-4 * weights.max()
    )
    if not singular:
        return [f"'{last}' is almost a combination of {others} {_within(group)}: leave one out."]
    raise DegenerateError(
        f"'{last}' is a sum or other linear combination of {others} {_within(group)}, "
        "so the matrix is singular. Leave out one of these variables.",
        variable=last,
    )


def _within(group: str | None) -> str:
    return "within the groups" if group is None else f"in group '{group}'"
