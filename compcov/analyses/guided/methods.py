"""The methods of the guide's report: what really ran, and what did not."""

import re

import numpy as np

from compcov.analyses.guided.steps import parts
from compcov.guided.result import Guide
from compcov.methods import references
from compcov.names import count, listing

_MATS = (
    "All the variables together were compared by the modified ANOVA-type statistic (Friedrich and "
    "Pauly 2018), with a wild bootstrap."
)
_ONE_ANSWER = (
    "The p-value for the means combines the joint test's with the clearest single measure's "
    "adjusted one, by the rule of Simes (1986)."
)
_SINGLE_VALUES = (
    "Outliers were sought in each variable, by prediction bounds from its other values, but not in "
    "combinations of variables."
)
_LIMITS = "The limits of agreement are Bland and Altman's (1986)."
_SPREADS = "Too few rows were complete for matrices, so each variable's spread had Levene's test."


def methods(result: Guide) -> list[str]:
    sentences = [_checks(result)]
    for analysis, found, _ in parts(result):
        if found is result.outliers and np.isnan(result.outliers.robust).all():
            sentences.append(_SINGLE_VALUES)
        else:
            sentences.append(analysis.method_of(found) if analysis.method_of else analysis.method)
        if found is result.agreement:
            sentences.append(_LIMITS)
        if found is result.welch and any(one.mats_resampled for one in result.welch.effects):
            sentences.append(_MATS)
        if found is (result.comparison or result.change) and result.mats:
            sentences.append(_MATS)
    alone = result.comparison or result.change
    if alone and len(alone.variables) > 1 and (result.welch or result.mats or result.change):
        sentences.append(_ONE_ANSWER)
    if result.effects:
        sentences.append(f"The model {' * '.join(result.data.factors)} was tested in the same way.")
    if (
        result.matrices_p_value is not None
        and result.data.k > 1
        and not (result.equality or result.wide)
    ):
        sentences.append(_SPREADS)
    sentences += [*_rank(result), _gaps(result), *(note.fact for note in result.cautions)]
    sentences.append(f"The significance level was {result.alpha:g}.")
    if result.resamples:
        sentences.append(
            f"Resampled p-values came from {result.resamples:,} resamples with seed {result.seed}: "
            "fewer where the answer was plain, and more where the level needed them."
        )
    return [sentence for sentence in sentences if sentence]


def cited(result: Guide) -> list[str]:
    """The works whose first author the methods name."""
    words = set(re.findall(r"\w+", " ".join(methods(result))))
    works = [work for analysis, _, _ in parts(result) for work in analysis.references]
    works += [references.FRIEDRICH, references.SIMES]
    return [work for work in works if re.split(r"\W", work)[0] in words]


def _checks(result: Guide) -> str:
    if result.data.rows is None:
        return "Only sizes, means and matrices were known, so no individual could be checked."
    made = "suspect values, repeated subjects, confounding columns, units, size and gaps"
    skipped = [
        name
        for name, part in (
            ("multivariate outliers", result.outliers),
            ("normality", result.normality),
        )
        if part is None
    ]
    return f"The data were first checked for {made}" + (
        f", but not for {listing(skipped, last='or')}." if skipped else "."
    )


def _rank(result: Guide) -> list[str]:
    tested = [test.data for test in (result.welch, result.equality) if test]
    if result.data.scale.reduction or not any(groups.scale.reduction for groups in tested):
        return []
    return ["Some variables are exact sums of others, so joint tests were at the true rank."]


def _gaps(result: Guide) -> str:
    rows = result.data.rows
    if rows is None or not (lacking := int(np.isnan(rows.values).any(axis=1).sum())):
        return ""
    return (
        f"No missing value was filled in. Each measure used all its values, and the tests that "
        f"need matrices left out {count(lacking, 'incomplete individual')}."
    )
