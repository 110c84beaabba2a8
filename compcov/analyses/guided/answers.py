"""The answer on the means, in plain words: what was compared and why, and what was found."""

from dataclasses import replace
from math import isnan

import numpy as np

from compcov.analyses.common import wording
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
        ways.append("within subjects")
    if result.mixed and result.means_p_value is not None:
        ways.append("by a mixed model of every value")
    if groups.covariates:
        ways.append(f"allowing for {listing(groups.covariates)}")
    how = "".join(f", {way}" for way in ways)
    if contrast == "once":
        if design.paired:
            return f"Each subject had several treatments, so they are compared{how[1:]}."
        if result.mixed:
            return f"Rows of one subject are not independent, so the groups are compared{how[1:]}."
        return f"All this allows for {listing(groups.covariates)}." if groups.covariates else ""
    first, *_, last = needs.occasions(groups).names
    if contrast == "level":
        return f"No visit came before treatment, so the mean over the visits is compared{how}."
    if contrast == "adjusted":
        formed = "randomised" if design.allocation == "random" else "chosen by their first values"
        return f"The groups were {formed}, so {last} is compared, adjusted for {first}{how}."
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


def claim(result: Guide) -> str:
    """What the verdict is on, as in "the groups changed differently"."""
    primary = next((x for x in result.estimates if x.name == result.data.design.primary), None)
    return _claim(result) + (f" in {phrases.bare(primary)}, the main outcome" if primary else "")


def _claim(result: Guide) -> str:
    who, contrast = _who(result), result.question.contrast
    they = who if who.endswith(" groups") else f"the groups {who}"
    if contrast == "once":
        if any(one.scale != "measure" for one in result.estimates):
            return f"{they} differ"
        return f"the {'mean shapes' if result.shape else 'means'} of {who} differ"
    first, *between, last = needs.occasions(result.data).names
    if contrast != "change":
        return f"{they} differ {'over the visits' if contrast == 'level' else f'at {last}'}"
    words = words_for(result.data, result.occasions_are)
    what = words.claim(result.data.k)
    if not words.ordered:
        return what if between else f"{what}, {last} less {first}"
    return f"{what} from {first} to {last}"


