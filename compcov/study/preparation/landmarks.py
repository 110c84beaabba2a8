"""Finding the coordinates among a table's columns, and adding each specimen's size."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compcov import limits, ways
from compcov.data.dataset import Column, Dataset, Layout
from compcov.errors import CompcovError
from compcov.names import count, find, listing
from compcov.notes import Note, Remedy
from compcov.stats.shape.procrustes import centroid_sizes
from compcov.study.preparation.operation import account
from compcov.study.steps import Landmarks

SIZES = ("centroid_size", "log_size")

_COORDINATES = (
    re.compile(r"(?P<axis>[xyz])[ _.-]?(?P<name>[0-9]+)", re.IGNORECASE),
    re.compile(r"(?P<name>.*[0-9]|.+(?=[ _.-]))[ _.-]?(?P<axis>[xyz])", re.IGNORECASE),
    re.compile(r"(?P<axis>[xyz])[ _.-](?P<name>.+)", re.IGNORECASE),
)
_FEWEST = 3
_CHOOSE = Remedy("Choose the coordinates alone, one landmark after another", ways.VARIABLES)


def coordinates(table: Dataset) -> dict[str, dict[str, str]]:
    """For each landmark, its column on each axis: as the user chose them, or by their names."""
    layout = table.landmarks
    if layout and layout.chosen:
        return _paired(layout.chosen, layout.dimensions)
    return _by_name(table.names)


def _by_name(names: Sequence[str]) -> dict[str, dict[str, str]]:
    """The columns that are named as x1, Nasion_x or x_Nasion."""
    best: dict[str, dict[str, str]] = {}
    for pattern in _COORDINATES:
        columns_by_landmark: dict[str, dict[str, str]] = {}
        for name in names:
            if parts := pattern.fullmatch(name):
                columns_by_landmark.setdefault(parts["name"], {})[parts["axis"].lower()] = name
        best = max(
            best, columns_by_landmark, key=lambda landmarks: sum(map(len, landmarks.values()))
        )
    return best


def _named_axes(names: Sequence[str]) -> dict[str, str]:
    """Each column's axis, if its name says. X1, X2, X3... with no y are only numbered."""
    axes = {name: axis for columns in _by_name(names).values() for axis, name in columns.items()}
    return axes if len(set(axes.values())) > 1 else {}


def _are_named(columns: Sequence[str], dimensions: int) -> bool:
    """Whether their names alone make whole landmarks of all these columns."""
    named = _by_name(columns).values()
    whole = all(set(axes) == set("xyz"[:dimensions]) for axes in named)
    return whole and len(named) * dimensions == len(columns)


