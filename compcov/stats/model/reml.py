"""Restricted maximum likelihood (REML) for y ~ N(X b, V), with V linear in its parameters θ.

With A = V⁻¹X, F = (X'A)⁻¹ and u = V⁻¹(y - Xb), REML minimises the deviance
f = log|V| - log|F| + (y - Xb)'u. Units with the same gaps share their V, so the work grows in line
with their number. docs/methods-mixed.md has the derivatives.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.linalg import LinAlgError

from compcov.stats.linalg import Array, diagonal, transpose
from compcov.stats.model.least_squares import RowSolution
from compcov.stats.model.structures import Layout, Structure

_MOST_STEPS, _MOST_HALVINGS = 60, 30
_NEAR, _CONVERGED = 1.0, 1e-11  # falls in the deviance that a step promises
_ROUNDING = 1e-10  # of the deviance, for each row
_SINGULAR = 1e-9  # a conditional variance, as a share of the least-squares residual variance
_NO_INFORMATION = 1e-9


class NoMaximumError(ArithmeticError):
    """The likelihood grows without end as V becomes singular, or θ is not identified."""


class Units:
    """A layout's data, with its units sorted by their pattern of gaps.

    Attributes:
        rows: (N, r) as in the layout, in that order.
        columns: (N, r, m + 1) X and then y, with 0 in the gaps.
        pattern: (N,) each unit's, of P.
        counts, starts: (P,) how many units have each, and where the first stands.
    """

    def __init__(self, layout: Layout, columns: Array) -> None:
        self.basis, self.parameters = layout.basis, layout.parameters
        self.rows = layout.rows[np.lexsort((layout.rows < 0).T)]
        present = self.rows >= 0
        first = np.append(True, (present[1:] != present[:-1]).any(axis=1))
        self.starts, self.pattern = np.flatnonzero(first), first.cumsum() - 1
        self.counts = np.bincount(self.pattern)
        self.columns = columns[self.rows] * present[:, :, None]
        seen = present[first]
        self._both = (seen[:, :, None] & seen[:, None, :]).astype(float)
        self._padding = ~seen[:, :, None] * np.eye(len(seen.T))
        self.flat_basis = self.basis.reshape(len(self.basis), -1)

    def precision(self, theta: Array) -> tuple[Array, float]:
        """(P, r, r) V⁻¹ with 0 in the gaps, and the sum of log|V| over the units."""
        matrix = (theta[self.parameters] @ self.flat_basis).reshape(self.basis.shape[1:])
        padded = matrix * self._both + self._padding
        pivots = diagonal(np.linalg.cholesky(padded))
        if pivots.min() ** 2 < _SINGULAR:
            raise NoMaximumError
        log_determinant = 2 * float(self.counts @ np.log(pivots).sum(axis=1))
        return np.linalg.inv(padded) * self._both, log_determinant

    def quadratic_forms(self, values: Array) -> Array:
        """(q, c, c) the sums over the units of C'G_i C, for (N, r, c) `values` C."""
        n, r, c = values.shape
        if r * c <= n * len(self.basis):  # many small units: sum over them first
            flat = values.reshape(n, -1)
            products = (flat.T @ flat).reshape(r, c, r, c).swapaxes(1, 2).reshape(r * r, -1)
            return np.asarray((self.flat_basis @ products).reshape(-1, c, c))
        by_place = values.swapaxes(0, 1).reshape(r, -1)
        moved = (self.basis @ by_place).reshape(len(self.basis), -1, c)
        return np.asarray(by_place.reshape(-1, c).T @ moved)


@dataclass(frozen=True, eq=False)
class Derivatives:
    """Of the deviance, by θ.

    Attributes:
        gradient: (Q,).
        expected, observed: (Q, Q) the expected and the observed second derivatives.
        products: (Q, m, m) P_i = A'G_i A, in the coordinates where F is the identity.
    """

    gradient: Array
    expected: Array
    observed: Array
    products: Array


