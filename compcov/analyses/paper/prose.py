"""The paragraphs that are ready to paste. They state no cause, and invent no fact."""

from collections.abc import Sequence
from dataclasses import replace
from math import isnan

import numpy as np

from compcov.analyses.common import wording
from compcov.analyses.guided import answers, factors
from compcov.analyses.guided.variation import who_varies_most
from compcov.analyses.measures import phrases
from compcov.analyses.paper.cells import Cells
from compcov.analyses.paper.main_table import (
    adjusted_for,
    couple_of,
    pairs_to_report,
    quantity,
    size_of,
)
from compcov.analyses.paper.participants import analysed
from compcov.guided.headlines import Headline
from compcov.guided.result import Guide
from compcov.methods import guide as guide_methods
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
        used += [mixed.COURSES] * bool(_courses(result))
    elif not result.shape:
        used += [x for x in of(alone) if x.purpose in _OF_PAIRS]
    used += [method for method in of(alone) if method == outcomes.NEWCOMBE]
    used += multiplicity.adjustment(
        "holm", 0 if result.shape else len(result.estimates), "outcomes"
    )
    elsewhere = of(
        alone, result.mixed, result.pairs, result.canonical, result.outliers, result.normality
    )
    used += [method for method in result.methods if method not in elsewhere]
    if result.once:
        for method in shown_methods(result.once):
            purpose = (
                f"Of the outcomes measured once, {method.purpose[0].lower()}{method.purpose[1:]}"
            )
            used += [replace(method, purpose=purpose)] * (method not in used)
        used += [guide_methods.SHARED_LEVEL] * (min(result.share, result.once.share) < 1)
    return list(dict.fromkeys(used))


def _courses(result: Guide) -> list[Headline]:
    """The outcomes whose test of parallel courses is stated: all of a few, or those that differ."""
    tested = [x for x in result.estimates if result.data.k > 1 and not isnan(x.course_p_value)]
    return [x for x in tested if len(tested) <= _MOST_PAIRS or x.course_p_value <= result.alpha]


def statistical_analysis(result: Guide) -> str:
    groups, design = result.data, result.data.design
    sentences = [_FORMED[design.allocation]] if design.allocation and groups.k > 1 else []
    if design.paired and design.allocation == "random" and groups.k > 1:
        sentences = [f"Within each {design.unit}, the treatments were allocated at random."]
    if design.whole_plots:
        sentences.append(f"The design was a split plot, with {design.whole_plots} on whole plots.")
    if primary := design.primary or (result.once and result.once.data.design.primary):
        sentences.append(f"The main outcome was {primary}, and its p-value was not adjusted.")
    rows = groups.observations
    if rows is not None and rows.occasions and rows.has_several_sites:
        sentences.append("The unit was the subject, whose values were averaged at each visit.")
    if result.estimates and not result.shape:
        what = f" on {named}" if (named := quantity(result)) and groups.k > 1 else ""
        allowed = (
            f", with adjustment for {listing(names)}" if (names := adjusted_for(result)) else ""
        )
        within = f" within {design.unit}s" * (design.paired or groups.k == 1)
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
    pair, shared = factors.by_levels(result, pair)
    size, (first, second) = size_of(one, pair), pair.groups
    interval = f" ({phrases.confidence(result.alpha)} CI {size.interval})" if size.interval else ""
    interval += f" with {shared}" * bool(shared)
    if one.scale == "score" and result.data.k > 1:
        higher = (
            "rose more, or fell less," if result.question.contrast == "change" else "was higher"
        )
        return f"the probability that {first} {higher} than {second} was {size.value}{interval}"
    if one.scale == "category":
        return f"the difference of risks, {first} less {second}, was {size.value} points{interval}"
    what = " in change" * (result.question.contrast == "change" and result.data.k > 1)
    amount = phrases.gap(pair.value, one)
    return f"the difference{what}, {first} less {second}, was {amount}{interval}"


def _listed(result: Guide, one: Headline, pairs: Sequence[Pair]) -> str:
    """Few pairs are all written out; of more, the largest of those that differ."""
    known = [pair for pair in pairs if not isnan(pair.value)]
    if len(known) > _MOST_PAIRS or (len(known) > 2 and len(result.estimates) > _MOST_PAIRS):
        clear = [pair for pair in known if pair.p_value <= result.alpha]
        known = phrases.largest(clear, 2 * _MOST_PAIRS)
    if one.scale != "measure" or not known[1:]:
        return listing(_estimate(result, one, pair) for pair in known)
    level, sizes = phrases.confidence(result.alpha), []
    for pair in known:
        interval = f"{level} CI {size_of(one, pair).interval}"
        sizes.append(f"{phrases.gap(pair.value, one)} ({interval}) for {couple_of(result, pair)}")
    what = " in change" * (result.question.contrast == "change")
    return f"the difference{what} was {'; '.join(sizes) if result.effects else listing(sizes)}"


