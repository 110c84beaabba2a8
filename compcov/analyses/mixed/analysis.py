"""MIXED."""

from dataclasses import replace

import numpy as np

from compcov.analyses.common import options, wording
from compcov.analyses.common.analysis import Analysis, Needs, Option, Resampling, RowUse, Section
from compcov.analyses.common.tables import cautions, on_request, table, versus
from compcov.analyses.measures import phrases
from compcov.analyses.mixed import figures, sentences
from compcov.render.document import Block, Table, Text
from compcov.render.numbers import fixed
from compcov.stats.mixed.analysis import mixed
from compcov.stats.mixed.result import Mixed, MixedVariable
from compcov.stats.model.contrasts import Estimate

Row = tuple[MixedVariable, tuple[object, ...]]


def _table(result: Mixed, title: str, header: list[str], rows: list[Row]) -> list[Table]:
    """With a column of outcomes, if there are several. No table at all if there is no row."""
    several = len(result.variables) > 1
    cells = [(phrases.label(one) if several else None, *row) for one, row in rows]
    decimals = [one.decimals for one, _ in rows]
    made = table(title, ["outcome:t", *header], cells, decimals, alpha=result.alpha)
    return [made] if rows else []


def _sizes(estimate: Estimate[float]) -> tuple[float, float, float]:
    return estimate.value, estimate.lower, estimate.upper


def answer_table(result: Mixed) -> list[Table]:
    several = len(result.variables) > 1
    rows: list[Row] = []
    for one in result.variables:
        adjusted = one.adjusted_p_value if several else None
        changes = [(None, group.change) for group in one.groups if not one.pairs and group.change]
        one_pair = len({pair.groups for other in result.variables for pair in other.pairs}) == 1
        pairs = [(None if one_pair else versus(pair.groups), pair) for pair in one.pairs]
        for place, (name, estimate) in enumerate([*pairs, *changes]):
            sizes = f"{one.subjects}/{one.n}" if several and not place else None
            p_values = estimate.p_value, None if place else adjusted
            rows.append((one, (sizes, name, *_sizes(estimate), *p_values)))
    couples = list({pair.groups for one in result.variables for pair in one.pairs})
    what = " less ".join(couples[0]) if len(couples) == 1 else "Differences, first less second"
    title = ", ".join(filter(None, [what, sentences.question(result)]))
    header = ["subjects/values:m", "pair:t", "difference", "from", "to", "p:s", "adj. p:s"]
    return _table(result, title if couples else "Change from baseline", header, rows)


def table_note(result: Mixed) -> Text:
    tests = {one.name: one.method for one in result.variables if not one.problem}
    note = phrases.tests_note(tests, result.adjust, "outcomes").text
    if any(len(one.pairs) > 1 for one in result.variables):
        note += " Each pair's CI and p allow for the number of pairs."
        note += " The adjusted p is of all the groups together." * (len(tests) > 1)
    note += " Standard errors and df are Kenward and Roger's."
    note += " Gaps are assumed to be missing at random." * bool(result.data.occasions)
    return Text(note, "note")


def _means(result: Mixed) -> list[Table]:
    rows: list[Row] = [
        (one, (visit or None, group.name if len(groups) > 1 else None, group.n, *_sizes(group)))
        for one in result.variables
        for visit, groups in ({v.name: v.groups for v in one.occasions} or {"": one.groups}).items()
        for group in groups
    ]
    header = ["visit:t", "group:t", "n:w", "mean", "from", "to"]
    return _table(result, "The model's means", header, rows)


def _other_pairs(result: Mixed) -> list[Table]:
    rows: list[Row] = []
    for one in result.variables:
        named = [(f"at {visit.name}", visit.pairs) for visit in one.occasions[:-1]]
        named += [("change", one.change.pairs)] if one.change else []
        named += [("mean of visits", one.average.pairs)] if one.average and named else []
        named += [
            (effect.name, effect.pairs) for effect in one.effects if effect.pairs != one.pairs
        ]
        rows += [
            (one, (name, versus(pair.groups), *_sizes(pair), pair.p_value))
            for name, pairs in named
            for pair in pairs
        ]
    header = [":t", "pair:t", "difference", "from", "to", "p:s"]
    return _table(result, "Other differences, first less second", header, rows)


