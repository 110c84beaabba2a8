"""Which variables separate the groups."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np

from compcov.errors import CompcovError
from compcov.stats import needs
from compcov.stats.distributions import f_tail
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, relative_eigen, rescale, whitener
from compcov.stats.means import criteria
from compcov.stats.means.criteria import Criterion
from compcov.stats.means.linear_model import Hypothesis, LinearModel, ModelOptions
from compcov.stats.result import Result

METHODS = ("stepwise", "forward", "backward")
OPTIMISTIC = (
    "P-values after selection are optimistic: the same data chose the variables. "
    "Confirm the choice on new individuals."
)


@dataclass(frozen=True)
class Contribution:
    """What a variable adds to the others in the set. `tolerance` is its share not in them."""

    name: str
    partial_r2: float
    f: float
    df1: int
    df2: int
    p_value: float
    tolerance: float


@dataclass(frozen=True)
class Move(Contribution):
    """`action` is "enter" or "remove". The criteria are those of the set after the step."""

    action: str
    candidates: tuple[Contribution, ...]
    wilks: Criterion | None
    pillai: Criterion | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Stepwise(Result):
    effect: str
    method: str
    enter: float
    remove: float
    steps: tuple[Move, ...]
    selected: tuple[str, ...]
    ranking: tuple[Contribution, ...]


def stepwise(
    groups: Groups,
    *,
    method: str = "stepwise",
    enter: float = 0.05,
    remove: float | None = None,
    effect: str | None = None,
    alpha: float = 0.05,
    **model: Unpack[ModelOptions],
) -> Stepwise:
    """Select variables by Wilks's lambda, and rank all by what each adds to all the others.

    Args:
        method: "stepwise", "forward" or "backward".
        enter, remove: a variable enters at or below the one p-value and leaves above the other,
            which by default is the same.
        **model: see `ModelOptions`.
    """
    remove = enter if remove is None else remove
    needs.one_of(method, METHODS, "method")
    needs.level(enter, "The level to enter")
    needs.level(remove, "The level to remove")
    if method == "stepwise" and remove < enter:
        raise CompcovError(
            f"The level to remove ({remove:g}) is below the level to enter ({enter:g}), so a "
            "variable could come and go for ever. Make it at least as large."
        )
    h = LinearModel(groups, **model).hypothesis(effect)
    everything = list(range(len(h.variables)))
    chosen = everything.copy() if method == "backward" else []
    steps: list[Move] = []
    seen = set()
    while frozenset(chosen) not in seen:
        seen.add(frozenset(chosen))
        inside, outside = _contributions(h, chosen)
        weakest = min(inside, key=lambda c: c.f, default=None)
        strongest = max(outside, key=lambda c: c.f, default=None)
        if method != "forward" and weakest and weakest.p_value > remove:
            chosen.remove(h.variables.index(weakest.name))
            steps.append(_step(h, chosen, weakest, "remove", inside))
        elif method != "backward" and strongest and strongest.p_value <= enter:
            chosen.append(h.variables.index(strongest.name))
            steps.append(_step(h, chosen, strongest, "enter", outside))
    return Stepwise(
        data=groups,
        alpha=alpha,
        cautions=(*h.cautions, OPTIMISTIC),
        effect=h.name,
        method=method,
        enter=enter,
        remove=remove,
        steps=tuple(steps),
        selected=tuple(h.variables[j] for j in chosen),
        ranking=tuple(sorted(_contributions(h, everything)[0], key=lambda c: -c.f)),
    )


def _left_over(sscp: Array, chosen: list[int]) -> Array:
    """Each variable's sum of squares, less what the other chosen variables explain."""
    scales = np.sqrt(np.diag(sscp))
    left = np.ones(len(sscp))
    if chosen:
        correlations = rescale(sscp, scales)
        basis = whitener(correlations[np.ix_(chosen, chosen)])
        left -= ((correlations[:, chosen] @ basis) ** 2).sum(axis=1)
        left[chosen] = 1 / (basis**2).sum(axis=1)
    return np.asarray(left * scales**2)


def _contributions(
    h: Hypothesis, chosen: list[int]
) -> tuple[list[Contribution], list[Contribution]]:
    """For the variables in the set, and for those outside it."""
    total = h.sscp + h.error_sscp
    within, overall = _left_over(h.error_sscp, chosen), _left_over(total, chosen)
    sides: tuple[list[Contribution], list[Contribution]] = ([], [])
    for j, name in enumerate(h.variables):
        df2 = h.error_df - len(chosen) + (j in chosen)
        gain = max(float(overall[j] / within[j]) - 1, 0.0)
        f, tolerance = gain * df2 / h.df, float(overall[j] / total[j, j])
        sides[j not in chosen].append(
            Contribution(name, gain / (1 + gain), f, h.df, df2, f_tail(f, h.df, df2), tolerance)
        )
    return sides


def _step(
    h: Hypothesis, chosen: list[int], moved: Contribution, action: str, rivals: list[Contribution]
) -> Move:
    wilks = pillai = None
    if chosen:
        at, shape = np.ix_(chosen, chosen), (len(chosen), h.df, h.error_df)
        roots = relative_eigen(h.sscp[at], h.error_sscp[at])[0][: h.df]
        wilks, pillai = criteria.wilks(roots, *shape), criteria.pillai(roots, *shape)
    return Move(**vars(moved), action=action, candidates=tuple(rivals), wilks=wilks, pillai=pillai)
