"""What a mixed model found, in words: the answer first."""

from math import isnan

from compcov.analyses.common import wording
from compcov.analyses.measures import phrases
from compcov.names import count, listing
from compcov.render.document import Text
from compcov.render.numbers import p_phrase
from compcov.stats.adjustment import adjust_known
from compcov.stats.mixed.result import FixedEffect, Mixed, MixedVariable

_MOST_PAIRS = 3  # that are written out; the table has them all


def question(result: Mixed) -> str:
    """What the headline differences are, such as "at T3, adjusted for baseline"."""
    fitted = [one for one in result.variables if not one.problem]
    last = {one.occasions[-1].name for one in fitted if one.occasions}
    parts = [f"at {min(last) if len(last) == 1 else 'the last visit'}"] if last else []
    parts += ["within subjects"] * result.data.design.paired
    if allowed := [*["baseline"] * bool(result.baseline), *result.data.covariates]:
        parts.append(f"adjusted for {listing(allowed)}")
    return ", ".join(parts)


def basis(result: Mixed, variable: MixedVariable) -> str:
    """How many values and subjects an outcome rests on."""
    rows, outermost = result.data.rows, variable.components[0].name
    subjects = count(variable.subjects, "subject")
    if not variable.occasions and (rows is None or outermost != rows.subject_column):
        subjects = f"{variable.subjects:,} levels of {outermost}"
    return f"{count(variable.n, 'value')} of {subjects}"


def answer(result: Mixed) -> list[Text]:
    alpha = result.alpha
    tested = [one for one in result.variables if not isnan(one.p_value)]
    if not tested:
        return [Text("There is one group, so there are only its mean and variances.", "verdict")]
    if len(result.variables) == 1:
        return _of_one(result, tested[0])
    clear = [one for one in tested if one.adjusted_p_value <= alpha]
    pause = "," * ("," in _claim(result, tested[0]))
    claim = f"{_claim(result, tested[0])}{pause} in ".replace("{", "{{").replace("}", "}}") + "{}"
    lead = phrases.tally(len(clear), tested, "outcome", claim, result.adjust)
    items = [
        Text(f"{phrases.bare(one)}: {_size(result, one)}; {p_words}.", "item")
        for one in clear
        for p_words in [phrases.p_words(one.adjusted_p_value, alpha)]
    ]
    return [
        lead,
        *items,
        *_other_terms(result, tested),
        *_at_the_start(result, tested),
        *_on_the_way(result, tested),
    ]


def _claim(result: Mixed, variable: MixedVariable) -> str:
    if len(variable.groups) == 1:
        return "there is a change" if variable.groups[0].change else "the occasions differ"
    terms = _terms(result, variable)
    by_first_factor = terms and terms[0].pairs == variable.pairs
    claim = f"the groups differ by {terms[0].name}" if by_first_factor else "the groups differ"
    return f"{claim} {question(result)}".strip().replace("differ adjusted", "differ, adjusted")


def _terms(result: Mixed, variable: MixedVariable) -> list[FixedEffect]:
    """The factors and their interactions, if there are several."""
    factors = set(result.data.factors)
    terms = [one for one in variable.effects if set(one.name.split(":")) <= factors]
    return terms if len(terms) > 1 else []


def _size(result: Mixed, variable: MixedVariable) -> str:
    if len(variable.groups) > 1:
        clear = phrases.Standing(result.alpha).pairs_of(variable)
        shown = variable.pairs if len(variable.pairs) == 1 else clear[:_MOST_PAIRS]
        sizes = (phrases.difference(pair, variable, result.alpha) for pair in shown)
        return "; ".join(sizes) or "no one pair stands out"
    if change := variable.groups[0].change:
        first, *_, last = (visit.name for visit in variable.occasions)
        size = phrases.with_interval(change, variable, result.alpha, signed=True)
        return f"{size} from {first} to {last}"
    return "see its means"


