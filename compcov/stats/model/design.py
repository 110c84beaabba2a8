"""The design matrix of a model, with one row for each cell (group)."""

from collections.abc import Mapping, Sequence
from itertools import product
from math import prod

import numpy as np

from compcov import limits
from compcov.errors import CompcovError
from compcov.names import listing
from compcov.stats.linalg import Array
from compcov.stats.model.terms import Term

Factors = Mapping[str, Sequence[str]]

# Columns hold -1, 0 and 1, so what is left of one below this length is rounding.
_REPEATED = 1e-7


def cells_by_level(factors: Factors, names: Sequence[str]) -> dict[tuple[str, ...], list[int]]:
    """The cells at each observed combination of some factors' levels."""
    found: dict[tuple[str, ...], list[int]] = {}
    any_factor = next(iter(factors.values()))
    for cell in range(len(any_factor)):
        levels = tuple(factors[name][cell] for name in names)
        found.setdefault(levels, []).append(cell)
    return found


def columns(term: Term, model: Sequence[Term], factors: Factors, *, reference: bool) -> Array:
    """(cells, df) columns of a term: summing to zero, or with the last level as reference.

    With an empty cell, some of them repeat the term's margins: see `beyond`.
    """
    contrasted, parents = _roles(term, model)
    if not contrasted:
        if any(other.factors < term.factors for other in model) or term.within:
            missing = ":".join(term.within or term.crossed[:-1])
            raise CompcovError(f"The term {term.name} needs {missing} in the model too. Add it.")
        joined = list(zip(*(factors[name] for name in parents), strict=True))
        return _contrasts(joined, reference)
    blocks = []
    width = 0
    for cells in cells_by_level(factors, parents).values():
        levels = [[factors[name][cell] for cell in cells] for name in contrasted]
        width += prod(len(set(column)) - 1 for column in levels)
        limits.DESIGN_COLUMNS.check(width, term.name)
        blocks.append((cells, _crossed_contrasts(levels, reference)))
    if not width:
        inside = f" inside each {':'.join(parents)}" if parents else ""
        raise CompcovError(
            f"The term {term.name} cannot be estimated: {listing(contrasted)} takes one level "
            f"only{inside}. Take it out of the model."
        )
    return _assemble(blocks, width)


def _roles(term: Term, model: Sequence[Term]) -> tuple[list[str], list[str]]:
    """The factors that are coded by contrasts, and those within which the contrasts apply."""
    present = {other.factors for other in model} | {frozenset[str]()}
    # A factor is coded by contrasts when the term without it is in the model. The others only
    # say where those contrasts apply, which is what nesting means.
    contrasted = [name for name in term.crossed if term.factors - {name} in present]
    parents = [name for name in term.within + term.crossed if name not in contrasted]
    return contrasted, parents


def _assemble(blocks: list[tuple[list[int], Array]], width: int) -> Array:
    """Each block takes its own columns, in the rows of its cells."""
    whole = np.zeros((sum(len(cells) for cells, _ in blocks), width))
    start = 0
    for cells, block in blocks:
        whole[cells, start : start + block.shape[1]] = block
        start += block.shape[1]
    return whole


def _crossed_contrasts(levels: list[list[str]], reference: bool) -> Array:
    """Every product of one contrast from each factor."""
    cells = len(levels[0])
    block = np.ones((cells, 1))
    for column in levels:
        coded = _contrasts(column, reference)
        block = (block[:, :, None] * coded[:, None, :]).reshape(cells, -1)
    return block


def _contrasts(column: Sequence[object], reference: bool) -> Array:
    levels = {level: i for i, level in enumerate(dict.fromkeys(column))}
    limits.DESIGN_COLUMNS.check(len(levels) - 1)
    coding = np.eye(len(levels))[:, :-1]
    coding[-1] = 0 if reference else -1
    return coding[[levels[level] for level in column]]


def empty_cell(term: Term, model: Sequence[Term], factors: Factors) -> str | None:
    """The first combination of the term's crossed levels that no one has, in words."""
    contrasted, parents = _roles(term, model)
    if len(contrasted) < 2:
        return None
    for parent, cells in cells_by_level(factors, parents).items():
        levels = [[factors[name][cell] for cell in cells] for name in contrasted]
        seen = set(zip(*levels, strict=True))
        for combination in product(*(dict.fromkeys(column) for column in levels)):
            if combination not in seen:
                named_levels = zip(parents + contrasted, parent + combination, strict=True)
                return ", ".join(f"{name} = {level}" for name, level in named_levels)
    return None


def beyond(margins: Array, block: Array) -> Array:
    """Those columns of `block` that repeat neither the `margins` nor one another."""
    directions, lengths, _ = np.linalg.svd(margins, full_matrices=False)
    basis = directions[:, lengths > _REPEATED]
    kept = []
    for j, column in enumerate(block.T):
        rest = column - basis @ (basis.T @ column)
        length = np.linalg.norm(rest)
        if length > _REPEATED:
            basis = np.column_stack([basis, rest / length])
            kept.append(j)
    return block[:, kept]
