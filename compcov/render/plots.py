"""Figures as data. `series` picks a colour and a mark, and an entry of the legend."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from compcov.stats.linalg import Array


@dataclass(frozen=True, eq=False)
class Points:
    """A layer of points. With `labels` each is named, as group centres are.

    `small` ones are named, but look like any others.
    """

    x: Array
    y: Array
    series: int | None = None
    labels: Sequence[str] = ()
    small: bool = False


@dataclass(frozen=True, eq=False)
class Line:
    """A `band` is broad and pale, so that another line of its series shows on top of it."""

    x: Array
    y: Array
    series: int | None = None
    dashed: bool = False
    marked: bool = False
    errors: Array | None = None
    faint: bool = False
    band: bool = False


@dataclass(frozen=True, eq=False)
class Arrows:
    """A layer of arrows that start at the origin."""

    x: Array
    y: Array
    labels: Sequence[str]


@dataclass(frozen=True, eq=False)
class HeatMap:
    """Cells from -1 to 1; rows and columns take the panel's ticks."""

    values: Array


@dataclass(frozen=True, eq=False)
class Bars:
    """Stacked bars at 1, 2...: (bars, parts) percentages, and the parts' names."""

    shares: Array
    labels: Sequence[str]


Layer = Points | Line | Arrows | HeatMap | Bars


@dataclass(frozen=True, eq=False)
class Panel:
    """Ticks, if any, name the positions 1, 2, ... of their axis. A `bare` panel has no axes."""

    layers: Sequence[Layer]
    x_label: str = ""
    y_label: str = ""
    title: str = ""
    x_ticks: Sequence[str] = ()
    y_ticks: Sequence[str] = ()
    same_scale: bool = False
    bare: bool = False


@dataclass(frozen=True, eq=False)
class Figure:
    """A terminal draws the first panel of those figures that are `on_screen`.

    `across` is how many panels make a row, where that matters.
    """

    title: str
    panels: Sequence[Panel]
    legend: Sequence[str] = ()
    caption: str = ""
    on_screen: bool = False
    across: int | None = None

    def texts(self) -> Iterator[str]:
        """All that is written in the picture."""
        yield from self.legend
        for panel in self.panels:
            yield from (panel.title, panel.x_label, panel.y_label, *panel.x_ticks, *panel.y_ticks)
            for layer in panel.layers:
                yield from getattr(layer, "labels", ())
