"""AGREE."""

from math import isnan

from compcov.analyses.common.analysis import Analysis, Needs, RowUse, Section
from compcov.analyses.common.tables import cautions, table
from compcov.analyses.measures import phrases
from compcov.analyses.repeated import figures
from compcov.names import count, listing
from compcov.render.document import Block, Table, Text
from compcov.stats import needs
from compcov.stats.repeated.agreement import Agreement, MeasureAgreement, agreement

_GOOD = 0.75  # an intraclass correlation below it is moderate at best (Koo and Li 2016)


def _bias_in_words(result: Agreement, measure: MeasureAgreement) -> str:
    names = needs.occasions(result.data).names
    high, low = int(measure.means.argmax()), int(measure.means.argmin())
    gap = phrases.amount(measure.means[high] - measure.means[low], measure)
    return f"'{names[high]}' reads {gap} higher than '{names[low]}'"


def _interval(measure: MeasureAgreement) -> str:
    if len(measure.means) > 2 or isnan(measure.bias_lower):
        return ""
    lower, upper = sorted([abs(measure.bias_lower), abs(measure.bias_upper)])
    return f" ({phrases.span(lower, upper, measure)})"


def _extremes(measures: list[MeasureAgreement]) -> str:
    """Errors in different units cannot be ranked together."""
    spans = []
    for unit in dict.fromkeys(measure.unit for measure in measures):
        alike = sorted((one for one in measures if one.unit == unit), key=lambda one: one.dahlberg)
        ends = [f"{phrases.amount(one.dahlberg, one)} ({phrases.bare(one)})" for one in alike]
        spans.append(f"from {ends[0]} to {ends[-1]}" if len(ends) > 1 else ends[0])
    return listing(spans)


def _correlations(measures: list[MeasureAgreement]) -> str:
    values = sorted(measure.icc.value for measure in measures if not isnan(measure.icc.value))
    if len(values) < 2:
        return f"{values[0]:.2f}" if values else "undefined"
    return f"from {values[0]:.2f} to {values[-1]:.2f}"


def verdict(result: Agreement) -> list[Text]:
    alpha = result.alpha
    measures = [measure for measure in result.variables if not isnan(measure.dahlberg)]
    if not measures:
        return [Text("No measure was repeated on two subjects.", "verdict")]
    items = [
        Text(
            f"{phrases.bare(measure)}: {_bias_in_words(result, measure)}{_interval(measure)}; "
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
        f"Dahlberg's error is {_extremes(measures)}, and the intraclass correlation "
        f"{_correlations(measures)}."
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
        f"{phrases.bare(measure)} ({_bias_in_words(result, measure)})"
        for measure in measures
        if measure.adjusted_p_value <= result.alpha
    ]
    times = "twice" if t == 2 else f"{t} times"
    test = "Paired t tests" if t == 2 else "Repeated-measures analyses of variance"
    adjusted = ", with Holm's adjustment," if measures[1:] else ""
    outcome = (
        f"a systematic error in {listing(biased, len(biased))}" if biased else "no systematic error"
    )
    return (
        f"To assess the method error, {subjects} were measured {times}. "
        f"Dahlberg's (1940) error was {_extremes(measures)}. The intraclass correlation (two-way "
        "random, absolute agreement, single measurement; Shrout and Fleiss 1979) was "
        f"{_correlations(measures)}. {test}{adjusted} found {outcome}."
    )


def error_table(result: Agreement) -> Table:
    first, *_, last = needs.occasions(result.data).names
    rows = [
        (
            phrases.label(measure),
            measure.n,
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
        "Dahlberg",
        "bias",
        "p:s",
        "adj. p:s",
        "lower limit",
        "upper limit",
    ]
    title = f"Method error, bias ('{last}' less '{first}') and 95% limits of agreement"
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
    return [
        *verdict(result),
        *cautions(result),
        error_table(result),
        correlations_table(result),
        Text("Agreement is ICC(2,1). Consistency, ICC(3,1), forgives a constant bias.", "note"),
        *([Text(f"For your methods: {sentence(result)}", "note")] if sentence(result) else []),
        *figures.bland_altman(result),
    ]


AGREEMENT = Analysis(
    code="AGREE",
    command="agreement",
    aliases=("dahlberg", "icc"),
    title="Method error: do repeated tracings or raters agree?",
    help="For subjects measured twice or more: Dahlberg's error, the bias, the limits of agreement "
    "and the intraclass correlations, with the sentence that a methods section needs.",
    section=Section.MEASURES,
    needs=Needs(RowUse.USED, means=True, groups=1, occasions=True, raters=True, matrices=False),
    run=agreement,
    result=Agreement,
    blocks=_blocks,
)
