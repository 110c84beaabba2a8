"""Figures as SVG, PDF or PNG, through matplotlib."""

import io
import logging
import warnings
from collections.abc import Sequence
from math import ceil
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, YAxis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Sheet
from matplotlib.lines import Line2D
from matplotlib.text import Annotation

from compcov.render import fonts, ticks
from compcov.render.lines import printable, wrap
from compcov.render.plots import Arrows, Bars, Figure, HeatMap, Line, Panel, Points

# Okabe and Ito's colours less the yellow, then Paul Tol's; the marks tell series apart in grey too.
_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"),
    *("#000000", "#882255", "#999933", "#332288", "#44AA99", "#888888"),
)
_MARKS = "o^sDvPX*<>ph"
# Lengths of ink and gap. None is the even dash of a `dashed` line, which has a meaning of its own.
_DASHES = (
    (),
    (1, 1.3),
    (6, 1.5, 1, 1.5),
    (10, 2),
    (5, 1.3, 1, 1.3, 1, 1.3),
    (1, 3.5),
    (9, 2, 3, 2),
)
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titley": 1.0,  # or matplotlib measures every axis to place the title
    "axes.spines.top": False,
    "axes.spines.right": False,
    "text.parse_math": False,  # a $ in a name is a dollar
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "compcov",
    "pdf.fonttype": 42,
}
# No date or version in the file, so that the same figure gives the same bytes.
_METADATA = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}

# Sizes in inches.
_ONE_PANEL_WIDTH = 6.4
_ONE_PANEL_HEIGHT = 4.4
_GRID_WIDTH = 7.2
_GRID_MARGIN = 0.3
_LEGEND_ROW_HEIGHT = 0.2
_TICKED_ROW_HEIGHT = 3.4  # panels with named positions need not be square
_TICKED_GRID_ROW_HEIGHT = 1.8
_BARE_ROW_HEIGHT = 2.7
_TICKED_MARGIN = 0.8
_TICK_HEIGHT = 0.26
_SMALL_ROW_HEIGHT = 1.55  # for panels of classes that go four across
_CHARACTER_WIDTH = 0.075
_LINE_HEIGHT = 0.16
_PADDING = 0.12
_BESIDE_A_PANEL = 0.6  # its numbers and label

# What fits on the sheet.
_MOST_ACROSS = 3  # panels
_MOST_DOWN = 5  # rows of panels that are widened for their names
_MOST_IN_THREES = 6  # more panels of classes go four across
_MOST_IN_LEGEND = 24
_MOST_LEGEND_COLUMNS = 6
_LEGEND_CHARACTERS = 80  # across the sheet
_LEGEND_MARK_CHARACTERS = 6  # the room of a mark and its gaps
_LABEL_CHARACTERS = 66  # across the sheet, in titles and the axes' labels
_MOST_TICKS = 64  # across the sheet
_MOST_LARGE_TICKS = 30
_GRID_INTERVALS = 4  # at most, between the numbered ticks of a small panel
_MOST_NUMBERED_CELLS = 15  # across the sheet, for heat maps to show their numbers

# The characters that a name is cut to.
_LONGEST_AXIS_LABEL = 60
_LONGEST_LEGEND_NAME = 40
_LONGEST_POINT_LABEL = 22
_LONGEST_TICK = 16
_LONGEST_WHOLE_TICK = 40  # of crossed names, and beside a panel as wide as the sheet
_KEY_CHARACTERS = 32  # across a panel of bars
_KEPT_ENDING = 7  # long names often differ only at the end

_DARK_CELL = 0.6  # a stronger correlation has a dark colour, and needs white figures
_CROWD = 600  # more points are drawn small and faint, and as pixels to keep the file small
_MOST_MARKED = 70  # a line with more points has a mark only every so often
_MARK_EVERY = 18
_BAND_WIDTH = 2.4  # points
_ARROW_ROOM = 1.25  # the axes reach past the arrows, to leave room for their labels
_LABEL_OFFSETS = (9, -9, 18, -18, 27, -27, 36, -36)  # in points, nearest first
_POINTS_PER_PIXEL = 72 / 100  # at matplotlib's 100 pixels to the inch


