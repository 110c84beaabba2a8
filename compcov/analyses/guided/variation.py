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
from compcov.render.numbers import number
from compcov.stats import needs
from compcov.stats.case_selection import quantitative_measures
from compcov.stats.covariance.proportionality import Proportionality
from compcov.stats.covariance.spreads import Spread

_MOST_NAMED = 4  # measures of a pattern


def variation(result: Guide, *, codes: bool = True) -> list[str]:
    """A report's reader does not know the models' `codes`."""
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
    widest, scaled = who_varies_most(result), result.proportionality
    if scaled and result.model == "P":
        widest = widest[:1] or [f"{result.findings.widest} varies most."] * bool(
            result.findings.widest
        )
        return [*sentences, *widest, _magnified(scaled, codes), *_complete_only(result)]
    sentences += [*(widest or _where(result)), *_model(result, codes)]
    return [*sentences, *_complete_only(result)]


def _complete_only(result: Guide) -> list[str]:
    test, everyone = result.equality or result.wide, result.data.sizes.sum()
    if test is None or (complete := test.data.sizes.sum()) >= everyone:
        return []
    return [f"The matrices are those of the {complete:,} subjects, of {everyone:,}, with no gap."]


def pattern_in_words(result: Guide, spread: Spread) -> str:
    """As in "high Co-Gn with low Overjet", from the measures that go most with the axis."""
    if not spread.correlations or not _are_measures(result, set(spread.correlations)):
        return ""
    strongest = max(map(abs, spread.correlations.values()))
    named = [x for x in spread.correlations.items() if abs(x[1]) > strongest / 2][:_MOST_NAMED]
    if len(named) == 1:
        return f"chiefly {_bare(result, named[0][0])}"
    high, low = ([_bare(result, name) for name, r in named if r * sign > 0] for sign in (1, -1))
    return f"high {listing(high)}" + (f" with low {listing(low)}" if low else "")


def _are_measures(result: Guide, names: set[str]) -> bool:
    """Not components or shape coordinates. Matrices without means have no comparison to tell by."""
    scale = result.data.scale
    if result.data.means is None and not scale.shapes:
        return not scale.reduction
    return not scale.reduction and names <= set(_compared(result))


def who_varies_most(result: Guide, *, past: bool = False) -> list[str]:
    """Empty unless one measure or axis shows it."""
    if result.findings.widest is None or result.spreads is None:
        return []
    spread, names = result.spreads.clearest, result.findings.spreads
    if spread.group != result.findings.widest or not (
        names or result.spreads.p_value <= result.alpha
    ):
        return []
    varies, is_ = ("varied", "was") if past else ("varies", "is")
    others = [name for name in result.data.names if name != spread.group]
    than, theirs = ("the others", "theirs") if others[1:] else (others[0], f"that of {others[0]}")
    if spread.variable and _are_measures(result, {spread.variable}):
        where = f"in {_bare(result, spread.variable)}"
    else:
        where = ", ".join(filter(None, ["along one pattern", pattern_in_words(result, spread)]))
    picked = ", descriptive" * (len(result.spreads.by_variable) > 1)
    interval = f"{phrases.confidence(result.alpha)} CI {spread.lower:.1f} to {spread.upper:.1f}"
    sentences = [
        f"{spread.group} {varies} more than {than} {where}: its SD there {is_} {spread.ratio:.1f} "
        f"times {theirs} ({interval}{picked})."
    ]
    if np.isinf(spread.ratio):
        sentences = [f"Only {spread.group} {varies} {where}."]
    if also := [_bare(result, name) for name in names if name != spread.variable]:
        sentences.append(
            f"The spread {'also ' * bool(spread.variable)}differs in {listing(also, 6)}."
        )
    return sentences


def _model(result: Guide, codes: bool) -> list[str]:
    ladder = result.hierarchy
    if ladder is None or result.model is None or any(c.kind == "units" for c in result.checks):
        return []
    words = wording.model_in_words(ladder, result.model)
    if not codes:
        words = words.replace("all axes common", "common principal components")
        return [f"The model that fits best is that of {words}."]
    return [f"The model that fits best is {result.model} ({words})."]


def _unseen(result: Guide) -> list[str]:
    if result.equality is None and result.wide is None:
        return ["Only each measure's spread could be compared, and no correlations."]
    if result.wide and result.wide.data.df.min() > result.wide.data.p + 1:
        return ["Some measure does not vary freely, so the test is a weaker one than usual."]
    if result.equality is None or not result.equality.confidence_bounds:
        return ["With so few rows for so many variables, only a large difference would show."]
    limit = result.equality.confidence_bounds[0]
    times = wording.times(np.sqrt(limit.ratio), 2)
    wider, narrower = limit.groups
    return [f"Overall, the SDs in {wider} could still be {times} those in {narrower}."]


def _magnified(test: Proportionality, codes: bool) -> str:
    names = test.data.names
    least, *others = np.argsort(test.constants)
    ratios = np.sqrt(test.constants / test.constants[least])
    wider = listing((f"{wording.times(ratios[g], 2)} in {names[g]}" for g in reversed(others)), 3)
    return (
        f"Over all the measures, the best account is one pattern, magnified"
        f"{' (model P)' * codes}: against {names[least]}, standard deviations are about {wider}."
    )


def _where(result: Guide) -> list[str]:
    if result.data.scale.shapes:
        return []
    spreads = [_spread(result, one) for one in result.heterogeneity if len(one.variables) == 1]
    sentences = [f"The standard deviation differs most in {listing(spreads)}."] if spreads else []
    for one in result.heterogeneity:
        if len(one.variables) == 2:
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
