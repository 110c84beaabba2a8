"""Measures, scores and categories as one family of tests."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isnan

from compcov.messages import measures as messages
from compcov.methods import measures as methods
from compcov.methods import outcomes
from compcov.methods.method import Method
from compcov.notes import Note
from compcov.stats.adjustment import adjust_known
from compcov.stats.measures.categories import ComparedCategory
from compcov.stats.measures.differences import Differences


def adjusted_together(
    p_values: Sequence[float], categories: Sequence[ComparedCategory], rule: str
) -> tuple[list[float], tuple[ComparedCategory, ...]]:
    """The measures' and scores' adjusted p-values, and the categories with theirs."""
    adjusted = adjust_known([*p_values, *(one.p_value for one in categories)], rule)
    theirs = zip(categories, adjusted[len(p_values) :], strict=True)
    return adjusted[: len(p_values)], tuple(replace(one, adjusted_p_value=p) for one, p in theirs)


def methods_of(
    scores: Mapping[str, Differences], categories: Sequence[ComparedCategory]
) -> list[Method]:
    """Those that the scores and the categories had."""
    labelled = {one.name: one for one in categories}
    used: list[Method] = []
    for tests in (scores, labelled):
        used += methods.by_variable({name: test.method for name, test in tests.items()})
        used += methods.users_of({name: test.pair_method for name, test in tests.items()})
    has_ratio = any(not isnan(pair.risk_ratio) for one in categories for pair in one.pairs)
    return [*used, *[outcomes.NEWCOMBE] * has_ratio]


def notes_on(
    scores: Sequence[str], categories: Sequence[ComparedCategory], covariates: Sequence[str]
) -> list[Note]:
    """On the categories that have no test, and on the covariates that go unused."""
    notes = [
        messages.no_test([one.name for one in categories if one.problem == problem], problem)
        for problem in dict.fromkeys(one.problem for one in categories if one.problem)
    ]
    if covariates and (names := [*scores, *(one.name for one in categories)]):
        notes.append(messages.covariates_unused(names, covariates))
    return notes
