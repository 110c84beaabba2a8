"""E: the test of equal covariance matrices."""

from compcov.analyses.common import figures, options, wording
from compcov.analyses.common.analysis import Analysis, Needs, Section
from compcov.analyses.common.tables import table
from compcov.analyses.covariance.shared import WELCH_HINT, plain_seconds, where_chi_square_may_fail
from compcov.render.document import Block
from compcov.stats.covariance.equality import Equality, equality


def _blocks(result: Equality) -> list[Block]:
    groups = result.data
    more: list[tuple[object, ...]] = [
        ("Likelihood ratio", result.likelihood_ratio, result.df, result.likelihood_ratio_p_value)
    ]
    box = result.box_f
    if box:
        more.append(("Box's F", box.f, f"{box.df1:g}, {box.df2:.0f}", box.p_value))
    kind = wording.matrices(groups)
    blocks = wording.test_blocks(
        result,
        f"their {kind} are equal.",
        "Box's chi-square",
        f"the {kind} differ",
        *more,
        bounds=wording.variance_ratio_bounds(result),
    )
    p_value = result.recommended_p_value
    rejected = p_value is not None and p_value <= result.alpha
    if rejected and not groups.standardized:
        blocks.append(WELCH_HINT)
    rows = [
        *zip(groups.names, groups.sizes, result.log_determinants, strict=True),
        ("pooled", groups.sizes.sum(), result.pooled_log_determinant),
    ]
    return [
        *blocks,
        table("Overall spread", ["group:t", "N:w", "log determinant"], rows, on_screen=False),
        *figures.covariance_ellipses(groups, result.fitted, "equality"),
    ]


EQUALITY = Analysis(
    code="E",
    command="test e",
    aliases=("equality", "equal", "box"),
    title="Are the matrices equal?",
    help="Box's test that all the groups vary and covary in the same way. Its chi-square p-value "
    "is much too small when the data have heavy tails; the resampled one is not.",
    section=Section.TESTS,
    needs=Needs(correlations=True),
    options=options.RESAMPLING,
    unasked=where_chi_square_may_fail(plain_seconds),
    run=equality,
    result=Equality,
    blocks=_blocks,
)
