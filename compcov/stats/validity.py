"""Checks on arrays and matrices, whose refusals name the variable or group at fault."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from compcov.messages import validity as messages
from compcov.notes import Note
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


def finite(values: ArrayLike, what: str) -> Array:
    """`values` as an array of finite floats. `what` names them in a refusal."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise messages.not_an_array(what) from error
    if not np.isfinite(array).all():
        first_fault = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0]
        raise messages.not_finite(what, first_fault)
    return array


def labels(values: ArrayLike, n: int) -> Array:
    """The group labels of n rows as an array, with none missing."""
    array = np.asarray(values)
    if array.shape != (n,):
        raise messages.wrong_number_of_labels(n, array.size)
    holds_floats = array.dtype.kind == "f"
    holds_objects = array.dtype.kind == "O"
    if (holds_floats or holds_objects) and any(_is_missing(label) for label in array):
        raise messages.missing_labels()
    return array.astype(str) if holds_objects else array


def _is_missing(label: object) -> bool:
    return label is None or str(label) in ("nan", "<NA>")


def names(given: Sequence[str] | None, size: int, prefix: str) -> tuple[str, ...]:
    """`size` distinct names: those `given`, or else `prefix` with a number from 1."""
    if given is None:
        return tuple(f"{prefix}{i + 1}" for i in range(size))
    words = tuple(map(str, given))
    if len(words) != size:
        raise messages.wrong_number_of_names(words, size)
    twice = [word for word, times in Counter(words).items() if times > 1]
    if twice:
        raise messages.repeated_name(twice[0])
    return words


def symmetric(matrix: Array, variables: Sequence[str], group: str) -> Array:
    """`matrix` made exactly symmetric. Refuses one that, rounding apart, no data could give."""
    variances = np.diag(matrix)
    if (variances < 0).any():
        raise messages.negative_variance(group, variables[int(variances.argmin())], variances.min())
    bound = np.outer(np.sqrt(variances), np.sqrt(variances))
    asymmetric = np.argwhere(np.abs(matrix - matrix.T) > _MOST_ASYMMETRY * bound)
    if len(asymmetric):
        i, j = asymmetric[0]
        raise messages.not_symmetric(group, variables[i], variables[j], matrix[i, j], matrix[j, i])
    too_large = np.argwhere(np.abs(matrix) > _LARGEST_CORRELATION * bound)
    if len(too_large):
        i, j = too_large[0]
        raise messages.correlation_beyond_one(group, variables[i], variables[j], matrix[i, j])
    varies = variances > 0
    correlations = to_correlation(matrix[varies][:, varies])
    if varies.any() and np.linalg.eigvalsh(correlations)[0] < _LOWEST_EIGENVALUE:
        raise messages.not_positive_definite(group)
    return np.asarray(matrix / 2 + matrix.T / 2)


def enough_rows(group: str, size: int, needed: int, purpose: str) -> None:
    """Refuse a group with under `needed` rows. `purpose` names what needs them."""
    if size < needed:
        raise messages.group_too_small(group, size, needed, purpose)


def varying(matrix: Array, variables: Sequence[str], group: str | None) -> None:
    """Refuse a covariance matrix in which some variable is constant."""
    variances(np.diag(matrix), variables, group)


def variances(values: Array, variables: Sequence[str], group: str | None) -> None:
    """Refuse a variance of zero among `values`. `group` is None for pooled variances."""
    constant = np.flatnonzero(values <= 0)
    if len(constant):
        raise messages.constant_variable(variables[constant[0]], group)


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
    others = [variables[j] for j in sources]
    if singular:
        raise messages.singular(variables[dependent], others, group)
    return [messages.nearly_singular(variables[dependent], others, group)]


def _first_dependence(correlations: Array, floor: float) -> tuple[int, list[int]]:
    """The first variable that is a linear combination of earlier ones, and those, by bisection."""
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