class _Shown(Sheet):
    """A notebook shows it even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png")
        return stream.getvalue()


def _style(figure: Figure) -> dict[Any, Any]:
    return _STYLE | {"font.family": fonts.families(figure)}


def image(figure: Figure, kind: str, dots_per_inch: int) -> bytes:
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    stream = io.BytesIO()
    with matplotlib.rc_context(_style(figure)), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # `fonts.missing` names the glyphs once
        sheet = _drawn(figure)
        sheet.savefig(stream, format=kind, dpi=dots_per_inch, metadata=_METADATA.get(kind))
    return stream.getvalue()


def sheet_of(figure: Figure) -> Sheet:
    """The figure drawn by Matplotlib, for the user to change and save."""
    with matplotlib.rc_context(_style(figure)), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return _drawn(figure)


def _drawn(figure: Figure) -> Sheet:
    count = len(figure.panels)
    across = _across(figure)
    down = ceil(count / across)
    legend = figure.legend[:_MOST_IN_LEGEND]
    legend_rows = ceil(len(legend) / _legend_columns(legend))
    sheet = _Shown(figsize=_size(figure, across, down, legend_rows))
    FigureCanvasAgg(sheet)
    labels_by_panel = []
    for number, panel in enumerate(figure.panels, 1):
        axes = sheet.add_subplot(down, across, number)
        labels_by_panel.append(_draw_layers(axes, panel, count))
        _frame(axes, panel, across, _axis_length(figure, across))
    heat_maps = sheet.axes[0].images
    if heat_maps:
        sheet.set_layout_engine("constrained")
        sheet.colorbar(heat_maps[0], ax=sheet.axes, shrink=0.6, label="correlation")
    if len(legend) > 1:
        _draw_legend(sheet, legend, figure.panels)
    if not heat_maps:
        _set_margins(sheet, across, down, legend_rows if len(legend) > 1 else 0)
    for axes, labels in zip(sheet.axes, labels_by_panel, strict=False):
        if labels:
            axes.apply_aspect()
            _spread(labels)
    return sheet


def _across(figure: Figure) -> int:
    """How many panels make a row: fewer than usual, if crossed names then stand side by side."""
    count = len(figure.panels)
    if figure.across:
        return min(figure.across, count)
    usual = 2 if count == 4 else min(count, _MOST_ACROSS)
    if not _is_by_class(figure):
        return usual
    usual += count > _MOST_IN_THREES
    names = figure.panels[0].x_ticks
    if ticks.are_crossed(names):
        for across in range(usual, ceil(count / _MOST_DOWN) - 1, -1):
            if ticks.side_by_side(names, _axis_length(figure, across)):
                return across
    return usual


def _axis_length(figure: Figure, across: int) -> float:
    """The inches along the foot of a panel, about."""
    width = _ONE_PANEL_WIDTH if len(figure.panels) == 1 else _GRID_WIDTH
    length = (width - _PADDING) / across - _BESIDE_A_PANEL
    return length if _is_by_class(figure) else length / 2  # heat maps have names beside them


def _set_margins(sheet: Sheet, across: int, down: int, legend_rows: int) -> None:
    """Set the margins from the labels' lengths, since Matplotlib's own layout is slow."""
    left = max(_room_for(axes.yaxis) for axes in sheet.axes)
    below = max(_room_for(axes.xaxis) for axes in sheet.axes)
    above = _PADDING + _LINE_HEIGHT * any(axes.get_title() for axes in sheet.axes)
    legend = _LEGEND_ROW_HEIGHT * legend_rows + _PADDING * bool(legend_rows)
    width, height = sheet.get_size_inches()
    cell_width, cell_height = (width - _PADDING) / across, (height - legend) / down
    left, below = min(left, cell_width * 0.7), min(below, cell_height * 0.6)
    for i, axes in enumerate(sheet.axes):
        row, column = divmod(i, across)
        x, y = column * cell_width + left, height - (row + 1) * cell_height + below
        wide, tall = cell_width - left, cell_height - below - above
        axes.set_position((x / width, y / height, wide / width, tall / height))


def _room_for(axis: Axis) -> float:
    """The inches that an axis's ticks and label take, outward from the panel."""
    if not len(axis.get_majorticklocs()):
        return _PADDING
    labels = axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))
    lines = [tick.splitlines() or [""] for tick in labels]
    if isinstance(axis, YAxis) or axis.get_tick_params().get("rotation"):
        room = _CHARACTER_WIDTH * max(len(line) for tick in lines for line in tick) + _PADDING
    else:
        room = _LINE_HEIGHT * max(map(len, lines))
    return room + _LINE_HEIGHT * len(axis.get_label_text().splitlines()) + _PADDING


