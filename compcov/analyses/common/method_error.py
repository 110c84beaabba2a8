"""The method error in words, for AGREE and for the analyses that show it beside their own."""

from math import isnan
from operator import attrgetter

from compcov import ways
from compcov.analyses.common.tables import cautions, on_request, table
from compcov.analyses.measures import phrases
from compcov.names import count, listing
from compcov.notes import Note, Remedy
from compcov.render.document import Block, Table, Text
from compcov.render.numbers import fixed
from compcov.stats import needs
from compcov.stats.groups import Groups
from compcov.stats.repeated.agreement import Agreement, MeasureAgreement, RaterDifference
from compcov.stats.repeated.kappa import CategoryAgreement, Kappa

_MOST_BIASES = 3  # of one measure, in a sentence
CLINICAL_JUDGEMENT = "Whether that is close enough is a clinical judgement."


def rater_names(groups: Groups) -> list[str]:
    """The raters, methods or tracings. One that is only a number takes its column's name."""
    occasions = needs.occasions(groups)
    column = occasions.column
    return [f"{column} {name}" if column and name.isdigit() else name for name in occasions.names]


def largest_biases(measure: MeasureAgreement) -> list[RaterDifference]:
    """In the raters' own order."""
    ranked = sorted(measure.against_first, key=lambda one: -abs(one.mean_difference.value))
    return sorted(ranked[:_MOST_BIASES], key=measure.against_first.index)


def higher_or_lower(value: float, measure: MeasureAgreement) -> str:
    return f"{phrases.amount(abs(value), measure)} {'lower' if value < 0 else 'higher'}"


def range_in_words(lower: float, upper: float, measure: MeasureAgreement) -> str:
    """As in "1.2 mm lower to 0.4 mm higher", or "0.3 to 1.2 mm lower"."""
    if lower < 0 < upper:
        return f"{higher_or_lower(lower, measure)} to {higher_or_lower(upper, measure)}"
    near, far = sorted([lower, upper], key=abs)
    return f"{fixed(abs(near), measure.decimals)} to {higher_or_lower(far, measure)}"


def bias_in_words(result: Agreement, measure: MeasureAgreement, *, interval: bool = False) -> str:
    """The later raters against the first."""
    first, clauses = needs.occasions(result.data).names[0], []
    for one in largest_biases(measure):
        bias = one.mean_difference
        clause = f"'{one.rater}' reads {higher_or_lower(bias.value, measure)} than '{first}'"
        if interval and not isnan(bias.lower):
            ends = range_in_words(bias.lower, bias.upper, measure)
            clause += f" ({phrases.confidence(result.alpha)} CI {ends})"
        clauses.append(clause)
    return listing(clauses)


def extremes(measures: list[MeasureAgreement], error: str = "dahlberg") -> str:
    """Errors in different units cannot be ranked together."""
    spans, size = [], attrgetter(error)
    for unit in dict.fromkeys(measure.unit for measure in measures):
        alike = sorted((one for one in measures if one.unit == unit), key=size)
        ends = [f"{phrases.amount(size(one), one)} ({phrases.bare(one)})" for one in alike]
        spans.append(f"from {ends[0]} to {ends[-1]}" if len(ends) > 1 else ends[0])
    return listing(spans)


def correlations(measures: list[MeasureAgreement]) -> str:
    values = sorted(measure.icc.value for measure in measures if not isnan(measure.icc.value))
    if len(values) < 2:
        return f"{values[0]:.2f}" if values else "undefined"
    return f"from {values[0]:.2f} to {values[-1]:.2f}"


def kappa_in_words(rated: CategoryAgreement, alpha: float) -> str:
    def words(name: str, kappa: Kappa) -> str:
        interval = f" ({phrases.confidence(alpha)} CI {kappa.lower:.2f} to {kappa.upper:.2f})"
        return f"{name} {kappa.value:.2f}{'' if isnan(kappa.lower) else interval}"

    plain, weighted = words("kappa", rated.kappa), rated.weighted_kappa
    return f"{words('weighted kappa', weighted)}, and {plain}" if weighted else plain


def briefly(result: Agreement) -> list[Block]:
    """A few sentences, and a table on request."""
    measures = [measure for measure in result.variables if not isnan(measure.dahlberg)]
    kappas = [
        Text(f"Method error of {one.name}: {kappa_in_words(one, result.alpha)}.", "note")
        for one in result.categories
        if not isnan(one.kappa.value)
    ]
    if not measures:
        lacking = Text("No method error: no measure was retraced on two subjects.", "caution")
        return [*kappas, *cautions(result), *[lacking] * bool(result.variables)]
    biased = [
        f"{phrases.bare(measure)} ({bias_in_words(result, measure)})"
        for measure in measures
        if measure.adjusted_p_value <= result.alpha
    ]
    bias = f"There is a systematic error in {listing(biased)}." if biased else "No bias was found."
    fact = (
        f"Method error, on {count(max(one.n for one in measures), 'retraced subject')}: Dahlberg's "
        f"error is {extremes(measures)}, and the intraclass correlation {correlations(measures)}. "
        f"{bias}"
    )
    remedy = Remedy("To see it in full", ways.analysis("AGREE", "agreement"))
    return [
        Text(Note("fit", fact, remedy), "note"),
        *kappas,
        *cautions(result),
        *on_request(_table(result)),
    ]


def _table(result: Agreement) -> Table:
    rows = [
        (phrases.label(one), one.n, one.dahlberg, one.icc.value, one.bias, one.adjusted_p_value)
        for one in result.variables
    ]
    header = ["measure:t", "n:w", "Dahlberg", "ICC:u", "bias", "adj. p:s"]
    decimals = [measure.decimals for measure in result.variables]
    return table("Method error of the retracings", header, rows, decimals)
