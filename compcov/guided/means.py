"""The pairs of groups; and the joint test where no bootstrap can be drawn."""

from collections.abc import Iterable
from itertools import combinations
from math import isnan

from compcov.guided.attempts import Settings, has_matrices
from compcov.guided.checks import MANY_LOST
from compcov.stats import case_selection, covariates, resampling
from compcov.stats.adjustment import simes
from compcov.stats.groups import Groups
from compcov.stats.means.unequal.mats import Mats, mats
from compcov.stats.means.unequal.pairs import MeanPairs
from compcov.stats.means.unequal.welch import Welch, welch
from compcov.stats.model.contrasts import Pair
from compcov.stats.small_groups import need_a_floor

# With fewer rows for each variable, a group's matrix is too rough to invert, and MATS sees more.
_ROWS_PER_VARIABLE = 2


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