def _by_factor(result: Guide, one: Headline) -> str:
    sentences, quiet, lead = [], [], f"For {phrases.bare(one)}"
    for term in factors.terms(result, one):
        p_words, clear = p_phrase(term.p_value), term.p_value <= result.alpha
        if term.effect.interaction and clear:
            sentences.append(f"{lead}, there was an interaction of {term.name} ({p_words}).")
        elif term.effect.interaction:
            quiet.append(f"an interaction of {term.name} ({p_words})")
        elif clear or factors.interacts(result, one):
            sizes = _listed(result, one, term.pairs) or "no one pair stood out"
            sentences.append(f"{lead}, by {term.name} ({p_words}), {sizes}.")
        else:
            quiet.append(f"a difference by {term.name} ({p_words})")
    if quiet:
        there = "There" if sentences else f"{lead}, there"
        sentences.append(f"{there} was no evidence of {listing(quiet, last='or')}.")
    return " ".join(sentences)


def _outcome(result: Guide, one: Headline) -> str:
    if by_factor := _by_factor(result, one):
        return by_factor
    sizes = _listed(result, one, pairs_to_report(result, one))
    if sizes and result.question.contrast == "change" and len(one.means) == result.data.k == 2:
        if one.scale == "measure":
            each = (f"{phrases.amount(x, one)} in {name}" for name, x in one.means.items())
            sizes = f"the mean change was {listing(each)}; {sizes}"
    if not sizes:
        sizes = (
            "the groups differed"
            if one.adjusted_p_value <= result.alpha
            else "no difference was shown"
        )
    overall = "overall " * (len(one.pairs) > 1)
    if one.scale == "category" and len(one.pairs) == 1 and result.data.k == 2:
        sizes = f"the counts were {_counts(result, one)}; {sizes}"
    sentence = f"For {phrases.bare(one)}, {sizes}; {overall}{p_phrase(one.adjusted_p_value)}."
    if answers.tells_steps(result, one):
        sentence += f" Step by step, it was {answers.steps_in_words(result, one)}."
    return sentence


def _counts(result: Guide, one: Headline) -> str:
    cells = Cells(result)
    label, last = cells.labels(one)[0], len(cells.occasions) - 1
    each = (f"{cells.of(one, g, last, label)} in {x}" for g, x in enumerate(result.data.names))
    return f"{listing(each)} for '{label}'"


def _tested(p_value: float, alpha: float, what: str) -> str:
    lead = "There was evidence" if p_value <= alpha else "There was no evidence"
    if wording.borderline(p_value, alpha):
        lead = "There was weak evidence"
    return f"{lead} {what} ({p_phrase(p_value)})."


def results(result: Guide) -> str:
    sentences = [f"{analysed(result)}.", *_on_the_means(result)]
    if result.once:
        sentences += _on_the_means(result.once, verdict=False)
    if result.matrices_p_value is not None and result.data.k > 1:
        what = "that the groups varied differently"
        sentences.append(_tested(result.matrices_p_value, result.alpha, what))
        sentences += who_varies_most(result, past=True)[:1]
    return " ".join(sentences)


def _on_the_means(result: Guide, *, verdict: bool = True) -> list[str]:
    groups, alpha, sentences = result.data, result.alpha, []
    by_factor = any(effect.p_values for effect in result.effects)
    if verdict and not by_factor and result.means_p_value is not None and result.estimates:
        who = "groups" if groups.k > 1 else "occasions"
        what = f" in {named}" if (named := quantity(result)) and groups.k > 1 else ""
        scope = (
            ", for the main outcome"
            if groups.design.primary
            else ", over all the outcomes" * bool(result.estimates[1:])
        )
        scope = " in shape" if result.shape or groups.scale.shapes else scope
        allowed = f", adjusted for {listing(names)}" if (names := adjusted_for(result)) else ""
        claim = f"of a difference between the {who}{what}{allowed}{scope}"
        sentences.append(_tested(result.means_p_value, alpha, claim))
    for effect in (effect for effect in result.effects if not effect.p_values):
        term = f"of a difference by {effect.name}"
        if effect.interaction:
            term = f"of an interaction of {listing(effect.factors)}"
        sentences.append(_tested(effect.p_value, alpha, term))
    tested = [] if groups.scale.shapes else [x for x in result.estimates if not isnan(x.p_value)]
    clear = (*result.findings.variables, *factors.shown_in(result), groups.design.primary)
    written = [one for one in tested if len(tested) <= _MOST_PAIRS or one.name in clear]
    sentences += [_outcome(result, one) for one in written[:_MOST_WRITTEN]]
    if more := [phrases.bare(one) for one in written[_MOST_WRITTEN:]]:
        sentences.append(f"The groups also differed in {listing(more, len(more))}.")
    if quiet := [phrases.bare(one) for one in tested if one not in written]:
        rest = listing(quiet, 30)
        sentences.append(f"Allowing for the number of outcomes, no difference was shown in {rest}.")
    for one in _courses(result):
        what = f"that {answers.course_claim(result, 'varied', 'was')}"
        what += f" for {phrases.bare(one)}" * bool(tested[1:])
        sentences.append(_tested(one.course_p_value, alpha, what))
    return sentences
