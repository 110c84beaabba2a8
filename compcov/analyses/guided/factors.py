"""What crossed factors do, in plain words, and which of their differences are worth reporting."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from compcov.analyses.common import wording
from compcov.analyses.measures import outcomes, phrases
from compcov.analyses.repeated.words import words_for
from compcov.guided.factors import Effect
from compcov.guided.headlines import Headline
from compcov.guided.result import Guide
from compcov.names import listing
from compcov.render.document import Text
from compcov.stats.model.contrasts import Pair

_MOST_WRITTEN = 6  # pairs of one term
_FEW = 3  # pairs, which are all written where the factors interact


class Term(NamedTuple):
    """A factor or an interaction, in one outcome."""

    effect: Effect
    p_value: float
    pairs: tuple[Pair, ...]

    @property
    def name(self) -> str:
        return " by ".join(self.effect.factors)


def interacts(result: Guide, one: Headline) -> bool:
    return any(effect.interaction and one.name in effect.variables for effect in result.effects)


def terms(result: Guide, one: Headline) -> list[Term]:
    """Where the factors interact no average will do, so each is compared at each other level."""
    apart = interacts(result, one) or one.scale == "score"
    return [
        Term(x, x.p_values[one.name], (x.simple if apart else x.pairs).get(one.name, ()))
        for x in result.effects
        if one.name in x.p_values
    ]


def by_levels(result: Guide, pair: Pair) -> tuple[Pair, str]:
    """Two cells that differ in one factor, named by its levels; and the levels that they share."""
    groups = result.data
    if not result.effects or not set(pair.groups) <= set(groups.names):
        return pair, ""
    g, h = map(groups.names.index, pair.groups)
    couples = [(levels[g], levels[h]) for levels in groups.factors.values()]
    differing = [couple for couple in couples if couple[0] != couple[1]]
    if len(differing) > 1:
        return pair, ""
    shared = listing(first for first, second in couples if first == second)
    return replace(pair, groups=differing[0]), shared


def shown_in(result: Guide) -> set[str]:
    """The outcomes that differ by some term."""
    return {name for effect in result.effects for name in effect.variables}


def verdicts(result: Guide) -> list[str]:
    sentences = []
    for effect in result.effects:
        what = f"they differ by {effect.name}"
        if result.change and result.question.contrast == "change":
            noun = words_for(result.data, result.occasions_are).noun
            what = f"the {noun} differs by {effect.name}"
        if effect.interaction:
            what = f"the effect of each of {listing(result.data.factors)} depends on the other"
            if len(result.data.factors) > 2:
                what = f"there is an interaction {effect.name}"
        of_some = 0 < len(effect.p_values) < len(result.estimates)
        if of_some and result.data.design.primary not in effect.p_values:
            what += f", in {listing(effect.p_values)}"
        sentences.append(wording.evidence(effect.p_value, result.alpha, what))
    return sentences


def items(result: Guide, one: Headline) -> Iterator[Text]:
    """One for each factor that matters to the outcome, with its clearest differences."""
    alpha, every = result.alpha, terms(result, one)
    lead = f"{phrases.bare(one)}, "
    if result.question.contrast == "change":
        lead = f"The {words_for(result.data, result.occasions_are).noun} in {lead}"
    for term in every:
        p_words = phrases.p_words(term.p_value, alpha)
        clear = [pair for pair in term.pairs if pair.p_value <= alpha]
        if clear and interacts(result, one) and len(term.pairs) <= _FEW:
            clear = list(term.pairs)  # where it does nothing is what makes the interaction
        if term.effect.interaction and term.p_value <= alpha:
            yield Text(f"{lead}{term.name}: they interact; {p_words}.", "item")
        elif term.p_value <= alpha:
            yield Text(f"{lead}by {term.name}: {_sizes(result, one, clear)}; {p_words}.", "item")
        elif clear and interacts(result, one):
            yield Text(f"{lead}by {term.name}: {_sizes(result, one, clear)}.", "item")


def _sizes(result: Guide, one: Headline, clear: list[Pair]) -> str:
    shown, words = phrases.largest(clear, _MOST_WRITTEN), []
    for pair, shared in (by_levels(result, pair) for pair in shown):
        if one.scale == "score":
            size = outcomes.superiority(pair, result.alpha, paired=False)
        else:
            size = phrases.difference(pair, one, result.alpha)
        words.append(f"with {shared}, {size}" if shared else size)
    if more := len(clear) - len(shown):
        words.append(f"and {more} more in the tables")
    return "; ".join(words) or "no one pair stands out"