class Point:
    """The generalised least-squares fit at one θ. `root` is (m, m), and root root' = F."""

    def __init__(self, units: list[Units], theta: Array) -> None:
        self.units, self.theta = units, theta
        self.precisions, self._weighted = [], []
        width = units[0].columns.shape[-1]
        squares, self.deviance = np.zeros((width, width)), 0.0
        for part in units:
            precision, log_determinant = part.precision(theta)
            weighted = precision[part.pattern] @ part.columns
            squares += part.columns.reshape(-1, width).T @ weighted.reshape(-1, width)
            self.deviance += log_determinant
            self.precisions.append(precision)
            self._weighted.append(weighted)
        triangle = np.linalg.cholesky(squares)
        pivots = np.diagonal(triangle)
        self.deviance += float(2 * np.log(pivots[:-1]).sum() + pivots[-1] ** 2)
        # Its last column takes X b away from y, and the others turn F into the identity.
        self._rotation = np.linalg.inv(triangle).T
        self._rotation[:, -1] *= pivots[-1]
        self.root, self.coefficients = self._rotation[:-1, :-1], -self._rotation[:-1, -1]

    @cached_property
    def rotated(self) -> list[Array]:
        """For each layout, (N, r, m + 1): A where F is the identity, and then u."""
        return [weighted @ self._rotation for weighted in self._weighted]

    @cached_property
    def derivatives(self) -> Derivatives:
        size, width = len(self.theta), len(self._rotation)
        gradient, forms = np.zeros(size), np.zeros((size, width, width))
        traces = np.zeros((2, size, size))
        for part, precision, both in zip(self.units, self.precisions, self.rotated, strict=True):
            own, q = part.parameters, len(part.parameters)
            a, u = both[..., :-1], both[..., -1:]
            leverages = np.add.reduceat(a @ transpose(a), part.starts)
            residuals = np.add.reduceat(u * transpose(u), part.starts)
            summed = part.counts[:, None, None] * precision
            forms[own] += part.quadratic_forms(both)
            gradient[own] += part.flat_basis @ summed.sum(axis=0).ravel()
            left = (part.basis[:, None] @ precision).reshape(q, -1)
            right = np.array([summed - 2 * leverages, residuals])[:, None] @ part.basis[:, None]
            traces[:, own[:, None], own] += left @ transpose(right.reshape(2, q, -1))
        products, pulls = forms[:, :-1, :-1], forms[:, -1, :-1]
        flat = products.reshape(size, -1)
        expected = traces[0] + flat @ flat.T
        observed = 2 * (traces[1] - pulls @ pulls.T) - expected
        return Derivatives(gradient - diagonal(forms).sum(axis=1), expected, observed, products)


@dataclass(frozen=True, eq=False)
class Maximum:
    """The REML estimates. `point` is on the data as they were rescaled for the search.

    Attributes:
        free: (Q,) False for a θ that is held at zero: a variance that would be negative, or a
            parameter of which the data say nothing.
        informed: (Q,) False for the second kind.
        start: the least-squares fit, whose residuals were divided by `scale`.
        tangent: whether V is only the linear approximation, at this point, of the model's.
    """

    point: Point
    free: Array
    informed: Array
    start: RowSolution
    scale: float
    tangent: bool = False

    @property
    def theta(self) -> Array:
        """(Q,) in the units of y squared. NaN where the data say nothing."""
        return np.where(self.informed, self.point.theta * self.scale**2, np.nan)

    @property
    def coefficients(self) -> Array:
        """(m,) b."""
        step = self.scale * self.start.root @ self.point.coefficients
        return np.asarray(self.start.coefficients[:, 0] + step)

    @property
    def root(self) -> Array:
        """(m, m) such that root root' = F, in the units of the data."""
        return np.asarray(self.scale * self.start.root @ self.point.root)


def maximise(start: RowSolution, structure: Structure, theta: Array | None = None) -> Maximum:
    """By Fisher scoring and then Newton's method, from a least-squares fit of full rank.

    `theta` is where to begin, on the scale of an earlier search. By default V is the identity.
    """
    n, m = start.basis.shape
    scale = float(np.sqrt(start.residual_sscp[0, 0] / max(n - m, 1)))
    if not scale:
        raise NoMaximumError
    columns = np.hstack([start.basis, start.residuals / scale])
    units = [Units(layout, columns) for layout in structure.layouts]
    try:
        point = Point(units, structure.identity if theta is None else theta)
        informed = np.diagonal(point.derivatives.expected) > _NO_INFORMATION
        for _ in range(_MOST_STEPS):
            gradient = point.derivatives.gradient
            free = informed & ~(structure.variances & (point.theta <= 0) & (gradient >= 0))
            step, promise = _step(point.derivatives, free)
            if promise < _CONVERGED * n:
                return Maximum(point, free, informed, start, scale)
            point = _lower(point, step, structure.variances, _ROUNDING * n)
    except LinAlgError as error:
        raise NoMaximumError from error
    raise NoMaximumError


def point_at(maximum: Maximum, layouts: list[Layout], theta: Array) -> Point:
    """The same data as those of a maximum, with other layouts and another θ."""
    columns = np.hstack([maximum.start.basis, maximum.start.residuals / maximum.scale])
    return Point([Units(layout, columns) for layout in layouts], theta)


def _step(derivatives: Derivatives, free: Array) -> tuple[Array, float]:
    """The step in θ, and the fall in the deviance that scoring expects of it."""
    block, gradient = np.ix_(free, free), derivatives.gradient[free]
    step = np.zeros(len(free))
    step[free] = -np.linalg.solve(derivatives.expected[block], gradient)
    promise = -float(step[free] @ gradient)
    if promise < -_CONVERGED:  # the information is singular
        raise NoMaximumError
    if promise < _NEAR:
        newton = -np.linalg.solve(derivatives.observed[block], gradient)
        if newton @ gradient < 0:
            step[free] = newton
    return step, promise


def _lower(point: Point, step: Array, variances: Array, rounding: float) -> Point:
    """The step is halved until every V is positive definite and the deviance falls."""
    for halvings in range(_MOST_HALVINGS):
        theta = point.theta + step / 2**halvings
        try:
            tried = Point(point.units, np.where(variances, np.maximum(theta, 0), theta))
        except (LinAlgError, NoMaximumError):
            continue
        if tried.deviance <= point.deviance + rounding:
            return tried
    raise NoMaximumError
