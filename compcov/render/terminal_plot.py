"""Plots in plain ASCII, which every terminal, font and code page can show."""

from typing import NamedTuple

import numpy as np
from rich.text import Text as StyledLine

from compcov.render.lines import printable
from compcov.render.plots import Figure, Line, Panel, Points
from compcov.stats.linalg import Array

HEIGHT = 13
_NARROWEST = 10  # characters across the plot, however narrow the terminal
_LONGEST_TICK = 12  # characters, so that both ends fit under the axis
_LETTERS = "oxsvntuzecwa"
_COLOURS = ("blue", "red", "green", "magenta", "cyan")
_DOT = "."
# A line is drawn as dots: so many for each of its points, up to more than a plot is wide.
_DOTS_PER_POINT = 30
_MOST_DOTS = 240
_LONGEST_NAME = 3  # characters of a landmark's


class _Mark(NamedTuple):
    character: str
    style: str = ""


_BLANK = _Mark(" ")
_OVERLAP = _Mark("*")


def _mark(series: int | None) -> _Mark:
    if series is None:
        return _Mark("o")
    return _Mark(_LETTERS[series % len(_LETTERS)], _COLOURS[series % len(_COLOURS)])


def _finite_points(across: Array, up: Array) -> Array:
    """The (n, 2) coordinates of the points that are finite."""
    points = np.column_stack([across, up])
    return np.asarray(points[np.isfinite(points).all(axis=1)])


class _Canvas:
    """A grid of characters that spans some points. A place is a column and a level, from 0."""

    def __init__(self, points: Array, width: int, height: int) -> None:
        self.low = points.min(axis=0)
        self.span = np.ptp(points, axis=0)
        self.width = width
        self.height = height
        self.marks: dict[tuple[int, int], _Mark] = {}

    def _places(self, across: Array, up: Array) -> list[tuple[int, int]]:
        offsets = _finite_points(across, up) - self.low
        middle = np.full(offsets.shape, 0.5)
        shares = np.divide(offsets, self.span, out=middle, where=self.span > 0)
        places = np.rint(shares * [self.width - 1, self.height - 1]).astype(int)
        return [(column, level) for column, level in places.tolist()]

    def trace(self, line: Line) -> None:
        n = len(line.x)
        steps = np.linspace(0, n - 1, min(_DOTS_PER_POINT * n, _MOST_DOTS))
        across = np.interp(steps, np.arange(n), line.x)
        up = np.interp(steps, np.arange(n), line.y)
        dot = _Mark(_DOT, _mark(line.series).style)
        for place in self._places(across, up):
            self.marks.setdefault(place, dot)

    def scatter(self, layer: Points | Line) -> None:
        mark = _mark(layer.series)
        for place in self._places(layer.x, layer.y):
            is_free = self.marks.get(place, mark).character in (_DOT, mark.character)
            self.marks[place] = mark if is_free else _OVERLAP

    def centres(self, layer: Points) -> None:
        letter, colour = _mark(layer.series)
        for place in self._places(layer.x, layer.y):
            self.marks[place] = _Mark(letter.upper(), f"bold {colour}")

    def names(self, layer: Points) -> None:
        for (column, level), name in zip(
            self._places(layer.x, layer.y), layer.labels, strict=False
        ):
            short = printable(name[:_LONGEST_NAME]).encode("ascii", "replace").decode()
            for offset, character in enumerate(short, min(column, self.width - len(short))):
                self.marks[offset, level] = _Mark(character, "bold")

    def paint(self, layers: list[Points | Line]) -> None:
        for layer in layers:
            if isinstance(layer, Line):
                self.trace(layer)
        for layer in layers:
            if isinstance(layer, Points) and layer.labels and layer.small:
                self.names(layer)
            elif isinstance(layer, Points) and layer.labels:
                self.centres(layer)
            elif isinstance(layer, Points) or layer.marked:
                self.scatter(layer)

    def lines(self, labels: dict[int, str], margin: int) -> list[StyledLine]:
        """The plot's lines from the top down, each after its label and the upright axis."""
        lines = []
        for level in reversed(range(self.height)):
            line = StyledLine(labels.get(level, "").rjust(margin) + " |")
            for column in range(self.width):
                mark = self.marks.get((column, level), _BLANK)
                line.append(mark.character, mark.style)
            line.rstrip()
            lines.append(line)
        return lines


def draw(figure: Figure, width: int) -> tuple[list[str], list[StyledLine]]:
    """The sentences that explain the plot, and its lines."""
    panel = figure.panels[0]
    layers = [layer for layer in panel.layers if isinstance(layer, Points | Line) and len(layer.x)]
    if panel.bare:
        return _outline(layers, width)
    if layers:
        points = np.vstack([_finite_points(layer.x, layer.y) for layer in layers])
    else:
        points = np.zeros((1, 2))
    across, up = points.T
    if panel.y_ticks:
        height = min(HEIGHT, 2 * len(panel.y_ticks) + 1)
        labels = {}
    else:
        height = HEIGHT
        labels = {0: f"{up.min():.3g}", height - 1: f"{up.max():.3g}"}
    margin = max(map(len, labels.values()), default=0)
    canvas = _Canvas(points, max(width - margin - 3, _NARROWEST), height)
    canvas.paint(layers)
    lines = canvas.lines(labels, margin) + _bottom_axis(panel, across, margin, canvas.width)
    return _sentences(figure, layers, canvas), lines


def _outline(layers: list[Points | Line], width: int) -> tuple[list[str], list[StyledLine]]:
    """A shape in its true proportions: a character is twice as tall as it is wide."""
    layers = [layer for layer in layers if isinstance(layer, Points) or not layer.faint]
    points = np.vstack([_finite_points(layer.x, layer.y) for layer in layers])
    across, up = np.maximum(np.ptp(points, axis=0), 1e-12)
    columns = int(np.clip(2 * HEIGHT * across / up, _NARROWEST, max(width - 3, _NARROWEST)))
    canvas = _Canvas(points, columns, int(np.clip(columns * up / across / 2, 3, HEIGHT)))
    canvas.paint(layers)
    return ["The landmarks of the mean shape. Dots show how they move."], canvas.lines({}, 0)


def _bottom_axis(panel: Panel, across: Array, margin: int, width: int) -> list[StyledLine]:
    if panel.x_ticks and all(tick.isprintable() for tick in panel.x_ticks):
        left = panel.x_ticks[0][:_LONGEST_TICK]
        right = panel.x_ticks[-1][:_LONGEST_TICK]
    else:
        left = f"{across.min():.3g}"
        right = f"{across.max():.3g}"
    indent = " " * margin
    ends = left + right.rjust(max(width - len(left), 1))
    return [StyledLine(f"{indent} +{'-' * width}"), StyledLine(f"{indent}  {ends}")]


def _sentences(figure: Figure, layers: list[Points | Line], canvas: _Canvas) -> list[str]:
    panel = figure.panels[0]
    axes = f"Across: {panel.x_label}."
    if panel.y_label:
        axes += f" Up: {panel.y_label}."
    key = [f"{letter} {name}" for letter, name in zip(_LETTERS, figure.legend, strict=False)]
    if len(figure.legend) > len(_LETTERS):
        key.append("and so on, with the same marks again")
    if any(isinstance(layer, Points) and layer.labels for layer in layers):
        key.append("capitals: centres")
    if _OVERLAP in canvas.marks.values():
        key.append(f"{_OVERLAP.character} several")
    if not key:
        return [axes]
    return [axes, f"Key: {', '.join(key)}."]