def _effects(result: Mixed) -> list[Table]:
    rows: list[Row] = [
        (
            one,
            (
                effect.name,
                effect.f,
                effect.df1,
                fixed(effect.df2, 1).removesuffix(".0"),
                effect.p_value,
            ),
        )
        for one in result.variables
        for effect in one.effects
    ]
    header = ["effect:t", "F:m", "df1:w", "df2:w", "p:s"]
    return _table(result, "Effects, each after the others", header, rows)


def _variances(result: Mixed) -> list[Table]:
    rows: list[Row] = []
    for one in result.variables:
        parts: list[tuple[str | None, str, float]] = [
            (matrix.name or None, visit.name, variance)
            for matrix in one.covariances
            for visit, variance in zip(one.occasions, np.diag(matrix.covariances), strict=True)
        ]
        parts = parts or [(None, part.name, part.variance) for part in one.components]
        rows += [(one, (*part, np.sqrt(part[-1]))) for part in parts]
    source = "visit:t" if result.data.occasions else "source:t"
    return _table(result, "Variances", ["group:t", source, "variance:m", "SD:m"], rows)


def _matrices(result: Mixed) -> list[Block]:
    tests = [(one, one.matrices) for one in result.variables if one.matrices]
    rows = [
        (phrases.label(one), test.statistic, test.df, *wording.p_cells(test)) for one, test in tests
    ]
    if not rows:
        return []
    note = wording.resampling_note(tests[0][1].resampled) if len(rows) == 1 else []
    if any(test.resampled for _, test in tests):
        note.append(Text("The statistic is the likelihood ratio; the score is resampled.", "note"))
    shown = wording.test_table("The same matrix over the visits in every group?", [*rows])
    return [*on_request(shown), *(replace(text, on_screen=False) for text in note)]


def _blocks(result: Mixed) -> list[Block]:
    details = [*_means(result), *_effects(result), *_variances(result)]
    return [
        *sentences.answer(result),
        *sentences.variation(result),
        *cautions(result),
        *answer_table(result),
        table_note(result),
        *(details if len(result.variables) == 1 else on_request(*details)),
        *on_request(*_other_pairs(result)),
        *_matrices(result),
        *figures.means(result),
        *(
            replace(figure, on_screen=True)
            for figure in (figures.residuals(result) if result.residual_plots else ())
        ),
    ]


MIXED = Analysis(
    code="MIXED",
    command="mixed",
    title="Mixed model: dropouts, teeth in patients, split mouths, plots",
    help="A mixed model of each outcome, on every value that there is: for visits with gaps, for "
    "several rows of one subject, and for treatments that are compared within subjects or blocks.",
    section=Section.MEASURES,
    needs=Needs(RowUse.NEEDED, means=True, groups=1, repeats=True, matrices=False),
    options=(
        Option("model", 'the fixed factors, as in "a*b" (default: the groups)', str, "TERMS"),
        Option("random", 'nested random intercepts, as in "block,block:a"', str, "TERMS"),
        Option(
            "matrices",
            "one matrix over the occasions, or one for each group (default: by the sizes)",
            str.lower,
            "pooled|separate",
        ),
        options.ADJUST,
        Option("residuals", "plot the residuals too", None),
        replace(options.RESAMPLING[0], help="for the test of equal matrices (default: up to 999)"),
        replace(options.RESAMPLING[1], help="the seed of the resamples (default: from the data)"),
    ),
    resampling=Resampling.NEVER,
    seeds_itself=True,
    asks_design=False,
    run=mixed,
    result=Mixed,
    blocks=_blocks,
)
