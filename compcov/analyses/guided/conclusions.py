"""The guided analysis's conclusions, in plain words: what to check, the means, the variation."""

from dataclasses import replace
from math import isnan

from compcov.analyses.common import wording
from compcov.analyses.guided.variation import variation
from compcov.analyses.measures import comparison
from compcov.analyses.measures.phrases import Standing, confidence
from compcov.analyses.repeated import agreement, change
from compcov.analyses.repeated.words import words_for
from compcov.analyses.shape import moves
from compcov.analyses.shape.analysis import effect_verdicts, further_verdicts, widest
from compcov.guided.checks import imbalance
from compcov.guided.result import Guide
from compcov.messages.measures import JOINT_TEST_POOLED, NO_JOINT_TEST
from compcov.names import listing
from compcov.notes import Note, Remedy
from compcov.render.document import Text
from compcov.render.numbers import p_phrase
from compcov.stats import needs
from compcov.stats.covariance.null_distributions.tails import close_call

# More groups than this, or a longer list of their names, would swamp a sentence.
_MOST_NAMED = 3
_LONGEST_NAMES = 50
_MOST_PAIRS = 6


def conclusions(result: Guide) -> list[Text]:
    blocks = [
        Text(note.prefixed("Check this first."), "caution") for note in _to_check_first(result)
    ]
    if result.data.covariates and not result.agreement:
        blocks.append(Text(_allowing(result)))
    if result.agreement and result.shape:
        blocks += [*effect_verdicts(result.shape), *further_verdicts(result.shape)]
    elif result.agreement:
        blocks += agreement.verdict(result.agreement)
    else:
        blocks += [*_means(result), Text(f"Variation. {' '.join(variation(result))}", "verdict")]
    return [*blocks, *(Text(note, "caution") for note in dict.fromkeys(_limits(result)))]


def _allowing(result: Guide) -> str:
    sentence = f"All this allows for {listing(result.data.covariates)}."
    uneven = [
        f"{trait.name} ({imbalance(result.data, trait)})"
        for trait in result.traits
        if trait.uneven and trait.name in result.data.covariates
    ]
    if not uneven:
        return sentence
    return f"{sentence} The groups differ in {listing(uneven)}, so raw means may mislead."


def _decisive(result: Guide) -> list[Note]:
    """Outliers that turn a verdict."""
    screened = result.outliers
    changed = [test for test in screened.sensitivity if test.changed] if screened else []
    if not screened or not changed:
        return []
    who = listing((f"{one.name} ({one.variable} = {one.value:g})" for one in screened.outliers), 3)
    shifts = listing(
        f"{'variation' if test.name == 'E' else 'means'} ({p_phrase(test.p_value_without or 0)})"
        for test in changed
    )
    noun = "individuals" if screened.outliers[1:] else "individual"
    fact = f"Without {noun} {who}, the verdict turns for {shifts}."
    remedy = Remedy("Correct any slip. If the values are right, report both results")
    return [Note("value", fact, remedy, severity="doubt")]


def _to_check_first(result: Guide) -> list[Note]:
    notes = [check.message for check in result.checks if check.kind != "gaps" or check.mendable]
    notes += [note for note in result.data.warnings if note.severity == "doubt"]
    alone = result.comparison or result.change
    notes += [note for note in (alone.cautions if alone else ()) if note.severity == "doubt"]
    notes += _decisive(result)
    return list(dict.fromkeys(notes))


