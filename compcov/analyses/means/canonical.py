"""AD."""

import numpy as np

from compcov.analyses.common import figures, options, references, tables, wording
from compcov.analyses.common.analysis import Analysis, Needs, RowUse, Section
from compcov.analyses.common.tables import cautions, matrix, table
from compcov.render.document import Block
from compcov.render.plots import Figure
from compcov.stats.means.canonical import Canonical, cda


def canonical_plane(result: Canonical) -> Figure:
    at, shares = np.array(result.plane) - 1, np.nan_to_num(result.proportions)
    return figures.plane(
        "The canonical plane" if len(at) > 1 else "The canonical axis",
        [f"CAN{j + 1} ({shares[j]:.1%} of the separation)" for j in at],
        result.classes,
        result.class_means[at].T,
        None if result.scores is None else result.scores[:, at],
        result.class_codes,
        result.variables,
        result.within_structure[at].T,
        result.radii,
    )


def _blocks(result: Canonical) -> list[Block]:
    r, names = result, result.variables
    axes = [f"CAN{j + 1}" for j in range(len(r.eigenvalues))]
    blocks: list[Block] = [
        table(
            f"Canonical axes of {r.effect}",
            [
                ":t",
                "correlation",
                "adjusted",
                "standard error",
                "squared",
                "eigenvalue:m",
                "share:%",
                "cumulative:%",
            ],
            zip(
                axes,
                r.canonical_correlations,
                r.adjusted_correlations,
                r.standard_errors,
                r.canonical_correlations**2,
                r.eigenvalues,
                r.proportions,
                np.cumsum(r.proportions),
                strict=True,
            ),
        ),
        table(
            "Are this axis and those after it all null?",
            [":t", "Wilks", "F", "df1:w", "df2:w", "p:p"],
            (
                (axis, t.value, t.f, t.df1, t.df2, t.p_value)
                for axis, t in zip(axes, r.tests, strict=True)
            ),
        ),
        wording.verdict(r.tests[0].p_value, r.alpha, f"the means differ by {r.effect}"),
        *cautions(r),
        canonical_plane(r),
        matrix("Class means", r.classes, axes, r.class_means.T),
        matrix(
            "Within structure (read the axes from these correlations)",
            names,
            axes,
            r.within_structure.T,
            "unit",
        ),
        matrix("Between structure", names, axes, r.between_structure.T, "unit"),
        matrix("Total structure", names, axes, r.total_structure.T, "unit"),
        matrix("Raw coefficients", names, axes, r.raw_coefficients.T),
        matrix("Within-standardized coefficients", names, axes, r.within_standardized.T),
        matrix("Total-standardized coefficients", names, axes, r.total_standardized.T),
    ]
    if r.scores is not None:
        blocks.append(tables.individuals("Scores", r.data, tables.columns_of(axes, r.scores)))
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
    method="Differences between means were described by canonical discriminant analysis "
    "(Palm 2000).",
    references=(references.PALM,),
)
