"""AGREE."""

from math import isnan

from compcov.analyses.common.analysis import Analysis, Needs, RowUse, Section
from compcov.analyses.common.method_error import bias_in_words, correlations, extremes
from compcov.analyses.common.tables import cautions, table
from compcov.analyses.measures import phrases
from compcov.analyses.repeated import figures, kappa
from compcov.names import count, listing
from compcov.render.document import Block, Table, Text
from compcov.stats import needs
from compcov.stats.repeated.agreement import Agreement, MeasureAgreement, agreement

_GOOD = 0.75  # an intraclass correlation below it is moderate at best (Koo and Li 2016)


def _interval(measure: MeasureAgreement) -> str:
    if len(measure.means) > 2 or isnan(measure.bias_lower):
        return ""
    lower, upper = sorted([abs(measure.bias_lower), abs(measure.bias_upper)])
    return f" ({phrases.span(lower, upper, measure)})"


def _repeated(result: Agreement) -> list[MeasureAgreement]:
    """The measures that some rater read more than once."""
    return [measure for measure in result.variables if not isnan(measure.within_rater_error)]


def verdict(result: Agreement) -> list[Text]:
    verdicts = [*(_on_measures(result) if result.variables else ()), *kappa.verdicts(result)]
    return verdicts or [Text("Agreement cannot be estimated from these ratings.", "verdict")]


def _on_measures(result: Agreement) -> list[Text]:
    alpha = result.alpha
    measures = [measure for measure in result.variables if not isnan(measure.dahlberg)]
    if not measures:
        return [Text("No measure was repeated on two subjects.", "verdict")]
    items = [
        Text(
            f"{phrases.bare(measure)}: {bias_in_words(result, measure)}{_interval(measure)}; "
            f"{phrases.p_words(measure.adjusted_p_value, alpha)}.",
            "item",
        )
        for measure in measures
        if measure.adjusted_p_value <= alpha
    ]
    lead = phrases.tally(
        len(items), measures, "measure", "there is a systematic error in {}", "holm"
    )
    random = (
        f"Dahlberg's error is {extremes(measures)}, and the intraclass correlation "
        f"{correlations(measures)}."
    )
    if repeated := _repeated(result):
        random = (
            f"The error of one reading is {extremes(repeated, 'within_rater_error')} within a "
            f"rater, and {extremes(measures)} between raters. Its intraclass correlation is "
            f"{correlations(measures)}."
        )
    if weak := [phrases.bare(measure) for measure in measures if measure.icc.value < _GOOD]:
        random += (
            f" It is under {_GOOD}, which is poor to moderate, for {listing(weak, len(weak))}."
        )
    return [lead, *items, Text(random, "verdict")]


def sentence(result: Agreement) -> str:
    """The account of the method error, with its numbers, that a paper's methods section needs."""
    measures = [measure for measure in result.variables if not isnan(measure.dahlberg)]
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
    if repeated := _repeated(result):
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


def error_table(result: Agreement) -> Table:
    first, *_, last = needs.occasions(result.data).names
    repeated = bool(_repeated(result))
    rows = [
        (
            phrases.label(measure),
            measure.n,
            measure.within_rater_error if repeated else None,
            measure.dahlberg,
            measure.bias,
            measure.p_value,
            measure.adjusted_p_value if result.variables[1:] else None,
            measure.lower_limit,
            measure.upper_limit,
        )
        for measure in result.variables
    ]
    header = [
        "measure:t",
        "n:w",
        "within",
        "between" if repeated else "Dahlberg",
        "bias",
        "p:s",
        "adj. p:s",
        "lower limit",
        "upper limit",
    ]
    title = f"Method error, bias ('{last}' less '{first}') and 95% limits of agreement"
    title = title.replace("Method error", "Error within and between raters") if repeated else title
    return table(title, header, rows, [measure.decimals for measure in result.variables])


def correlations_table(result: Agreement) -> Table:
    rows = [
        (measure.name, *vars(measure.icc).values(), *vars(measure.consistency).values())
        for measure in result.variables
    ]
    header = ["measure:t", "agreement:u", "from:u", "to:u", "consistency:u", "from:u", "to:u"]
    title = f"Intraclass correlations, with {phrases.confidence(result.alpha)} intervals"
    return table(title, header, rows, alpha=result.alpha)


def _blocks(result: Agreement) -> list[Block]:
    blocks: list[Block] = [*verdict(result), *cautions(result)]
    if result.variables:
        note = "Agreement is ICC(2,1). Consistency, ICC(3,1), forgives a constant bias."
        blocks += [error_table(result), correlations_table(result), Text(note, "note")]
    blocks += kappa.tables(result)
    if account := f"{sentence(result)} {kappa.sentence(result)}".strip():
        blocks.append(Text(f"For your methods: {account}", "note"))
    return [*blocks, *(figures.bland_altman(result) if result.variables else ())]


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
