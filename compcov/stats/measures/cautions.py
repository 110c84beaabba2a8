"""What limits a table of tests on single measurements."""

from collections.abc import Mapping

import numpy as np

from compcov.messages import measures as messages
from compcov.notes import Note
from compcov.stats.adjustment import adjust_known
from compcov.stats.measures.differences import MOST_PAIRED, Differences
from compcov.stats.model.sample import Sample

_FORGIVES_SKEW = 50  # values: the mean of a larger group is nearly normal
_SMALL = 5  # values: a smaller group leaves Welch's test only a few degrees of freedom
_SKEWED = 1.5  # skewness within groups, from which a small group's t test is liberal


def of_tests(tests: Mapping[str, Differences], alpha: float) -> list[Note]:
    """On the variables that have no test, the variance floor, and slopes that differ."""
    notes = []
    for problem in dict.fromkeys(test.problem for test in tests.values() if test.problem):
        names = [name for name, test in tests.items() if test.problem == problem]
        notes.append(messages.no_test(names, problem))
    if floored := dict.fromkeys(name for test in tests.values() for name in test.variance_floor):
        notes.append(messages.variance_floor(floored))
    slopes = adjust_known(
        [test.slopes.p_value if test.slopes else np.nan for test in tests.values()]
    )
    if unequal := [name for name, p_value in zip(tests, slopes, strict=True) if p_value <= alpha]:
        notes.append(messages.unequal_slopes(unequal))
    return notes


def of_small_groups(
    tests: Mapping[str, Differences], samples: Mapping[str, Sample], alpha: float
) -> list[Note]:
    """Where a small group takes the df of Welch's test, and so hides how the others differ."""
    overall = adjust_known([test.p_value for test in tests.values()])
    hidden: dict[str, tuple[str, str]] = {}
    hiding: dict[str, None] = {}
    for (name, test), p_value in zip(tests.items(), overall, strict=True):
        sample = samples[name]
        small = [g for g, n in zip(sample.names, sample.sizes, strict=True) if 1 < n < _SMALL]
        clear = [
            pair
            for pair in test.pairs
            if pair.p_value * len(tests) <= alpha and not set(pair.groups) & set(small)
        ]
        if p_value > alpha and small and clear:
            hidden[name] = min(clear, key=lambda pair: pair.p_value).groups
            hiding.update(dict.fromkeys(small))
    return [messages.hidden_by_small_groups(hiding, hidden)] if hidden else []


def of_samples(samples: Mapping[str, Sample]) -> list[Note]:
    """On groups that are too many or nearly empty, and on skew."""
    notes = []
    names = next(iter(samples.values())).names
    if len(names) > MOST_PAIRED:
        notes.append(messages.too_many_for_pairs(MOST_PAIRED))
    for g, group in enumerate(names[:MOST_PAIRED]):
        if scarce := [name for name, sample in samples.items() if sample.sizes[g] < 2]:
            notes.append(messages.group_untested(group, scarce))
    if skewed := [name for name, sample in samples.items() if _is_skewed(sample)]:
        notes.append(messages.skewed(skewed))
    return notes


def _is_skewed(sample: Sample) -> bool:
    if sample.values is None or sample.codes is None or sample.sizes.min() >= _FORGIVES_SKEW:
        return False
    if not sample.squares[:, 0, 0].any():
        return False
    residuals = sample.values[:, 0] - sample.means[sample.codes, 0]
    return bool(abs(np.mean((residuals / residuals.std()) ** 3)) > _SKEWED)
