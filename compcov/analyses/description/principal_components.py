"""VEC_VAL and ACP: principal components, side by side or of one matrix."""

import numpy as np

from compcov.analyses.common import figures, options, tables
from compcov.analyses.common.analysis import Analysis, Needs, Option, RowUse, Section
from compcov.analyses.common.tables import matrix, numbered, on_request, table
from compcov.names import find
from compcov.render.document import Block
from compcov.render.plots import Figure, Line, Panel
from compcov.stats.description.principal_components import PrincipalComponents, pca

_MOST_VARIABLES_FOR_TWO_PANELS = 12  # each panel must have room for every variable's name
_SCREE_WIDTH = 30  # characters in the bar of an axis that has all the variance


def scree_figures(result: PrincipalComponents) -> list[Figure]:
    """Eigenvalues and loadings, group by group."""
    p = result.data.p
    shown = result.groups[: figures.MOST_PANELS]
    names = [group.name for group in shown]
    places = np.arange(1, p + 1)
    lines = [Line(places, group.eigenvalues, g, marked=True) for g, group in enumerate(shown)]
    scree = Panel(lines, "axis", "variance", x_ticks=[str(place) for place in places])
    most_panels = 2 if p <= _MOST_VARIABLES_FOR_TWO_PANELS else 1
    panels = [_loadings_panel(result, axis) for axis in range(min(p, most_panels))]
    return [
        Figure("Scree plot by group", [scree], names, "The variance on each group's own axes."),
        Figure("Loadings by group", panels, names, "Lines that coincide show a shared axis."),
    ]


def _loadings_panel(result: PrincipalComponents, axis: int) -> Panel:
    places = np.arange(1, result.data.p + 1)
    lines = []
    for g, group in enumerate(result.groups[: figures.MOST_PANELS]):
        vector = group.eigenvectors[axis]
        # An axis has no sign of its own: turn each group's towards the pooled one.
        sign = np.copysign(1, vector @ result.pooled.eigenvectors[axis])
        lines.append(Line(places, vector * sign, g, marked=True))
    return Panel(lines, "", "coefficient", f"axis {axis + 1}", x_ticks=result.data.variables)


def _side_by_side(result: PrincipalComponents) -> list[Block]:
    groups = result.data
    every = list(result.groups)
    if groups.k > 1:
        every.append(result.pooled)
        if result.total:
            every.append(result.total)
    names = [components.name for components in every]
    axes = numbered("axis", groups.p)
    eigenvalues = np.column_stack([components.eigenvalues for components in every])
    shares = np.column_stack([components.shares for components in every])
    blocks: list[Block] = [
        matrix("Eigenvalues", axes, names, eigenvalues),
        matrix("Share of variance", axes, names, shares, "percent"),
    ]
    for j in range(groups.p):
        vectors = np.column_stack([components.eigenvectors[j] for components in every])
        blocks.append(matrix(f"Eigenvector {j + 1}", groups.variables, names, vectors, "unit"))
    return [*blocks, *scree_figures(result)]


def principal_plane(result: PrincipalComponents) -> list[Figure]:
    groups = result.data
    if result.centres is None or (result.scores is None and groups.k < 2):
        return []
    chosen = result.chosen
    drawn_axes = np.array(result.plane) - 1
    figure = figures.plane(
        "The principal plane" if len(drawn_axes) > 1 else "The principal axis",
        [f"axis {j + 1} ({chosen.shares[j]:.1%} of the variance)" for j in drawn_axes],
        groups.names,
        result.centres[:, drawn_axes],
        None if result.scores is None else result.scores[:, drawn_axes],
        None if groups.rows is None else groups.rows.codes,
        groups.variables,
        chosen.loadings[drawn_axes].T,
    )
    return [figure]


def _chosen_basis(result: PrincipalComponents) -> list[Block]:
    groups = result.data
    chosen = result.chosen
    axes = numbered("axis", groups.p)
    cumulative = np.cumsum(chosen.shares)
    bars = ["#" * round(_SCREE_WIDTH * share) for share in chosen.shares]
    kind = "correlations" if result.correlation else "covariances"
    blocks: list[Block] = [
        table(
            f"Principal axes of the {kind} ({chosen.name})",
            [":t", "eigenvalue", "share:%", "cumulative:%", "scree:t"],
            zip(axes, chosen.eigenvalues, chosen.shares, cumulative, bars, strict=True),
        ),
        matrix(
            "Eigenvectors", groups.variables, axes, chosen.eigenvectors.T, "unit", on_screen=False
        ),
        matrix(
            "Loadings (correlations with the axes)",
            groups.variables,
            axes,
            chosen.loadings.T,
            "unit",
        ),
        *principal_plane(result),
    ]
    if result.scores is not None:
        blocks += on_request(
            tables.individuals("Scores", groups, tables.columns_of(axes, result.scores))
        )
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
    blocks=_chosen_basis,
)
