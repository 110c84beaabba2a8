"""PROFILE."""

import numpy as np

from compcov.analyses.common import figures, options, tables, wording
from compcov.analyses.common.analysis import Analysis, Needs, Option, Section
from compcov.analyses.common.tables import cautions, table
from compcov.names import listing
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.render.plots import Figure, Line, Panel
from compcov.stats.means.profiles import Profiles, profiles


def _blocks(result: Profiles) -> list[Block]:
    groups = result.data
    questions = [
        ("Parallel?", result.parallelism, "the groups change in different ways"),
        ("Same level?", result.level, "the groups differ in their average level"),
        ("Flat?", result.flatness, "the measure changes over time"),
    ]
    asked = [(name, test, claim) for name, test, claim in questions if test]
    order, shown = np.argsort(result.times), groups.names[: figures.MOST_SERIES]
    lines = [
        Line(
            result.times[order],
            result.means[g, order],
            g,
            marked=True,
            errors=result.standard_errors[g, order],
        )
        for g in range(len(shown))
    ]
    trends = [
        (
            t.name,
            t.overall.f,
            t.overall.p_value,
            t.between and t.between.f,
            t.between and t.between.p_value,
        )
        for t in result.trends
    ]
    coefficients = np.column_stack([trend.coefficients for trend in result.trends])
    return [
        Text(f"Times: {listing(f'{time:g}' for time in result.times)}."),
        table(
            "The profiles",
            [":t", "Wilks", "F", "df1:w", "df2:w", "p:p"],
            ((name, t.value, t.f, t.df1, t.df2, t.p_value) for name, t, _ in asked),
        ),
        *(wording.verdict(test.p_value, result.alpha, claim) for _, test, claim in asked),
        *cautions(result),
        Figure(
            "Mean profiles",
            [Panel(lines, "time", "mean")],
            shown,
            "Bars are one standard error.",
            True,
        ),
        table("Polynomial trends", [":t", "F overall", "p:p", "F between groups", "p:p"], trends),
        Table(
            "Each group's trends (linear is the change in one unit of time)",
            [
                TableColumn("", groups.names, "text"),
                *tables.columns_of([t.name for t in result.trends], coefficients),
            ],
        ),
    ]


PROFILES = Analysis(
    code="PROFILE",
    command="profiles",
    aliases=("growth",),
    title="One measure at several ages: do the groups grow alike?",
    help="For variables that are one measure repeated: tests whether the groups' profiles are "
    "parallel, at one level and flat, and fits polynomial trends.",
    section=Section.MEANS,
    needs=Needs(means=True, groups=1, variables=2),
    options=(
        Option(
            "times",
            "when each variable was measured (default: the numbers in their names)",
            options.reals,
            "8,10,12",
            question="The ages or times? (Enter: the numbers in the variables' names)",
        ),
    ),
    run=profiles,
    result=Profiles,
    blocks=_blocks,
    method="Repeated measures were compared by multivariate profile analysis, with orthogonal "
    "polynomial trends.",
)
