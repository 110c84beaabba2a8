"""The values of individuals to classify, in the order of the groups' variables."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from compcov.errors import CompcovError
from compcov.names import find, listing, matches
from compcov.stats import validity
from compcov.stats.linalg import Array

_SAME_VARIABLES = "The new individuals need the same variables as the groups."


def values_of(new: Any, variables: Sequence[str]) -> Array:
    """(n, p) values. A frame's or a dict's columns are matched by name, an array's by position."""
    if hasattr(new, "to_dict") and hasattr(new, "iloc") and new.ndim == 1:  # a row of a frame
        new = new.to_dict()
    labels = list(new if isinstance(new, Mapping) else getattr(new, "columns", ()))
    names = [str(label) for label in labels]
    if not _by_position(names, variables):
        new = _side_by_side([new[labels[j]] for j in _find_columns(names, variables)])
    elif isinstance(new, Mapping) and labels:
        new = _side_by_side(list(new.values()))
    values = np.atleast_2d(validity.finite(new, "new individuals"))
    if values.shape[1:] != (len(variables),):
        raise CompcovError(f"Each new individual needs {listing(variables)}.")
    return values


def _by_position(names: list[str], variables: Sequence[str]) -> bool:
    """Whether the columns, or else the variables, have no names to match."""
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
    try:
        positions = [find(variable, names, "column") for variable in variables]
    except CompcovError as error:
        raise CompcovError(error.note.prefixed(_SAME_VARIABLES)) from error
    # Names are matched loosely, so that `D` and `d` could both find a column `d`.
    for position in positions:
        if positions.count(position) > 1:
            raise CompcovError(
                f"{_SAME_VARIABLES} The column '{names[position]}' cannot stand for two of "
                f"{listing(variables)}."
            )
    return positions


def _side_by_side(columns: list[Any]) -> Array:
    try:
        return np.column_stack(columns)
    except ValueError as error:
        raise CompcovError("The new individuals' columns must all have the same length.") from error
