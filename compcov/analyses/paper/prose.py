"""The paragraphs that are ready to paste. They state no cause, and invent no fact."""

from math import isnan

import numpy as np

from compcov.analyses.common import wording
from compcov.analyses.measures import phrases
from compcov.analyses.paper.main_table import adjusted_for, pairs_to_report, quantity, size_of
from compcov.analyses.paper.participants import analysed
from compcov.guided.headlines import Headline
from compcov.guided.result import Guide
from compcov.methods import measures, mixed, multiplicity, outcomes
from compcov.methods.method import Method
from compcov.names import listing
from compcov.render.numbers import p_phrase
from compcov.stats.model.contrasts import Pair
from compcov.stats.result import Result
from compcov.version import __version__

_MOST_WRITTEN = 8  # outcomes; the table has them all
_MOST_PAIRS = 3
_OF_PAIRS = (
    measures.GAMES_HOWELL.purpose,
    *(outcomes.for_pairs(method).purpose for method in (outcomes.KRUSKAL_WALLIS, outcomes.FISHER)),
)
_FORMED = {
    "random": "Treatments were allocated at random.",
    "severity": "The subjects were assigned to the groups by their first values.",
    "observed": "The groups were not randomised.",
}


def shown_methods(result: Guide) -> list[Method]:
    """Those behind the numbers of the main part, and no others."""

    def of(*parts: Result | None) -> list[Method]:
        return [method for part in parts if part for method in part.methods]

    alone, used = result.comparison or result.change, []
    for scale, purpose in (
        ("measure", "The measures were compared"),
        ("score", None),
        ("category", None),
    ):
        tests = {one.name: one.method for one in result.estimates if one.scale == scale}
        used += measures.by_variable(tests, purpose) if not result.shape else []
    headline_methods = {one.method for one in result.estimates}
    modelled = {one.method for one in result.mixed.variables} if result.mixed else set()
    if headline_methods & modelled:
        gaps = result.data.rows is not None and bool(np.isnan(result.data.rows.values).any())
        beside = (mixed.KENWARD_ROGER, mixed.TUKEY_KRAMER, *[mixed.MISSING_AT_RANDOM] * gaps)
        used += [method for method in of(result.mixed) if method in beside]
        used += [mixed.COURSES] * _reports_course(result)
    elif not result.shape:
        used += [x for x in of(alone) if x.purpose in _OF_PAIRS]
    used += [method for method in of(alone) if method == outcomes.NEWCOMBE]
    used += multiplicity.adjustment(
        "holm", 0 if result.shape else len(result.estimates), "outcomes"
    )
    elsewhere = of(
        alone, result.mixed, result.pairs, result.canonical, result.outliers, result.normality
    )
    return list(dict.fromkeys([*used, *(x for x in result.methods if x not in elsewhere)]))


def _reports_course(result: Guide) -> bool:
    one, *others = result.estimates
    return not others and result.data.k > 1 and not isnan(one.course_p_value)


def statistical_analysis(result: Guide) -> str:
    groups, design = result.data, result.data.design
    sentences = [_FORMED[design.allocation]] if design.allocation and groups.k > 1 else []
    if design.primary:
        sentences.append(
            f"The main outcome was {design.primary}, and its p-value was not adjusted."
        )
    if result.estimates and not result.shape:
        what = f" on {named}" if (named := quantity(result)) and groups.k > 1 else ""
        allowed = (
            f", with adjustment for {listing(names)}" if (names := adjusted_for(result)) else ""
        )
        within = " within subjects" * (design.paired or groups.k == 1)
        who = "groups" if groups.k > 1 else "occasions"
        sentences += [f"The {who} were compared{within}{what}{allowed}."] * bool(
            what or allowed or within
        )
    if result.question.interval:
        sentences.append("Adjusting for the interval assumed that change was steady over time.")
    sentences += [method.sentence for method in shown_methods(result)]
    sentences.append(
        f"Tests were two-sided, at a significance level of {result.alpha:g}. The analyses were run "
        f"in compcov {__version__}, which follows Romain and Viguier (1989)."
    )
    return " ".join(sentences)


def _estimate(result: Guide, one: Headline, pair: Pair) -> str:
    size, (first, second) = size_of(one, pair), pair.groups
    interval = f" ({phrases.confidence(result.alpha)} CI {size.interval})" if size.interval else ""
    if one.scale == "score" and result.data.k > 1:
        return f"the probability that {first} was higher than {second} was {size.value}{interval}"
    if one.scale == "category":
        return f"the difference of risks, {first} less {second}, was {size.value} points{interval}"
    return f"{first} less {second} was {phrases.amount(pair.value, one)}{interval}"


def _outcome(result: Guide, one: Headline) -> str:
    pairs = [pair for pair in pairs_to_report(result, one) if not isnan(pair.value)]
    if len(pairs) > _MOST_PAIRS - 1:
        pairs = [pair for pair in pairs if pair.p_value <= result.alpha][:_MOST_PAIRS]
    sizes = listing(_estimate(result, one, pair) for pair in pairs)
    if not sizes:
        sizes = (
            "the groups differed"
            if one.adjusted_p_value <= result.alpha
            else "no difference was shown"
        )
    overall = "overall " * (len(one.pairs) > 1)
    return f"For {phrases.bare(one)}, {sizes}; {overall}{p_phrase(one.adjusted_p_value)}."


def _tested(p_value: float, alpha: float, what: str) -> str:
    lead = "There was evidence" if p_value <= alpha else "There was no evidence"
    if wording.borderline(p_value, alpha):
        lead = "There was weak evidence"
    return f"{lead} {what} ({p_phrase(p_value)})."


def results(result: Guide) -> str:
    groups, alpha = result.data, result.alpha
    sentences = [f"{analysed(result)}."]
    if result.means_p_value is not None and result.estimates:
        who = "groups" if groups.k > 1 else "occasions"
        what = f" in {named}" if (named := quantity(result)) and groups.k > 1 else ""
        scope = (
            " for the main outcome"
            if groups.design.primary
            else ", over all the outcomes" * bool(result.estimates[1:])
        )
        scope = " in shape" if result.shape or groups.scale.shapes else scope
        allowed = f", adjusted for {listing(names)}" if (names := adjusted_for(result)) else ""
        claim = f"of a difference between the {who}{what}{allowed}{scope}"
        sentences.append(_tested(result.means_p_value, alpha, claim))
    for effect in result.effects:
        term = f"of a difference by {effect.name}"
        if effect.interaction:
            term = f"of an interaction of {listing(effect.name.split(':'))}"
        sentences.append(_tested(effect.p_value, alpha, term))
    tested = [] if groups.scale.shapes else [x for x in result.estimates if not isnan(x.p_value)]
    written = [
        one
        for one in tested
        if len(tested) <= 2 or one.name in (*result.findings.variables, groups.design.primary)
    ]
    sentences += [_outcome(result, one) for one in written[:_MOST_WRITTEN]]
    if more := [phrases.bare(one) for one in written[_MOST_WRITTEN:]]:
        sentences.append(f"The groups also differed in {listing(more, len(more))}.")
    if quiet := [phrases.bare(one) for one in tested if one not in written]:
        sentences.append(f"No difference was shown in {listing(quiet, 30)}.")
    if tested and _reports_course(result):
        course = tested[0].course_p_value
        sentences.append(_tested(course, alpha, "that the courses over the visits differed"))
    if result.matrices_p_value is not None and groups.k > 1:
        sentences.append(
            _tested(result.matrices_p_value, alpha, "that the groups varied differently")
        )
    return " ".join(sentences)