def _limits(result: Guide) -> list[Note]:
    alone = result.comparison or result.change or result.agreement
    slips = any(check.kind == "value" for check in result.checks)
    notes = [
        check.message for check in result.checks if check.kind == "gaps" and not check.mendable
    ]
    for note in alone.cautions if alone else ():
        # A slip explains a skewed variable, and the guide has a joint test of its own.
        if not (slips and note.remedies) and note not in (
            NO_JOINT_TEST,
            JOINT_TEST_POOLED,
            *_to_check_first(result),
        ):
            notes.append(note)
    if result.wide:
        notes += close_call(result.matrices_p_value, result.alpha)
    if result.data.rows is None:
        fact = "From matrices alone, slips cannot be sought, and the data must be taken as normal."
        notes.append(Note("assumption", fact))
    elif result.reason_to_resample and not result.resamples:
        notes.append(
            Note("assumption", f"{result.reason_to_resample} Nothing was resampled, as asked.")
        )
    return [*notes, *result.cautions]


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


def _claim(result: Guide) -> str:
    who = _who(result)
    if result.change is None:
        return f"the {'mean shapes' if result.shape else 'means'} of {who} differ"
    first, *between, last = needs.occasions(result.data).names
    words = words_for(result.data, result.occasions_are)
    what = words.claim(result.data.k)
    if not words.ordered:
        return what if between else f"{what}, {last} less {first}"
    return f"{what} after {first}" if between else f"{what} from {first} to {last}"


def _means(result: Guide) -> list[Text]:
    topic = words_for(result.data, result.occasions_are).topic if result.change else "Means"
    if result.means_p_value is None:  # a caution says why
        return [Text(f"{topic}. They could not be tested.", "verdict")]
    sentences = [wording.evidence(result.means_p_value, result.alpha, _claim(result))]
    sentences += _effects(result)
    if result.findings.means == "differ":
        sentences += _pairs(result)
    if result.shape:  # its principal components are no measures to list
        if result.findings.means == "differ":
            sentences.append(widest(result.shape, _compared(result)))
        further = further_verdicts(replace(result.shape, disparity=None))
        return [Text(f"Shape. {' '.join(sentences)}", "verdict"), *further]
    if result.change and result.data.scale.shapes:
        if result.findings.means == "differ":
            sentences.append(moves.where(result.change))
        return [Text(f"Shape. {' '.join(sentences)}", "verdict")]
    standing = Standing(result.alpha, result.findings.variables, result.findings.pairs)
    if result.comparison:
        alone = comparison.verdict(result.comparison, standing)
    else:
        assert result.change is not None
        alone = change.verdict(result.change, standing)
    _, *details = alone
    measured = result.comparison or result.change
    if (listed := sum(text.role == "item" for text in details)) and measured:
        when = ""
        if result.change and len(names := needs.occasions(result.data).names) > 2:
            if not change.among_conditions(result.change):
                when = f" from {names[0]} to {names[-1]}"
        every = sum(not isnan(measure.adjusted_p_value) for measure in measured.variables)
        if every == 1 and when:
            sentences.append(f"It shows{when}:")
        if every > 1:
            verb = "shows" if listed == 1 else "show"
            limits = f" ({confidence(result.alpha)} intervals in brackets)" * _has_intervals(result)
            sentences.append(
                f"{listed} of {every} measures {verb} it{when}, allowing for so many tests{limits}:"
            )
    elif result.findings.means == "differ" and not result.findings.variables:
        sentences.append(
            "No single measure shows it clearly: the difference lies in their pattern."
        )
    return [Text(f"{topic}. {' '.join(sentences)}", "verdict"), *details]


def _has_intervals(result: Guide) -> bool:
    if result.change and change.among_conditions(result.change):
        return False
    return result.data.k < 3


def _effects(result: Guide) -> list[str]:
    sentences = []
    for effect in result.effects:
        claim = f"they differ by {effect.name}"
        if result.change:
            what = words_for(result.data, result.occasions_are).noun
            claim = f"the {what} differs by {effect.name}"
        if effect.interaction:
            claim = f"the effect of each of {listing(result.data.factors)} depends on the other"
            if len(result.data.factors) > 2:
                claim = f"there is an interaction {effect.name}"
        sentence = wording.evidence(effect.p_value, result.alpha, claim)
        if effect.variables and not result.data.scale.shapes:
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
