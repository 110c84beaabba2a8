"""Finding the coordinates among a table's columns, and adding each specimen's size."""

import re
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


def coordinates(table: Dataset) -> dict[str, dict[str, str]]:
    """For each landmark, its column on each axis: x1, Nasion_x or x_Nasion."""
    best: dict[str, dict[str, str]] = {}
    for pattern in _COORDINATES:
        columns_by_landmark: dict[str, dict[str, str]] = {}
        for name in table.names:
            if parts := pattern.fullmatch(name):
                columns_by_landmark.setdefault(parts["name"], {})[parts["axis"].lower()] = name
        best = max(
            best, columns_by_landmark, key=lambda landmarks: sum(map(len, landmarks.values()))
        )
    return best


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
        layout = replace(table.landmarks or Layout(len(axes)), names=tuple(kept), columns=columns)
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
        dimensions, columns_by_landmark = self.step.dimensions, coordinates(table)
        if dimensions not in (2, 3):
            raise CompcovError(f"Landmarks have 2 or 3 dimensions, not {dimensions}.")
        if not columns_by_landmark:
            raise CompcovError(
                f"{table.source} has no columns of coordinates. Name them x1, y1, x2, y2 and so "
                "on, or Nasion_x, Nasion_y."
            )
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
