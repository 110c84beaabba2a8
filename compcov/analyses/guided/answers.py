"""The answer on the means, in plain words: what was compared and why, and what was found."""

from dataclasses import replace
from itertools import combinations
from math import isnan

import numpy as np

from compcov.analyses.common import wording
from compcov.analyses.guided import factors
from compcov.analyses.measures import outcomes, phrases
from compcov.analyses.measures.phrases import Standing
from compcov.analyses.repeated import change
from compcov.analyses.repeated.words import words_for
from compcov.analyses.shape import moves
from compcov.analyses.shape.analysis import further_verdicts, widest
from compcov.guided.headlines import Headline
from compcov.guided.result import Guide
from compcov.names import listing
from compcov.render.document import Text
from compcov.render.numbers import p_phrase
from compcov.stats import needs
from compcov.stats.groups import controls
from compcov.stats.model.contrasts import Pair

# More groups than this, or a longer list of their names, would swamp a sentence.
_MOST_NAMED = 3
_LONGEST_NAMES = 50
_MOST_PAIRS = 6
_MOST_WRITTEN = 3  # pairs of one outcome


def why(result: Guide) -> str:
    """One sentence on what the design calls for. Empty where that is only the plain means."""
    groups, contrast = result.data, result.question.contrast
    design, ways = groups.design, []
    if design.paired and groups.k > 1:
        ways.append(f"within {design.unit}s")
    if result.mixed and result.means_p_value is not None:
        ways.append("by a mixed model" + " of all the visits" * bool(groups.occasions))
    if groups.covariates:
        ways.append(f"allowing for {listing(groups.covariates)}")
    how = "".join(f", {way}" for way in ways)
    if contrast == "once":
        if design.whole_plots:
            return (
                f"{design.whole_plots} was given to whole plots, so it is judged against their "
                f"variation{how}."
            )
        if design.paired:
            return f"Each {design.unit} had several treatments, so they are compared{how[1:]}."
        if result.mixed:
            return f"Rows of one subject are not independent, so the groups are compared{how[1:]}."
        return f"All this allows for {listing(groups.covariates)}." if groups.covariates else ""
    first, *_, last = needs.occasions(groups).names
    if contrast == "level":
        return f"No visit came before treatment, so the mean over the visits is compared{how}."
    if contrast == "adjusted":
        formed = "randomised" if design.allocation == "random" else "chosen by their first values"
        return f"The groups were {formed}, so {last} is compared, adjusted for {first}{how}."
    if groups.k == 1 and result.occasions_are == "visits" and design.kind:
        return (
            f"The visits are compared within subjects{how}. With no controls, a change cannot be "
            "credited to a treatment."
        )
    if groups.k == 1 or result.occasions_are != "visits":
        return f"The occasions are compared within subjects{how}." if ways else ""
    formed = "were not" if design.allocation else "are not known to be"
    return f"The groups {formed} randomised, so the change from {first} to {last} is compared{how}."


def _compared(result: Guide) -> list[str]:
    """The groups that have two values of some measure. The others are in no test."""
    alone = result.comparison or result.change
    measures = alone.variables if alone else ()
    tested = {group.name for measure in measures for group in measure.groups if group.n > 1}
    return [name for name in result.data.names if name in tested or len(tested) < 2]


def _who(result: Guide) -> str:
    names = _compared(result)
    if len(names) <= _MOST_NAMED and len(listing(names)) < _LONGEST_NAMES:
        return listing(names)
    return f"the {len(names)} groups" if len(names) == result.data.k else f"{len(names)} groups"


def claim(result: Guide, *, naming: bool = False) -> str:
    """What the verdict is on, as in "the groups changed differently"."""
    primary = next((x for x in result.estimates if x.name == result.data.design.primary), None)
    if primary:
        return f"{_claim(result)} in {phrases.bare(primary)}, the main outcome"
    names = [phrases.bare(one) for one in result.estimates if not isnan(one.p_value)]
    return _claim(result) + f" in {listing(names, last='or')}" * naming


