"""The guided analysis's conclusions, in plain words."""

import numpy as np

from compcov.analyses.common import wording
from compcov.analyses.covariance.hierarchy import choices
from compcov.analyses.covariance.similarity import largest_difference
from compcov.analyses.description.outliers import cell_sentence, outliers_sentence
from compcov.analyses.means.pairs import differing
from compcov.guided.plan import Guide
from compcov.names import listing
from compcov.notes import Note
from compcov.render.document import Block, Text
from compcov.render.numbers import p_phrase
from compcov.stats import covariates
from compcov.stats.covariance.hierarchy import Hierarchy
from compcov.stats.covariance.leading_subspace import LeadingSubspace
from compcov.stats.covariance.proportionality import Proportionality
from compcov.stats.description.outliers import Outliers
from compcov.stats.groups import Groups
from compcov.stats.means.manova import Effect
from compcov.stats.means.pairs import MeanPairs

_GROSS = 20  # times the cutoff: a squared distance so large is surely a slip
# More groups than this, or a longer list of their names, would swamp a sentence.
_MOST_NAMED = 3
_LONGEST_NAMES = 50
_SUBSPACES = {1: "first axis", 2: "first plane"}  # the two that the guide tests


def conclusions(result: Guide) -> list[Block]:
    blocks: list[Block] = [
        Text(doubt.prefixed("Check this first."), "caution") for doubt in _doubts(result)
    ]
    if result.data.covariates:
        blocks.append(Text(f"All this allows for {listing(result.data.covariates)}."))
    topics = {
        "Means": _means(result),
        "Variation": _variation(result),
        "Principal axes": _axes(result),
        "Confidence": _confidence(result),
    }
    for topic, sentences in topics.items():
        if sentences:
            blocks.append(Text(f"{topic}. {' '.join(sentences)}", "verdict"))
    return blocks


def _decisive(outliers: Outliers) -> bool:
    """They turn a verdict, or one lies so far out that it is surely a slip."""
    gross = any(outlier.robust > _GROSS * outlier.cutoff for outlier in outliers.outliers)
    return (
        gross or bool(outliers.suspect_values) or any(test.changed for test in outliers.sensitivity)
    )


def _doubts(result: Guide) -> list[Note]:
    doubts = [note for note in result.data.warnings if note.severity == "doubt"]
    if result.outliers and _decisive(result.outliers):
        worst = result.outliers.outliers[0]
        fact = (
            f"{outliers_sentence(result.outliers)} {cell_sentence(worst)} "
            "If that is an error, what follows may be wrong."
        )
        doubts.append(
            Note("value", fact, severity="doubt", column=worst.variable, rows=[worst.line])
        )
    return doubts


def _who(groups: Groups) -> str:
    names = listing(groups.names)
    if groups.k <= _MOST_NAMED and len(names) < _LONGEST_NAMES:
        return names
    return f"the {groups.k} groups"


def _means(result: Guide) -> list[str]:
    groups = covariates.allowed_for(result.data)
    if result.manova is None or result.means_p_value is None or groups.means is None:
        return ["They were not compared."]
    claim = f"the means of {_who(groups)} differ"
    sentences = [wording.evidence(result.means_p_value, result.alpha, claim)]
    if result.means_p_value > result.alpha:
        return sentences
    effect = result.manova.effects[0]
    sentences += _size_of_difference(groups, effect)
    if groups.p > 1:
        sentences += _one_by_one(result, effect)
    if result.pairs:
        sentences.append(_pairs(result.pairs))
    if result.dimension:
        directions = result.dimension.calinski_lejeune.dimension
        if directions > 1:
            sentences.append(f"They differ in {directions} independent directions.")
    if result.stepwise and result.stepwise.selected and groups.p > 1:
        selected = listing(result.stepwise.selected, 4)
        sentences.append(f"The best combination for telling them apart: {selected}.")
    return sentences


def _size_of_difference(groups: Groups, effect: Effect) -> list[str]:
    assert groups.means is not None
    clearest = int(np.argmax([test.r2 for test in effect.univariate]))
    means = groups.means[:, clearest]
    highest = groups.names[means.argmax()]
    lowest = groups.names[means.argmin()]
    gap = float(np.ptp(means))
    deviations = gap / np.sqrt(groups.pooled[clearest, clearest])
    share = effect.roots[0] / (1 + effect.roots[0])
    return [
        f"The clearest gap is in {groups.variables[clearest]}: "
        f"{highest} exceeds {lowest} by {gap:.3g}, or {deviations:.1f} standard deviations.",
        f"The groups account for {share:.0%} of the variance "
        "along the direction that separates them best.",
    ]


