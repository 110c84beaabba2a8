"""The guided analysis's conclusions, in plain words: what to check, the means, the variation."""

import numpy as np

from compcov.analyses.common import method_error
from compcov.analyses.guided import answers
from compcov.analyses.guided.variation import variation
from compcov.analyses.repeated import agreement
from compcov.analyses.shape.analysis import effect_verdicts, further_verdicts
from compcov.guided.background import imbalance
from compcov.guided.result import Guide
from compcov.messages.measures import JOINT_TEST_POOLED, NO_JOINT_TEST
from compcov.messages.mixed import MATRICES_NOT_RESAMPLED, measures_only
from compcov.names import listing
from compcov.notes import Note, Remedy
from compcov.render.document import Text
from compcov.render.numbers import p_phrase
from compcov.stats.covariance.null_distributions.tails import close_call

_MOST_VALUES = 3  # that are written out


def conclusions(result: Guide) -> list[Text]:
    first = _to_check_first(result)
    blocks = [Text(note.prefixed("Check this first."), "caution") for note in first]
    if result.question.contrast == "agreement" and result.agreement:
        if result.shape:
            blocks += [*effect_verdicts(result.shape), *further_verdicts(result.shape)]
        else:
            blocks += agreement.verdict(result.agreement)
    else:
        basis = " ".join(filter(None, [answers.why(result), *_unevenly(result)]))
        blocks += [text for part in on_the_means(result, basis) for text in part]
        if sentences := variation(result):
            blocks.append(Text(f"Variation. {' '.join(sentences)}", "verdict"))
        if result.agreement:
            blocks += [x for x in method_error.briefly(result.agreement) if isinstance(x, Text)]
    limits = [note for note in dict.fromkeys(_limits(result)) if note not in first]
    return [*blocks, *(Text(note, "caution") for note in limits)]


def on_the_means(result: Guide, basis: str = "") -> list[list[Text]]:
    """A part for the outcomes with visits, and one for any without. The main outcome's is first."""
    with_visits = [*[Text(basis)] * bool(basis), *answers.answer(result)]
    if result.once is None:
        return [with_visits]
    once = answers.answer(result.once, measured_once=True)
    return [once, with_visits] if result.once.data.design.primary else [with_visits, once]


def _unevenly(result: Guide) -> list[str]:
    groups, interval = result.data, result.data.design.interval_column
    uneven = [
        f"{trait.name} ({'in years, ' * (trait.name == interval)}{imbalance(groups, trait)})"
        for trait in result.traits
        if trait.uneven and trait.name in groups.covariates
    ]
    return [f"The groups differ in {listing(uneven)}, so raw means may mislead."] * bool(uneven)


def _apart_in_time(result: Guide) -> list[Note]:
    """A covariate can only bridge a gap that some subjects span."""
    name, rows = result.question.interval, result.data.rows
    if name is None or rows is None:
        return []
    parts = [rows.background[name][rows.codes == g] for g in range(result.data.k)]
    ends = np.array([np.nanquantile(x, [0.1, 0.9]) for x in parts if not np.isnan(x).all()])
    if ends[:, 0].max() <= ends[:, 1].min():
        return []
    fact = (
        "The groups' lengths of follow-up hardly overlap. Allowing for them assumes steady growth."
    )
    return [Note("assumption", fact)]


def _suspects(result: Guide) -> list[Note]:
    """All the suspect values in one note, with whether the conclusion depends on them."""
    notes = [check.message for check in result.checks if check.cell]
    if not notes:
        return []
    facts, without = [note.fact for note in notes[:_MOST_VALUES]], result.p_value_without_suspects
    if more := notes[_MOST_VALUES:]:
        facts.append(f"See also line {listing(dict.fromkeys(n.rows[0] for n in more))}.")
    if without is not None:
        same = (without <= result.alpha) == (result.findings.means == "differ")
        outcome = "stays" if same else "turns"
        facts.append(
            f"Without {'them' if notes[1:] else 'it'}, the verdict on the means {outcome} "
            f"({p_phrase(without)})."
        )
    remedies = notes[0].remedies[: 1 if notes[1:] else None]
    return [Note("value", " ".join(facts), *remedies, severity="doubt")]


def _decisive(result: Guide) -> list[Note]:
    """Outliers that turn a verdict."""
    screened = result.outliers
    changed = [test for test in screened.sensitivity if test.changed] if screened else []
    if result.p_value_without_suspects is not None:  # what they do to the means has been said
        changed = [test for test in changed if test.name == "E"]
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
    raised = [check for check in result.checks if not check.cell]
    if result.findings.matrices != "differ":  # several units matter only to the directions
        raised = [check for check in raised if not (check.kind == "units" and check.mendable)]
    notes = [note for note in result.data.warnings if note.kind == "mirrored"]
    notes += [*_suspects(result), *_decisive(result)]
    notes += [check.message for check in raised if check.kind != "gaps" or check.mendable]
    notes += [
        note for note in (*result.data.warnings, *_of_the_tests(result)) if note.severity == "doubt"
    ]
    if once := result.once:
        notes += [*_suspects(once), *(x for x in once.data.warnings if x.severity == "doubt")]
    return list(dict.fromkeys(notes))


def _of_the_tests(result: Guide) -> list[Note]:
    """The cautions of the analyses that the headlines come from."""
    alone = result.comparison or result.change or result.agreement
    notes = list(alone.cautions) if alone else []
    if result.mixed:
        by_ranks = any(one.scale != "measure" for one in result.estimates)
        design = result.data.design
        beside = (MATRICES_NOT_RESAMPLED, measures_only(design.scores, design.categories))
        notes = [note for note in notes if by_ranks and note.kind != "gaps"]
        notes += [note for note in result.mixed.cautions if note not in beside]
    # The guide has a joint test of its own, and a check of the baselines.
    own = (NO_JOINT_TEST, JOINT_TEST_POOLED)
    on_baselines = ("assumption", "doubt")
    return [n for n in notes if n not in own and (n.kind, n.severity) != on_baselines]


def _limits(result: Guide) -> list[Note]:
    slips = any(check.kind == "value" for check in result.checks)
    notes = [
        check.message for check in result.checks if check.kind == "gaps" and not check.mendable
    ]
    # A slip explains a skewed variable.
    notes += [note for note in _of_the_tests(result) if not (slips and note.remedies)]
    notes += _apart_in_time(result)
    notes += [*_of_the_tests(result.once), *result.once.cautions] if result.once else []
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
