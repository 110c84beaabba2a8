"""The guided analysis's conclusions, in plain words."""

import numpy as np

from compcov.analyses.common import wording
from compcov.analyses.covariance.hierarchy import choices
from compcov.analyses.covariance.leading_subspace import subspace_in_words
from compcov.analyses.covariance.similarity import largest_difference
from compcov.analyses.description.outliers import outliers_sentence
from compcov.analyses.means.pairs import differing
from compcov.guided.plan import Guide
from compcov.names import listing
from compcov.render.document import Block, Text
from compcov.render.numbers import p_phrase
from compcov.stats.description.outliers import Outliers
from compcov.stats.groups import Doubt, Groups


def conclusions(result: Guide) -> list[Block]:
    parts = {
        "Means": _means(result),
        "Variation": _variation(result),
        "Principal axes": _axes(result),
        "Confidence": _confidence(result),
    }
    found: list[Block] = [
        Text(f"{name}. {' '.join(own)}", "verdict") for name, own in parts.items() if own
    ]
    return [*(Text(f"Check this first. {doubt}", "caution") for doubt in _doubts(result)), *found]


def _decisive(outliers: Outliers) -> bool:
    """They turn a verdict, or one lies so far out that it is surely a slip."""
    gross = any(own.robust > 20 * own.cutoff for own in outliers.outliers)
    return gross or any(own.changed for own in outliers.sensitivity)


def _doubts(result: Guide) -> list[str]:
    doubts: list[str] = [own for own in result.data.warnings if isinstance(own, Doubt)]
    if result.outliers and _decisive(result.outliers):
        worst = result.outliers.outliers[0]
        doubts.append(
            f"{outliers_sentence(result.outliers)} Individual {worst.name} has {worst.variable} = "
            f"{worst.value:g}. If that is an error, what follows may be wrong."
        )
    return doubts


def _who(groups: Groups) -> str:
    named = listing(groups.names)
    return named if groups.k <= 3 and len(named) < 50 else f"the {groups.k} groups"


def _means(result: Guide) -> list[str]:
    groups, manova = result.data, result.manova
    if manova is None or result.means_p_value is None or groups.means is None:
        return ["They were not compared."]
    effect = manova.effects[0]
    sentences = [
        wording.evidence(result.means_p_value, result.alpha, f"the means of {_who(groups)} differ")
    ]
    if result.means_p_value > result.alpha:
        return sentences
    j = int(np.argmax([own.r2 for own in effect.univariate]))
    values = groups.means[:, j]
    gap = float(np.ptp(values))
    sentences.append(
        f"The clearest gap is in {groups.variables[j]}: {groups.names[values.argmax()]} exceeds "
        f"{groups.names[values.argmin()]} by {gap:.3g}, or "
        f"{gap / np.sqrt(groups.pooled[j, j]):.1f} "
        "standard deviations. The groups account for "
        f"{effect.roots[0] / (1 + effect.roots[0]):.0%} of the variance "
        "along the direction that separates them best."
    )
    clear = [own.name for own in effect.univariate if own.p_value <= result.alpha / groups.p]
    if groups.p > 1 and clear:
        sentences.append(
            "Taken one by one, "
            f"{'all the variables' if len(clear) == groups.p else listing(clear, 4)} "
            f"differ{'s' * (len(clear) == 1)}."
        )
    if result.pairs:
        every = all(pair.adjusted_p_value <= result.alpha for pair in result.pairs.pairs)
        found_pairs = (
            "Every pair of groups differs."
            if every
            else differing(result.pairs.pairs, result.alpha, "differ")
        )
        sentences.append(
            found_pairs[:-1] + " (a test that assumes equal matrices)" * bool(result.welch) + "."
        )
    if result.dimension and (found := result.dimension.calinski_lejeune.dimension) > 1:
        sentences.append(f"They differ in {found} independent directions.")
    if result.stepwise and result.stepwise.selected and groups.p > 1:
        sentences.append(
            f"The best combination for telling them apart: {listing(result.stepwise.selected, 4)}."
        )
    return sentences


def _variation(result: Guide) -> list[str]:
    groups, ladder, alpha = result.data, result.hierarchy, result.alpha
    if result.equality is None:
        return ["The covariance matrices were not compared."]
    claim = "the covariance matrices are not equal" if groups.p > 1 else "the variances differ"
    p_value = result.equality.recommended_p_value or 0
    sentences = [
        wording.evidence(
            p_value, alpha, claim.replace("are not equal", "differ") if p_value > alpha else claim
        )
    ]
    if ladder and result.model != "E":
        p_value = ladder.models[1].recommended_p_value or 0
        alike = "one pattern of variation, magnified in some groups"
        sentences.append(wording.evidence(p_value, alpha, "they are not proportional", alike))
    if result.proportionality:
        constants = result.proportionality.constants
        least, *others = np.argsort(constants)
        ratios = (
            f"{wording.times(constants[g] / constants[least])} in {groups.names[g]}"
            for g in others[::-1]
        )
        sentences.append(
            f"Against {groups.names[least]}, variances are about {listing(ratios, 3)}."
        )
    elif result.similarity:
        sentences.append(largest_difference(result.similarity))
    return sentences


def _axes(result: Guide) -> list[str]:
    ladder, alpha = result.hierarchy, result.alpha
    if ladder is None or result.model in ("E", "P"):
        return []
    p_value = ladder.models[2].recommended_p_value or 0
    sentences = [
        wording.evidence(p_value, alpha, "not all axes are common", "all axes being common")
    ]
    if result.model == "DST" and not wording.borderline(p_value, alpha):
        return sentences
    shared, doubtful, apart = list[str](), list[str](), list[str]()
    for test in result.subspaces:
        if (own := test.recommended_p_value) is not None:
            side = doubtful if wording.borderline(own, alpha) else shared if own > alpha else apart
            what = subspace_in_words(test.q).replace(" principal", "")
            side.append(f"{what} ({p_phrase(own)}{', but poorly defined' * test.ill_defined})")
    if shared:
        sentences.append(f"The data are compatible with a shared {listing(shared)}.")
    if doubtful:
        sentences.append(f"It is borderline whether they share their {listing(doubtful)}.")
    if apart:
        sentences.append(f"The groups differ in their {listing(apart)}.")
    return sentences


def _confidence(result: Guide) -> list[str]:
    sentences = []
    if result.hierarchy and result.model:
        others = [
            f"{listing(criteria)}: {wording.model_in_words(model)}"
            for model, criteria in choices(result.hierarchy).items()
            if model != result.model
        ]
        sentences.append(
            "Every model of shared structure is rejected."
            if result.model == "unrelated"
            else f"The simplest model not rejected is '{wording.model_in_words(result.model)}'."
        )
        sentences.append(
            f"Other criteria disagree ({'; '.join(others)})."
            if others
            else "AIC, BIC and the tests agree."
        )
    if result.resamples and result.data.rows and result.equality:
        sentences.append("The covariance tests were resampled, so they do not rest on normality.")
    elif result.data.rows is None:
        sentences.append("Normality and outliers cannot be checked from matrices.")
    elif result.reason_to_resample and result.equality:
        sentences.append(result.reason_to_resample)
    if result.outliers and result.outliers.outliers and not _decisive(result.outliers):
        sentences.append(outliers_sentence(result.outliers))
    return sentences