def _one_by_one(result: Guide, effect: Effect) -> list[str]:
    """The variables that differ, with Bonferroni's allowance for their number."""
    tests = (result.welch.effects[0] if result.welch else effect).univariate
    p = len(tests)
    clear = [test.name for test in tests if test.p_value <= result.alpha / p]
    if not clear:
        return []
    subject = "all the variables" if len(clear) == p else listing(clear, 4)
    verb = "differs" if len(clear) == 1 else "differ"
    return [f"Taken one by one, {subject} {verb}."]


def _pairs(result: MeanPairs) -> str:
    if all(pair.recommended_p_value <= result.alpha for pair in result.pairs):
        return "Every pair of groups differs."
    return differing([pair.recommended for pair in result.pairs], result.alpha, "differ")


def _p_value_of(name: str, ladder: Hierarchy) -> float:
    model = next(model for model in ladder.models if model.name == name)
    return model.recommended_p_value or 0


def _variation(result: Guide) -> list[str]:
    if result.equality is None:
        return ["The covariance matrices were not compared."]
    p_value = result.equality.recommended_p_value or 0
    if len(result.data.measurements) == 1:
        claim = "the variances differ"
    elif p_value > result.alpha:  # "no evidence that ... not equal" would be a double negative
        claim = "the covariance matrices differ"
    else:
        claim = "the covariance matrices are not equal"
    sentences = [wording.evidence(p_value, result.alpha, claim)]
    if unseen := wording.ratios_not_excluded(result.equality):
        sentences.append(unseen)
    if result.hierarchy and result.model != "E":
        p_value = _p_value_of("P", result.hierarchy)
        alike = "one pattern of variation, magnified in some groups"
        sentences.append(
            wording.evidence(p_value, result.alpha, "they are not proportional", alike)
        )
    if result.proportionality:
        sentences.append(_variance_ratios(result.proportionality))
    elif result.similarity:
        sentences.append(largest_difference(result.similarity))
    return sentences


def _variance_ratios(result: Proportionality) -> str:
    names = result.data.names
    least, *others = np.argsort(result.constants)
    ratios = result.constants / result.constants[least]
    phrases = [f"{wording.times(ratios[g])} in {names[g]}" for g in reversed(others)]
    return f"Against {names[least]}, variances are about {listing(phrases, 3)}."


def _axes(result: Guide) -> list[str]:
    if result.hierarchy is None or result.model in ("E", "P"):
        return []
    p_value = _p_value_of("DST", result.hierarchy)
    verdict = wording.evidence(
        p_value, result.alpha, "not all axes are common", "all axes being common"
    )
    if result.model == "DST" and not wording.borderline(p_value, result.alpha):
        return [verdict]
    return [verdict, *_subspaces(result.subspaces, result.alpha)]


def _subspaces(tests: tuple[LeadingSubspace, ...], alpha: float) -> list[str]:
    shared, doubtful, apart = [], [], []
    for test in tests:
        p_value = test.recommended_p_value
        if p_value is None:
            continue
        reserve = ", but poorly defined" if test.ill_defined else ""
        phrase = f"{_SUBSPACES[test.q]} ({p_phrase(p_value)}{reserve})"
        if wording.borderline(p_value, alpha):
            doubtful.append(phrase)
        elif p_value > alpha:
            shared.append(phrase)
        else:
            apart.append(phrase)
    sentences = []
    if shared:
        sentences.append(f"The data are compatible with a shared {listing(shared)}.")
    if doubtful:
        sentences.append(f"It is borderline whether they share their {listing(doubtful)}.")
    if apart:
        sentences.append(f"The groups differ in their {listing(apart)}.")
    return sentences


def _choice_of_model(ladder: Hierarchy, chosen: str) -> list[str]:
    if chosen == "unrelated":
        choice = "Every model of shared structure is rejected."
    else:
        choice = f"The simplest model not rejected is '{wording.model_in_words(ladder, chosen)}'."
    others = [
        f"{listing(criteria)}: {wording.model_in_words(ladder, model)}"
        for model, criteria in choices(ladder).items()
        if model != chosen
    ]
    if others:
        return [choice, f"Other criteria disagree ({'; '.join(others)})."]
    return [choice, "AIC, BIC and the tests agree."]


def _confidence(result: Guide) -> list[str]:
    sentences = []
    if result.hierarchy and result.model:
        sentences += _choice_of_model(result.hierarchy, result.model)
    if result.resamples and result.data.rows and result.equality:
        sentences.append("The covariance tests were resampled, which allows for non-normal data.")
    elif result.data.rows is None:
        sentences.append("Normality and outliers cannot be checked from matrices.")
    elif result.reason_to_resample and result.equality:
        sentences.append(result.reason_to_resample)
    if result.outliers and result.outliers.outliers and not _decisive(result.outliers):
        sentences.append(outliers_sentence(result.outliers))
    return sentences
