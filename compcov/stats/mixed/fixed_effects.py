"""The fixed effects of a mixed model, and the means, pairs and tests that a fit of them gives."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import prod

import numpy as np

from compcov.messages import mixed as messages
from compcov.notes import Note
from compcov.stats.distributions import FTest
from compcov.stats.groups import Groups, controls
from compcov.stats.linalg import Array
from compcov.stats.measures.differences import MOST_PAIRED, Differences
from compcov.stats.mixed.outcome import Outcome
from compcov.stats.mixed.result import FixedEffect
from compcov.stats.model import contrasts, least_squares, terms
from compcov.stats.model.contrasts import Pair
from compcov.stats.model.design import DesignMatrix, cells_by_level
from compcov.stats.model.factorial import FittedMeans, crossed_terms
from compcov.stats.model.fit import Fit
from compcov.stats.model.terms import Term


def factorial(groups: Groups, model: str | None) -> tuple[dict[str, Sequence[str]], list[Term]]:
    """A model's factors and terms. By default all those of the groupings, if they are crossed."""
    if model is not None:
        return dict(groups.factors), terms.parse(model, list(groups.factors))
    varying = {name: levels for name, levels in groups.factors.items() if len(set(levels)) > 1}
    if prod(len(set(levels)) for levels in varying.values()) != groups.k:
        return {",".join(varying): groups.names}, [Term((",".join(varying),))]
    return dict(varying), [Term(names) for names in crossed_terms(varying)]


class CellMeans:
    """The design matrix of k groups on t occasions, without the covariates.

    Attributes:
        names: the c cells of the model's factors, which may each hold several groups.
        cell: (k,) each group's.
        means: (c, t, columns) the contrast that gives each cell's mean on each occasion.
        course: the columns by which the courses differ or, in one group, are not flat.
    """

    def __init__(self, groups: Groups, model: str | None, occasion: str, t: int) -> None:
        factors, between = factorial(groups, model)
        used = terms.factors_of(between)
        cells = cells_by_level(factors, used) if used else {(groups.names[0],): [0]}
        self.names = tuple(map(":".join, cells)) if model else groups.names
        self.cell = np.zeros(groups.k, dtype=np.int64)
        for code, inside in enumerate(cells.values()):
            self.cell[inside] = code
        levels = {name: [key[j] for key in cells for _ in range(t)] for j, name in enumerate(used)}
        within = []
        if t > 1:
            levels[occasion] = list(map(str, range(t))) * len(cells)
            within = [Term((occasion,))]
            within += [Term((*term.crossed, occasion), term.within) for term in between]
        every = sorted([*between, *within], key=lambda term: len(term.factors))
        self.design = DesignMatrix(len(cells) * t, levels, every, {})
        self.means = self.design.matrix.reshape(len(cells), t, -1)
        crossed = [self.design.columns[term.name] for term in within[1:] or within]
        self.course = np.concatenate(crossed) if crossed else np.empty(0, dtype=np.int64)
        self.controls = (*controls(groups), groups.design.control or "")
        self._between = between
        # A written model may have many cells, of which the first factor's levels are the question.
        self._asked = between[0] if model and len(used) > 1 else None

    def compared(self) -> tuple[Sequence[str], Array]:
        """The names of the means that are compared in pairs, and their (names, c) weights."""
        return self.levels_of(self._asked) if self._asked else (self.names, np.eye(len(self.names)))

    def levels_of(self, term: Term) -> tuple[Sequence[str], Array]:
        """A term's levels, and the (levels, c) weights that average each one's cells."""
        names, codes, _ = self.design.marginal_means(term)
        inside = codes[:: self.means.shape[1]] == np.arange(len(names))[:, None]
        return names, inside / inside.sum(axis=1, keepdims=True)

    def main_effects(self) -> list[Term]:
        """The factors, where there are several."""
        main = [term for term in self._between if len(term.factors) == 1]
        return main if len(self._between) > 1 else []


