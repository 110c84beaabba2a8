"""P: the test of proportional covariance matrices."""

import numpy as np

from compcov.analyses.common import figures, options, wording
from compcov.analyses.common.analysis import Analysis, Needs, Section
from compcov.analyses.common.tables import table
from compcov.analyses.covariance.shared import plain_seconds, where_chi_square_may_fail
from compcov.render.document import Block
from compcov.stats.covariance.proportionality import Proportionality, proportionality


def _blocks(result: Proportionality) -> list[Block]:
    groups = result.data
    constants = result.constants
    return [
        *wording.test_blocks(
            result,
            "each matrix is a multiple of the others.",
            "Likelihood ratio",
            "the matrices are not proportional",
            otherwise="proportional matrices",
        ),
        table(
            f"Size of each matrix, relative to that of {groups.names[0]}",
            ["group:t", "constant", "ratio of standard deviations"],
            zip(groups.names, constants, np.sqrt(constants), strict=True),
        ),
        *figures.covariance_ellipses(groups, result.fitted, "proportionality"),
    ]


PROPORTIONALITY = Analysis(
    code="P",
    command="test p",
    aliases=("proportionality", "proportional"),
    title="Do they differ only in size?",
    help="Tests whether the groups have the same pattern of variation, one being a magnified copy "
    "of another, and estimates by how much.",
    section=Section.TESTS,
    needs=Needs(variables=2, correlations=True),
    options=options.RESAMPLING,
    unasked=where_chi_square_may_fail(plain_seconds),
    run=proportionality,
    result=Proportionality,
    blocks=_blocks,
)
