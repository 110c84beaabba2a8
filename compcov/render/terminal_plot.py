"""Plots in plain ASCII, which every terminal, font and code page can show."""

import numpy as np
from rich.text import Text as Line

from compcov.render.plots import Figure, Panel, Points
from compcov.render.plots import Line as Curve
from compcov.stats.linalg import Array

HEIGHT = 13
_MARKS = "oxsvntuzecwa"
_COLOURS = ("blue", "red", "green", "magenta", "cyan")
_OVERLAP = "*"


def _mark(series: int | None) -> tuple[str, str]:
    if series is None:
        return "o", ""
    return _MARKS[series % len(_MARKS)], _COLOURS[series % len(_COLOURS)]


class _Canvas:
    def __init__(self, x: Array, y: Array, width: int, height: int) -> None:
        self.low = np.array([x.min(), y.min()])
        self.span = np.array([np.ptp(x), np.ptp(y)])
        self.size = np.array([width - 1, height - 1])
        self.cells: dict[tuple[int, int], tuple[str, str]] = {}

    def places(self, x: Array, y: Array) -> list[tuple[int, int]]:
        points = np.column_stack([x, y])
        points = points[np.isfinite(points).all(axis=1)] - self.low
        shares = np.divide(points, self.span, out=np.full(points.shape, 0.5), where=self.span > 0)
        return [(a, b) for a, b in np.rint(shares * self.size).astype(int).tolist()]

    def curve(self, curve: Curve) -> None:
        steps = np.linspace(0, len(curve.x) - 1, 30 * min(len(curve.x), 8))
        x, y = (np.interp(steps, np.arange(len(own)), own) for own in (curve.x, curve.y))
        for place in self.places(x, y):
            self.cells.setdefault(place, (".", _mark(curve.series)[1]))

    def scatter(self, x: Array, y: Array, mark: tuple[str, str], *, over: bool = False) -> None:
        for place in self.places(x, y):
            there = self.cells.get(place, mark)[0]
            self.cells[place] = mark if over or there in (".", mark[0]) else (_OVERLAP, "")


def draw(figure: Figure, width: int) -> tuple[list[str], list[Line]]:
    """The sentences that explain the plot, and its lines."""
    panel = figure.panels[0]
    layers = [layer for layer in panel.layers if isinstance(layer, Points | Curve) and len(layer.x)]
    x, y = np.hstack([[own.x, own.y] for own in layers] or [[np.zeros(1), np.zeros(1)]])
    x, y = x[np.isfinite(x + y)], y[np.isfinite(x + y)]
    height = min(HEIGHT, 2 * len(panel.y_ticks) + 1) if panel.y_ticks else HEIGHT
    labels = {0: f"{y.min():.3g}", height - 1: f"{y.max():.3g}"} if not panel.y_ticks else {}
    margin = max(map(len, labels.values()), default=0)
    inner = max(width - margin - 3, 10)
    canvas = _Canvas(x, y, inner, height)
    for layer in layers:
        if isinstance(layer, Curve):
            canvas.curve(layer)
    centres = False
    for layer in layers:
        letter, colour = _mark(layer.series)
        if isinstance(layer, Points) and layer.labels:
            canvas.scatter(layer.x, layer.y, (letter.upper(), f"bold {colour}"), over=True)
            centres = True
        elif isinstance(layer, Points) or layer.marked:
            canvas.scatter(layer.x, layer.y, (letter, colour))
    lines = []
    for level in reversed(range(height)):
        line = Line(f"{labels.get(level, ''):>{margin}} |")
        for column in range(inner):
            line.append(*canvas.cells.get((column, level), (" ", "")))
        line.rstrip()
        lines.append(line)
    left, right = _ends(panel, x)
    lines.append(Line(f"{' ' * margin} +{'-' * inner}"))
    lines.append(Line(f"{' ' * (margin + 2)}{left}{right:>{max(inner - len(left), 1)}}"))
    key = [f"{_mark(i)[0]} {name}" for i, name in enumerate(figure.legend[: len(_MARKS)])]
    key += ["and so on, with the same marks again"] if len(figure.legend) > len(_MARKS) else []
    key += ["capitals: centres"] if centres else []
    key += [f"{_OVERLAP} several"] if (_OVERLAP, "") in canvas.cells.values() else []
    axes = f"Across: {panel.x_label}." + (f" Up: {panel.y_label}." if panel.y_label else "")
    return [axes, *([f"Key: {', '.join(key)}."] if key else [])], lines


def _ends(panel: Panel, x: Array) -> tuple[str, str]:
    if panel.x_ticks and all(tick.isprintable() for tick in panel.x_ticks):
        return panel.x_ticks[0][:12], panel.x_ticks[-1][:12]
    return f"{x.min():.3g}", f"{x.max():.3g}"
