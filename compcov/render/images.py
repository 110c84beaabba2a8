"""Figures as SVG, PDF or PNG, through matplotlib."""

import io
import logging
import warnings
from math import ceil
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Sheet
from matplotlib.lines import Line2D
from matplotlib.text import Annotation

from compcov.render.lines import printable, wrap
from compcov.render.plots import Arrows, Figure, HeatMap, Layer, Line, Panel, Points

# Okabe and Ito's colours less the yellow, then Paul Tol's; the marks tell series apart in grey too.
_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"),
    *("#000000", "#882255", "#999933", "#332288", "#44AA99", "#888888"),
)
_MARKS = "o^sDvPX*<>ph"
_MOST_IN_LEGEND = 24
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "text.parse_math": False,  # a $ in a name is a dollar
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "compcov",
    "pdf.fonttype": 42,
}


def image(figure: Figure, kind: str) -> bytes:
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # glyphs that the font lacks
        count = len(figure.panels)
        across = count if count < 4 else 2 if count == 4 else 3
        down, legend = ceil(count / across), figure.legend[:_MOST_IN_LEGEND]
        legend_columns = max(1, min(len(legend), 6, 80 // (max(map(len, legend), default=0) + 6)))
        height = (4.4 if count == 1 else 0.3 + 7.2 / across * down) + 0.2 * ceil(
            len(legend) / legend_columns
        )
        if figure.panels[0].x_ticks and not isinstance(figure.panels[0].layers[0], HeatMap):
            height = min(height, 0.8 + 3.4 * down)
        sheet = Sheet(figsize=(6.4 if count == 1 else 7.2, height), layout="constrained")
        FigureCanvasAgg(sheet)
        named = []
        for i, panel in enumerate(figure.panels):
            axes = sheet.add_subplot(down, across, i + 1)
            crowd = sum(len(own.x) for own in panel.layers if isinstance(own, Points))
            named.append([x for layer in panel.layers for x in _layer(axes, layer, count, crowd)])
            _frame(axes, panel, across)
        if sheet.axes[0].images:
            sheet.colorbar(sheet.axes[0].images[0], ax=sheet.axes, shrink=0.6, label="correlation")
        if len(legend) > 1:
            handles = [
                Line2D([], [], **_look(i), linestyle="", markersize=5) for i in range(len(legend))
            ]
            labels = [_short(name, 40) for name in legend]
            sheet.legend(
                handles, labels, loc="outside lower center", ncols=legend_columns, frameon=False
            )
        if any(named):
            sheet.draw_without_rendering()
            for labels_here in named:
                _spread(labels_here)
        stream = io.BytesIO()
        stamps = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}
        sheet.savefig(stream, format=kind, dpi=300, metadata=stamps.get(kind))
    return stream.getvalue()


def _short(text: str, most: int) -> str:
    text = printable(text)
    return text if len(text) <= most else f"{text[: most - 8]}…{text[-7:]}"


def _look(series: int | None) -> dict[str, Any]:
    if series is None:
        return {"color": "#333333", "marker": "o"}
    turn, i = divmod(series, len(_COLOURS))
    return {"color": _COLOURS[i], "marker": _MARKS[(i + turn) % len(_MARKS)]}


def _layer(axes: Axes, layer: Layer, panels: int, crowd: int) -> list[Annotation]:
    """Draw it, and return the labels that may need moving."""
    if isinstance(layer, HeatMap):
        p = len(layer.values)
        axes.imshow(
            layer.values, cmap="RdBu_r", vmin=-1, vmax=1, extent=(0.5, p + 0.5, p + 0.5, 0.5)
        )
        for (i, j), r in np.ndenumerate(layer.values) if p * min(panels, 3) <= 15 else ():
            shade = "white" if abs(r) > 0.6 else "black"
            axes.text(j + 1, i + 1, f"{r:.2f}", ha="center", va="center", size=6.5, color=shade)
        return []
    if isinstance(layer, Line):
        look: dict[str, Any] = _look(layer.series) | ({} if layer.marked else {"marker": ""})
        style: dict[str, Any] = {
            "linestyle": "--" if layer.dashed else "-",
            "linewidth": 1.1,
            "markersize": 4,
            "markevery": 18 if len(layer.x) > 70 else 1,
        }
        axes.errorbar(layer.x, layer.y, layer.errors, capsize=2, **look, **style)
        return []
    if isinstance(layer, Arrows):
        arrow = {"arrowstyle": "->", "color": "#555555", "linewidth": 0.8, "shrinkA": 0}
        for x, y in zip(layer.x, layer.y, strict=True):
            axes.annotate("", (x, y), (0, 0), arrowprops=arrow)
        axes.update_datalim(np.column_stack([[0, *layer.x], [0, *layer.y]]) * 1.25)
    elif layer.labels:
        edge: dict[str, Any] = {"edgecolors": "white", "linewidths": 0.8, "zorder": 4}
        axes.scatter(layer.x, layer.y, s=75, **_look(layer.series), **edge)
    else:
        many = crowd > 600
        faint: dict[str, Any] = {
            "s": 5 if many else 13,
            "alpha": 0.35 if many else 0.6,
            "linewidths": 0,
        }
        axes.scatter(layer.x, layer.y, rasterized=many, **_look(layer.series), **faint)
    box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.8}
    font: dict[str, Any] = {
        "size": 7.5,
        "zorder": 5,
        "weight": "bold" if isinstance(layer, Points) else "normal",
    }
    return [
        axes.annotate(
            _short(text, 22),
            (x, y),
            (0, 7),
            textcoords="offset points",
            ha="center",
            va="center",
            bbox=box,
            **font,
        )
        for x, y, text in zip(layer.x, layer.y, layer.labels, strict=False)
    ]


def _spread(labels: list[Annotation]) -> None:
    """Move each label to the nearest height where it covers no other, and keep it in the frame."""
    taken: list[Any] = []
    for label in labels:
        assert label.axes is not None
        frame, box = label.axes.get_window_extent(), label.get_window_extent()
        sideways = (max(frame.x0 - box.x0, 0) - max(box.x1 - frame.x1, 0)) * 72 / 100
        for offset in (9, -9, 18, -18, 27, -27, 36, -36):
            label.set_position((sideways, offset))
            box = label.get_window_extent()
            if not box.count_overlaps(taken):
                break
        taken.append(box)


def _frame(axes: Axes, panel: Panel, across: int) -> None:
    room = 66 // across
    axes.set_xlabel("\n".join(wrap(_short(panel.x_label, 60), room)))
    axes.set_ylabel("\n".join(wrap(_short(panel.y_label, 60), room)))
    axes.set_title(_short(panel.title, room))
    for axis, ticks in ((axes.xaxis, panel.x_ticks), (axes.yaxis, panel.y_ticks)):
        if ticks:
            step = ceil(len(ticks) / (64 // across))
            shown = [_short(tick, 16) for tick in ticks[::step]]
            turned = axis is axes.xaxis and 1.1 * len(shown) * max(map(len, shown)) > room
            size = 8 if len(shown) * across <= 30 else 6
            axis.set_ticks(range(1, len(ticks) + 1, step), shown, size=size, rotation=90 * turned)
    if panel.same_scale:
        axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale_view()
