"""What every fit of one response offers, so that all are tested by the same `contrasts`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from compcov.stats.linalg import Array


@dataclass(frozen=True, eq=False)
class Fit(ABC):
    """Coefficients, their covariance, and the degrees of freedom of a contrast.

    Attributes
    ----------
    coefficients : ndarray, shape (m,)
        The estimates.
    covariance : ndarray, shape (m, m)
        Their estimated covariance matrix.
    """

    coefficients: Array
    covariance: Array

    @abstractmethod
    def df(self, contrasts: Array) -> Array:
        """(q,) the degrees of freedom of the t statistic of each of (q, m) contrasts."""

    @abstractmethod
    def f_approximation(self, contrasts: Array) -> tuple[float, float]:
        """For (q, m) contrasts together: the factor that makes an F of Wald's statistic over q,
        and the denominator degrees of freedom of that F."""


@dataclass(frozen=True, eq=False)
class OrdinaryFit(Fit):
    """Every contrast has the residual degrees of freedom, as in ordinary least squares."""

    residual_df: float

    def df(self, contrasts: Array) -> Array:
        return np.full(len(contrasts), self.residual_df, dtype=float)

    def f_approximation(self, contrasts: Array) -> tuple[float, float]:
        return 1.0, self.residual_df