def _of_one(result: Mixed, variable: MixedVariable) -> list[Text]:
    alpha, name = result.alpha, phrases.bare(variable)
    lead = wording.evidence(variable.p_value, alpha, _claim(result, variable))
    items = [
        f"{phrases.difference(pair, variable, alpha)}; {p_phrase(pair.p_value)}"
        for pair in variable.pairs[:_MOST_PAIRS]
    ]
    if len(variable.groups) == 1:
        items = [_size(result, variable)]
    return [
        Text(f"{name}, from {basis(result, variable)}. {lead}", "verdict"),
        *(Text(f"{item}.", "item") for item in items),
        *_other_terms(result, [variable]),
        *_at_the_start(result, [variable]),
        *_on_the_way(result, [variable]),
    ]


def _other_terms(result: Mixed, tested: list[MixedVariable]) -> list[Text]:
    """With several factors, each of them and each interaction is a question of its own."""
    p_values: dict[str, dict[str, float]] = {}
    for one in tested:
        for term in _terms(result, one):
            if term.pairs != one.pairs and not isnan(term.p_value):
                p_values.setdefault(term.name, {})[phrases.bare(one)] = term.p_value
    sentences = []
    for name, by_outcome in p_values.items():
        claim = f"there is an interaction {name}" if ":" in name else f"they differ by {name}"
        adjusted = dict(
            zip(by_outcome, adjust_known([*by_outcome.values()], result.adjust), strict=True)
        )
        clear = [outcome for outcome, p_value in adjusted.items() if p_value <= result.alpha]
        claim += f", in {listing(clear)}" if clear and len(tested) > 1 else ""
        sentences.append(
            Text(wording.evidence(min(adjusted.values()), result.alpha, claim), "verdict")
        )
    return sentences


def _at_the_start(result: Mixed, tested: list[MixedVariable]) -> list[Text]:
    """Groups that were not randomised may have differed all along."""
    changes = [(one, one.change) for one in tested if one.change]
    if not changes:
        return []
    first = changes[0][0].occasions[0].name
    lead = f"That includes any gap at {first}."
    if len(changes) == 1 and len(changes[0][1].pairs) == 1:
        variable, (pair,) = changes[0][0], changes[0][1].pairs
        size = phrases.with_interval(pair, variable, result.alpha, signed=True)
        sentence = f"In change from {first}, {' less '.join(pair.groups)} is {size}"
        return [Text(f"{lead} {sentence}; {p_phrase(pair.p_value)}.", "verdict")]
    adjusted = adjust_known([change.p_value for _, change in changes], result.adjust)
    names = [one.name for (one, _), p in zip(changes, adjusted, strict=True) if p <= result.alpha]
    sentence = f"The changes from {first} differ in {listing(names)}."
    return [
        Text(f"{lead} {sentence if names else 'No change from it clearly differs.'}", "verdict")
    ]


def _on_the_way(result: Mixed, tested: list[MixedVariable]) -> list[Text]:
    """An effect may have gone by the last visit."""
    courses = adjust_known([one.course_p_value for one in tested], result.adjust)
    names = [
        f"{phrases.bare(one)} ({p_phrase(p_value)})"
        for one, p_value in zip(tested, courses, strict=True)
        if p_value <= result.alpha < one.adjusted_p_value
        and len(one.occasions) > 2 - bool(result.baseline)
    ]
    what = "the groups' courses differ" if result.data.k > 1 else "there is a change"
    return [Text(f"Over all the visits, {what} in {listing(names)}.", "verdict")] * bool(names)


def variation(result: Mixed) -> list[Text]:
    """Whether the groups have the same matrix over the visits."""
    p_values = {
        phrases.bare(one): one.matrices.recommended_p_value
        for one in result.variables
        if one.matrices and one.matrices.recommended_p_value is not None
    }
    claim = "the groups vary differently over the visits"
    if len(p_values) < 2:
        return [
            Text(wording.evidence(p, result.alpha, claim), "verdict") for p in p_values.values()
        ]
    adjusted = adjust_known(list(p_values.values()), result.adjust)
    names = [name for name, p in zip(p_values, adjusted, strict=True) if p <= result.alpha]
    sentence = (
        f"{claim.capitalize()} in {listing(names)}." if names else f"No evidence that {claim}."
    )
    return [Text(sentence, "verdict")]
