"""The factors and the pairs of groups; and the joint test where no bootstrap can be drawn."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import combinations
from math import isnan

from compcov.guided.attempts import Settings, has_matrices
from compcov.guided.checks import MANY_LOST
from compcov.stats import case_selection, covariates, resampling
from compcov.stats.adjustment import adjust_known, simes
from compcov.stats.groups import Groups
from compcov.stats.means.unequal.mats import Mats, mats
from compcov.stats.means.unequal.pairs import MeanPairs
from compcov.stats.means.unequal.welch import Welch, welch
from compcov.stats.measures.comparison import Comparison
from compcov.stats.measures.main_effects import between_levels
from compcov.stats.mixed.result import Mixed
from compcov.stats.model.contrasts import Pair
from compcov.stats.repeated.change_result import Change
from compcov.stats.small_groups import need_a_floor

# With fewer rows for each variable, a group's matrix is too rough to invert, and MATS sees more.
_ROWS_PER_VARIABLE = 2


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
        Of the joint test on all the variables.
    variables : tuple of str
        Those that differ by it, where that can be told.
    pairs : dict of str to tuple of Pair
        For a factor, by measure, the differences between its levels, averaged over the others.
    """

    name: str
    interaction: bool
    p_value: float
    variables: tuple[str, ...]
    pairs: dict[str, tuple[Pair, ...]] = field(default_factory=dict)


def joint_test(
    groups: Groups, full: Groups, settings: Settings, model: str | None = None
) -> Welch | Mats | None:
    """`full` are the complete rows, at their true rank."""
    everyone = case_selection.available_cases(groups)
    if suits_welch(groups, full):
        due = bool(resampling.why_f_may_fail(covariates.allowed_for(full)))
        seconds = resampling.seconds_for_means(full, model=bool(model or full.covariates))
        drawing = settings.drawing(due=due, seconds=seconds)
        return settings.attempt(lambda: welch(full, model=model, **drawing))
    resamples = settings.resamples or None  # it has no other p-value
    return settings.attempt(
        lambda: mats(
            everyone, model=model, resamples=resamples, rng=settings.seed, alpha=settings.alpha
        )
    )


def suits_welch(groups: Groups, full: Groups) -> bool:
    if not has_matrices(full):
        return False
    if groups.rows is None:
        return True
    if need_a_floor(full.sizes).any():
        return False
    everyone = case_selection.available_cases(groups)
    few_lost = full.k == everyone.k and full.sizes.sum() > (1 - MANY_LOST) * everyone.sizes.sum()
    return bool(few_lost and full.df.min() > _ROWS_PER_VARIABLE * len(full.measurements))


def combined(joint: float | None, singles: Iterable[float]) -> float | None:
    """One p-value from two looks: all the measures together, and the clearest one alone.

    Each sees what the other misses. Simes's (1986) rule allows for having taken both, and
    finds a difference wherever both do.
    """
    looks = [p_value for p_value in singles if not isnan(p_value)]
    if joint is None or len(looks) < 2:
        return joint if joint is not None else min(looks, default=None)
    return simes(joint, min(looks))


def pairs_that_differ(
    groups: Groups,
    by_measure: list[tuple[Pair, ...]],
    joint: MeanPairs | None,
    alpha: float,
) -> tuple[tuple[str, str], ...]:
    """Given that the means differ. The same two looks are taken at each pair."""
    if groups.k == 2:
        return ((groups.names[0], groups.names[1]),)
    singles: dict[frozenset[str], list[float]] = {}
    for pairs in by_measure:
        for pair in pairs:
            singles.setdefault(frozenset(pair.groups), []).append(pair.p_value * len(by_measure))
    together = {pair.groups: pair.recommended_p_value for pair in joint.pairs} if joint else {}
    apart = []
    for couple in combinations(groups.names, 2):
        p_value = combined(together.get(couple), singles.get(frozenset(couple), []))
        if p_value is not None and p_value <= alpha:
            apart.append(couple)
    return tuple(apart)


def crossed_model(groups: Groups) -> str | None:
    """Two factors or more, with every combination of their levels."""
    cells = 1
    for levels in groups.factors.values():
        cells *= len(set(levels))
    varying = all(len(set(levels)) > 1 for levels in groups.factors.values())
    crossed = len(groups.factors) > 1 and varying and cells == groups.k
    return "*".join(groups.factors) if crossed else None


def modelled_effects(result: Mixed, alpha: float) -> tuple[Effect, ...]:
    """Where subjects stand in several groups: each term's clearest outcome, by Holm's rule."""
    factors, primary = set(result.data.factors), result.data.design.primary
    judged = [one for one in result.variables if one.name == primary] or result.variables
    by_term: dict[str, dict[str, float]] = {}
    for one in judged:
        for term in one.effects:
            if set(term.name.split(":")) <= factors and not isnan(term.p_value):
                by_term.setdefault(term.name, {})[one.name] = term.p_value
    tested = []
    for name, p_values in by_term.items():
        adjusted = dict(zip(p_values, adjust_known([*p_values.values()], "holm"), strict=True))
        clear = tuple(outcome for outcome, p_value in adjusted.items() if p_value <= alpha)
        tested.append(Effect(name, name not in factors, min(adjusted.values()), clear))
    return tuple(tested)


def with_sizes(effect: Effect, alone: Comparison | Change) -> Effect:
    """Covariates would make the cells' means depend on each other, so then it has none."""
    groups, design = alone.data, alone.data.design
    plain = isinstance(alone, Comparison) or (
        design.has_baseline and not design.adjusts_for_baseline
    )
    if effect.interaction or groups.covariates or not plain:
        return effect
    levels = groups.factors[effect.name]
    pairs = {
        one.name: between_levels(one.groups, levels, design.control, alone.alpha)
        for one in alone.variables
        if not one.is_score
    }
    return replace(effect, pairs=pairs)


def effects(groups: Groups, test: Welch | Mats, alpha: float) -> tuple[Effect, ...]:
    tested = []
    for effect in test.effects:
        named = not test.data.scale.reduction or test.data.scale.reduction is groups.scale.reduction
        p_value = getattr(effect, "recommended_p_value", effect.p_value) or 1.0
        alone = getattr(effect, "univariate", ()) if named and p_value <= alpha else ()
        variables = tuple(single.name for single in alone if single.adjusted_p_value <= alpha)
        tested.append(Effect(effect.name, effect.name not in groups.factors, p_value, variables))
    return tuple(tested)
