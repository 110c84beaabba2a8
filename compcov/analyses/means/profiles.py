"""PROFILE."""

import numpy as np

from compcov.analyses.common import figures, options, tables, wording
from compcov.analyses.common.analysis import Analysis, Needs, Option, Section
from compcov.analyses.common.tables import on_request, table
from compcov.names import listing
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.render.plots import Figure, Line, Panel
from compcov.stats.means.profiles import Profiles, profiles


def _tests(result: Profiles) -> list[Block]:
    questions = [
        ("Parallel?", result.parallelism, "the groups change in different ways"),
        ("Same level?", result.level, "the groups differ in their average level"),
        ("Flat?", result.flatness, "the measure changes over time"),
    ]
    rows = []
    verdicts = []
    for question, test, claim in questions:
        if test is not None:
            rows.append((question, test.value, test.f, test.df1, test.df2, test.p_value))
            verdicts.append(wording.verdict(test.p_value, result.alpha, claim))
    header = [":t", "Wilks", "F", "df1:w", "df2:w", "p:p"]
    return [*verdicts, table("The profiles", header, rows)]


def _figure(result: Profiles) -> Figure:
    order = np.argsort(result.times)
    shown = result.data.names[: figures.MOST_SERIES]
    lines = [
        Line(
            result.times[order],
            result.means[g, order],
            series=g,
            marked=True,
            errors=result.standard_errors[g, order],
        )
        for g in range(len(shown))
    ]
    panel = Panel(lines, "time", "mean")
    return Figure("Mean profiles", [panel], shown, "Bars are one standard error.", on_screen=True)


def _trend_tables(result: Profiles) -> list[Table]:
    tests = [
        (
            trend.name,
            trend.overall.f,
            trend.overall.p_value,
            trend.between.f if trend.between else None,
            trend.between.p_value if trend.between else None,
        )
        for trend in result.trends
    ]
    names = [trend.name for trend in result.trends]
    coefficients = np.column_stack([trend.coefficients for trend in result.trends])
    return [
        table("Polynomial trends", [":t", "F overall", "p:p", "F between groups", "p:p"], tests),
        Table(
            "Each group's trends (linear is the change in one unit of time)",
            [TableColumn("", result.data.names, "text"), *tables.columns_of(names, coefficients)],
        ),
    ]


def _blocks(result: Profiles) -> list[Block]:
    times = listing(f"{time:g}" for time in result.times)
    return [
        Text(f"Times: {times}."),
        *(Text(note, "caution") for note in result.cautions if note.severity == "doubt"),
        *_tests(result),
        *(Text(note, "caution") for note in result.cautions if note.severity != "doubt"),
        _figure(result),
        *on_request(*_trend_tables(result)),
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
)
