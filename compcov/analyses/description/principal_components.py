"""VEC_VAL and ACP."""

import numpy as np

from compcov.analyses.common import figures, options, tables
from compcov.analyses.common.analysis import Analysis, Needs, Option, RowUse, Section
from compcov.analyses.common.tables import matrix, numbered, table
from compcov.names import find
from compcov.render.document import Block
from compcov.render.plots import Figure, Line, Panel
from compcov.stats.description.principal_components import PrincipalComponents, pca


def scree_figures(result: PrincipalComponents) -> list[Figure]:
    """Eigenvalues and loadings, group by group."""
    groups, shown = result.data, result.groups[: figures.MOST_PANELS]
    places, names = np.arange(1, groups.p + 1), [own.name for own in shown]
    lines = [Line(places, own.eigenvalues, g, marked=True) for g, own in enumerate(shown)]
    scree = Panel(lines, "axis", "variance", x_ticks=[str(j) for j in places])
    panels = []
    for j in range(min(groups.p, 2 if groups.p <= 12 else 1)):
        # An axis has no sign of its own: turn each group's towards the pooled one.
        turned = [
            own.eigenvectors[j]
            * np.copysign(1, own.eigenvectors[j] @ result.pooled.eigenvectors[j])
            for own in shown
        ]
        lines = [Line(places, own, g, marked=True) for g, own in enumerate(turned)]
        panels.append(Panel(lines, "", "coefficient", f"axis {j + 1}", x_ticks=groups.variables))
    return [
        Figure("Scree plot by group", [scree], names, "The variance on each group's own axes."),
        Figure("Loadings by group", panels, names, "Lines that coincide show a shared axis."),
    ]


def _side_by_side(result: PrincipalComponents) -> list[Block]:
    groups = result.data
    every = [*result.groups, *([result.pooled] if groups.k > 1 else [])]
    every += [result.total] if result.total and groups.k > 1 else []
    names, axes = [own.name for own in every], numbered("axis", groups.p)
    return [
        matrix("Eigenvalues", axes, names, np.column_stack([own.eigenvalues for own in every])),
        matrix(
            "Share of variance",
            axes,
            names,
            np.column_stack([own.shares for own in every]),
            "percent",
        ),
        *(
            matrix(
                f"Eigenvector {j + 1}",
                groups.variables,
                names,
                np.column_stack([own.eigenvectors[j] for own in every]),
                "unit",
            )
            for j in range(groups.p)
        ),
        *scree_figures(result),
    ]


def principal_plane(result: PrincipalComponents) -> list[Figure]:
    groups, own, at = result.data, result.chosen, np.array(result.plane) - 1
    if result.centres is None or (result.scores is None and groups.k < 2):
        return []
    figure = figures.plane(
        "The principal plane" if len(at) > 1 else "The principal axis",
        [f"axis {j + 1} ({own.shares[j]:.1%} of the variance)" for j in at],
        groups.names,
        result.centres[:, at],
        None if result.scores is None else result.scores[:, at],
        None if groups.rows is None else groups.rows.codes,
        groups.variables,
        own.loadings[at].T,
    )
    return [figure]


def _one(result: PrincipalComponents) -> list[Block]:
    groups, own = result.data, result.chosen
    axes = numbered("axis", groups.p)
    bars = ["#" * round(30 * share) for share in own.shares]
    kind = "correlations" if result.correlation else "covariances"
    blocks: list[Block] = [
        table(
            f"Principal axes of the {kind} ({own.name})",
            [":t", "eigenvalue", "share:%", "cumulative:%", "scree:t"],
            zip(axes, own.eigenvalues, own.shares, np.cumsum(own.shares), bars, strict=True),
        ),
        matrix("Eigenvectors", groups.variables, axes, own.eigenvectors.T, "unit"),
        matrix(
            "Loadings (correlations with the axes)", groups.variables, axes, own.loadings.T, "unit"
        ),
        *principal_plane(result),
    ]
    if result.scores is not None:
        blocks.append(tables.individuals("Scores", groups, tables.columns_of(axes, result.scores)))
    return [*blocks, *scree_figures(result)]


_CORRELATION = Option("correlation", "analyse correlations, not covariances", None)

EIGENVECTORS = Analysis(
    code="VEC_VAL",
    command="eigen",
    aliases=("vecval",),
    title="Show eigenvalues and eigenvectors side by side",
    help="Each group's own principal axes and the variances along them, beside the pooled and "
    "the total ones.",
    section=Section.TESTS,
    needs=Needs(groups=1, correlations=True),
    options=(_CORRELATION,),
    run=pca,
    result=PrincipalComponents,
    blocks=_side_by_side,
    lays_out=lambda result: False,
)

PRINCIPAL_COMPONENTS = Analysis(
    code="ACP",
    command="pca",
    title="Principal component analysis",
    help="Finds the directions in which the individuals vary most, and draws them on a plane. "
    "Use correlations when the variables have different units.",
    section=Section.DESCRIPTIVE,
    needs=Needs(RowUse.USED, groups=1),
    options=(
        Option(
            "basis",
            "whose axes: total (the default), pooled, or a group's name",
            metavar="WHOSE",
            question="Whose axes: total, pooled, or a group's name?",
            when=lambda groups, values: groups.k > 1,
            check=lambda groups, name: find(name, [*groups.names, "total", "pooled"], "choice"),
            suggest=lambda groups: "pooled" if groups.total is None else "total",
        ),
        _CORRELATION.asked("Use correlations rather than covariances?"),
        options.PLANE.asked(
            "Which two axes shall be drawn?", when=lambda groups, values: groups.p > 2
        ),
    ),
    run=pca,
    result=PrincipalComponents,
    blocks=_one,
    method="Principal components were computed from unbiased covariance or correlation matrices.",
)
