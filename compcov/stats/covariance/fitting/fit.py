"""A covariance model, fitted to many sets of matrices at once."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from compcov.stats.linalg import Array


class Aspect(Enum):
    """What a statistic compares between matrices, in a model that has no axes."""

    WHOLE = auto()  # size and shape
    SHAPE = auto()
    SIZE = auto()


class Fit(NamedTuple):
    """A model fitted to m sets of matrices.

    statistics: (m, j), NaN where the fit failed.
    fitted: (m, k, p, p), in the coordinates of `axes` if there are any.
    axes, blocks: (m, p, p) and (m, p), for the models that cut the axes into blocks.
    least_bootstrap: the least share of bootstrap draws among its resamples.
    aspects: of each statistic, or one for all.
    """

    statistics: Array
    fitted: Array
    axes: Array | None = None
    blocks: Array | None = None
    least_bootstrap: float = 0
    aspects: tuple[Aspect, ...] = (Aspect.SHAPE,)

    @property
    def statistic(self) -> float:
        """The first statistic of the first set."""
        return float(self.statistics[0, 0])

    def matrices(self) -> Array:
        """(k, p, p) fitted matrices of the first set, on the variables."""
        if self.axes is None:
            return np.asarray(self.fitted[0])
        return np.asarray(self.axes[0] @ self.fitted[0] @ self.axes[0].T)