def _claim(result: Guide) -> str:
    who, contrast = _who(result), result.question.contrast
    they = who if who.endswith(" groups") else f"the groups {who}"
    if contrast == "once":
        if any(one.scale != "measure" for one in result.estimates):
            return f"{they} differ"
        return f"the {'mean shapes' if result.shape else 'means'} of {who} differ"
    first, *between, last = needs.occasions(result.data).names
    if contrast != "change":
        return (
            f"{they} differ {'on average over the visits' if contrast == 'level' else f'at {last}'}"
        )
    words = words_for(result.data, result.occasions_are)
    what = words.claim(result.data.k)
    if not words.ordered:
        return what if between else f"{what}, {last} less {first}"
    return f"{what} from {first} to {last}"


def answer(result: Guide, *, measured_once: bool = False) -> list[Text]:
    """`measured_once` is for the outcomes without visits, in a study that has some."""
    topic = "Measured once" if measured_once else "Means"
    if result.question.contrast == "change":
        topic = words_for(result.data, result.occasions_are).topic
    if result.means_p_value is None:  # a caution says why
        return [Text(f"{topic}. They could not be tested.", "verdict")]
    differ = result.findings.means == "differ"
    claimed = claim(result, naming=measured_once)
    sentences = [wording.evidence(result.means_p_value, result.alpha, claimed)]
    if not differ and any(effect.p_value <= result.alpha for effect in result.effects):
        sentences = [
            f"One by one, the {result.data.k} groups cannot be told apart "
            f"({p_phrase(result.means_p_value)}), but the test of a factor pools them."
        ]
    sentences += [*factors.verdicts(result), *(_pairs(result) if differ else ())]
    if result.shape:  # its principal components are no measures to list
        sentences += [widest(result.shape, _compared(result))] if differ else []
        further = further_verdicts(replace(result.shape, disparity=None))
        return [Text(f"Shape. {' '.join(sentences)}", "verdict"), *further]
    if result.change and result.data.scale.shapes:
        sentences += [moves.where(result.change)] if differ else []
        return [Text(f"Shape. {' '.join(sentences)}", "verdict")]
    tested = [one for one in result.estimates if not isnan(one.p_value)]
    main = [one for one in tested if one.name == result.data.design.primary or len(tested) == 1]
    others = [one for one in tested if one not in main]
    named = {*result.findings.variables, *factors.shown_in(result)}
    clear = [one for one in others if one.name in named]
    blocks = [*(x for one in main for x in items(result, one)), *_beside(result, main)]
    if clear and main:
        tally = f"{len(clear)} of {len(others)} other outcomes differ{'s' * (len(clear) == 1)}"
        tally = f"{tally}, allowing for their number" if others[1:] else "The other outcome differs"
        blocks.append(Text(f"{tally}:", "verdict"))
    elif clear:
        noun = "measures" if all(one.scale == "measure" for one in others) else "outcomes"
        verb = ("differ{}" if result.effects else "show{} it").format("s" * (len(clear) == 1))
        sentences.append(f"{len(clear)} of {len(others)} {noun} {verb}, allowing for their number:")
    elif differ and not main:
        sentences.append(_pattern(result))
    blocks += [x for one in clear for x in items(result, one)]
    quiet = [one for one in others if one not in clear]
    parallel = result.question.contrast == "change" and not differ
    return [
        Text(f"{topic}. {' '.join(sentences)}", "verdict"),
        *blocks,
        *(() if result.pattern else _unseen(result, quiet, alone=not (main or clear))),
        *courses(result),
        *(change.levels(result.change) if result.change and parallel else ()),
    ]


def _pattern(result: Guide) -> str:
    lead, pattern = (
        "No single measure shows it clearly: the difference lies in their pattern",
        result.pattern,
    )
    if pattern is None:
        return f"{lead}."
    bare = {one.name: phrases.bare(one) for one in result.estimates}
    of = "the change in " * (result.question.contrast == "change" and result.data.k > 1)
    clauses = [
        f"{of}{listing(map(bare.__getitem__, names))} {'are' if names[1:] and not of else 'is'} "
        + word
        for names, word in ((pattern.larger, "larger"), (pattern.smaller, "smaller"))
        if names
    ]
    return (
        f"{lead}. In {pattern.groups[0]}, against {pattern.groups[1]}, {' while '.join(clauses)}."
    )


