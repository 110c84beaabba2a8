"""Verdicts in words. Not rejecting is never proof, and a close call is called one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import isnan

from compcov import ways
from compcov.analyses.common.tables import cautions, table
from compcov.bounds import Bound
from compcov.methods.covariance import CORRECTIONS
from compcov.methods.method import Method
from compcov.names import count, listing
from compcov.notes import Note, Remedy
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.render.numbers import number, p_phrase
from compcov.stats.covariance.equality import Equality
from compcov.stats.covariance.hierarchy import Hierarchy
from compcov.stats.covariance.outcome import CovarianceTest
from compcov.stats.groups import Groups
from compcov.stats.montecarlo import Resampled
from compcov.stats.recommended import PValues

_SMALL_LEVEL = 0.001  # from here down, "p < 0.001" would not say on which side of it p lies
P_COLUMNS = ("p:p", "corrected p:p", "resampled p:p")
NORMAL_ONLY = Note(
    "assumption",
    "This assumes normal data.",
    Remedy("From a file of rows, resampling does not", ways.RESAMPLES),
)


def borderline(p_value: float, alpha: float) -> bool:
    return 0.6 * alpha < p_value < 2 * alpha and not isinstance(p_value, Bound)


def evidence(p_value: float, alpha: float, difference: str, otherwise: str = "") -> str:
    """A sentence on `difference`, a clause such as "the means differ".

    Where that clause is a negation, `otherwise` names the hypothesis, to spare a double negative.
    """
    shown = p_phrase(p_value, exact=alpha <= _SMALL_LEVEL)
    if isinstance(p_value, Bound) and p_value > alpha:
        return (
            f"No resample was as extreme as the data ({shown}), but there were too few to tell "
            f"whether {difference} at the {alpha * 100:g}% level."
        )
    if borderline(p_value, alpha):
        side = "just within" if p_value <= alpha else "just outside"
        return (
            f"Borderline ({shown}, {side} the {alpha * 100:g}% level): weak evidence that "
            f"{difference}."
        )
    if p_value <= alpha:
        return f"{difference[0].upper()}{difference[1:]} ({shown})."
    if otherwise:
        return f"The data are compatible with {otherwise} ({shown}), which does not prove it."
    return f"No evidence that {difference} ({shown}), which does not prove the contrary."


def verdict(p_value: float | None, alpha: float, difference: str, otherwise: str = "") -> Text:
    if p_value is None or isnan(p_value):
        remedy = Remedy("Resampling gives one", ways.RESAMPLES)
        return Text(Note("fit", "No verdict: there is no p-value.", remedy), "verdict")
    return Text(evidence(p_value, alpha, difference, otherwise), "verdict")


def resampling_note(drawn: Resampled | None) -> list[Text]:
    if drawn is None:
        return []
    return [
        Text(
            f"Resampled by {drawn.method}: {count(drawn.resamples, 'resample')}, seed "
            f"{drawn.seed}, "
            f"Monte Carlo error {number(drawn.standard_error, 1)}. The verdict uses that p-value.",
            "note",
        )
    ]


def up_to(tests: Iterable[PValues]) -> str:
    """The most resamples that any of the tests drew: some stop early, on a plain answer."""
    most = max(test.resampled.resamples for test in tests if test.resampled)
    return f"up to {count(most, 'resample')}"


def p_cells(test: PValues) -> tuple[float | None, ...]:
    """A test's cells under `P_COLUMNS`. A resampled p-value hides the corrected one."""
    if test.resampled:
        return test.p_value, None, test.resampled.p_value
    return test.p_value, test.corrected_p_value, None


def with_one_p(whole: Table, rows: Sequence[int] | None = None) -> Table:
    """The table, with a brief form that gives each test only the p-value to report.

    That is the last that it has of `P_COLUMNS`. `rows` are the places of the tests to keep, where
    the others are further ways to test the same hypothesis.
    """
    names = [heading.partition(":")[0] for heading in P_COLUMNS]
    kept = range(len(whole)) if rows is None else rows
    p_columns = [column for column in whole.columns if column.name in names]
    if len(p_columns) < 2 and len(kept) == len(whole):
        return whole
    brief = []
    for column in whole.columns:
        if column not in p_columns:
            brief.append(replace(column, values=[column.values[row] for row in kept]))
        elif column is p_columns[0]:
            by_test = ([one.values[row] for one in reversed(p_columns)] for row in kept)
            reported = [next((p for p in cells if p is not None), None) for cells in by_test]
            brief.append(TableColumn("p", reported, "p"))
    return replace(whole, brief=brief)


