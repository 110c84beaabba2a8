"""E."""

from compcov.analyses.common import figures, options, references, wording
from compcov.analyses.common.analysis import Analysis, Needs, Section
from compcov.analyses.common.tables import table
from compcov.render.document import Block, Text
from compcov.stats.covariance.equality import WELCH_ADVICE, Equality, equality


def _blocks(result: Equality) -> list[Block]:
    groups, f = result.data, result.box_f
    more: list[tuple[object, ...]] = [
        ("Likelihood ratio", result.likelihood_ratio, result.df, result.likelihood_ratio_p_value)
    ]
    if f:
        more.append(("Box's F", f.f, f"{f.df1:g}, {f.df2:.0f}", f.p_value))
    kind = wording.matrices(groups)
    blocks = wording.test_blocks(
        result, f"their {kind} are equal.", "Box's chi-square", f"the {kind} differ", *more
    )
    if (p_value := result.recommended_p_value) is not None and p_value <= result.alpha:
        blocks += [] if groups.standardized else [Text(WELCH_ADVICE, "hint")]
    rows = [
        *zip(groups.names, groups.sizes, result.log_determinants, strict=True),
        ("pooled", groups.sizes.sum(), result.pooled_log_determinant),
    ]
    return [
        *blocks,
        table("Overall spread", ["group:t", "N:w", "log determinant"], rows),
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
    run=equality,
    result=Equality,
    blocks=_blocks,
    method="Equality of the covariance matrices was tested by the likelihood ratio, with Box's "
    "(1949) correction.",
    references=(references.BOX,),
)