def _is_by_class(figure: Figure) -> bool:
    first = figure.panels[0]
    return bool(first.x_ticks) and not isinstance(first.layers[0], HeatMap)


def _size(figure: Figure, across: int, down: int, legend_rows: int) -> tuple[float, float]:
    if len(figure.panels) == 1:
        width = _ONE_PANEL_WIDTH
        height = _ONE_PANEL_HEIGHT
    else:
        width = _GRID_WIDTH
        height = _GRID_MARGIN + _GRID_WIDTH / across * down
    height += _LEGEND_ROW_HEIGHT * legend_rows
    first = figure.panels[0]
    if _is_by_class(figure):
        row = _TICKED_ROW_HEIGHT if down == 1 else _TICKED_GRID_ROW_HEIGHT
        height = min(height, _TICKED_MARGIN + row * down)
    if first.bare and len(figure.panels) > 1:
        height = _BARE_ROW_HEIGHT * down + _LEGEND_ROW_HEIGHT * legend_rows
    if across > _MOST_ACROSS:
        height = _SMALL_ROW_HEIGHT * down + _LEGEND_ROW_HEIGHT * legend_rows
    if _is_by_class(figure) and ticks.are_crossed(first.x_ticks):
        height += down * _depth_beyond_a_line(first.x_ticks, _axis_length(figure, across))
    if len(figure.panels) == 1 and not isinstance(first.layers[0], HeatMap):
        height = max(
            height, _TICKED_MARGIN + _TICK_HEIGHT * min(len(first.y_ticks), _MOST_LARGE_TICKS)
        )
    return width, height


def _depth_beyond_a_line(names: Sequence[str], length: float) -> float:
    if shown := ticks.side_by_side(names, length):
        return _LINE_HEIGHT * max(name.count("\n") for name in shown)
    return _CHARACTER_WIDTH * min(max(map(len, names)), _LONGEST_WHOLE_TICK)


def _legend_columns(legend: Sequence[str]) -> int:
    entry_characters = max(map(len, legend), default=0) + _LEGEND_MARK_CHARACTERS
    fitting = _LEGEND_CHARACTERS // entry_characters
    return max(1, min(len(legend), _MOST_LEGEND_COLUMNS, fitting))


def _legend_key(series: int, panels: Sequence[Panel]) -> Line2D:
    """A series as the panels draw it: by its mark, its line, or both."""
    look = _look(series)
    lines = [line for panel in panels for line in _series_lines(panel) if line.series == series]
    if not lines:
        return Line2D([], [], **look, linestyle="", markersize=5)
    layers = (layer for panel in panels for layer in panel.layers)
    has_points = any(isinstance(layer, Points) and layer.series == series for layer in layers)
    if not (has_points or any(line.marked for line in lines)):
        look["marker"] = ""
    dash: Any = "--" if all(line.dashed for line in lines) else _dash(series)
    return Line2D([], [], **look, linestyle=dash, lw=1.1, markersize=5)


def _draw_legend(sheet: Sheet, legend: Sequence[str], panels: Sequence[Panel]) -> None:
    marks = [_legend_key(series, panels) for series in range(len(legend))]
    with_dashes = any(map(_series_lines, panels))
    names = [_short(name, _LONGEST_LEGEND_NAME) for name in legend]
    columns = _legend_columns(legend)
    length = 3.2 if with_dashes else 2  # long enough to show a pattern beside the mark
    sheet.legend(
        marks,
        names,
        loc="lower center",
        ncols=columns,
        frameon=False,
        handlelength=length,
        columnspacing=1,
    )


def _short(text: str, most: int) -> str:
    text = printable(text)
    if len(text) <= most:
        return text
    return f"{text[: most - _KEPT_ENDING - 1]}…{text[-_KEPT_ENDING:]}"


