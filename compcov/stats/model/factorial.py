"""Crossed factors, from a fit of their cells' means: main effects, interactions, simple effects.

The cells count alike, whatever their sizes, so the tests are those of type 3.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from math import nan

import numpy as np

from compcov.stats.linalg import Array
from compcov.stats.model import contrasts
from compcov.stats.model.contrasts import Pair
from compcov.stats.model.design import Factors, cells_by_level
from compcov.stats.model.fit import Fit


@dataclass(frozen=True, eq=False)
class FittedMeans:
    """The means of k groups, as contrasts of a fit.

    Attributes
    ----------
    fit : Fit
        The model, with m coefficients.
    names : tuple of str
        The groups.
    rows : ndarray, shape (k, m)
        The contrast that gives each one's mean.
    """

    fit: Fit
    names: tuple[str, ...]
    rows: Array


def crossed_terms(factors: Collection[str]) -> list[tuple[str, ...]]:
    """The main effects, then the interactions."""
    return [term for size in range(len(factors)) for term in combinations(factors, size + 1)]


def _membership(levels: Sequence[str]) -> tuple[list[str], Array]:
    """A factor's levels, and (levels, k) whether each cell has each."""
    names = list(dict.fromkeys(levels))
    return names, np.array(levels) == np.array(names)[:, None]


def term_p_value(means: FittedMeans, factors: Factors, term: Sequence[str]) -> float:
    """Wald's F test of a main effect or an interaction. NaN if the fit allows none."""
    against_first = []
    for name in term:
        inside = _membership(factors[name])[1].astype(float)
        against_first.append(inside[1:] - inside[0])
    weights = np.array([np.prod(rows, axis=0) for rows in product(*against_first)])
    test = contrasts.wald_test(means.fit, weights @ means.rows)
    return test.p_value if test else nan


def between_levels(
    means: FittedMeans, levels: Sequence[str], control: str | None, alpha: float
) -> tuple[Pair, ...]:
    """The differences between a factor's levels, averaged over the other factors."""
    names, inside = _membership(levels)
    averages = inside / inside.sum(axis=1, keepdims=True)
    return _pairs(means.fit, names, averages @ means.rows, [control or ""], alpha)


def simple_effects(
    means: FittedMeans, factors: Factors, name: str, control: str | None, alpha: float
) -> tuple[Pair, ...]:
    """The differences between a factor's levels, at each level of the others in turn."""
    cells = cells_by_level(factors, [other for other in factors if other != name])
    controls = [cell for cell, x in zip(means.names, factors[name], strict=True) if x == control]
    return tuple(
        pair
        for inside in cells.values()
        for pair in _pairs(
            means.fit, [means.names[g] for g in inside], means.rows[inside], controls, alpha
        )
    )


def _pairs(
    fit: Fit, names: Sequence[str], rows: Array, controls: Collection[str], alpha: float
) -> tuple[Pair, ...]:
    """With Tukey's allowance for the pairs among these means."""
    couples, weights = contrasts.ordered_pairs(names, controls)
    estimates = contrasts.estimates(fit, weights @ rows, alpha, among=len(names))
    return tuple(
        Pair(**estimate.fields(), groups=couple)
        for estimate, couple in zip(contrasts.one_by_one(estimates), couples, strict=True)
    )
