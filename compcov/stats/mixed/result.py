"""The result of MIXED."""

from dataclasses import dataclass, field
from math import nan

import numpy as np

from compcov.compatibility import released
from compcov.methods.method import Method
from compcov.stats.linalg import Array
from compcov.stats.measures.differences import Differences
from compcov.stats.model.contrasts import Estimate, Pair
from compcov.stats.model.factorial import FittedMeans
from compcov.stats.recommended import PValues
from compcov.stats.repeated.method_error import WithMethodError


@dataclass(frozen=True, kw_only=True)
class ModelMean(Estimate[float]):
    """A group's mean by the model, at the mean of any covariates, with its confidence interval.

    Attributes
    ----------
    name : str
        The group.
    n : int
        The number of its values there.
    change : Estimate or None
        On an occasion, this mean less the group's at baseline. None if that is not fitted.
    """

    name: str
    n: int
    change: Estimate[float] | None = None

    @released
    def mean(self) -> float:
        """The `value`."""
        return self.value


@dataclass(frozen=True, kw_only=True)
class Visit:
    """The groups on one occasion.

    Attributes
    ----------
    name : str
        The occasion.
    groups : tuple of ModelMean
        Their means.
    pairs : tuple of Pair
        Their differences.
    """

    name: str
    groups: tuple[ModelMean, ...]
    pairs: tuple[Pair, ...]


@dataclass(frozen=True, kw_only=True)
class FixedEffect:
    """Kenward and Roger's test of a term, after all the others (type 3).

    Attributes
    ----------
    name : str
        The term, by its columns, as in "Arm:Visit".
    f, df1, df2, p_value : float
        The F test. NaN where the approximation fails.
    pairs : tuple of Pair
        For one factor of several, the differences between its levels, averaged over the others.
    """

    name: str
    f: float = nan
    df1: float = nan
    df2: float = nan
    p_value: float = nan
    pairs: tuple[Pair, ...] = ()


@dataclass(frozen=True)
class Component:
    """A variance component.

    Attributes
    ----------
    name : str
        The random term, by its columns; or "residual".
    variance : float
        Its REML estimate.
    """

    name: str
    variance: float


@dataclass(frozen=True, eq=False)
class VisitMatrix:
    """The covariance matrix of one subject's values over the occasions.

    Attributes
    ----------
    name : str
        The group that has it. Empty if all share it.
    covariances : ndarray
        (occasions, occasions), with NaN for two that nobody shares.
    """

    name: str
    covariances: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class EqualMatrices(PValues):
    """The test that the groups have the same matrix over the occasions.

    Attributes
    ----------
    statistic : float
        The fall in the REML deviance from one matrix to one for each group. NaN if those have no
        maximum. What is resampled is the score statistic, which needs no such fit.
    df : int
        Its degrees of freedom.
    """

    statistic: float
    df: int


@dataclass(frozen=True, kw_only=True, eq=False)
class MixedVariable:
    """One outcome. If it has a `problem`, it has no numbers.

    Attributes
    ----------
    name, unit : str
        Its name, and its unit if one is known.
    decimals : int
        How many its numbers deserve.
    n, subjects : int
        The number of values fitted, and of the independent subjects or blocks that they are from.
    method : Method or None
        The model that was fitted, which may be a fallback.
    structure : str
        Its covariance: "separate", "proportional", "pooled", "one covariance" or "intercepts".
    groups : tuple of ModelMean
        The groups' means: on the last occasion, if there are any.
    pairs : tuple of Pair
        Their differences. With a model of several factors, those of the first one.
    p_value, adjusted_p_value : float
        Of the test that those are all zero or, for one group, that it ends as it began: alone,
        and allowing for the number of outcomes.
    change, average : Differences or None
        Between the groups, in the last occasion less the baseline, and in the mean over the
        occasions. There is no `change` where the baseline is a covariate, or there is none.
    course_p_value : float
        Of the test that the groups' courses are parallel or, for one group, flat.
    occasions : tuple of Visit
        Those that were fitted.
    effects : tuple of FixedEffect
        The factors, the occasions, their interactions, then the covariates.
    components : tuple of Component
        The random terms, and last the residual. With occasions, they are those of the last.
    covariances : tuple of VisitMatrix
        With occasions, the matrices over them.
    matrices : EqualMatrices or None
        With occasions and unpaired groups, the test that those are equal.
    problem : str or None
        Why no model could be fitted.
    fitted_means : FittedMeans or None
        The fit behind the pairs, for other contrasts of the groups. JSON leaves it out.
    fitted_course : FittedMeans or None
        The same over the occasions: of one group's mean, or of the difference between two.
    fitted, residuals : ndarray
        (n,) by the fixed effects alone. JSON leaves them out.
    """

    name: str
    unit: str = ""
    decimals: int = 2
    n: int = 0
    subjects: int = 0
    method: Method | None = None
    structure: str = ""
    groups: tuple[ModelMean, ...] = ()
    pairs: tuple[Pair, ...] = ()
    p_value: float = nan
    adjusted_p_value: float = nan
    change: Differences | None = None
    average: Differences | None = None
    course_p_value: float = nan
    occasions: tuple[Visit, ...] = ()
    effects: tuple[FixedEffect, ...] = ()
    components: tuple[Component, ...] = ()
    covariances: tuple[VisitMatrix, ...] = ()
    matrices: EqualMatrices | None = None
    problem: str | None = None
    fitted_means: FittedMeans | None = field(
        default=None, repr=False, compare=False, metadata={"json": False}
    )
    fitted_course: FittedMeans | None = field(
        default=None, repr=False, compare=False, metadata={"json": False}
    )
    fitted: Array = field(default_factory=lambda: np.empty(0), repr=False, metadata={"json": False})
    residuals: Array = field(
        default_factory=lambda: np.empty(0), repr=False, metadata={"json": False}
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Mixed(WithMethodError):
    """A mixed model of each outcome.

    Attributes
    ----------
    variables : tuple of MixedVariable
        One for each outcome.
    baseline : str or None
        The occasion that is a covariate on each later one, if one is.
    adjust : str
        How the p-values allow for the number of outcomes.
    residual_plots : bool
        Whether they were asked for.
    """

    variables: tuple[MixedVariable, ...]
    baseline: str | None
    adjust: str
    residual_plots: bool = False
