"""The methods of the guide's report: what really ran, and what did not."""

import numpy as np

from compcov.analyses.guided.steps import parts
from compcov.analyses.paper.prose import shown_methods
from compcov.guided.result import Guide
from compcov.methods.method import Method
from compcov.names import count, listing


def methods(result: Guide) -> list[str]:
    """Those of the appendix. The main part states its own."""
    stated = {method.name for method in shown_methods(result)}
    others = [method for method in _in_the_report(result) if method.name not in stated]
    sentences = [_checks(result), *(method.sentence for method in others)]
    sentences += [*_rank(result), _gaps(result), *(note.fact for note in result.cautions)]
    if result.resamples:
        sentences.append(
            f"Resampled p-values came from {result.resamples:,} resamples with seed {result.seed}: "
            "fewer where the answer was plain, and more where the level needed them."
        )
    return [sentence for sentence in sentences if sentence]


def cited(result: Guide) -> list[str]:
    """The works that the methods name."""
    every = (*shown_methods(result), *_in_the_report(result))
    return [work for method in every for work in method.references]


def _in_the_report(result: Guide) -> list[Method]:
    shown = {method for _, part, _ in parts(result) for method in part.methods}
    return [method for method in result.methods if method in shown]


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