def answer(result: Guide) -> list[Text]:
    topic = "Means"
    if result.question.contrast == "change":
        topic = words_for(result.data, result.occasions_are).topic
    if result.means_p_value is None:  # a caution says why
        return [Text(f"{topic}. They could not be tested.", "verdict")]
    differ = result.findings.means == "differ"
    sentences = [wording.evidence(result.means_p_value, result.alpha, claim(result))]
    sentences += [*effects(result), *(_pairs(result) if differ else ())]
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
    clear = [one for one in others if one.name in result.findings.variables]
    blocks = [*(item(result, one) for one in main), *_beside(result, main)]
    if clear:
        noun = "other outcomes" if main else "measures"
        shows = not (main or result.effects)
        verb = ("show" if shows else "differ") + "s" * (len(clear) == 1) + " it" * shows
        tally = f"{len(clear)} of {len(others)} {noun} {verb}, allowing for so many tests:"
        if main:
            tally = tally if others[1:] else "The other outcome differs:"
            blocks.append(Text(tally, "verdict"))
        else:
            sentences.append(tally)
    elif differ and not main:
        sentences.append(_pattern(result))
    blocks += [item(result, one) for one in clear]
    parallel = result.question.contrast == "change" and not differ
    return [
        Text(f"{topic}. {' '.join(sentences)}", "verdict"),
        *blocks,
        *(() if result.pattern else _unseen(result, others, alone=not (main or clear))),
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


def item(result: Guide, one: Headline) -> Text:
    p_words = "overall " * (len(one.pairs) > 1) + phrases.p_words(
        one.adjusted_p_value, result.alpha
    )
    return Text(f"{phrases.bare(one)}: {in_words(result, one)}; {p_words}.", "item")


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
    if by_factor := main_effects(result, one):
        return "; ".join(phrases.difference(pair, one, alpha) for pair in by_factor)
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
        sizes = (
            f"{x.groups[0]} {phrases.with_interval(x, one, alpha, signed=True)}" for x in shown
        )
        return f"against {shown[0].groups[1]}, {', '.join(sizes)}"
    each = (
        f"{phrases.amount(one.means[name], one, signed=True)} in {name}" for name in shown[0].groups
    )
    gap = phrases.with_interval(shown[0], one, alpha, signed=True)
    return f"{', '.join(each)}; {'adjusted ' * bool(groups.covariates)}difference {gap}"


def main_effects(result: Guide, one: Headline) -> list[Pair]:
    """The levels that differ, where no interaction makes their average misleading."""
    clear = [effect for effect in result.effects if effect.p_value <= result.alpha]
    if any(effect.interaction for effect in clear):
        return []
    pairs = (pair for effect in clear for pair in effect.pairs.get(one.name, ()))
    return [pair for pair in pairs if pair.p_value <= result.alpha][:_MOST_PAIRS]


def _against_control(result: Guide, one: Headline) -> list[Pair]:
    if len(control := controls(result.data)) != 1:
        return []
    pairs = [pair for pair in one.pairs if pair.groups[1] == control[0]]
    telling = any(pair.p_value <= result.alpha for pair in pairs) or one.p_value > result.alpha
    return pairs if telling and len(pairs) <= _MOST_WRITTEN else []


def _beside(result: Guide, main: list[Headline]) -> list[Text]:
    """Observed groups are compared on their change. Readers ask for the adjusted one too."""
    if result.occasions_are != "visits" or not main or len(main[0].baseline_adjusted) != 1:
        return []
    (pair,) = main[0].baseline_adjusted
    size = phrases.with_interval(pair, main[0], result.alpha, signed=True)
    return [Text(f"Among those who started alike, the difference is {size}.")]


def _unseen(result: Guide, others: list[Headline], *, alone: bool) -> list[Text]:
    """The outcomes that show nothing, and how large a difference one of them could still hide."""
    quiet = [one for one in others if one.name not in result.findings.variables]
    if not quiet:
        return []
    lead = (
        "" if alone else f"No evidence of a difference in {listing(map(phrases.bare, quiet), 30)}. "
    )
    measured = [one for one in quiet if one.scale == "measure" and one.pairs]
    sizes = [(max(-x.lower, x.upper), one, x) for one in measured for x in one.pairs if x.se > 0]
    if not sizes:
        return [Text(lead.strip())] * bool(lead)
    size, one, pair = max(sizes, key=lambda each: each[0] / each[2].se)
    between = f" between {listing(pair.groups)}" if len(one.pairs) > 1 else ""
    deviations = size / pair.standard_deviation if pair.standard_deviation > 0 else np.nan
    relative = "" if isnan(deviations) else f" ({deviations:.1f} SD)"
    return [
        Text(
            f"{lead}The data cannot exclude a difference of "
            f"{phrases.amount(size, one)} in {phrases.bare(one)}{relative}{between}."
        )
    ]


def courses(result: Guide) -> list[Text]:
    """A second question, which guards against an effect that has gone by the last visit."""
    tested = [one for one in result.estimates if not isnan(one.course_p_value)]
    if not tested:
        return []
    what = "the groups' courses differ" if result.data.k > 1 else "there is a change"
    if len(tested) == 1:
        sentence = wording.evidence(
            tested[0].course_p_value, result.alpha, f"{what} over the visits"
        )
        return [Text(sentence)]
    names = [
        f"{phrases.bare(one)} ({p_phrase(one.course_p_value)})"
        for one in tested
        if one.course_p_value <= result.alpha and one.name not in result.findings.variables
    ]
    return [Text(f"Over all the visits, {what} in {listing(names)}.", "verdict")] * bool(names)


def effects(result: Guide) -> list[str]:
    sentences = []
    for effect in result.effects:
        what = f"they differ by {effect.name}"
        if result.change and result.question.contrast != "level":
            noun = words_for(result.data, result.occasions_are).noun
            what = f"the {noun} differs by {effect.name}"
        if effect.interaction:
            what = f"the effect of each of {listing(result.data.factors)} depends on the other"
            if len(result.data.factors) > 2:
                what = f"there is an interaction {effect.name}"
        sentence = wording.evidence(effect.p_value, result.alpha, what)
        if effect.variables and len(result.estimates) > 1 and not result.data.scale.shapes:
            sentence = f"{sentence[:-1]}, in {listing(effect.variables, len(effect.variables))}."
        sentences.append(sentence)
    return sentences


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
    return [f"{len(apart)} of {every} pairs can be told apart: {named}."]
