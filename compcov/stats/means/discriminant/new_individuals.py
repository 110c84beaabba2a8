"""The values of individuals to classify, in the order of the groups' variables."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from compcov.errors import CompcovError
from compcov.messages import discriminant as messages
from compcov.names import find, matches
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.means.discriminant.rules import View
from compcov.stats.moments import members

# The share of a direction that the observed variables must hold. Below it, what the components
# leave out would be magnified more than threefold.
_LEAST_SEEN = 0.1
_ROUNDING = 1e-10


def own_variables(groups: Groups) -> tuple[str, ...]:
    """The measurements that a new individual comes with: the user's, not their components."""
    reduction = groups.scale.reduction
    if reduction is None:
        return groups.measurements
    if groups.occasions is None:
        return reduction.variables
    return tuple(groups.scale.standards) or _on_occasions(reduction.variables, groups)


def _on_occasions(names: Sequence[str], groups: Groups) -> tuple[str, ...]:
    if groups.occasions is None:
        return tuple(names)
    return tuple(f"{name}_{time}" for name in names for time in groups.occasions.names)


def by_pattern(values: Array, groups: Groups) -> Iterator[tuple[Array, Array, View]]:
    """For each pattern of gaps: its rows, what is known of them, and that view of the groups."""
    observed = ~np.isnan(values)
    _, firsts, codes = np.unique(
        np.packbits(observed, axis=1), axis=0, return_index=True, return_inverse=True
    )
    for first, rows in zip(firsts, members(codes.ravel(), len(firsts)), strict=True):
        columns = np.flatnonzero(observed[first])
        known = values[rows][:, columns]
        if groups.scale.reduction is None:
            yield rows, known, View(columns)
        else:
            yield rows, *_projected(known, columns, groups)


def _projected(known: Array, columns: Array, groups: Groups) -> tuple[Array, View]:
    """Least-squares scores, in the directions of the components that the `columns` determine."""
    reduction = groups.scale.reduction
    assert reduction is not None
    times = len(groups.occasions.names) if groups.occasions else 1
    scores = _on_occasions([f"PC{j + 1}" for j in range(len(reduction.axes))], groups)
    kept = np.array([find(name, scores, messages.COMPONENT) for name in groups.variables])
    weights = np.kron(reduction.axes.T, np.eye(times))[np.ix_(columns, kept)]
    centred = known - np.repeat(reduction.centre, times)[columns]
    left, lengths, directions = np.linalg.svd(weights, full_matrices=False)
    if lengths[0] ** 2 < _ROUNDING:
        raise messages.no_part_in_components()
    exact = reduction.share > 1 - _ROUNDING and len(kept) == len(scores)
    seen = lengths**2 > (_ROUNDING if exact else _LEAST_SEEN * lengths[0] ** 2)
    coordinates = centred @ left[:, seen] / lengths[seen]
    if seen.sum() == groups.p:
        return coordinates @ directions, View()
    return coordinates, View(combinations=directions[seen].T)


def values_of(new: Any, variables: Sequence[str]) -> Array:
    """The (n, p) values of `new` individuals on the `variables`, with NaN in the gaps.

    A frame's or a dict's columns are matched by name, an array's by position.
    """
    if hasattr(new, "to_dict") and hasattr(new, "iloc") and new.ndim == 1:  # a row of a frame
        new = new.to_dict()
    labels = list(new if isinstance(new, Mapping) else getattr(new, "columns", ()))
    names = [str(label) for label in labels]
    if not _by_position(names, variables):
        new = _side_by_side([new[labels[j]] for j in _find_columns(names, variables)])
    elif isinstance(new, Mapping) and labels:
        new = _side_by_side(list(new.values()))
    values = np.atleast_2d(_numbers(new))
    if values.shape[1:] != (len(variables),):
        raise messages.wrong_variables(variables)
    if not len(values):
        raise messages.no_new_individuals()
    if np.isinf(values).any():
        row, j = np.argwhere(np.isinf(values))[0]
        raise messages.infinite_value(row + 1, variables[j])
    if (empty := np.isnan(values).all(axis=1)).any():
        raise messages.no_value(int(empty.argmax()) + 1)
    return values


def _numbers(given: Any) -> Array:
    try:
        if hasattr(given, "iloc"):  # pandas has a missing value of its own
            given = given.to_numpy(dtype=np.float64, na_value=np.nan)
        return np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise messages.not_an_array() from error


def _by_position(names: list[str], variables: Sequence[str]) -> bool:
    """Whether to match columns by position, as they or the variables have no real names."""
    positions = range(len(names))
    automatic = (
        [str(j) for j in positions],  # pandas
        [f"column_{j}" for j in positions],  # polars, from an array
        [f"column_{j + 1}" for j in positions],  # polars, from a file without a header
    )
    if not names or names in automatic:
        return True
    default_variables = all(re.fullmatch(r"V[0-9]+", variable) for variable in variables)
    return default_variables and not any(matches(variable, names) for variable in variables)


def _find_columns(names: list[str], variables: Sequence[str]) -> list[int]:
    repeats = Counter(names)
    exact = {name: j for j, name in enumerate(names) if repeats[name] == 1}
    try:
        positions = [
            exact[name] if name in exact else find(name, names, messages.COLUMN)
            for name in variables
        ]
    except CompcovError as error:
        raise messages.column_not_found(error.note) from error
    # Names are matched loosely, so that `D` and `d` could both find a column `d`.
    for position, uses in Counter(positions).items():
        if uses > 1:
            raise messages.column_matched_twice(names[position], variables)
    return positions


def _side_by_side(columns: list[Any]) -> Array:
    numbers = [_numbers(column) for column in columns]
    try:
        return np.column_stack(numbers)
    except ValueError as error:
        raise messages.columns_of_different_lengths() from error
