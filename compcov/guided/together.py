"""Do the means differ, on all the outcomes together?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from compcov.bounds import Bound, like
from compcov.guided.attempts import Settings
from compcov.guided.headlines import Headline
from compcov.guided.occasions import compared_on
from compcov.guided.question import Question
from compcov.stats import case_selection, resampling
from compcov.stats.groups import Groups
from compcov.stats.means.unequal.three_looks import Responses, ThreeLooks, three_looks
from compcov.stats.observations import Observations
from compcov.stats.small_groups import need_a_floor

_LOOKS = 3
_PLAIN = 0.001  # a p-value that is written as less than this, whatever the resamples would show
_FEWEST = 5  # values in a group: fewer have too few patterns of signs
_MOST_LOST = 0.15  # of the subjects: with more dropouts, those who stayed could mislead
_MOST_NAMED = 4  # measures of a pattern


@dataclass(frozen=True)
class Pattern:
    """A difference that no single measure shows. This describes it, and is no test.

    Attributes
    ----------
    groups : (str, str)
        The two that are furthest apart.
    larger, smaller : tuple of str
        The measures that lean most each way, in the first of them.
    """

    groups: tuple[str, str]
    larger: tuple[str, ...]
    smaller: tuple[str, ...]


def responses_of(groups: Groups, question: Question, names: Sequence[str]) -> Responses | None:
    """The measures as their headlines compare them. None where the bootstrap does not apply."""
    compared = case_selection.available_cases(compared_on(groups, last_only=True))
    rows, long = compared.rows, groups.observations
    if rows is None or long is None:
        return None
    if question.contrast == "once" and _covariates_vary_within_subjects(long):
        return None
    values = rows.values[:, [compared.variables.index(name) for name in names]]
    covariates, baselines = (
        rows.values[:, ~np.isin(compared.variables, compared.measurements)],
        None,
    )
    if question.contrast == "adjusted":
        baselines = long.courses[:, [long.measures.index(name) for name in names], 0]
    if compared.k == 1:  # a change is tested as it is, at the mean of any covariate
        covariates = covariates[:, :0]
    usable = np.asarray(np.isfinite(covariates).all(axis=1))
    responses = Responses(
        np.where(usable[:, None], values, np.nan),
        rows.codes,
        np.nan_to_num(covariates),
        baselines,
        isotropic=groups.scale.shapes is not None,
    )
    if question.by_mixed_model and long.occasions and responses.seen.mean() < 1 - _MOST_LOST:
        return None
    if rows.subjects is not None and compared.k > 1:
        if compared.k > 2 or baselines is not None:
            return None
        responses = _within_pairs(responses, rows.subjects)
    membership = np.eye(responses.k)[responses.codes]
    if responses.k > 1 and _rank(membership, responses.covariates) < responses.k - 1 + _rank(
        membership.sum(axis=1), responses.covariates
    ):
        return None  # a covariate tells the groups apart
    sizes = responses.sizes
    return None if sizes.min() < _FEWEST or need_a_floor(sizes).any() else responses


def _covariates_vary_within_subjects(long: Observations) -> bool:
    """As the kind of tooth does. A subject's mean loses what tells its effect from the group's."""
    return any(
        not np.allclose(column, own[long.individual], equal_nan=True)
        for column, own in zip(
            long.covariate_values.values(), long.individual_covariates.T, strict=True
        )
    )


def _rank(*columns: np.ndarray) -> int:
    table = np.column_stack(columns)
    return int(np.linalg.matrix_rank(table / np.maximum(np.abs(table).max(axis=0), 1e-300)))


def _within_pairs(responses: Responses, subjects: np.ndarray) -> Responses:
    """Each subject's first group less its second."""
    table = np.full((2, subjects.max() + 1, len(responses.values.T)), np.nan)
    table[responses.codes, subjects] = responses.values
    others = np.zeros((*table.shape[:2], len(responses.covariates.T)))
    others[responses.codes, subjects] = responses.covariates
    one_group = np.zeros(len(table[0]), dtype=np.int64)
    return replace(
        responses, values=table[0] - table[1], codes=one_group, covariates=others[0] - others[1]
    )


def of_measures(
    responses: Responses, measures: Sequence[Headline], settings: Settings
) -> tuple[float, ThreeLooks | None] | None:
    """Their one p-value, and the bootstrap if it was needed. None if that would take too long."""
    # Bonferroni's rule, over the measures and the looks, bounds what the bootstrap would give.
    bound = _LOOKS * len(measures) * min(one.p_value for one in measures)
    if responses.isotropic:
        bound = 1.0
    if bound < min(_PLAIN, settings.alpha):
        return bound, None
    if not (resamples := settings.resamples or resampling.if_bearable(responses.seconds)):
        return None
    looks = three_looks(responses, resamples, settings.seed, settings.alpha)
    p_value = looks.resampled.p_value
    return bound if isinstance(p_value, Bound) and bound < p_value else p_value, looks


def with_the_others(joint: float, measures: int, others: Sequence[Headline]) -> float:
    """The measures share the level with the scores and categories, by their numbers."""
    every = measures + len(others)
    shares = [like(joint, joint * every / measures), *(one.p_value * every for one in others)]
    return min(*shares, 1.0)


def pattern(measures: Sequence[Headline]) -> Pattern | None:
    ratios: dict[tuple[str, str], dict[str, float]] = {}
    for one in measures:
        for pair in (pair for pair in one.pairs if pair.se > 0):
            ratios.setdefault(pair.groups, {})[one.name] = pair.value / pair.se
    if not ratios:
        return None
    couple = max(ratios, key=lambda couple: sum(t * t for t in ratios[couple].values()))
    leaning = sorted(ratios[couple].items(), key=lambda item: -abs(item[1]))
    named = [(name, t) for name, t in leaning[:_MOST_NAMED] if abs(t) > 1] or leaning[:2]
    # What runs against the others is what makes it a pattern.
    if len({t > 0 for _, t in named}) == 1:
        named += [(name, t) for name, t in leaning if t * named[0][1] < 0][:1]
    if named[0][1] < 0:  # the clearest measure is told as larger, whichever group came first
        couple, named = (couple[1], couple[0]), [(name, -t) for name, t in named]
    return Pattern(couple, tuple(n for n, t in named if t > 0), tuple(n for n, t in named if t < 0))