def items(result: Guide, one: Headline) -> list[Text]:
    if by_factor := list(factors.items(result, one)):
        return by_factor
    p_words = "overall " * (len(one.pairs) > 1) + phrases.p_words(
        one.adjusted_p_value, result.alpha
    )
    steps = f" Step by step: {steps_in_words(result, one)}." if tells_steps(result, one) else ""
    return [Text(f"{phrases.bare(one)}: {in_words(result, one)}; {p_words}.{steps}", "item")]


def tells_steps(result: Guide, one: Headline) -> bool:
    clear = one.adjusted_p_value <= result.alpha or one.course_p_value <= result.alpha
    return clear and 0 < len(one.steps) <= _MOST_WRITTEN


def steps_in_words(result: Guide, one: Headline) -> str:
    return listing(
        f"{phrases.with_interval(step, one, result.alpha, signed=True)} from {step.groups[1]} to "
        f"{step.groups[0]}"
        for step in one.steps
    )


def in_words(result: Guide, one: Headline) -> str:
    """An outcome's differences, with their unit and confidence interval."""
    alpha, groups, alone = result.alpha, result.data, result.comparison or result.change
    assert alone is not None
    if one.scale == "category":
        category = next(x for x in alone.categories if x.name == one.name)
        return outcomes.category_in_words(category, alpha)
    if one.scale == "score" and groups.k > 1:
        what = "rose more, or fell less," if result.question.contrast == "change" else ""
        return outcomes.score_in_words(one.pairs, alpha, paired=groups.design.paired, what=what)
    if not one.pairs:
        ranked = sorted(one.means.items(), key=lambda mean: -mean[1])[:_MOST_PAIRS]
        return ", ".join(f"{phrases.amount(mean, one)} in {name}" for name, mean in ranked)
    changes = result.question.contrast == "change" and groups.k > 1
    shown = list(one.pairs) if len(one.pairs) == 1 else _against_control(result, one)
    if not shown:
        standing = Standing(alpha, result.findings.variables, result.findings.pairs or None)
        ranking = phrases.ranking(one, one.means, standing, signed=changes)
        if " > " not in ranking:
            return ranking
        ranking = "adjusted means " * bool(groups.covariates and not changes) + ranking
        _, _, size, least, most = phrases.upright(
            max(one.pairs, key=lambda x: np.nan_to_num(abs(x.value)))
        )
        interval = f"{phrases.confidence(alpha)} CI {phrases.span(least, most, one)}"
        return f"{ranking}, the largest difference being {phrases.amount(size, one)} ({interval})"
    if not changes:
        return "; ".join(phrases.difference(pair, one, alpha) for pair in shown)
    if len(one.pairs) > 1:
        by_second: dict[str, list[str]] = {}
        for pair in shown:
            gap = phrases.with_interval(pair, one, alpha, signed=True)
            by_second.setdefault(pair.groups[1], []).append(f"{pair.groups[0]} {gap}")
        return "; ".join(f"against {name}, {', '.join(x)}" for name, x in by_second.items())
    each = (
        f"{phrases.amount(one.means[name], one, signed=True)} in {name}" for name in shown[0].groups
    )
    gap = phrases.with_interval(shown[0], one, alpha, signed=True)
    noun, order = words_for(groups, result.occasions_are).noun, " less ".join(shown[0].groups)
    return f"{noun} {', '.join(each)}; {order}{', adjusted,' * bool(groups.covariates)} is {gap}"


def _against_control(result: Guide, one: Headline) -> list[Pair]:
    if len(control := controls(result.data)) != 1:
        return []
    pairs = [pair for pair in one.pairs if pair.groups[1] == control[0]]
    telling = any(pair.p_value <= result.alpha for pair in pairs) or one.p_value > result.alpha
    if not telling or len(pairs) > _MOST_WRITTEN:
        return []
    # With two treatments and a control, readers ask about the two as well.
    main = one.name == result.data.design.primary or not result.estimates[1:]
    rest = [pair for pair in one.pairs if pair not in pairs and len(one.pairs) == _MOST_WRITTEN]
    return [*pairs, *(pair for pair in rest if main or pair.p_value <= result.alpha)]


def _beside(result: Guide, main: list[Headline]) -> list[Text]:
    """Observed groups are compared on their change. Readers ask for the adjusted one too."""
    if result.occasions_are != "visits" or not main or len(main[0].baseline_adjusted) != 1:
        return []
    (pair,) = main[0].baseline_adjusted
    size = phrases.with_interval(pair, main[0], result.alpha, signed=True)
    return [Text(f"Adjusted for baseline too, the difference would be {size}.")]


