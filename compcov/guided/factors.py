"""What each of several crossed factors does to each outcome, and whether they interact."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import isnan, prod

import numpy as np

from compcov.guided import means
from compcov.guided.headlines import Headline
from compcov.stats.adjustment import adjust_known
from compcov.stats.groups import Groups
from compcov.stats.means.unequal.mats import Mats
from compcov.stats.means.unequal.welch import Welch
from compcov.stats.measures.differences import differences
from compcov.stats.measures.linear_combinations import LinearCombinations
from compcov.stats.measures.ranks import midranks
from compcov.stats.model import factorial
from compcov.stats.model.contrasts import Pair
from compcov.stats.model.factorial import FittedMeans
from compcov.stats.model.sample import Sample


@dataclass(frozen=True)
class Effect:
    """The test of one factor, or of an interaction.

    Attributes
    ----------
    name : str
        The term.
    interaction : bool
        Whether it is an interaction.
    p_value : float
        On the main outcome, or else on all the outcomes together.
    variables : tuple of str
        Those that differ by it, where that can be told.
    pairs : dict of str to tuple of Pair
        For a factor, by measure, the differences between its levels, averaged over the others.
    simple : dict of str to tuple of Pair
        For a factor, by outcome, those differences at each level of the others.
    p_values : dict of str to float
        By outcome, allowing for their number. Only the main outcome's is not adjusted.
    factors : tuple of str
        Those that the term is made of.
    """

    name: str
    interaction: bool
    p_value: float
    variables: tuple[str, ...]
    pairs: dict[str, tuple[Pair, ...]] = field(default_factory=dict)
    simple: dict[str, tuple[Pair, ...]] = field(default_factory=dict)
    p_values: dict[str, float] = field(default_factory=dict)
    factors: tuple[str, ...] = ()


def crossed_model(groups: Groups) -> str | None:
    """Two factors or more, with every combination of their levels."""
    sizes = [len(set(levels)) for levels in groups.factors.values()]
    crossed = len(sizes) > 1 and min(sizes) > 1 and prod(sizes) == groups.k
    return "*".join(groups.factors) if crossed else None


def effects(
    groups: Groups, outcomes: Sequence[Headline], joint: Welch | Mats | None, alpha: float
) -> tuple[Effect, ...]:
    """Each outcome's terms come from the fit that gave its headline.

    Simes's rule joins the clearest outcome to the `joint` test of them all, if there is one.
    """
    fitted = {
        one.name: cells
        for one in outcomes
        if (cells := one.fitted_means or _of_ranks(groups, one, alpha))
        and cells.names == groups.names
    }
    together = {
        term.name: getattr(term, "recommended_p_value", term.p_value)
        for term in (joint.effects if joint else ())
    }
    tested = []
    for term in factorial.crossed_terms(groups.factors):
        alone = {x: factorial.term_p_value(fit, groups.factors, term) for x, fit in fitted.items()}
        alone = {name: p_value for name, p_value in alone.items() if not isnan(p_value)}
        adjusted = dict(zip(alone, adjust_known([*alone.values()], "holm"), strict=True))
        if (primary := groups.design.primary) in alone:
            p_value: float | None = alone[primary]
            adjusted[primary] = alone[primary]
        else:
            p_value = means.combined(together.get(":".join(term)), adjusted.values())
            adjusted = {name: max(own, p_value or 0) for name, own in adjusted.items()}
        if p_value is not None:
            clear = tuple(name for name, own in adjusted.items() if own <= alpha)
            effect = Effect(
                ":".join(term), len(term) > 1, p_value, clear, p_values=adjusted, factors=term
            )
            tested.append(effect if term[1:] else _sized(effect, groups, outcomes, fitted, alpha))
    return tuple(tested)


def _of_ranks(groups: Groups, one: Headline, alpha: float) -> FittedMeans | None:
    """A score's mean ranks, each cell with its own variance (Akritas, Arnold and Brunner 1997)."""
    if one.scale != "score" or groups.occasions or groups.design.paired or groups.rows is None:
        return None
    sample = LinearCombinations(groups, covariates=False).on(one.name)
    assert sample.values is not None and sample.codes is not None
    if sample.sizes.min() < 2:
        return None
    order = np.argsort(sample.codes, kind="stable")
    ranks, labels = midranks(sample.values[:, 0]), np.array(sample.names)[sample.codes]
    return differences(Sample.of(Groups.from_rows(ranks[order], labels[order])), alpha).fitted_means


def _sized(
    effect: Effect,
    groups: Groups,
    outcomes: Sequence[Headline],
    fitted: dict[str, FittedMeans],
    alpha: float,
) -> Effect:
    """Mean ranks are no size, so a score has only its own pairs of cells."""
    factors, control = groups.factors, groups.design.control
    rest = (levels for name, levels in factors.items() if name != effect.name)
    elsewhere = dict(zip(groups.names, zip(*rest, strict=True), strict=True))
    pairs, simple = {}, {}
    for one in (one for one in outcomes if one.name in fitted):
        if one.scale == "score":
            alike = (x for x in one.pairs if elsewhere[x.groups[0]] == elsewhere[x.groups[1]])
            simple[one.name] = tuple(alike)
        else:
            cells = fitted[one.name]
            pairs[one.name] = factorial.between_levels(cells, factors[effect.name], control, alpha)
            simple[one.name] = factorial.simple_effects(cells, factors, effect.name, control, alpha)
    return replace(effect, pairs=pairs, simple=simple)
