"""The individuals behind Groups, and how their measurements are arranged."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from compcov.stats.linalg import Array

UNTOLD = ""  # the key in `elapsed` of the interval that the design's `untold_time` seems to give


@dataclass(frozen=True, eq=False)
class Rows:
    """The individuals.

    Attributes
    ----------
    values : ndarray, shape (N, p)
        Each one's values of the variables.
    codes : ndarray, shape (N,)
        Its group, from 0.
    names : ndarray, shape (N,)
        Its name, or its number from 1.
    positions : ndarray, shape (N,)
        Its row, from 0, in the table as it was read.
    lines : ndarray, shape (N,)
        Its line in the user's file.
    cell_lines : mapping of str to ndarray
        The (N,) lines of those variables whose cells stand on other lines.
    covariates : ndarray, shape (N, c), or None
        The columns that `values` have been adjusted for, if any.
    background : mapping of str to ndarray
        The (N,) covariates, and columns that were left out but may describe the individuals:
        numbers with NaN, or labels with "".
    subjects : ndarray, shape (N,), or None
        In a paired study, whose it is, from 0. A subject is one individual in each of its groups.
    subject_column : str or None
        The column that names the subjects, if one does.
    elapsed : mapping of str to ndarray
        For each occasion, if the study has times, the (N,) years since the first; NaN if unknown.
    """

    values: Array
    codes: Array
    names: Array
    positions: Array
    lines: Array
    cell_lines: Mapping[str, Array] = field(default_factory=dict)
    covariates: Array | None = None
    background: Mapping[str, Array] = field(default_factory=dict)
    subjects: Array | None = None
    subject_column: str | None = None
    elapsed: Mapping[str, Array] = field(default_factory=dict)

    def take(self, kept: Array) -> Rows:
        return Rows(
            values=self.values[kept],
            codes=self.codes[kept],
            names=self.names[kept],
            positions=self.positions[kept],
            lines=self.lines[kept],
            cell_lines={name: lines[kept] for name, lines in self.cell_lines.items()},
            covariates=None if self.covariates is None else self.covariates[kept],
            background={name: column[kept] for name, column in self.background.items()},
            subjects=None if self.subjects is None else self.subjects[kept],
            subject_column=self.subject_column,
            elapsed={name: years[kept] for name, years in self.elapsed.items()},
        )


def in_groups(rows: Rows, places: Sequence[int], k: int) -> Rows:
    """The rows of some of k groups, which are numbered anew in the order of `places`."""
    recoded = np.full(k, -1)
    recoded[list(places)] = np.arange(len(places))
    codes = recoded[rows.codes]
    return replace(rows, codes=codes).take(codes >= 0)


@dataclass(frozen=True)
class Occasions:
    """The measurements are each of `measures` in turn, on each of the occasions `names`.

    Attributes
    ----------
    names : tuple of str
        The occasions.
    measures : tuple of str
        What was measured on each.
    column : str or None
        The column that held the occasions, in a long file.
    """

    names: tuple[str, ...]
    measures: tuple[str, ...]
    column: str | None = field(default=None, compare=False)


@dataclass(frozen=True, eq=False)
class Shapes:
    """Landmarks that were superimposed.

    Attributes
    ----------
    landmarks : tuple of str
        Their names.
    mean : ndarray, shape (landmarks, dimensions)
        The mean shape, of size 1.
    wireframe : tuple of (int, int)
        Pairs of landmarks to join, from 0.
    repeats : (float, int) or None
        Where specimens were digitised again, the sum of squares among their repeats, and its
        degrees of freedom.
    reflect : bool
        Whether mirrored specimens are turned over.
    """

    landmarks: tuple[str, ...]
    mean: Array
    wireframe: tuple[tuple[int, int], ...] = ()
    repeats: tuple[float, int] | None = None
    reflect: bool = False


def index_names(frame: object) -> Array | None:
    """The names in a pandas index, unless it is the 0, 1, 2, ... that pandas makes up."""
    index = getattr(frame, "index", None)
    if index is None or not hasattr(index, "nlevels"):
        return None
    if index.nlevels > 1:
        return np.array([":".join(map(str, key)) for key in index], dtype=object)
    if index.dtype.kind not in "iu":
        return np.array(list(map(str, index)), dtype=object)
    numbers = np.array(index)
    return None if index.name is None and (numbers == np.arange(len(numbers))).all() else numbers


@dataclass(frozen=True)
class Levels:
    """The labels of a category or a score, whose values are their places from 0.

    Attributes
    ----------
    labels : tuple of str
        In their order, if they have one, and else alphabetical.
    ordered : bool
        Whether they have one, as CS1, CS2 or I, II, III do.
    """

    labels: tuple[str, ...]
    ordered: bool
