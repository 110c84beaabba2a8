"""DST: the test of common principal components."""

from compcov.analyses.common import figures, options, wording
from compcov.analyses.common.analysis import Analysis, Needs, Section
from compcov.analyses.common.tables import matrix, numbered
from compcov.analyses.covariance.shared import axes_seconds, where_chi_square_may_fail
from compcov.render.document import Block
from compcov.stats.covariance.common_components import AxesTest, CommonComponents, common_components


def axes_tables(result: AxesTest, *, shown: bool) -> list[Block]:
    """The axes and their variances are details unless they are to be `shown`."""
    groups = result.data
    axes = numbered("axis", groups.p)
    blocks: list[Block] = [
        matrix("Common axes", groups.variables, axes, result.axes.T, "unit", on_screen=shown),
        matrix(
            "Each group's variance on them", groups.names, axes, result.variances, on_screen=shown
        ),
    ]
    for g, name in enumerate(groups.names[: figures.MOST_SERIES]):
        title = f"Correlations left between the axes in {name}"
        blocks.append(matrix(title, axes, axes, result.correlations[g], "unit", on_screen=False))
    return [*blocks, *figures.covariance_ellipses(groups, result.fitted, result.model)]


def _blocks(result: CommonComponents) -> list[Block]:
    test = wording.test_blocks(
        result,
        "they share all their principal axes, whatever their variances along them.",
        "Likelihood ratio",
        "the groups do not share all their principal axes",
        otherwise="common principal axes",
    )
    return [*test, *axes_tables(result, shown=True)]


COMMON_COMPONENTS = Analysis(
    code="DST",
    command="test dst",
    aliases=("cpc",),
    title="Do the groups share all their principal axes?",
    help="Common principal components: the groups' clouds point the same ways, but may be longer "
    "or shorter along each. The axes depend on units, so use variables in one unit.",
    section=Section.TESTS,
    needs=Needs(variables=2, correlations=True),
    options=options.RESAMPLING,
    unasked=where_chi_square_may_fail(axes_seconds),
    run=common_components,
    result=CommonComponents,
    blocks=_blocks,
)
