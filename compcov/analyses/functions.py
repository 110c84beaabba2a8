"""The analyses as Python functions. `compcov` lends each name in `__all__`."""

from compcov.guided.plan import guide
from compcov.stats.covariance.common_components import common_components
from compcov.stats.covariance.correlation import correlation
from compcov.stats.covariance.dispersion import dispersion
from compcov.stats.covariance.equality import equality
from compcov.stats.covariance.hierarchy import hierarchy
from compcov.stats.covariance.leading_subspace import leading_subspace
from compcov.stats.covariance.pairwise import pairwise
from compcov.stats.covariance.partial import common_subspace, partial_components
from compcov.stats.covariance.proportionality import proportionality
from compcov.stats.covariance.similarity import similarity
from compcov.stats.covariance.uncertainty import uncertainty
from compcov.stats.covariance.wide import wide_equality
from compcov.stats.description.normality import normality
from compcov.stats.description.outliers import outliers
from compcov.stats.description.principal_components import pca
from compcov.stats.description.summary import describe
from compcov.stats.means.discriminant.canonical import cda
from compcov.stats.means.discriminant.classification import classify
from compcov.stats.means.discriminant.dimension import dimension
from compcov.stats.means.discriminant.stepwise import stepwise
from compcov.stats.means.estimates import estimates
from compcov.stats.means.manova import manova
from compcov.stats.means.permutational.permanova import permanova
from compcov.stats.means.profiles import profiles
from compcov.stats.means.unequal.pairs import means
from compcov.stats.means.unequal.welch import welch
from compcov.stats.measures.comparison import compare
from compcov.stats.missing.gaps import gaps
from compcov.stats.mixed.analysis import mixed
from compcov.stats.repeated.agreement import agreement
from compcov.stats.repeated.change import change
from compcov.stats.shape.analysis import shape

__all__ = [
    "agreement",
    "cda",
    "change",
    "classify",
    "common_components",
    "common_subspace",
    "compare",
    "correlation",
    "describe",
    "dimension",
    "dispersion",
    "equality",
    "estimates",
    "gaps",
    "guide",
    "hierarchy",
    "leading_subspace",
    "manova",
    "means",
    "mixed",
    "normality",
    "outliers",
    "pairwise",
    "partial_components",
    "pca",
    "permanova",
    "profiles",
    "proportionality",
    "shape",
    "similarity",
    "stepwise",
    "uncertainty",
    "welch",
    "wide_equality",
]