def correction_note(*tests: PValues, methods: Iterable[Method] = ()) -> list[Text]:
    """Says that a verdict uses a corrected p-value, and which of the `methods` gave it."""
    if all(test.resampled or test.corrected_p_value is None for test in tests):
        return []
    note = "Chi-square is too rough here, so the verdict uses the corrected p."
    if names := [method.name for method in methods if method.name in CORRECTIONS]:
        note += f" It is from {', or from '.join(names)}."
    return [Text(note, "note")]


def variance_ratio_bounds(result: Equality) -> str:
    """A sentence on the confidence bounds of E. Empty if the matrices differ significantly."""
    if not result.confidence_bounds or (result.recommended_p_value or 0) <= result.alpha:
        return ""
    phrases = [
        f"{'variances' if limit.variable is None else f'a variance of {limit.variable}'} "
        f"{times(limit.ratio, 2)} as large in {limit.groups[0]} as in {limit.groups[1]}"
        for limit in result.confidence_bounds
    ]
    return f"The data cannot exclude {', nor '.join(phrases)}."


def test_table(
    title: str, rows: list[tuple[object, ...]], shown: Sequence[int] | None = None
) -> Table:
    """A table of statistics, df and `P_COLUMNS`. A row may end before its last p-values.

    A screen has one p-value a row, and only the rows whose places are `shown`, if any are named.
    """
    header = [":t", "statistic", "df:w", *P_COLUMNS]
    padded = [(*row, *[None] * (len(header) - len(row))) for row in rows]
    return with_one_p(table(title, header, padded), shown)


def test_blocks(
    result: CovarianceTest,
    hypothesis: str,
    label: str,
    difference: str,
    *more: tuple[object, ...],
    otherwise: str = "",
    bounds: str = "",
) -> list[Block]:
    """The hypothesis, the statistics and the verdict of a covariance model."""
    drawn = result.resampled
    by_chi_square = not drawn and result.corrected_p_value is None and result.p_value is not None
    first = (label, result.statistic, result.df, *p_cells(result))
    return [
        Text(f"Hypothesis for {listing(result.data.names, 6)}: {hypothesis}"),
        verdict(result.recommended_p_value, result.alpha, difference, otherwise),
        *([Text(bounds)] if bounds else []),
        test_table(f"Test of {result.model}", [first, *more], shown=[0]),
        *([Text("The p-value is from chi-square.", "note")] if by_chi_square else []),
        *resampling_note(drawn),
        *correction_note(result, methods=result.methods),
        *([Text(NORMAL_ONLY, "note")] if result.data.rows is None and not drawn else []),
        *cautions(result),
    ]


def times(ratio: float, digits: int = 3) -> str:
    whole = 10 ** (digits - 1) <= ratio < 1e9
    return f"{ratio:,.0f} times" if whole else f"{ratio:.{digits}g} times"


def matrices(groups: Groups) -> str:
    return "correlation matrices" if groups.standardized else "covariance matrices"


def data_line(groups: Groups) -> str:
    sizes = listing(f"{name} ({n:,})" for name, n in zip(groups.names, groups.sizes, strict=True))
    measured, noun, when = groups.measurements, "variable", ""
    if groups.scale.shapes:
        landmarks = len(groups.scale.shapes.landmarks)
        measured, noun = (f"the principal components of {landmarks} landmarks",), "shape variable"
    elif groups.occasions:
        measured, noun = groups.occasions.measures, "measure"
        when = f" on {len(groups.occasions.names)} occasions"
    width = len(groups.occasions.measures if groups.occasions else groups.measurements)
    who = f"{count(int(groups.sizes.sum()), 'individual')} in"
    if groups.rows is not None and groups.rows.subjects is not None and groups.k > 1:
        who = f"{count(len(set(groups.rows.subjects.tolist())), 'subject')}, paired across"
    line = (
        f"{who} {count(groups.k, 'group')}: {sizes}. "
        f"{count(width, noun)}{when}: {listing(measured)}."
    )
    covariates = [*groups.covariates, *groups.allowed_for]
    return f"{line} Allowing for {listing(covariates)}." if covariates else line


def notes_as_text(notes: Iterable[Note]) -> list[Text]:
    return [Text(note, "note" if note.severity == "account" else "caution") for note in notes]


def model_in_words(ladder: Hierarchy, name: str) -> str:
    """What the model of the hierarchy with this name says, such as "2 common axes"."""
    common = next(model.common_axes for model in ladder.models if model.name == name)
    if common is not None:
        return "1 common axis" if common == 1 else f"{common} common axes"
    words = {"E": "equal matrices", "P": "proportional matrices", "DST": "all axes common"}
    return words.get(name, "nothing in common")
