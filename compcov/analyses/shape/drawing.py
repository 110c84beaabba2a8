"""A change of shape, as displacements of the landmarks and as a thin-plate grid."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from compcov.render.plots import Figure, Layer, Line, Panel, Points
from compcov.stats.linalg import Array
from compcov.stats.result import Result
from compcov.stats.rows import Shapes

MOST_CHANGES = 3  # in one figure
_SHOWN_MOVE = 0.12  # of the shape's extent: the largest displacement, once magnified
_GRID_LINES, _GRID_POINTS, _GRID_MARGIN = 14, 40, 0.1
_MOST_NAMED = 30  # landmarks
_MOST_FOLLOWED = 300  # landmarks, by a grid: its spline takes memory as their square


def thin_plate(source: Array, target: Array, points: Array) -> Array:
    """(n, 2) `points`, under the smoothest map that takes `source` to `target` (Bookstein 1989)."""

    def terms(places: Array) -> Array:
        squares = ((places[:, None] - source) ** 2).sum(axis=2)
        kernel = squares * np.log(np.where(squares > 0, squares, 1))
        return np.hstack([kernel, np.ones((len(places), 1)), places])

    top = terms(source)
    system = np.vstack([top, np.hstack([top[:, -3:].T, np.zeros((3, 3))])])
    weights = np.linalg.lstsq(system, np.vstack([target, np.zeros((3, 2))]))[0]
    return np.asarray(terms(points) @ weights)


def _broken(paths: Array, series: int | None = None, *, faint: bool = False) -> Line:
    """(lines, points, 2) as one line, with a gap after each."""
    apart = np.concatenate([paths, np.full((len(paths), 1, 2), np.nan)], axis=1).reshape(-1, 2)
    return Line(apart[:, 0], apart[:, 1], series, faint=faint)


def wires(shapes: Shapes, points: Array, series: int | None, *, faint: bool = False) -> list[Layer]:
    if not shapes.wireframe:
        return []
    return [_broken(points[np.array(shapes.wireframe)], series, faint=faint)]


def _displacements(shapes: Shapes, start: Array, end: Array, title: str) -> Panel:
    names = shapes.landmarks if len(start) <= _MOST_NAMED else ()
    layers = [
        *wires(shapes, start, None, faint=True),
        *wires(shapes, end, 1, faint=True),
        _broken(np.stack([start, end], axis=1), 1),
        Points(start[:, 0], start[:, 1], None, names, small=True),
    ]
    return Panel(layers, title=title, same_scale=True, bare=True)


def _spread_out(points: Array) -> Array:
    """The places of the points that a grid follows: each is the furthest from those before it."""
    if len(points) <= _MOST_FOLLOWED:
        return np.arange(len(points))
    places, gaps = [], np.full(len(points), np.inf)
    for _ in range(_MOST_FOLLOWED):
        places.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, np.linalg.norm(points - points[places[-1]], axis=1))
    return np.array(places)


def _grid(shapes: Shapes, start: Array, end: Array) -> Panel:
    extent = np.ptp(start, axis=0).max()
    low, high = start.min(axis=0) - _GRID_MARGIN * extent, start.max(axis=0) + _GRID_MARGIN * extent
    lines = []
    for axis in (0, 1):
        number = max(2, round(_GRID_LINES * (high - low)[axis] / (high - low).max()))
        for level in np.linspace(low[axis], high[axis], number + 1):
            line = np.linspace(low, high, _GRID_POINTS)
            line[:, axis] = level
            lines.append(line)
    followed = _spread_out(start)
    bent = thin_plate(start[followed], end[followed], np.vstack(lines)).reshape(len(lines), -1, 2)
    layers = [_broken(bent, faint=True), *wires(shapes, end, 1), Points(end[:, 0], end[:, 1], 1)]
    return Panel(layers, same_scale=True, bare=True)


def views(dimensions: int) -> dict[str, list[int]]:
    """Each projection's words, and its axes."""
    if dimensions == 2:
        return {"": [0, 1]}
    return {f", {'xyz'[i]}-{'xyz'[j]}": [i, j] for i, j in combinations(range(3), 2)}


def magnification(shapes: Shapes, moves: Array) -> float:
    largest = float(np.linalg.norm(moves, axis=-1).max())
    return _SHOWN_MOVE * float(np.ptp(shapes.mean, axis=0).max()) / largest if largest else 1.0


def changes(
    title: str, shapes: Shapes, moves: Mapping[str, Array], caption: str, *, on_screen: bool = False
) -> Figure:
    """Each of the `moves`, (landmarks, dimensions), starts from the mean shape. It gets one row."""
    panels = []
    dimensions = len(shapes.mean.T)
    for name, move in list(moves.items())[:MOST_CHANGES]:
        start, end = shapes.mean, shapes.mean + move
        for words, axes in views(dimensions).items():
            panels.append(_displacements(shapes, start[:, axes], end[:, axes], name + words))
        if dimensions == 2:
            panels.append(_grid(shapes, start, end))
    caption += " Dots are the mean shape's landmarks, and strokes their displacements."
    if dimensions == 2:
        some = f"{_MOST_FOLLOWED} of " if len(shapes.mean) > _MOST_FOLLOWED else ""
        caption += f" The grid bends as little as it can to follow {some}them."
    if len(moves) > MOST_CHANGES:
        caption += f" The first {MOST_CHANGES} of {len(moves)}."
    return Figure(title, panels, caption=caption.strip(), on_screen=on_screen, across=dimensions)


def of_axes(title: str, shapes: Shapes, axes: Array, *, on_screen: bool = False) -> Figure:
    moves = axes.reshape(-1, *shapes.mean.shape)
    named = {f"axis {j + 1}": move * magnification(shapes, move) for j, move in enumerate(moves)}
    return changes(
        title, shapes, named, "An axis's sign and length are arbitrary.", on_screen=on_screen
    )


def mapped_back(result: Result) -> list[Figure]:
    """An axis on dozens of coordinates means nothing as a table."""
    shapes = result.data.scale.shapes
    if shapes is None:
        return []
    return [
        of_axes(f"The {name}, as changes of shape", shapes, axes, on_screen=True)
        for name, axes in (result.mapped_back or {}).items()
    ]
