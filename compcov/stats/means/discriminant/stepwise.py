"""Which variables separate the groups."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from operator import attrgetter
from typing import Literal

import numpy as np

from compcov.messages import discriminant as messages
from compcov.methods import discriminant as methods
from compcov.stats import needs
from compcov.stats.distributions import f_tail
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, relative_eigen, rescale, whitener
from compcov.stats.means import criteria
from compcov.stats.means.criteria import Criterion
from compcov.stats.model.linear_model import Hypothesis, LinearModel
from compcov.stats.result import Result

METHODS = ("stepwise", "forward", "backward")


@dataclass(frozen=True)
class Contribution:
    """What a variable adds to the others in the set.

    Attributes
    ----------
    name : str
        The variable.
    partial_r2 : float
        The effect's share of the variation that the others leave in it.
    f, p_value : float
        The test that it adds nothing.
    df1, df2 : int
        The degrees of freedom of `f`.
    tolerance : float
        The share of its total variation that the others do not explain.
    """

    name: str
    partial_r2: float
    f: float
    df1: int
    df2: int
    p_value: float
    tolerance: float


@dataclass(frozen=True)
class Move(Contribution):
    """One step, with the contribution of the variable that moved.

    Attributes
    ----------
    action : str
        "enter" or "remove".
    candidates : tuple of Contribution
        All the variables that could have made this move.
    wilks, pillai : Criterion or None
        The tests of the set after the step. None if it is empty.
    """

    action: str
    candidates: tuple[Contribution, ...]
    wilks: Criterion | None
    pillai: Criterion | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Stepwise(Result):
    """The variables that separate the levels of an effect.

    Attributes
    ----------
    effect : str
        The term whose levels are separated.
    method : str
        "stepwise", "forward" or "backward".
    enter, remove : float
        A variable enters at or below the one p-value, and leaves above the other.
    steps : tuple of Move
        In the order taken.
    selected : tuple of str
        The variables in the final set.
    ranking : tuple of Contribution
        Every variable by what it adds to all the others, largest F first.
    """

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
    method: Literal["stepwise", "forward", "backward"] = "stepwise",
    enter: float = 0.05,
    remove: float | None = None,
    effect: str | None = None,
    alpha: float = 0.05,
    model: str | None = None,
    error: str | None = None,
    covariates: str | Sequence[str] | None = None,
    ss_type: Literal[1, 2, 3] = 3,
) -> Stepwise:
    """Select variables by Wilks's lambda, and rank all by what each adds to all the others.

    Parameters
    ----------
    groups : Groups
        The data, from `read`.
    method : {"stepwise", "forward", "backward"}, default "stepwise"
        Whether variables enter and leave, only enter, or only leave the full set.
    enter : float, default 0.05
        A variable enters at or below this p-value.
    remove : float, optional
        A variable leaves above this p-value. By default it is `enter`.
    effect : str, optional
        A term of the model, if it has several.
    alpha : float, default 0.05
        The significance level.
    model : str, optional
        Terms such as "a*b + c(a*b)", over the grouping columns. By default the groups are one
        factor.
    error : str, optional
        A term to test against, in place of the residual.
    covariates : str or sequence of str, optional
        Variables that explain the others, beside the groups' own covariates.
    ss_type : {1, 2, 3}, default 3
        The type of the sums of squares, which matters for unbalanced data.

    Returns
    -------
    Stepwise
        The `selected` variables, the `steps` that led to them, and the `ranking` of all.

    Notes
    -----
    Let Λ be Wilks's lambda of q variables with one more, over that of the q alone. With h df for
    the effect and e for its error, that variable's partial F is (1 / Λ - 1) (e - q) / h, on h and e
    - q df, and its partial R² is 1 - Λ [1]_. Each step removes the variable with the smallest F if
    it may leave, and otherwise enters the one with the largest.

    References
    ----------
    .. [1] Palm R (2000). L'analyse de la variance multivariée et l'analyse canonique discriminante
       : principes et applications. Notes de statistique et d'informatique 2000/1, Gembloux.

    Examples
    --------
    >>> groups = compcov.read("sample:iris", "species")
    >>> first = compcov.stepwise(groups).steps[0]
    >>> first.name, round(first.partial_r2, 3)
    ('petal_length', 0.941)
    """
    remove = enter if remove is None else remove
    needs.one_of(method, METHODS, messages.METHOD)
    needs.level(enter, messages.LEVEL_TO_ENTER)
    needs.level(remove, messages.LEVEL_TO_REMOVE)
    if method == "stepwise" and remove < enter:
        raise messages.selection_could_cycle(enter, remove)
    fit = LinearModel(groups, model=model, error=error, covariates=covariates, ss_type=ss_type)
    groups = fit.groups
    hypothesis = fit.hypothesis(effect)
    chosen, steps = _select(hypothesis, method, enter, remove)
    ranking, _ = _contributions(hypothesis, list(range(len(hypothesis.variables))))
    ranking.sort(key=attrgetter("f"), reverse=True)
    return Stepwise(
        data=groups,
        alpha=alpha,
        cautions=(*hypothesis.cautions, messages.optimistic_after_selection()),
        methods=(methods.selection(method),),
        effect=hypothesis.name,
        method=method,
        enter=enter,
        remove=remove,
        steps=tuple(steps),
        selected=tuple(hypothesis.variables[j] for j in chosen),
        ranking=tuple(ranking),
    )


def _select(
    hypothesis: Hypothesis, method: str, enter: float, remove: float
) -> tuple[list[int], list[Move]]:
    """The positions of the variables chosen, and the steps. It ends when a set comes again."""
    variables = hypothesis.variables
    chosen = list(range(len(variables))) if method == "backward" else []
    steps = []
    seen = set()
    while frozenset(chosen) not in seen:
        seen.add(frozenset(chosen))
        inside, outside = _contributions(hypothesis, chosen)
        weakest = min(inside, key=attrgetter("f"), default=None)
        strongest = max(outside, key=attrgetter("f"), default=None)
        if method != "forward" and weakest and weakest.p_value > remove:
            chosen.remove(variables.index(weakest.name))
            steps.append(_step(hypothesis, chosen, weakest, "remove", inside))
        elif method != "backward" and strongest and strongest.p_value <= enter:
            chosen.append(variables.index(strongest.name))
            steps.append(_step(hypothesis, chosen, strongest, "enter", outside))
    return chosen, steps


def _residual_squares(sscp: Array, chosen: list[int]) -> Array:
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
    hypothesis: Hypothesis, chosen: list[int]
) -> tuple[list[Contribution], list[Contribution]]:
    """The partial F tests of the `chosen` variables, and those of the variables outside the set."""
    _, df, error_df = hypothesis.dimensions
    total = hypothesis.sscp + hypothesis.error_sscp
    within = _residual_squares(hypothesis.error_sscp, chosen)
    overall = _residual_squares(total, chosen)
    inside: list[Contribution] = []
    outside: list[Contribution] = []
    for j, name in enumerate(hypothesis.variables):
        others = len(chosen) - 1 if j in chosen else len(chosen)
        df2 = error_df - others
        gain = max(float(overall[j] / within[j]) - 1, 0.0)
        f = gain * df2 / df
        tolerance = float(overall[j] / total[j, j])
        side = inside if j in chosen else outside
        side.append(
            Contribution(name, gain / (1 + gain), f, df, df2, f_tail(f, df, df2), tolerance)
        )
    return inside, outside


def _step(
    hypothesis: Hypothesis,
    chosen: list[int],
    moved: Contribution,
    action: str,
    candidates: list[Contribution],
) -> Move:
    wilks = pillai = None
    if chosen:
        _, df, error_df = hypothesis.dimensions
        block = np.ix_(chosen, chosen)
        roots, _ = relative_eigen(hypothesis.sscp[block], hypothesis.error_sscp[block])
        wilks = criteria.wilks(roots[:df], len(chosen), df, error_df)
        pillai = criteria.pillai(roots[:df], len(chosen), df, error_df)
    return Move(
        **asdict(moved), action=action, candidates=tuple(candidates), wilks=wilks, pillai=pillai
    )
