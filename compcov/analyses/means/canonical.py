"""AD: canonical discriminant analysis."""

import numpy as np

from compcov.analyses.common import figures, options, tables, wording
from compcov.analyses.common.analysis import Analysis, Needs, RowUse, Section
from compcov.analyses.common.tables import cautions, matrix, on_request, table
from compcov.render.document import Block, Table
from compcov.render.plots import Figure
from compcov.stats.means.discriminant.canonical import Canonical, cda


def canonical_plane(result: Canonical) -> Figure:
    drawn = np.array(result.plane) - 1
    shares = np.nan_to_num(result.proportions)
    return figures.plane(
        title="The canonical plane" if len(drawn) > 1 else "The canonical axis",
        axis_names=[f"CAN{j + 1} ({shares[j]:.1%} of the separation)" for j in drawn],
        classes=result.classes,
        centres=result.class_means[drawn].T,
        scores=None if result.scores is None else result.scores[:, drawn],
        codes=result.class_codes,
        variables=result.variables,
        arrows=result.within_structure[drawn].T,
        radii=result.radii,
    )


def _axes_table(result: Canonical, axes: list[str]) -> Table:
    columns = {
        ":t": axes,
        "correlation": result.canonical_correlations,
        "adjusted": result.adjusted_correlations,
        "standard error": result.standard_errors,
        "squared": result.canonical_correlations**2,
        "eigenvalue:m": result.eigenvalues,
        "share:%": result.proportions,
        "cumulative:%": np.cumsum(result.proportions),
    }
    rows = zip(*columns.values(), strict=True)
    return table(f"Canonical axes of {result.effect}", list(columns), rows)


def _tests_table(result: Canonical, axes: list[str]) -> Table:
    rows = [
        (axis, test.value, test.f, test.df1, test.df2, test.p_value)
        for axis, test in zip(axes, result.tests, strict=True)
    ]
    header = [":t", "Wilks", "F", "df1:w", "df2:w", "p:p"]
    return table("Are this axis and those after it all null?", header, rows)


def _variable_tables(result: Canonical, axes: list[str]) -> list[Table]:
    structures = {
        "Within structure (read the axes from these correlations)": result.within_structure,
        "Between structure": result.between_structure,
        "Total structure": result.total_structure,
    }
    coefficients = {
        "Raw coefficients": result.raw_coefficients,
        "Within-standardized coefficients": result.within_standardized,
        "Total-standardized coefficients": result.total_standardized,
    }
    names = result.variables
    return [
        *(matrix(title, names, axes, values.T, "unit") for title, values in structures.items()),
        *(matrix(title, names, axes, values.T) for title, values in coefficients.items()),
    ]


def _blocks(result: Canonical) -> list[Block]:
    axes = [f"CAN{j + 1}" for j in range(len(result.eigenvalues))]
    claim = f"the means differ by {result.effect}"
    within, *others = _variable_tables(result, axes)
    blocks: list[Block] = [
        wording.verdict(result.tests[0].p_value, result.alpha, claim),
        *cautions(result),
        _axes_table(result, axes),
        _tests_table(result, axes),
        canonical_plane(result),
        matrix("Class means", result.classes, axes, result.class_means.T, on_screen=False),
        within,
        *on_request(*others),
    ]
    if result.scores is not None:
        scores = tables.columns_of(axes, result.scores)
        blocks += on_request(tables.individuals("Scores", result.data, scores))
    return blocks


CANONICAL = Analysis(
    code="AD",
    command="cda",
    aliases=("canonical", "discriminant", "candisc"),
    title="Which directions separate the groups? (discriminant analysis)",
    help="Canonical discriminant analysis: the combinations of the variables on which the groups "
    "lie furthest apart, with their tests, coefficients and a plot.",
    section=Section.DESCRIPTIVE,
    needs=Needs(RowUse.USED, means=True),
    options=(
        *options.MODEL,
        options.EFFECT,
        options.PLANE.asked(
            "Which two axes shall be drawn?",
            when=lambda groups, values: min(groups.p, groups.k - 1) > 2 and "effect" not in values,
        ),
    ),
    run=cda,
    result=Canonical,
    blocks=_blocks,
)