def _paired(columns: Sequence[str], dimensions: int) -> dict[str, dict[str, str]]:
    """Landmarks from chosen columns: by their names if those tell, and otherwise in order."""
    if _are_named(columns, dimensions):
        return _by_name(columns)
    axes = "xyz"[:dimensions]
    if len(columns) % dimensions:
        raise CompcovError(
            f"Each landmark takes {dimensions} columns, but there are {len(columns)}: "
            f"{columns[0]} to {columns[-1]}.",
            _CHOOSE,
        )
    named = _named_axes(columns)
    for j, name in enumerate(columns):
        if named.get(name, axis := axes[j % dimensions]) != axis:
            raise CompcovError(
                f"Taken in order, column '{name}' would be the {axis} of a landmark.", _CHOOSE
            )
    return {
        str(j // dimensions + 1): dict(zip(axes, columns[j : j + dimensions], strict=True))
        for j in range(0, len(columns), dimensions)
    }


def chosen_columns(
    table: Dataset, dimensions: int, variables: Sequence[str], usual: Sequence[str]
) -> tuple[str, ...]:
    """The columns of a `Landmarks` step. Empty where the table's own names tell them.

    `variables` are those that the user chose, if any, and `usual` the default ones.
    """
    if table.landmarks:
        return table.landmarks.chosen
    named = _named_axes(table.names)
    if not variables:
        return () if named else tuple(usual)
    # Beside named coordinates, other variables may be analysed in their place.
    apart = named.keys().isdisjoint(variables) and _are_named(list(named), dimensions)
    return () if named and (apart or named.keys() == set(variables)) else tuple(variables)


def pairing(layout: Layout) -> list[Note]:
    """How the columns were made into landmarks, where their names did not say."""
    if not layout.chosen or _are_named(layout.chosen, layout.dimensions):
        return []
    each = [
        f"{name} is ({', '.join(columns.values())})"
        for name, columns in _paired(layout.chosen, layout.dimensions).items()
    ]
    shown = each if len(each) <= _FEWEST else [*each[:2], f"and so on until {each[-1]}"]
    axes = ", ".join("xyz"[: layout.dimensions])
    return [account(f"The columns are taken in order, as ({axes}): landmark {', '.join(shown)}.")]


def present_step(table: Dataset) -> Landmarks:
    """The step that gives a table the landmarks that it has."""
    layout = table.landmarks
    assert layout is not None
    without = tuple(name for name in coordinates(table) if name not in layout.names)
    return Landmarks(layout.dimensions, without, layout.reflect, layout.chosen)


def likely_dimensions(table: Dataset) -> int | None:
    """2 or 3, if the columns plainly are coordinates."""
    axes = {"".join(sorted(columns)) for columns in coordinates(table).values()}
    enough = len(coordinates(table)) >= _FEWEST
    return len(axes.pop()) if enough and axes in ({"xy"}, {"xyz"}) else None


class Landmarking:
    def __init__(self, step: Landmarks) -> None:
        self.step = step
        self.left_out: list[str] = []

    def apply(self, table: Dataset) -> Dataset:
        columns_by_landmark = self._checked(table)
        names, axes = list(columns_by_landmark), "xyz"[: self.step.dimensions]
        self.left_out = [names[find(name, names, "landmark")] for name in self.step.without]
        kept = [name for name in names if name not in self.left_out]
        if len(kept) < _FEWEST:
            raise CompcovError(f"A shape needs {_FEWEST} landmarks, and {len(kept)} are left.")
        columns = tuple(columns_by_landmark[name][axis] for name in kept for axis in axes)
        limits.WIDE_VARIABLES.check(len(columns))
        layout = replace(
            table.landmarks or Layout(len(axes)),
            dimensions=len(axes),
            names=tuple(kept),
            columns=columns,
            chosen=self.step.columns,
            reflect=self.step.reflect,
        )
        values = np.column_stack([table.values(name) for name in columns])
        sizes = centroid_sizes(values.reshape(len(table), len(kept), len(axes)))
        if not layout.sized:
            sizes[:] = np.nan
        logs = np.log(np.where(sizes > 0, sizes, np.nan))
        added = [
            Column(name, "number", cells) for name, cells in zip(SIZES, (sizes, logs), strict=True)
        ]
        others = [column for column in table.columns if column.name not in SIZES]
        return replace(table, columns=(*others, *added), landmarks=layout)

    def _checked(self, table: Dataset) -> dict[str, dict[str, str]]:
        dimensions, columns_by_landmark = self.step.dimensions, _by_name(table.names)
        if dimensions not in (2, 3):
            raise CompcovError(f"Landmarks have 2 or 3 dimensions, not {dimensions}.")
        if self.step.columns:
            return _paired(self.step.columns, dimensions)
        if not columns_by_landmark:
            raise CompcovError(f"{table.source} has no columns of coordinates.", _CHOOSE)
        if (likely := likely_dimensions(table)) and likely != dimensions:
            remedy = Remedy("Say so", ways.step("landmarks", likely))
            raise CompcovError(
                f"These landmarks have {likely} dimensions, not {dimensions}.", remedy
            )
        for name, columns in columns_by_landmark.items():
            if lacking := [axis for axis in "xyz"[:dimensions] if axis not in columns]:
                raise CompcovError(
                    f"Landmark {name} has no {listing(lacking)} column beside "
                    f"{listing(columns.values())}. Add it, or rename that column."
                )
        return columns_by_landmark

    def notes(self) -> list[Note]:
        if not self.left_out:
            return []
        return [
            account(f"{count(len(self.left_out), 'landmark')} left out: {listing(self.left_out)}.")
        ]
