"""The tables of AGREE: the error, the bias, the limits of agreement and the reliability."""

from math import isnan

from compcov.analyses.common.method_error import rater_names
from compcov.analyses.common.tables import table
from compcov.analyses.measures import phrases
from compcov.render import numbers, paging
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.stats import needs
from compcov.stats.repeated.agreement import Agreement, MeasureAgreement, RaterDifference
from compcov.stats.repeated.intraclass import Intraclass

_ROOM = 90  # characters across a page; beyond it, Word breaks the narrowest cells


def estimated_measures(result: Agreement) -> list[MeasureAgreement]:
    return [measure for measure in result.variables if not isnan(measure.dahlberg)]


def repeated_measures(result: Agreement) -> list[MeasureAgreement]:
    """The measures that some rater read more than once."""
    return [measure for measure in result.variables if not isnan(measure.within_rater_error)]


def error_table(result: Agreement) -> Table:
    first, *_, last = needs.occasions(result.data).names
    repeated = bool(repeated_measures(result))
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


def tables_to_read(result: Agreement) -> list[Block]:
    """Each with its note. A cell holds an estimate with its interval, as in a journal."""
    return [*_bias(result), *_reliability(result)] if estimated_measures(result) else []


def _bias(result: Agreement) -> list[Block]:
    """Two raters stand side by side if a page has room. Otherwise each has a row."""
    first, *later = rater_names(result.data)
    whose = "each of the others" if later[1:] else later[0]
    title = f"Bias and limits of agreement, {whose} less {first}{_size_in_title(result)}"
    shown = Table(title, _rater_by_rater(result))
    if not later[1:]:
        columns = _side_by_side(result)
        wide = Table(title, columns, brief=[columns[0], *columns[3:]])
        shown = wide if sum(paging.widths(wide, numbers.printed(wide))) <= _ROOM else shown
    test = "a repeated-measures analysis of variance" if later[1:] else "a paired t test"
    adjusted = ", adjusted over the measures by Holm's method" * (
        len(estimated_measures(result)) > 1
    )
    note = (
        "The bias is the mean difference. On one subject, the difference is expected to lie within "
        f"the limits of agreement 95 times in 100. p is from {test}{adjusted}."
    )
    return [
        shown,
        Text(note + " The intervals are not adjusted." * bool(adjusted or later[1:]), "note"),
    ]


def _reading(measure: MeasureAgreement, t: int) -> str:
    return phrases.with_spread(measure.means[t], measure.standard_deviations[t], measure)


def _bias_columns(
    result: Agreement,
    lines: list[tuple[MeasureAgreement, RaterDifference | None]],
    p_values: list[float | None],
) -> list[TableColumn]:
    def bias(measure: MeasureAgreement, one: RaterDifference) -> str:
        estimate = one.mean_difference
        interval = phrases.span(estimate.lower, estimate.upper, measure)
        return numbers.fixed(estimate.value, measure.decimals) + f" ({interval})" * bool(interval)

    return [
        TableColumn(
            f"Bias ({numbers.interval_heading(result.alpha)})",
            [bias(measure, one) if one else "" for measure, one in lines],
        ),
        TableColumn("p", p_values, "short p"),
        TableColumn(
            "95% limits of agreement",
            [
                phrases.span(one.lower_limit, one.upper_limit, measure) if one else ""
                for measure, one in lines
            ],
        ),
    ]


def _side_by_side(result: Agreement) -> list[TableColumn]:
    measures = result.variables
    return [
        TableColumn("Outcome measure", [phrases.label(one) for one in measures], "text"),
        *(
            TableColumn(
                f"{name}, mean\N{NO-BREAK SPACE}(SD)", [_reading(one, t) for one in measures]
            )
            for t, name in enumerate(rater_names(result.data))
        ),
        *_bias_columns(
            result,
            [(one, next(iter(one.against_first), None)) for one in measures],
            [one.adjusted_p_value for one in measures],
        ),
    ]


def _rater_by_rater(result: Agreement) -> list[TableColumn]:
    """A measure's own row has its p-value, which is of all the raters."""
    names, labels, readings = rater_names(result.data), list[str](), list[str]()
    lines: list[tuple[MeasureAgreement, RaterDifference | None]] = []
    p_values: list[float | None] = []
    for measure in estimated_measures(result):
        labels += [phrases.label(measure), *(paging.INDENT + name for name in names)]
        readings += ["", *(_reading(measure, t) for t in range(len(names)))]
        lines += [(measure, one) for one in (None, None, *measure.against_first)]
        p_values += [measure.adjusted_p_value, *[None] * len(names)]
    return [
        TableColumn("Outcome measure", labels, "text"),
        TableColumn("Mean (SD)", readings),
        *_bias_columns(result, lines, p_values),
    ]


def _reliability(result: Agreement) -> list[Block]:
    def cell(icc: Intraclass) -> str:
        interval = "" if isnan(icc.lower) else f" ({icc.lower:z.2f} to {icc.upper:z.2f})"
        return numbers.fixed(icc.value, 2) + interval

    repeated, interval = bool(repeated_measures(result)), numbers.interval_heading(result.alpha)
    rows = [
        (
            phrases.label(measure) + f", n = {measure.n:,}" * (_common_size(result) is None),
            measure.within_rater_error if repeated else None,
            measure.dahlberg,
            cell(measure.icc),
            cell(measure.consistency),
        )
        for measure in result.variables
    ]
    header = [
        "Outcome measure:t",
        "Within raters",
        "Between raters" if repeated else "Dahlberg's error",
    ]
    header += [f"Agreement ({interval}):u", f"Consistency ({interval}):u"]
    title = f"Error of one reading, and intraclass correlations{_size_in_title(result)}"
    note = (
        "Agreement, ICC(2,1), counts a bias as error. Consistency, ICC(3,1), forgives a constant "
        "bias. Where agreement is much the lower, or its interval much the wider, a bias is the "
        "cause."
    )
    decimals = [measure.decimals for measure in result.variables]
    return [table(title, header, rows, decimals), Text(note, "note")]


def _common_size(result: Agreement) -> int | None:
    sizes = {measure.n for measure in result.variables}
    return sizes.pop() if len(sizes) == 1 else None


def _size_in_title(result: Agreement) -> str:
    return f" (n = {n:,})" if (n := _common_size(result)) else ""
