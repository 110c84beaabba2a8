"""Checks on arrays and matrices, with messages that name the variable or group at fault."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from compcov import ways
from compcov.errors import CompcovError, DegenerateError
from compcov.names import count, listing
from compcov.notes import Note, Remedy, Way
from compcov.stats.linalg import Array, to_correlation

# Eigenvalues of a correlation matrix, relative to the largest, so that units never matter.
SINGULAR = 1e-12
NEARLY_SINGULAR = 1e-7

# A typed or published matrix is rounded, so it may break the rules by this much, as correlations.
_MOST_ASYMMETRY = 1e-6
_LARGEST_CORRELATION = 1.001
_LOWEST_EIGENVALUE = -1e-3

# A variable whose weight in a combination is below this share of the largest goes unnamed.
_NEGLIGIBLE_WEIGHT = 1e-4

_READER = Way("", "", "compcov.read")  # only Python can hand over arrays that were not read


def finite(values: ArrayLike, what: str) -> Array:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise CompcovError(f"The {what} must be a regular array of numbers.") from error
    if not np.isfinite(array).all():
        first_fault = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0]
        place = ", ".join(str(index) for index in first_fault)
        raise CompcovError(
            f"The {what} hold a missing or infinite number at index [{place}].",
            Remedy("Remove it, or use the reader, which drops incomplete rows", _READER),
        )
    return array


def labels(values: ArrayLike, n: int) -> Array:
    array = np.asarray(values)
    if array.shape != (n,):
        raise CompcovError(f"There are {n} rows but {array.size} labels. Give one for each row.")
    holds_floats = array.dtype.kind == "f"
    holds_objects = array.dtype.kind == "O"
    if (holds_floats or holds_objects) and any(_is_missing(label) for label in array):
        raise CompcovError(
            "Some labels are missing.", Remedy("Remove those rows, or use the reader", _READER)
        )
    return array.astype(str) if holds_objects else array


def _is_missing(label: object) -> bool:
    return label is None or str(label) in ("nan", "<NA>")


def names(given: Sequence[str] | None, size: int, prefix: str) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{prefix}{i + 1}" for i in range(size))
    words = tuple(map(str, given))
    if len(words) != size:
        raise CompcovError(
            f"{count(len(words), 'name')} for {size}: {listing(words)}. Give {size}."
        )
    twice = [word for word, times in Counter(words).items() if times > 1]
    if twice:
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
    asymmetric = np.argwhere(np.abs(matrix - matrix.T) > _MOST_ASYMMETRY * bound)
    if len(asymmetric):
        i, j = asymmetric[0]
        raise CompcovError(
            f"The matrix of group '{group}' is not symmetric: row '{variables[i]}', column "
            f"'{variables[j]}' is {matrix[i, j]:.10g}, but row '{variables[j]}', column "
            f"'{variables[i]}' is {matrix[j, i]:.10g}. Correct one of them."
        )
    too_large = np.argwhere(np.abs(matrix) > _LARGEST_CORRELATION * bound)
    if len(too_large):
        i, j = too_large[0]
        raise CompcovError(
            f"In group '{group}', the entry for '{variables[i]}' and '{variables[j]}' "
            f"({matrix[i, j]:g}) implies a correlation beyond 1, so the matrix is not positive "
            "definite. Correct it, or one of the two variances."
        )
    varies = variances > 0
    correlations = to_correlation(matrix[varies][:, varies])
    if varies.any() and np.linalg.eigvalsh(correlations)[0] < _LOWEST_EIGENVALUE:
        raise CompcovError(
            f"The matrix of group '{group}' is not positive definite: no data can have these "
            "covariances together. Look for a mistyped entry or a wrong sign."
        )
    return np.asarray(matrix / 2 + matrix.T / 2)


def enough_rows(group: str, size: int, needed: int, purpose: str) -> None:
    if size < needed:
        raise DegenerateError(
            f"Group '{group}' has {count(size, 'row')}, but {purpose} needs at least {needed}. "
            "Leave the group out, or add rows.",
            group=group,
        )


def varying(matrix: Array, variables: Sequence[str], group: str | None) -> None:
    variances(np.diag(matrix), variables, group)


def variances(values: Array, variables: Sequence[str], group: str | None) -> None:
    constant = np.flatnonzero(values <= 0)
    if len(constant):
        variable = variables[constant[0]]
        culprit = "that variable, or that group" if group else "that variable"
        raise DegenerateError(
            f"'{variable}' is constant {_within(group)}. Leave out {culprit}.",
            variable=variable,
            group=group,
        )


def regular(matrix: Array, variables: Sequence[str], group: str | None) -> list[Note]:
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
    dependent, sources = _first_dependence(correlations, floor)
    last = variables[dependent]
    others = listing(f"'{variables[j]}'" for j in sources)
    if singular:
        raise DegenerateError(
            f"'{last}' is a sum or other linear combination of {others} {_within(group)}, "
            "so the matrix is singular.",
            *([] if group else [ways.TRUE_RANK]),
            *(ways.without_matrices(None) if group else []),
            Remedy("Or leave out one of these variables", ways.VARIABLES),
            variable=last,
            components=None if group else "rank",
        )
    fact = f"'{last}' is almost a combination of {others} {_within(group)}: leave one out."
    return [Note("fit", fact, column=last)]


def _first_dependence(correlations: Array, floor: float) -> tuple[int, list[int]]:
    """The first variable that depends on those before it, and on which. Found by bisection."""
    low, high = 1, len(correlations)
    while high - low > 1:
        middle = (low + high) // 2
        if np.linalg.eigvalsh(correlations[:middle, :middle])[0] <= floor:
            high = middle
        else:
            low = middle
    _, vectors = np.linalg.eigh(correlations[:high, :high])
    weights = np.abs(vectors[:, 0])
    dependent = high - 1
    sources = [j for j in range(dependent) if weights[j] > _NEGLIGIBLE_WEIGHT * weights.max()]
    return dependent, sources


def _within(group: str | None) -> str:
    return "within the groups" if group is None else f"in group '{group}'"