def _unseen(result: Guide, quiet: list[Headline], *, alone: bool) -> list[Text]:
    """The outcomes that show nothing, and how large a difference one of them could still hide."""
    names = [phrases.bare(one) for one in quiet]
    nearly = [phrases.bare(one) for one in quiet if one.p_value <= result.alpha and not alone]
    lead = ""
    if nearly:  # their intervals exclude zero
        lead = f"Not significant once the other outcomes are allowed for: {listing(nearly, 30)}. "
    if (rest := [name for name in names if name not in nearly]) and not alone:
        lead += f"No evidence of a difference in {listing(rest, 30)}. "
    counted = [one for one in quiet if one.scale == "category" and len(one.pairs) == 1]
    if len(counted) == 1:
        lead += f"{counted[0].name}: {in_words(result, counted[0])}. "
    measured = [one for one in quiet if one.scale == "measure" and one.pairs]
    sizes = [
        (max(-pair.lower, pair.upper), one, pair)
        for one in measured
        for pair in [x for term in factors.terms(result, one) for x in term.pairs] or one.pairs
        if pair.se > 0
    ]
    if not sizes:
        return [Text(lead.strip())] * bool(lead)
    _, one, _ = max(sizes, key=lambda each: each[0] / each[2].se)
    size, _, pair = max((each for each in sizes if each[1] is one), key=lambda each: each[0])
    between = f" between {listing(pair.groups)}" if len(one.pairs) > 1 else ""
    relative = ""
    if pair.standard_deviation > 0 and result.question.contrast == "once":
        relative = f" ({size / pair.standard_deviation:.1f} SD)"
    return [
        Text(
            f"{lead}The data cannot exclude a difference of "
            f"{phrases.gap(size, one)} in {phrases.bare(one)}{relative}{between}."
        )
    ]


def courses(result: Guide) -> list[Text]:
    """A second question, which guards against an effect that has gone by the last visit."""
    tested = [one for one in result.estimates if not isnan(one.course_p_value)]
    if not tested:
        return []
    what = course_claim(result, "varies", "is")
    if len(tested) == 1:
        return [Text(wording.evidence(tested[0].course_p_value, result.alpha, what))]
    varying = [one for one in tested if one.course_p_value <= result.alpha]
    if names := [
        f"{phrases.bare(one)} ({_by_visit(one) if len(varying) <= 2 else ''}"
        f"{p_phrase(one.course_p_value)})"
        for one in varying
        if one.name not in result.findings.variables or one.name == result.data.design.primary
    ]:
        return [Text(f"{what[0].upper()}{what[1:]} in {listing(names)}.", "verdict")]
    return []


def _by_visit(one: Headline) -> str:
    each = one.steps or [pairs[0] for pairs in one.by_visit.values() if len(pairs) == 1]
    if not 0 < len(each) <= _MOST_WRITTEN:
        return ""
    sizes = (phrases.amount(pair.value, one, signed=True) for pair in each)
    return f"{', then '.join(sizes)}; "


def course_claim(result: Guide, varies: str, is_: str) -> str:
    """With the two verbs in the tense that is wanted. A baseline may be no part of the test."""
    if result.data.k == 1:
        return f"there {is_} a change over the visits"
    visits = needs.occasions(result.data).names
    if result.question.contrast == "adjusted" and result.mixed:
        return f"the difference between the groups {varies} from {visits[1]} to {visits[-1]}"
    return f"the difference between the groups {varies} from visit to visit"


def _pairs(result: Guide) -> list[str]:
    k, apart = len(_compared(result)), result.findings.pairs
    every = k * (k - 1) // 2
    if k < 3 or result.effects:
        return []
    if len(apart) == every:
        return ["Every pair of groups differs."]
    if not apart:
        return ["No single pair of groups stands out."]
    named = listing(
        (" and ".join(pair) if len(apart) == 1 else " vs ".join(pair) for pair in apart),
        _MOST_PAIRS,
    )
    if k == 3 and len(apart) == 2:
        (rest,) = (x for x in combinations(_compared(result), 2) if x not in apart)
        named += f", but not {' vs '.join(rest)}"
    return [f"{len(apart)} of {every} pairs can be told apart: {named}."]