class FixedEffects:
    """One outcome's design matrix, with its covariates centred, and its least-squares fit.

    A covariate that adds nothing is left out, with a note. One that is confounded with the groups
    or the occasions is refused.

    Attributes:
        columns: those of each term and covariate, by name.
        means: as in `CellMeans`, with zeros for the covariates.
    """

    def __init__(self, cells: CellMeans, outcome: Outcome) -> None:
        self.cells, self.notes = cells, list[Note]()
        rows = cells.means[cells.cell[outcome.group], outcome.occasion]
        # Measured from the first row, a constant is exactly zero.
        shifted = {name: x - x[0] for name, x in outcome.covariates.items()}
        covariates = {name: x - x.mean(axis=0) for name, x in shifted.items()}
        values = outcome.values[:, None]
        self.solution = least_squares.from_rows(np.hstack([rows, *covariates.values()]), values)
        if self.solution.aliased is not None:
            if self.solution.aliased < len(rows.T):
                raise messages.too_few_values(outcome.name)
            covariates = self._useful(covariates, rows, outcome.name)
            self.solution = least_squares.from_rows(np.hstack([rows, *covariates.values()]), values)
        self.columns, width = dict(cells.design.columns), len(rows.T)
        for name, x in covariates.items():
            self.columns[name], width = width + np.arange(len(x.T)), width + len(x.T)
        self.matrix = np.hstack([rows, *covariates.values()])
        self.means = np.zeros((*cells.means.shape[:2], width))
        self.means[..., : len(rows.T)] = cells.means
        if len(values) <= width:
            raise messages.too_few_values(outcome.name)

    def _useful(self, covariates: Mapping[str, Array], rows: Array, name: str) -> dict[str, Array]:
        kept: dict[str, Array] = {}
        for covariate, x in covariates.items():
            new = least_squares.independent_columns(np.hstack([rows[:, :1], *kept.values()]), x)
            beyond = least_squares.independent_columns(np.hstack([rows, *kept.values()]), new)
            if beyond.shape != new.shape:
                raise messages.covariate_confounded(name, covariate)
            if new.size:
                kept[covariate] = new
            else:
                self.notes.append(messages.covariate_adds_nothing(name, covariate, not x.any()))
        return kept

    def pairs(
        self, fit: Fit, names: Sequence[str], means: Array, alpha: float
    ) -> list[tuple[Pair, ...]]:
        """The pairs among the names, for each of some (sets, names, m) contrasts of their means."""
        if not 1 < len(names) <= MOST_PAIRED:
            return [()] * len(means)
        couples, weights = contrasts.ordered_pairs(names, self.cells.controls)
        rows = (weights @ means).reshape(-1, means.shape[-1])
        estimates = iter(
            contrasts.one_by_one(contrasts.estimates(fit, rows, alpha, among=len(names)))
        )
        return [
            tuple(Pair(**next(estimates).fields(), groups=couple) for couple in couples)
            for _ in means
        ]

    def effects(self, fit: Fit, alpha: float) -> tuple[FixedEffect, ...]:
        tested, identity = {}, np.eye(len(fit.coefficients))
        for name, columns in self.columns.items():
            test = contrasts.wald_test(fit, identity[columns])
            tested[name] = FixedEffect(name=name, **(vars(test) if test else {}))
        for term in self.cells.main_effects():
            names, weights = self.cells.levels_of(term)
            (pairs,) = self.pairs(fit, names, (weights @ self.means.mean(axis=1))[None], alpha)
            tested[term.name] = replace(tested[term.name], pairs=pairs)
        return tuple(tested.values())


def differences(means: FittedMeans, pairs: tuple[Pair, ...]) -> Differences:
    """The test that some means are equal, with their `pairs`."""
    if len(pairs) == 1:
        (pair,) = pairs
        test: FTest | None = FTest((pair.value / pair.se) ** 2, 1, pair.df, pair.p_value)
    else:
        test = contrasts.wald_test(means.fit, means.rows[1:] - means.rows[0])
    return Differences(**(vars(test) if test else {}), pairs=pairs, fitted_means=means)
