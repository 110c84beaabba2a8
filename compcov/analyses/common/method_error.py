"""The method error in words, for AGREE and for the analyses that show it beside their own."""

from math import isnan
from operator import attrgetter

from compcov import ways
from compcov.analyses.common.tables import cautions, on_request, table
from compcov.analyses.measures import phrases
from compcov.names import count, listing
from compcov.notes import Note, Remedy
from compcov.render.document import Block, Table, Text
from compcov.stats import needs
from compcov.stats.repeated.agreement import Agreement, MeasureAgreement
from compcov.stats.repeated.kappa import CategoryAgreement, Kappa


def bias_in_words(result: Agreement, measure: MeasureAgreement) -> str:
    names = needs.occasions(result.data).names
    high, low = int(measure.means.argmax()), int(measure.means.argmin())
    gap = phrases.amount(measure.means[high] - measure.means[low], measure)
    return f"'{names[high]}' reads {gap} higher than '{names[low]}'"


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