def _look(series: int | None) -> dict[str, Any]:
    """When the colours come round again, they go with other marks."""
    if series is None:
        return {"color": "#333333", "marker": "o"}
    turn, i = divmod(series, len(_COLOURS))
    return {"color": _COLOURS[i], "marker": _MARKS[(i + turn) % len(_MARKS)]}


def _dash(series: int) -> Any:
    pattern = _DASHES[series % len(_DASHES)]
    return (0, pattern) if pattern else "-"


def _series_lines(panel: Panel) -> list[Line]:
    """The lines that must be told apart in grey: none, if the panel has only one series of them."""
    lines = [one for one in panel.layers if isinstance(one, Line) and one.series is not None]
    return lines if len({line.series for line in lines}) > 1 else []


def _draw_layers(axes: Axes, panel: Panel, panel_count: int) -> list[Annotation]:
    """Draw a panel's layers, and return the labels that may need moving."""
    point_count = sum(len(layer.x) for layer in panel.layers if isinstance(layer, Points))
    several_series = bool(_series_lines(panel))
    labels = []
    for layer in panel.layers:
        if isinstance(layer, HeatMap):
            _draw_heat_map(axes, layer, panel_count)
        elif isinstance(layer, Bars):
            _draw_bars(axes, layer)
        elif isinstance(layer, Line):
            _draw_line(axes, layer, several_series)
        elif isinstance(layer, Arrows):
            _draw_arrows(axes, layer)
            labels += _draw_labels(axes, layer, "normal")
        else:
            _draw_points(axes, layer, crowded=point_count > _CROWD)
            labels += _draw_labels(axes, layer, "normal" if layer.small else "bold")
    return labels


def _draw_heat_map(axes: Axes, layer: HeatMap, panel_count: int) -> None:
    p = len(layer.values)
    axes.imshow(layer.values, cmap="RdBu_r", vmin=-1, vmax=1, extent=(0.5, p + 0.5, p + 0.5, 0.5))
    if p * min(panel_count, _MOST_ACROSS) > _MOST_NUMBERED_CELLS:
        return
    for (i, j), r in np.ndenumerate(layer.values):
        shade = "white" if abs(r) > _DARK_CELL else "black"
        axes.text(j + 1, i + 1, f"{r:.2f}", ha="center", va="center", size=6.5, color=shade)


