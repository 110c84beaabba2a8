"""The design matrix: from a model's terms to its columns, and which contrasts they can estimate."""

from collections.abc import Mapping, Sequence
from itertools import product
from math import prod

import numpy as np

from compcov import limits
from compcov.messages import model as messages
from compcov.stats import needs
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.model import least_squares
from compcov.stats.model.terms import Term, factors_of, parse

# For each factor, its level in each cell.
Factors = Mapping[str, Sequence[str]]

# An earlier column with less than this share in a repetition is there by rounding only.
_LEAST_PART = 1e-8


def terms_of(groups: Groups, model: str | None) -> tuple[Factors, list[Term]]:
    """The factors and the terms of a model. Without one, the groups are one factor."""
    if model is not None:
        return groups.factors, parse(model, list(groups.factors))
    needs.several_groups(groups)
    name = ",".join(groups.factors) or "group"
    return {name: groups.names}, [Term((name,))]


class DesignMatrix:
    """A model's columns on some cells: the intercept, the covariates, then the terms.

    Covariates come first, so that sums of squares of type 1 adjust the factors for them. With
    `reference`, the last level of a factor is its reference; else its effects sum to zero. With
    `every_cell`, an interaction that has an empty cell is refused.

    Attributes:
        matrix: (cells, m).
        covariates: their names.
        columns: for each covariate and term, by name, its columns in the matrix.
        empty_cells: for each interaction that has one, an empty cell in words.
    """

    def __init__(
        self,
        cells: int,
        factors: Factors,
        terms: Sequence[Term],
        covariates: Mapping[str, Array],
        *,
        reference: bool = False,
        every_cell: bool = True,
    ) -> None:
        self.factors, self.terms, self.covariates = factors, terms, list(covariates)
        self.empty_cells: dict[Term, str] = {}
        intercept, blocks = np.ones((cells, 1)), dict(covariates)
        for term in terms:
            block = _columns(term, terms, factors, reference=reference)
            limits.DESIGN_COLUMNS.check(sum(part.shape[1] for part in [*blocks.values(), block]))
            if cell := empty_cell(term, terms, factors):
                self.empty_cells[term] = cell
                margins = [blocks[other.name] for other in terms if other.factors < term.factors]
                block = least_squares.independent_columns(np.hstack([intercept, *margins]), block)
                if not block.size:
                    raise messages.interaction_not_estimable(term.name, cell)
                if every_cell:
                    raise messages.interaction_partly_estimable(term.name, cell)
            blocks[term.name] = block
        self.matrix: Array = np.hstack([intercept, *blocks.values()])
        ends = np.cumsum([1, *(block.shape[1] for block in blocks.values())])
        self.columns = {name: np.arange(*ends[j : j + 2]) for j, name in enumerate(blocks)}

    def solve(self, rows: Array, responses: Array) -> least_squares.RowSolution:
        """Least squares on rows that have these columns. A confounded term is refused by name."""
        solution = least_squares.from_rows(rows, responses)
        if (column := solution.aliased) is None:
            return solution
        earlier = least_squares.from_rows(rows[:, :column], rows[:, [column]])
        shares = np.abs(earlier.coefficients[:, 0] * np.diag(earlier.coordinates))
        involved = shares > _LEAST_PART * shares.max()
        term = next(name for name, columns in self.columns.items() if column in columns)
        others = [
            name
            for name, columns in self.columns.items()
            if name != term and involved[columns[columns < column]].any()
        ]
        raise messages.confounded(term, others)

    def adjusted_for(self, effect: str, ss_type: int) -> Array:
        """The columns after which an effect is tested, for a type of sums of squares."""
        tested = self.columns[effect]
        if ss_type == 1:
            return np.arange(tested[0])
        ignored = [tested]
        if ss_type == 2 and (term := next((t for t in self.terms if t.name == effect), None)):
            ignored += [self.columns[t.name] for t in self.terms if term.factors < t.factors]
        return np.setdiff1d(np.arange(self.matrix.shape[1]), np.concatenate(ignored))

    def marginal_means(self, term: Term) -> tuple[list[str], Array, Array]:
        """A term's levels: their names, each cell's level, and the contrasts for their means.

        These are least-squares means: other factors are averaged, and covariates are at zero.
        """
        for interaction, cell in self.empty_cells.items():
            if not interaction.factors <= term.factors:
                raise messages.means_not_estimable(term.name, interaction.name, cell)
        names = [name for name in factors_of(self.terms) if name in term.factors]
        levels = cells_by_level(self.factors, names)
        kept = np.eye(1, self.matrix.shape[1])[0]
        for other in self.terms:
            kept[self.columns[other.name]] = other.factors <= term.factors
        codes = np.zeros(len(self.matrix), dtype=np.int64)
        for code, cells in enumerate(levels.values()):
            codes[cells] = code
        contrasts = self.matrix[[cells[0] for cells in levels.values()]] * kept
        return [":".join(level) for level in levels], codes, contrasts


def cells_by_level(factors: Factors, names: Sequence[str]) -> dict[tuple[str, ...], list[int]]:
    """The cells at each observed combination of some factors' levels."""
    cells: dict[tuple[str, ...], list[int]] = {}
    any_factor = next(iter(factors.values()))
    for cell in range(len(any_factor)):
        levels = tuple(factors[name][cell] for name in names)
        cells.setdefault(levels, []).append(cell)
    return cells


def _columns(term: Term, model: Sequence[Term], factors: Factors, *, reference: bool) -> Array:
    """(cells, df) columns of a term: summing to zero, or with the last level as reference.

    With an empty cell, some of them repeat the term's margins.
    """
    contrasted, parents = _roles(term, model)
    if not contrasted:
        if any(other.factors < term.factors for other in model) or term.within:
            raise messages.margin_missing(term.name, term.within or term.crossed[:-1])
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
        raise messages.one_level_only(term.name, contrasted, parents)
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
                return messages.cell_in_words(dict(named_levels))
    return None
