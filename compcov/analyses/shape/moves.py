"""How the landmarks moved between two occasions, or differ between two sides."""

from itertools import combinations

import numpy as np

from compcov.analyses.shape import drawing
from compcov.names import listing
from compcov.render.plots import Figure
from compcov.stats import needs
from compcov.stats.linalg import Array
from compcov.stats.repeated.change_result import Change
from compcov.stats.shape.analysis import landmarks_of

_NAMED = 3  # landmarks


def _mean_moves(result: Change) -> dict[str, Array]:
    """For each group that has one, (landmarks, dimensions) the last occasion less the first."""
    shapes, reduction = landmarks_of(result.data)
    scores = np.array([[group.change for group in one.groups] for one in result.variables]).T
    return {
        name: (row @ reduction.axes).reshape(shapes.mean.shape)
        for name, row in zip(result.data.names, scores, strict=True)
        if not np.isnan(row).any()
    }


def where(result: Change) -> str:
    """The landmarks that moved most or, with several groups, most differently."""
    shapes, _ = landmarks_of(result.data)
    moves = _mean_moves(result)
    gaps = {pair: moves[pair[0]] - moves[pair[1]] for pair in combinations(moves, 2)}
    if gaps:
        pair = max(gaps, key=lambda pair: float(np.linalg.norm(gaps[pair])))
        move, lead = gaps[pair], f"Between {listing(pair)}, the difference"
    else:
        move, lead = next(iter(moves.values())), "The difference"
    furthest = np.argsort(-np.linalg.norm(move, axis=1))[:_NAMED]
    return (
        f"{lead} is a Procrustes distance of {np.linalg.norm(move):.3f}, and is largest at "
        f"landmarks {listing(shapes.landmarks[j] for j in furthest)}."
    )


def figure(result: Change) -> Figure:
    shapes, _ = landmarks_of(result.data)
    moves = _mean_moves(result)
    times = max(1, round(drawing.magnification(shapes, np.array(list(moves.values())))))
    first, *_, last = needs.occasions(result.data).names
    return drawing.changes(
        f"The mean shape, from {first} to {last}",
        shapes,
        {name: times * move for name, move in moves.items()},
        f"Magnified {times} times." if times > 1 else "",
        on_screen=True,
    )
