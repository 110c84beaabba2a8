"""COMPARE against a number or against norms: its verdict, table and figures."""

from dataclasses import replace
from math import isnan

from compcov.analyses.common.tables import cautions, table
from compcov.analyses.measures import figures, phrases
from compcov.methods.norms import SIGNED_RANK
from compcov.render.document import Block, Table, Text
from compcov.render.numbers import fixed
from compcov.stats.measures.comparison import ComparedVariable, Comparison
from compcov.stats.measures.norms import NormPair

Row = tuple[ComparedVariable, NormPair]


def _finding(result: Comparison, variable: ComparedVariable, pair: NormPair) -> Text:
    subject = pair.groups[0] if result.data.k > 1 else "the mean"
    named = replace(pair, groups=(subject, pair.norm.name))
    words = phrases.difference(named, variable, result.alpha)
    if not isnan(pair.in_norm_sds):
        words += f", or {abs(pair.in_norm_sds):.1f} of the norm's SDs"
    p_value = phrases.p_words(pair.adjusted_p_value, result.alpha)
    by_ranks = " by ranks" * (variable.method == SIGNED_RANK)
    return Text(f"{phrases.bare(variable)}: {words}; {p_value}{by_ranks}.", "item")


def _verdict(result: Comparison, rows: list[Row]) -> list[Text]:
    tested = [one for one in result.variables if not isnan(one.p_value)]
    if not tested:
        return [Text("No variable could be tested.", "verdict")]
    clear = [row for row in rows if row[1].adjusted_p_value <= result.alpha]
    claim = f"{'a' if result.data.k > 1 else 'the'} group differs from {result.against} in {{}}"
    differing = len({variable.name for variable, _ in clear})
    return [
        phrases.tally(differing, tested, "variable", claim, result.adjust),
        *(_finding(result, *row) for row in clear),
        *phrases.unseen(tested, phrases.Standing(result.alpha)),
    ]


def _summaries(result: Comparison, rows: list[Row]) -> Table:
    cells = []
    for variable, pair in rows:
        own, norm = variable.groups[result.data.names.index(pair.groups[0])], pair.norm
        published = not isnan(norm.sd) or norm.name != f"{norm.mean:.12g}"
        cells.append(
            (
                phrases.label(variable),
                own.name if result.data.k > 1 else None,
                own.n,
                phrases.with_spread(own.mean, own.sd, variable),
                phrases.with_spread(norm.mean, norm.sd, variable) if published else None,
                norm.n,
            )
        )
    header = ["variable:t", "group:t", "n:w", "mean (SD):t", "norm (SD):t", "norm's n:w"]
    return table("Mean (SD)", header, cells)


def _differences(result: Comparison, rows: list[Row]) -> Table:
    cells = [
        (
            phrases.label(variable),
            pair.groups[0] if result.data.k > 1 else None,
            pair.value,
            pair.lower,
            pair.upper,
            fixed(pair.in_norm_sds, 2) or None,
            pair.p_value,
            pair.adjusted_p_value if len(rows) > 1 else None,
        )
        for variable, pair in rows
    ]
    header = ["variable:t", "group:t", "difference", "from", "to", "norm SDs:t", "p:s", "adj. p:s"]
    title = f"Means less {result.against}, with {phrases.confidence(result.alpha)} intervals"
    return table(title, header, cells, [one.decimals for one, _ in rows], alpha=result.alpha)


def blocks(result: Comparison) -> list[Block]:
    variables = result.variables
    rows = [(one, pair) for one in variables for pair in one.pairs if isinstance(pair, NormPair)]
    tests = {
        f"{one.name} of {pair.groups[0]}" if result.data.k > 1 else one.name: one.method
        for one, pair in rows
    }
    family = "variables and groups" if result.data.k > 1 else "variables"
    caption = (
        f"With {phrases.confidence(result.alpha)} intervals. The SD is the norm's, where it has "
        "one, and else the groups' own. Where these differ, a measure has their root mean square."
    )
    _, which = figures.to_draw([one.p_value for one in variables], figures.MOST_IN_FOREST)
    forest = figures.forest(f"Differences from {result.against}", variables, result.alpha)
    return [
        *_verdict(result, rows),
        *cautions(result),
        _summaries(result, rows),
        _differences(result, rows),
        phrases.tests_note(tests, result.adjust, family),
        *(replace(figure, caption=caption + which) for figure in forest),
        *figures.dots(result),
    ]
