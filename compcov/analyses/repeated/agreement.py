"""AGREE."""

from math import isnan
from typing import NamedTuple

from compcov.analyses.common.analysis import Analysis, Needs, RowUse, Section
from compcov.analyses.common.method_error import (
    CLINICAL_JUDGEMENT,
    bias_in_words,
    correlations,
    extremes,
    higher_or_lower,
    largest_biases,
    range_in_words,
    rater_names,
)
from compcov.analyses.common.tables import cautions, on_request
from compcov.analyses.measures import phrases
from compcov.analyses.repeated import figures, kappa
from compcov.analyses.repeated.agreement_tables import (
    correlations_table,
    error_table,
    estimated_measures,
    repeated_measures,
    tables_to_read,
)
from compcov.names import count, listing
from compcov.render import numbers
from compcov.render.document import Block, Text
from compcov.stats import needs
from compcov.stats.repeated.agreement import Agreement, MeasureAgreement, RaterDifference, agreement
from compcov.stats.repeated.intraclass import Intraclass

_GOOD = 0.75  # an intraclass correlation below it is moderate at best (Koo and Li 2016)
_FEW = 2  # measures, or limits of agreement, that are all written out
_MOST_WRITTEN = 8  # biased measures in a paper's results; the table has them all


class _Limits(NamedTuple):
    """Limits of agreement that are put in words, and why those."""

    measure: MeasureAgreement
    difference: RaterDifference
    why: str = ""

    @property
    def width(self) -> float:
        return self.difference.upper_limit - self.difference.lower_limit

    @property
    def reach(self) -> float:
        return max(-self.difference.lower_limit, self.difference.upper_limit)

    @property
    def name(self) -> str:
        return phrases.bare(self.measure) + f" ({self.why})" * bool(self.why)


def verdict(result: Agreement) -> list[Text]:
    verdicts = [*(_on_measures(result) if result.variables else ()), *kappa.verdicts(result)]
    return verdicts or [Text("Agreement cannot be estimated from these ratings.", "verdict")]


def _on_measures(result: Agreement) -> list[Text]:
    alpha, measures = result.alpha, estimated_measures(result)
    if not measures:
        return [Text("No measure was repeated on two subjects.", "verdict")]
    items = [
        Text(
            f"{phrases.bare(measure)}: {bias_in_words(result, measure, interval=True)}; "
            f"{_overall(measure)}{phrases.p_words(measure.adjusted_p_value, alpha)}.",
            "item",
        )
        for measure in measures
        if measure.adjusted_p_value <= alpha
    ]
    lead = phrases.tally(
        len(items), measures, "measure", "there is a systematic error in {}", "holm"
    )
    random = f"{_errors(result, 'is')} {_correlations(result, 'is')}"
    if weak := [phrases.bare(measure) for measure in measures if measure.icc.value < _GOOD]:
        random += (
            f" The correlation is under {_GOOD}, which is poor to moderate, for "
            f"{listing(weak, len(weak))}."
        )
    return [lead, *items, *_on_one_subject(result), Text(random, "verdict")]


def _overall(measure: MeasureAgreement) -> str:
    """With more than two raters, the p-value is of all together."""
    return "overall " * (len(measure.against_first) > 1)


def _telling_limits(result: Agreement) -> list[_Limits]:
    """All of a few. Or else the widest in each unit, and any that a bias carries further out."""
    every = [
        _Limits(one, later) for one in estimated_measures(result) for later in one.against_first
    ]
    if len(every) <= _FEW:
        return every
    units, telling = dict.fromkeys(one.measure.unit for one in every), []
    for unit in units:
        alike = [one for one in every if one.measure.unit == unit]
        among = f" {f'in {unit}' if unit else 'with no unit'}" * (len(units) > 1)
        widest = max(alike, key=lambda one: one.width)
        furthest = max(alike, key=lambda one: one.reach)
        telling.append(widest._replace(why=f"the widest{among}" * (len(alike) > 1)))
        if furthest.reach > widest.reach:
            telling.append(furthest._replace(why=f"the furthest from zero{among}"))
    return telling


