"""The effects of crossed factors, as weights on the groups' means."""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations, product
from math import comb, prod

import numpy as np

from compcov import limits
from compcov.messages import unequal_matrices as messages
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.model import design
from compcov.stats.model.contrasts import all_pairs
from compcov.stats.model.design import Factors, cells_by_level
from compcov.stats.model.terms import Term, factors_of

# Differences for one effect: the pairs of 30 levels. No one reads more, and they take time.
_MOST_DIFFERENCES = 435

# The first and the second level of a difference, for each factor of an effect.
Sides = tuple[tuple[str, str], ...]


def levels_of(factors: Factors, names: Sequence[str]) -> list[list[str]]:
    return [list(dict.fromkeys(factors[name])) for name in names]


def check_crossed(factors: Factors, terms: Sequence[Term]) -> None:
    """Every factor must have two levels, and every combination of levels a group."""
    for term in terms:
        if term.within:
            raise messages.nested_term(term.name, term.crossed[0])
    names = factors_of(terms)
    levels = levels_of(factors, names)
    for name, labels in zip(names, levels, strict=True):
        if len(labels) < 2:
            raise messages.one_level(name)
    filled = cells_by_level(factors, names)
    for combination in product(*levels):
        if combination not in filled:
            raise messages.empty_cell(names, combination)


def terms_of(groups: Groups, model: str | None) -> tuple[Factors, list[Term]]:
    """A model's factors and crossed terms. Without a model, the groups are one factor."""
    factors, terms = design.terms_of(groups, model)
    if model is not None:
        check_crossed(factors, terms)
    return factors, terms


def hypothesis(
    groups: Groups, factors: Factors, term: Term, terms: Sequence[Term], together: int
) -> Array | None:
    """(df, k) weights on the groups' means, or None where those are simply all equal.

    `together` is the number of variables whose estimates will share one matrix.
    """
    levels = levels_of(factors, term.crossed)
    if len(levels[0]) == groups.k and not groups.covariates:
        return None
    limits.DESIGN_COLUMNS.check(together * prod(len(labels) - 1 for labels in levels), term.name)
    return np.asarray(contrasts(levels) @ level_means(groups, factors, term, terms))


def level_means(groups: Groups, factors: Factors, term: Term, terms: Sequence[Term]) -> Array:
    """(levels, k) weights for the means of a term's levels, its last factor running fastest.

    The model's cells count equally. Groups that share a cell count by their sizes.
    """
    names = factors_of(terms)
    order = {level: i for i, level in enumerate(product(*levels_of(factors, term.crossed)))}
    cells = cells_by_level(factors, names)
    weights = np.zeros((len(order), groups.k))
    for cell, inside in cells.items():
        level = tuple(cell[names.index(name)] for name in term.crossed)
        weights[order[level], inside] = groups.sizes[inside] / groups.sizes[inside].sum()
    return weights * len(order) / len(cells)


def contrasts(levels: Sequence[Sequence[str]]) -> Array:
    """(df, levels) contrasts of full rank: the Kronecker product of each factor's."""
    return _kronecker([np.diff(np.eye(len(labels)), axis=0) for labels in levels])


def differences(levels: Sequence[Sequence[str]]) -> tuple[list[Sides], Array] | None:
    """Each pair of levels, first less second, or for an interaction each difference of such
    differences, with their (differences, levels) weights. None where they are too many."""
    if prod(comb(len(labels), 2) for labels in levels) > _MOST_DIFFERENCES:
        return None
    sides = list(product(*(combinations(labels, 2) for labels in levels)))
    return sides, _kronecker([all_pairs(len(labels)) for labels in levels])


def _kronecker(matrices: Sequence[Array]) -> Array:
    return np.asarray(reduce(np.kron, matrices))
