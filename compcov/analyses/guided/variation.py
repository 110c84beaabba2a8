"""How the groups vary, in words that need no knowledge of eigenvectors."""

import numpy as np

from compcov.analyses.common import wording
from compcov.analyses.measures import phrases
from compcov.analyses.repeated.change import variation_verdict
from compcov.analyses.repeated.words import words_for
from compcov.guided.heterogeneity import Heterogeneity
from compcov.guided.occasions import change_name
from compcov.guided.result import Guide
from compcov.names import listing
from compcov.render.numbers import number, p_phrase
from compcov.stats import needs
from compcov.stats.case_selection import quantitative_measures
from compcov.stats.covariance.proportionality import Proportionality


def variation(result: Guide) -> list[str]:
    if result.change and result.data.k == 1:
        return [text.text for text in variation_verdict(result.change)]
    if result.matrices_p_value is None:
        applies = quantitative_measures(result.data) and not result.data.design.paired
        return ["It could not be compared."] if applies else []
    what = "the groups"
    if result.change and result.question.contrast != "level":
        what += f"' {words_for(result.data, result.occasions_are).plural}"
    sentences = [
        wording.evidence(result.matrices_p_value, result.alpha, f"{what} vary differently")
    ]
    if result.findings.matrices != "differ":
        return [*sentences, *_unseen(result)]
    scaled = result.proportionality
    if scaled and result.model == "P":
        return [*sentences, _magnified(scaled), *_where(result, spreads_only=True)[:1]]
    if scaled and scaled.recommended_p_value is not None:
        sentences.append(
            f"It is not only a matter of overall spread ({p_phrase(scaled.recommended_p_value)})."
        )
    return [*sentences, *_where(result), *_directions(result)]


def _unseen(result: Guide) -> list[str]:
    if result.equality is None and result.wide is None:
        return ["Only each measure's spread could be compared, and no correlations."]
    if result.wide and result.wide.data.df.min() > result.wide.data.p + 1:
        return ["Some measure does not vary freely, so the test is a weaker one than usual."]
    if result.equality is None or not result.equality.confidence_bounds:
        return ["With so few rows for so many variables, only a large difference would show."]
    limit = result.equality.confidence_bounds[0]
    times = wording.times(np.sqrt(limit.ratio), 2)
    return [
        f"Overall, {limit.groups[0]} could still spread {times} as widely as {limit.groups[1]}."
    ]


def _magnified(test: Proportionality) -> str:
    names = test.data.names
    least, *others = np.argsort(test.constants)
    ratios = np.sqrt(test.constants / test.constants[least])
    wider = listing((f"{wording.times(ratios[g], 2)} in {names[g]}" for g in reversed(others)), 3)
    assert test.recommended_p_value is not None
    shown = p_phrase(test.recommended_p_value)
    return (
        f"The data are compatible with one pattern, magnified ({shown}): "
        f"against {names[least]}, standard deviations are about {wider}."
    )


def _where(result: Guide, *, spreads_only: bool = False) -> list[str]:
    if result.data.scale.shapes:
        return []
    spreads = [_spread(result, one) for one in result.heterogeneity if len(one.variables) == 1]
    sentences = [f"The standard deviation differs most in {listing(spreads)}."] if spreads else []
    for one in result.heterogeneity:
        if len(one.variables) == 2 and not spreads_only:
            names = listing(_bare(result, name) for name in one.variables)
            if names.startswith("the change of "):
                names = f"T{names[1:]}"
            (high, low), (first, second) = one.values, one.groups
            sentences.append(
                f"{names} correlate at {high:z.2f} in {first}, but {low:z.2f} in {second}."
            )
    return sentences


def _compared(result: Guide) -> dict[str, tuple[phrases.Written, str]]:
    """For each variable of the matrices, its measure and the words for it."""
    if result.change is None:
        measures = result.comparison.variables if result.comparison else ()
        return {one.name: (one, phrases.bare(one)) for one in measures}
    _, *later = needs.occasions(result.data).names
    if len(later) == 1 or result.question.contrast == "level":
        return {one.name: (one, phrases.bare(one)) for one in result.change.variables}
    return {
        change_name(one.name, occasion): (one, f"the change of {phrases.bare(one)} by {occasion}")
        for one in result.change.variables
        for occasion in later
    }


def _bare(result: Guide, name: str) -> str:
    return _compared(result).get(name, (None, name))[1]


def _spread(result: Guide, one: Heterogeneity) -> str:
    measure, words = _compared(result).get(one.variables[0], (None, one.variables[0]))
    sizes = [
        f"{phrases.amount(value, measure) if measure else number(value)} in {name}"
        for value, name in zip(one.values, one.groups, strict=True)
    ]
    return f"{words} ({', '.join(sizes)})"


def _directions(result: Guide) -> list[str]:
    """A direction is a combination of the measurements, along which the individuals differ."""
    if result.hierarchy is None or any(check.kind == "units" for check in result.checks):
        return []
    alpha, sentences = result.alpha, []
    common = next(model for model in result.hierarchy.models if model.name == "DST")
    if common.recommended_p_value is not None:
        claim = "the directions in which individuals vary are not all shared"
        otherwise = "the same directions of variation, in other amounts"
        sentences.append(wording.evidence(common.recommended_p_value, alpha, claim, otherwise))
    first = result.subspaces[0] if result.subspaces else None
    p_value = first.recommended_p_value if first else None
    if first is None or p_value is None:
        return sentences
    reserve = ", though it is poorly defined" if first.ill_defined else ""
    if p_value <= alpha:
        sentences.append(f"The main direction of variation differs ({p_phrase(p_value)}){reserve}.")
    elif result.model != "DST":
        sentences.append(f"The main one may still be shared ({p_phrase(p_value)}){reserve}.")
    return sentences