def _on_one_subject(result: Agreement) -> list[Text]:
    first, telling, items = needs.occasions(result.data).names[0], _telling_limits(result), []
    for one in telling:
        lower, upper = one.difference.lower_limit, one.difference.upper_limit
        if one.width:
            gap = f"from {range_in_words(lower, upper, one.measure)} than"
        else:
            gap = f"{higher_or_lower(upper, one.measure)} than" if upper else "the same as"
        items.append(Text(f"{one.name}: '{one.difference.rater}' reads {gap} '{first}'.", "item"))
    others = len(telling) < sum(len(one.against_first) for one in result.variables)
    return [
        Text("On one subject, about 95 times in 100 (the limits of agreement):", "verdict"),
        *items,
        Text(CLINICAL_JUDGEMENT + " The table of bias has all the limits." * others, "verdict"),
    ]


def _errors(result: Agreement, verb: str) -> str:
    errors = extremes(estimated_measures(result))
    if repeated := repeated_measures(result):
        return (
            f"The error of one reading {verb} {extremes(repeated, 'within_rater_error')} within a "
            f"rater, and {errors} between raters."
        )
    return f"Dahlberg's error {verb} {errors}."


def _icc(icc: Intraclass, alpha: float) -> str:
    interval = f" ({phrases.confidence(alpha)} CI {icc.lower:z.2f} to {icc.upper:z.2f})"
    return f"{icc.value:z.2f}{'' if isnan(icc.lower) else interval}"


def _correlations(result: Agreement, verb: str) -> str:
    """The lowest, and the one whose interval reaches lowest: a bias can make that another."""
    alpha, known = result.alpha, [one for one in result.variables if not isnan(one.icc.value)]
    if not known:
        return f"The intraclass correlation {verb} undefined."
    lowest = min(known, key=lambda one: one.icc.value)
    words = f"The intraclass correlation {verb} {_icc(lowest.icc, alpha)}."
    if known[1:]:
        words = (
            f"The lowest intraclass correlation {verb} {_icc(lowest.icc, alpha)}, for "
            f"{phrases.bare(lowest)}."
        )
    bounded = (one for one in known if not isnan(one.icc.lower))
    doubtful = min(bounded, key=lambda one: one.icc.lower, default=lowest)
    if doubtful is not lowest:
        words += (
            f" That of {phrases.bare(doubtful)} {verb} less certain: {_icc(doubtful.icc, alpha)}."
        )
    if doubtful.adjusted_p_value <= alpha and doubtful.consistency.lower > doubtful.icc.lower:
        words += f" With the bias set aside, it {verb} {_icc(doubtful.consistency, alpha)}."
    return words


def design_in_words(result: Agreement) -> str:
    """Who was compared with whom, for a paper on raters or methods."""
    first, *later = names = rater_names(result.data)
    words = f"Agreement between {listing(names, len(names))} was assessed on the same subjects."
    if not estimated_measures(result) or result.data.scale.shapes:
        return words
    whose = "each of the others" if later[1:] else later[0]
    return f"{words} Differences were taken as {whose} less {first}, and the bias was their mean."


def findings(result: Agreement) -> list[str]:
    """The sentences of the results of a paper on raters or methods."""
    measures, alpha = estimated_measures(result), result.alpha
    if not measures:
        return kappa.findings(result)
    biased = [one for one in measures if one.adjusted_p_value <= alpha]
    written = measures if len(measures) <= _FEW else biased
    sentences = [_bias_found(result, one) for one in written[:_MOST_WRITTEN]]
    if more := [phrases.bare(one) for one in written[_MOST_WRITTEN:]]:
        sentences.append(f"There was also a bias in {listing(more, len(more))}.")
    if quiet := [one for one in measures if one not in written]:
        least = numbers.p_phrase(min(one.adjusted_p_value for one in quiet))
        sentences.append(
            f"No bias was shown in {listing(map(phrases.bare, quiet), 30)} "
            f"({'smallest ' * (len(quiet) > 1)}{least})."
        )
    limits = listing(
        f"{numbers.fixed(one.difference.lower_limit, one.measure.decimals)} to "
        f"{phrases.amount(one.difference.upper_limit, one.measure)} for "
        + f"{_direction(result, one.difference)} in " * (len(one.measure.against_first) > 1)
        + one.name
        for one in _telling_limits(result)
    )
    sentences.append(f"The 95% limits of agreement were {limits}.")
    return [
        *sentences,
        _errors(result, "was"),
        _correlations(result, "was"),
        *kappa.findings(result),
    ]


