"""Kenward and Roger's (1997) standard errors and degrees of freedom: a `Fit` from REML.

The covariance of θ is from the observed information, as in SAS. V is linear in θ, so the terms in
its second derivatives vanish.
"""

from dataclasses import dataclass
from math import nan

import numpy as np

from compcov.stats.linalg import Array, inverse_root
from compcov.stats.model.fit import Fit
from compcov.stats.model.reml import Maximum, NoMaximumError

_NEARLY_ZERO = 1e-5


@dataclass(frozen=True, eq=False)
class KenwardRogerFit(Fit):
    """`covariance` is adjusted for θ being estimated.

    Attributes:
        root: (m, m) such that root root' is F, the unadjusted covariance.
        products: (q, m, m) the P_i where F is the identity, mixed so that the θ are uncorrelated
            and have variance 1.
    """

    root: Array
    products: Array

    def df(self, contrasts: Array) -> Array:
        rotated = contrasts @ self.root
        slopes = ((rotated @ self.products) * rotated).sum(axis=-1)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(2 * (rotated**2).sum(axis=1) ** 2 / (slopes**2).sum(axis=0))

    def f_approximation(self, contrasts: Array) -> tuple[float, float]:
        """Both are NaN where the approximation gives no positive df or factor."""
        k = len(contrasts)
        if k == 1:
            return 1.0, float(self.df(contrasts)[0])
        basis = np.linalg.qr((contrasts @ self.root).T).Q
        parts = basis.T @ self.products @ basis
        a1, a2 = float((np.trace(parts, axis1=1, axis2=2) ** 2).sum()), float((parts**2).sum())
        if abs(1 - a2 / k) < _NEARLY_ZERO:  # an F on 2 df has no mean: take the limit
            a1, a2 = (a * (1 - 2 * _NEARLY_ZERO) for a in (a1, a2))
        b = (a1 + 6 * a2) / (2 * k)
        h = ((k + 1) * a1 - (k + 4) * a2) / ((k + 2) * a2)
        c1, c2, c3 = np.array([h, k - h, k + 2 - h]) / (3 * k + 2 - 2 * h)
        inverse_mean = 1 - a2 / k
        with np.errstate(divide="ignore", invalid="ignore"):
            inverse_rho = (1 - c2 * b) ** 2 * (1 - c3 * b) / ((1 + c1 * b) * inverse_mean**2)
            df = 4 + (k + 2) * inverse_rho / (1 - inverse_rho)
            factor = df * inverse_mean / (df - 2)
        return (float(factor), float(df)) if 0 < df < np.inf and factor > 0 else (nan, nan)


def kenward_roger(maximum: Maximum) -> KenwardRogerFit:
    point, free = maximum.point, maximum.free
    derivatives = point.derivatives
    information = derivatives.expected if maximum.tangent else derivatives.observed
    spread = inverse_root(information[np.ix_(free, free)] / 2)
    if not spread.any(axis=0).all():  # a saddle, or a ridge
        raise NoMaximumError
    mixing = np.zeros((len(spread), len(free)))
    mixing[:, free] = spread.T
    m = len(point.root)
    products = (mixing @ derivatives.products.reshape(len(free), -1)).reshape(-1, m, m)
    bias = -(products @ products).sum(axis=0)
    for part, precision, both in zip(point.units, point.precisions, point.rotated, strict=True):
        own = mixing[:, part.parameters]
        partners = (own.T @ own @ part.flat_basis).reshape(part.basis.shape)
        middle = (part.basis[:, None] @ precision @ partners[:, None]).sum(axis=0)
        a = both[..., :-1]
        bias += a.reshape(-1, m).T @ (middle[part.pattern] @ a).reshape(-1, m)
    root = maximum.root
    covariance = root @ (np.eye(m) + bias + bias.T) @ root.T
    return KenwardRogerFit(maximum.coefficients, covariance, root, products)
