"""The one list of analyses, in the order of the menus."""

from typing import Any

from compcov.analyses.common.analysis import Analysis
from compcov.analyses.covariance.common_components import COMMON_COMPONENTS
from compcov.analyses.covariance.correlation import CORRELATION
from compcov.analyses.covariance.dispersion import DISPERSION
from compcov.analyses.covariance.equality import EQUALITY
from compcov.analyses.covariance.hierarchy import HIERARCHY
from compcov.analyses.covariance.leading_subspace import LEADING_SUBSPACE
from compcov.analyses.covariance.pairwise import PAIRWISE
from compcov.analyses.covariance.partial import COMMON_SUBSPACE, PARTIAL_COMPONENTS
from compcov.analyses.covariance.proportionality import PROPORTIONALITY
from compcov.analyses.covariance.similarity import SIMILARITY
from compcov.analyses.covariance.uncertainty import UNCERTAINTY
from compcov.analyses.covariance.wide import WIDE_EQUALITY
from compcov.analyses.description.normality import NORMALITY
from compcov.analyses.description.outliers import OUTLIERS
from compcov.analyses.description.principal_components import EIGENVECTORS, PRINCIPAL_COMPONENTS
from compcov.analyses.description.summary import DESCRIPTION, MATRICES
from compcov.analyses.guided.guide import GUIDE
from compcov.analyses.means.canonical import CANONICAL
from compcov.analyses.means.classification import CLASSIFICATION
from compcov.analyses.means.dimension import DIMENSION
from compcov.analyses.means.estimates import ESTIMATES
from compcov.analyses.means.manova import MANOVA
from compcov.analyses.means.pairs import MEAN_PAIRS
from compcov.analyses.means.permanova import PERMANOVA
from compcov.analyses.means.profiles import PROFILES
from compcov.analyses.means.stepwise import STEPWISE
from compcov.analyses.means.welch import WELCH
from compcov.analyses.measures.comparison import COMPARISON
from compcov.analyses.missing.gaps import GAPS
from compcov.analyses.mixed.analysis import MIXED
from compcov.analyses.repeated.agreement import AGREEMENT
from compcov.analyses.repeated.change import CHANGE
from compcov.analyses.shape.analysis import SHAPE
from compcov.stats.result import Result

# Scripts of answers choose entries by number, so a new analysis goes last in its section.
ANALYSES: tuple[Analysis[Any], ...] = (
    GUIDE,
    # The test menu
    EQUALITY,
    PROPORTIONALITY,
    COMMON_COMPONENTS,
    PARTIAL_COMPONENTS,
    COMMON_SUBSPACE,
    LEADING_SUBSPACE,
    HIERARCHY,
    MATRICES,
    EIGENVECTORS,
    # The descriptive menu
    DESCRIPTION,
    PRINCIPAL_COMPONENTS,
    CANONICAL,
    MANOVA,
    MEAN_PAIRS,
    WELCH,
    ESTIMATES,
    DIMENSION,
    STEPWISE,
    CLASSIFICATION,
    PROFILES,
    # MORE
    PAIRWISE,
    SIMILARITY,
    CORRELATION,
    NORMALITY,
    OUTLIERS,
    DISPERSION,
    UNCERTAINTY,
    # Last in the test menu
    COMPARISON,
    CHANGE,
    AGREEMENT,
    SHAPE,
    MIXED,
    # FEW
    WIDE_EQUALITY,
    PERMANOVA,
    GAPS,
)


def by_word(word: str) -> Analysis[Any] | None:
    """By its code, its command or an alias, in any letter case."""
    for analysis in ANALYSES:
        if word.lower() in (analysis.code.lower(), analysis.command, *analysis.aliases):
            return analysis
    return None


def of_result(result: Result) -> Analysis[Any]:
    """The analysis that lays out a result of a Python function."""
    return next(
        analysis
        for analysis in ANALYSES
        if type(result) is analysis.result and analysis.lays_out(result)
    )
