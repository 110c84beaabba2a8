"""What limits a table of tests on single measurements."""

from collections.abc import Mapping

import numpy as np

from compcov import ways
from compcov.names import listing
from compcov.notes import Note, Remedy
from compcov.stats.adjustment import adjust_known
from compcov.stats.measures.differences import MOST_PAIRED, Differences, PairDifference
from compcov.stats.measures.sample import Sample

_FORGIVES_SKEW = 50  # values: the mean of a larger group is nearly normal
_TINY = 5  # values: a smaller group leaves Welch's test only a few degrees of freedom
_SKEWED = 1.5  # skewness within groups, from which a small group's t test is liberal


def of_tests(tests: Mapping[str, Differences], alpha: float) -> list[Note]:
    notes = []
    for problem in dict.fromkeys(test.problem for test in tests.values() if test.problem):
        names = [name for name, test in tests.items() if test.problem == problem]
        notes.append(Note("fit", f"No test for {listing(names)}: {problem}.", column=names[0]))
    if steadied := dict.fromkeys(name for test in tests.values() for name in test.steadied):
        fact = (
            f"Too few values for a sure spread in {listing(steadied, 6)}: where it is below the "
            "other groups', theirs is used. Distrust a close call there."
        )
        notes.append(Note("assumption", fact))
    slopes = adjust_known(
        [test.slopes.p_value if test.slopes else np.nan for test in tests.values()]
    )
    if unequal := [name for name, p_value in zip(tests, slopes, strict=True) if p_value <= alpha]:
        fact = (
            f"The slopes differ between the groups for {listing(unequal)}. The difference then "
            "depends on the covariates, and the one shown is an average."
        )
        notes.append(Note("assumption", fact))
    return notes


def of_small_groups(
    tests: Mapping[str, Differences], samples: Mapping[str, Sample], alpha: float
) -> list[Note]:
    """A tiny group takes the degrees of freedom of Welch's test, and so hides the others' gaps."""
    overall = adjust_known([test.p_value for test in tests.values()])
    hidden: dict[str, PairDifference] = {}
    tiny: dict[str, None] = {}
    for (name, test), p_value in zip(tests.items(), overall, strict=True):
        sample = samples[name]
        small = [g for g, n in zip(sample.names, sample.sizes, strict=True) if 1 < n < _TINY]
        clear = [
            pair
            for pair in test.pairs
            if pair.p_value * len(tests) <= alpha and not set(pair.groups) & set(small)
        ]
        if p_value > alpha and small and clear:
            hidden[name] = min(clear, key=lambda pair: pair.p_value)
            tiny.update(dict.fromkeys(small))
    if not hidden:
        return []
    where = listing((f"{name} ({' vs '.join(pair.groups)})" for name, pair in hidden.items()), 6)
    fact = (
        f"So few values in {listing(tiny)} weaken the test of all the groups, which misses what a "
        f"pair of larger ones shows in {where}."
    )
    remedy = Remedy("Compare the larger groups alone", ways.option("only"))
    return [Note("fit", fact, remedy, severity="doubt")]


def of_samples(samples: Mapping[str, Sample]) -> list[Note]:
    notes = []
    names = next(iter(samples.values())).names
    if len(names) > MOST_PAIRED:
        fact = f"Pairs are not compared among more than {MOST_PAIRED} groups."
        notes.append(Note("fit", fact, Remedy("Choose some", ways.option("only"))))
    for g, group in enumerate(names[:MOST_PAIRED]):
        if scarce := [name for name, sample in samples.items() if sample.sizes[g] < 2]:
            fact = f"{group} has under two values of {listing(scarce, 6)}, and is not tested there."
            notes.append(Note("gaps", fact))
    if skewed := [name for name, sample in samples.items() if _is_skewed(sample)]:
        fact = (
            f"Skewed, or with a far value: {listing(skewed)}. In small groups the p-values of "
            "means can then mislead."
        )
        check = Remedy("Look for slips", ways.analysis("OUTLIERS", "outliers"))
        notes.append(Note("assumption", fact, check))
    return notes


def _is_skewed(sample: Sample) -> bool:
    if sample.values is None or sample.codes is None or sample.sizes.min() >= _FORGIVES_SKEW:
        return False
    if not sample.squares[:, 0, 0].any():
        return False
    residuals = sample.values[:, 0] - sample.means[sample.codes, 0]
    return bool(abs(np.mean((residuals / residuals.std()) ** 3)) > _SKEWED)
