"""ESPS: Schott's test of a common leading subspace."""

from compcov.analyses.common import options, wording
from compcov.analyses.common.analysis import Analysis, Needs, Section
from compcov.analyses.common.tables import matrix, numbered, table
from compcov.analyses.covariance.shared import plain_seconds, where_chi_square_may_fail
from compcov.render.document import Block
from compcov.stats.covariance.leading_subspace import LeadingSubspace, leading_subspace


def subspace_in_words(q: int) -> str:
    names = {1: "first principal axis", 2: "first principal plane"}
    return names.get(q, f"subspace of the first {q} principal axes")


def _blocks(result: LeadingSubspace) -> list[Block]:
    groups = result.data
    subspace = subspace_in_words(result.q)
    return [
        *wording.test_blocks(
            result,
            f"they have the same {subspace}.",
            f"{result.model}, scaled",
            f"the groups differ in their {subspace}",
        ),
        matrix(
            "The pooled axes",
            groups.variables,
            numbered("axis", result.q),
            result.axes.T,
            "unit",
            on_screen=False,
        ),
        table(
            "Each group's own subspace beside the pooled one",
            ["group:t", "variance in its own:%", "in the pooled:%", "largest angle (degrees)"],
            zip(groups.names, result.shares, result.common_shares, result.angles, strict=True),
        ),
    ]


LEADING_SUBSPACE = Analysis(
    code="ESPS",
    command="test esps",
    aliases=("esp_s", "schott"),
    title="Is the leading subspace the same? (Schott)",
    help="Tests whether the q largest principal axes span the same line, plane or subspace in "
    "every group, so that one PCA plot serves them all.",
    section=Section.TESTS,
    needs=Needs(variables=2, correlations=True),
    options=(
        options.ORDER.asked("How many leading axes?", when=lambda groups, values: groups.p > 2),
        *options.RESAMPLING,
    ),
    unasked=where_chi_square_may_fail(plain_seconds),
    run=leading_subspace,
    result=LeadingSubspace,
    blocks=_blocks,
)