def _draw_bars(axes: Axes, layer: Bars) -> None:
    """The shades go from light to dark, so they can be read in grey. The key stands above."""
    places, bottoms = np.arange(1, len(layer.shares) + 1), np.zeros(len(layer.shares))
    shades = matplotlib.colormaps["Blues"](np.linspace(0.12, 0.95, len(layer.labels)))
    for shares, shade in zip(layer.shares.T, shades, strict=True):
        axes.bar(places, shares, 0.6, bottoms, color=shade, edgecolor="#333333", linewidth=0.5)
        bottoms = bottoms + shares
    names = [_short(label, _LONGEST_TICK) for label in layer.labels]
    across = max(1, min(len(names), _KEY_CHARACTERS // (max(map(len, names)) + 4)))
    axes.legend(
        axes.containers,
        names,
        loc="upper center",
        ncols=across,
        frameon=False,
        fontsize=7,
        handlelength=0.8,
        columnspacing=0.8,
        handletextpad=0.3,
        borderpad=0,
    )
    axes.set_ylim(0, 104 + 9 * ceil(len(names) / across))
    axes.set_yticks(range(0, 101, 25))


def _draw_line(axes: Axes, layer: Line, several_series: bool) -> None:
    look = _look(layer.series)
    dash = _dash(layer.series) if several_series and layer.series is not None else "-"
    if not layer.marked:
        look["marker"] = ""
    if layer.errors is not None:
        ends = np.column_stack([layer.y - layer.errors, layer.y + layer.errors])
        breaks = np.full(len(ends), np.nan)  # so that one line draws all the bars
        heights = np.column_stack([ends, breaks]).ravel()
        axes.plot(np.repeat(layer.x, 3), heights, "_-", color=look["color"], lw=1.1, markersize=4)
    axes.plot(
        layer.x,
        layer.y,
        linestyle="--" if layer.dashed else dash,
        linewidth=_BAND_WIDTH if layer.band else 0.6 if layer.faint else 1.1,
        alpha=0.4 if layer.faint or layer.band else 1,
        markersize=4,
        markevery=_MARK_EVERY if len(layer.x) > _MOST_MARKED else 1,
        **look,
    )


def _draw_arrows(axes: Axes, layer: Arrows) -> None:
    arrow = {"arrowstyle": "->", "color": "#555555", "linewidth": 0.8, "shrinkA": 0}
    for tip in zip(layer.x, layer.y, strict=True):
        axes.annotate("", tip, (0, 0), arrowprops=arrow)
    origin_and_tips = np.column_stack([[0, *layer.x], [0, *layer.y]])
    axes.update_datalim(origin_and_tips * _ARROW_ROOM)


def _draw_points(axes: Axes, layer: Points, *, crowded: bool) -> None:
    look = _look(layer.series)
    if layer.labels and not layer.small:
        axes.scatter(layer.x, layer.y, s=75, edgecolors="white", linewidths=0.8, zorder=4, **look)
    elif crowded:
        axes.scatter(layer.x, layer.y, s=5, alpha=0.35, linewidths=0, rasterized=True, **look)
    else:
        axes.scatter(layer.x, layer.y, s=13, alpha=0.6, linewidths=0, **look)


def _draw_labels(axes: Axes, layer: Points | Arrows, weight: str) -> list[Annotation]:
    box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.8}
    return [
        axes.annotate(
            _short(text, _LONGEST_POINT_LABEL),
            (across, up),
            (0, 7),
            textcoords="offset points",
            ha="center",
            va="center",
            bbox=box,
            size=7.5,
            zorder=5,
            weight=weight,
        )
        for across, up, text in zip(layer.x, layer.y, layer.labels, strict=False)
    ]


def _spread(labels: list[Annotation]) -> None:
    """Move each label to the nearest height where it covers no other, and keep it in the frame."""
    taken: list[Any] = []
    for label in labels:
        assert label.axes is not None
        frame = label.axes.get_window_extent()
        box = label.get_window_extent()
        past_left = max(frame.x0 - box.x0, 0)
        past_right = max(box.x1 - frame.x1, 0)
        sideways = (past_left - past_right) * _POINTS_PER_PIXEL
        for offset in _LABEL_OFFSETS:
            label.set_position((sideways, offset))
            box = label.get_window_extent()
            if not box.count_overlaps(taken):
                break
        taken.append(box)


def _frame(axes: Axes, panel: Panel, across: int, length: float) -> None:
    room = _LABEL_CHARACTERS // across
    axes.set_xlabel(_axis_label(panel.x_label, room))
    axes.set_ylabel(_axis_label(panel.y_label, room))
    axes.set_title(_short(panel.title, room))
    if across > 1:
        axes.locator_params(nbins=_GRID_INTERVALS)
    if panel.x_ticks:
        _set_ticks(axes.xaxis, panel.x_ticks, across, length)
    if panel.y_ticks:
        _set_ticks(axes.yaxis, panel.y_ticks, across, length=None)
    if panel.bare:
        axes.set(xticks=[], yticks=[])
        axes.spines[:].set(visible=True, color="#dddddd")
    if panel.same_scale:
        axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale_view()
    if panel.x_ticks and not axes.images:
        axes.set_xlim(0.5, len(panel.x_ticks) + 0.5)


def _axis_label(text: str, room: int) -> str:
    return "\n".join(wrap(_short(text, _LONGEST_AXIS_LABEL), room))


def _set_ticks(axis: Axis, names: Sequence[str], across: int, length: float | None) -> None:
    """Names that cannot stand side by side in `length` inches are turned upright."""
    step = ceil(len(names) / (_MOST_TICKS // across))
    places, names = range(1, len(names) + 1, step), names[::step]
    if length is not None and (shown := ticks.side_by_side(names, length)):
        axis.set_ticks(places, shown)
        axis.set_tick_params(labelsize=ticks.SIZE, labelrotation=0)
        return
    whole = ticks.are_crossed(names) or (length is None and across == 1)
    longest = _LONGEST_WHOLE_TICK if whole else _LONGEST_TICK
    size = ticks.SIZE if len(names) * across <= _MOST_LARGE_TICKS else 6
    axis.set_ticks(places, [_short(name, longest) for name in names])
    axis.set_tick_params(labelsize=size, labelrotation=0 if length is None else 90)
