"""What the analyses return. `compcov` lends each name in `__all__`."""

from compcov.guided.result import Guide
from compcov.stats.covariance.common_components import CommonComponents
from compcov.stats.covariance.correlation import Correlations
from compcov.stats.covariance.dispersion import Dispersion
from compcov.stats.covariance.equality import Equality
from compcov.stats.covariance.hierarchy import Hierarchy
from compcov.stats.covariance.leading_subspace import LeadingSubspace
from compcov.stats.covariance.pairwise import Pairwise
from compcov.stats.covariance.partial import PartlyCommon
from compcov.stats.covariance.proportionality import Proportionality
from compcov.stats.covariance.similarity import Similarity
from compcov.stats.covariance.uncertainty import Uncertainty
from compcov.stats.covariance.wide import WideEquality
from compcov.stats.description.normality import Normality
from compcov.stats.description.outliers import Outliers
from compcov.stats.description.principal_components import PrincipalComponents
from compcov.stats.description.summary import Summary
from compcov.stats.means.discriminant.canonical import Canonical
from compcov.stats.means.discriminant.classification import Classification
from compcov.stats.means.discriminant.dimension import Dimension
from compcov.stats.means.discriminant.stepwise import Stepwise
from compcov.stats.means.estimates import Estimates
from compcov.stats.means.manova import Manova
from compcov.stats.means.permutational.permanova import Permanova
from compcov.stats.means.profiles import Profiles
from compcov.stats.means.unequal.pairs import MeanPairs
from compcov.stats.means.unequal.welch import Welch
from compcov.stats.measures.comparison import Comparison
from compcov.stats.missing.gaps import Gaps
from compcov.stats.mixed.result import Mixed
from compcov.stats.montecarlo import Resampled
from compcov.stats.repeated.agreement import Agreement
from compcov.stats.repeated.change_result import Change
from compcov.stats.shape.analysis import Shape
from compcov.stats.study_design import Design

__all__ = [
    "Agreement",
    "Canonical",
    "Change",
    "Classification",
    "CommonComponents",
    "Comparison",
    "Correlations",
    "Design",
    "Dimension",
    "Dispersion",
    "Equality",
    "Estimates",
    "Gaps",
    "Guide",
    "Hierarchy",
    "LeadingSubspace",
    "Manova",
    "MeanPairs",
    "Mixed",
    "Normality",
    "Outliers",
    "Pairwise",
    "PartlyCommon",
    "Permanova",
    "PrincipalComponents",
    "Profiles",
    "Proportionality",
    "Resampled",
    "Shape",
    "Similarity",
    "Stepwise",
    "Summary",
    "Uncertainty",
    "Welch",
    "WideEquality",
]