def _direction(result: Agreement, later: RaterDifference) -> str:
    names = rater_names(result.data)
    return f"{names[needs.occasions(result.data).names.index(later.rater)]} less {names[0]}"


def _bias_found(result: Agreement, measure: MeasureAgreement) -> str:
    biases = listing(
        f"{_direction(result, one)} was "
        f"{phrases.with_interval(one.mean_difference, measure, result.alpha)}"
        for one in largest_biases(measure)
    )
    tested = f"{_overall(measure)}{numbers.p_phrase(measure.adjusted_p_value)}"
    return f"For {phrases.bare(measure)}, the mean of {biases}; {tested}."


def sentence(result: Agreement) -> str:
    """The account of the method error, with its numbers, that a paper's methods section needs."""
    measures = estimated_measures(result)
    if not measures:
        return ""
    t = len(needs.occasions(result.data).names)
    subjects = count(max(measure.n for measure in measures), "subject")
    biased = [
        f"{phrases.bare(measure)} ({bias_in_words(result, measure)})"
        for measure in measures
        if measure.adjusted_p_value <= result.alpha
    ]
    times = "twice" if t == 2 else f"{t} times"
    test = "Paired t tests" if t == 2 else "Repeated-measures analyses of variance"
    adjusted = ", with Holm's adjustment," if measures[1:] else ""
    outcome = (
        f"a systematic error in {listing(biased, len(biased))}" if biased else "no systematic error"
    )
    errors = f"{times}. Dahlberg's (1940) error was {extremes(measures)}"
    if repeated := repeated_measures(result):
        errors = (
            f"by {t} raters, with repeats. Dahlberg's (1940) error of one reading was "
            f"{extremes(repeated, 'within_rater_error')} within raters, and {extremes(measures)} "
            "between them"
        )
    return (
        f"To assess the method error, {subjects} were measured {errors}. The intraclass "
        "correlation (two-way random, absolute agreement, single measurement; Shrout and Fleiss "
        f"1979) was {correlations(measures)}. {test}{adjusted} found {outcome}."
    )


def _to_paste(result: Agreement) -> list[Text]:
    if result.data.design.kind == "raters":
        lead, found = "For your paper", findings(result)
        account = " ".join([design_in_words(result), *found]) if found else ""
    else:
        lead, account = "For your methods", f"{sentence(result)} {kappa.sentence(result)}".strip()
    return [Text(f"{lead}: {account}", "note")] if account else []


def _blocks(result: Agreement) -> list[Block]:
    blocks: list[Block] = [*verdict(result), *cautions(result)]
    if result.variables:
        blocks += on_request(error_table(result), correlations_table(result))
    blocks += [*kappa.tables(result), *tables_to_read(result)]
    return [*blocks, *_to_paste(result), *figures.bland_altman(result)]


AGREEMENT = Analysis(
    code="AGREE",
    command="agreement",
    aliases=("dahlberg", "icc"),
    title="Method error: do repeated tracings or raters agree?",
    help="For subjects measured twice or more: Dahlberg's error, the bias, the limits of agreement "
    "and the intraclass correlations, or kappa for labels, with the sentence that a methods "
    "section needs.",
    section=Section.MEASURES,
    needs=Needs(RowUse.USED, means=True, groups=1, occasions=True, raters=True, matrices=False),
    run=agreement,
    result=Agreement,
    blocks=_blocks,
)
