"""DSP and ESPF: the tests of partly common components and of a common subspace."""

from dataclasses import replace

from compcov.analyses.common import options, wording
from compcov.analyses.common.analysis import Analysis, Needs, Option, Section
from compcov.analyses.common.tables import matrix, numbered
from compcov.analyses.covariance.common_components import axes_tables
from compcov.analyses.covariance.shared import axes_seconds, where_chi_square_may_fail
from compcov.names import listing
from compcov.notes import Note
from compcov.render.document import Block, Text
from compcov.stats.covariance.partial import PartlyCommon, common_subspace, partial_components

_EXACT_DISAGREES = Note(
    "fit", "Exact maximum likelihood does not reject it, and is the more accurate of the two."
)


def _verdicts_differ(result: PartlyCommon) -> bool:
    """Flury's procedure and maximum likelihood disagree about the same axes."""
    ml = result.ml
    if ml is None or ml.drifted:
        return False
    if ml.p_value is None or result.recommended_p_value is None or result.resampled:
        return False
    return result.recommended_p_value <= result.alpha < ml.p_value


def _blocks(result: PartlyCommon) -> list[Block]:
    several = len(result.components) > 1
    noun = "axes" if several else "axis"
    which = f"{noun} {listing(result.components)}"
    common = f"the subspace of {which}" if result.as_subspace and several else which
    ml = result.ml
    more = []
    if ml:
        more.append(("Maximum likelihood", ml.statistic, result.df, ml.p_value))
    blocks = wording.test_blocks(
        result,
        f"they share {common}; the other axes are each group's own.",
        f"{result.model}, Flury's procedure",
        f"the groups do not share {common}",
        *more,
        otherwise=f"sharing {common}",
    )
    if _verdicts_differ(result):
        blocks.append(Text(_EXACT_DISAGREES, "caution"))
    if result.search:
        blocks.append(Text(f"Most nearly common: {which} (search: {result.search}).", "note"))
    if ml:
        names = numbered("axis", len(ml.axes) if result.as_subspace else result.components)
        title = "The common part, by maximum likelihood"
        blocks.append(matrix(title, result.data.variables, names, ml.axes.T, "unit"))
    return [*blocks, *axes_tables(result, shown=not ml)]


_OPTIONS = (
    options.ORDER.asked(
        "How many axes?", when=lambda groups, values: groups.p > 2 and "components" not in values
    ),
    Option("components", "the axes, numbered as DST shows them", options.wholes, "1,3"),
    Option("best", "search for the q axes most nearly common", None),
    *options.RESAMPLING,
)

PARTIAL_COMPONENTS = Analysis(
    code="DSP",
    command="test dsp",
    aliases=("partial", "pcpc"),
    title="Do they share some of their axes?",
    help="Partial common principal components: q axes are common, and the others are free. The "
    "common ones need not be the first: ask for the best.",
    section=Section.TESTS,
    needs=Needs(variables=2, correlations=True),
    options=_OPTIONS,
    unasked=where_chi_square_may_fail(axes_seconds),
    run=partial_components,
    result=PartlyCommon,
    blocks=_blocks,
    lays_out=lambda result: not result.as_subspace,
)

COMMON_SUBSPACE = replace(
    PARTIAL_COMPONENTS,
    code="ESPF",
    command="test espf",
    aliases=("esp_f", "subspace"),
    title="Do some axes span the same subspace? (Flury)",
    help="The groups may differ within a plane or subspace of q axes, but share that subspace. "
    "It need not be the one with the largest variances.",
    run=common_subspace,
    lays_out=lambda result: result.as_subspace,
)
