"""A linear model's design with one row for each individual, for tests that need no matrices."""

from dataclasses import replace
from typing import Unpack

import numpy as np

from compcov.stats import covariates, needs
from compcov.stats.groups import Groups, on_variables, with_rows
from compcov.stats.linalg import Array
from compcov.stats.means.permutational.pseudo_f import Question, Source
from compcov.stats.model.design import cells_by_level
from compcov.stats.model.linear_model import LinearModel, ModelOptions
from compcov.stats.model.terms import Term, factors_of


class RowDesign:
    """The model that `manova` would fit to complete rows, however many their variables.

    Attributes:
        groups: with the model's covariates marked.
        fit: the model of the first measurement alone, which checks the terms and codes them.
        columns: (N, m) the intercept, the centred covariates, then the terms.
        responses: (N, measurements).
        codes: (N,) each row's group.
    """

    def __init__(self, groups: Groups, **model: Unpack[ModelOptions]) -> None:
        self.groups = groups = covariates.named(groups, model.pop("covariates", None))
        rows = needs.complete_rows(groups)
        needs.means_alone(groups)
        few = on_variables(
            replace(groups, with_gaps=None), [*groups.measurements[:1], *groups.covariate_columns]
        )
        values = needs.rows(few).values
        self.fit = fit = LinearModel(with_rows(few, needs.rows(few)), **model)
        self.codes = rows.codes
        self.columns: Array = fit.design[rows.codes]
        self.columns[:, fit.slope_columns] = (values - fit.centre)[:, fit.covariates]
        self.responses: Array = rows.values[:, np.isin(groups.variables, groups.measurements)]

    def questions(self) -> list[Question]:
        """One for each term, then for each covariate."""
        fit = self.fit
        found = []
        for term in fit.terms:
            effect = self._source(term.name, term)
            if fit.error and fit.uses_error_term(term):
                error = self._source(fit.error.name, fit.error)
                found.append(Question(effect, error, self._units([term, fit.error])))
            else:
                found.append(Question(effect))
        return found + [Question(self._source(name, None)) for name in fit.covariate_columns]

    def _source(self, name: str, term: Term | None) -> Source:
        fit = self.fit
        tested = fit.columns[name]
        if fit.ss_type == 1:
            return Source(name, tested, np.arange(tested[0]))
        ignored = [tested]
        if fit.ss_type == 2 and term:
            ignored += [fit.columns[t.name] for t in fit.terms if term.factors < t.factors]
        everything = np.arange(self.columns.shape[1])
        return Source(name, tested, np.setdiff1d(everything, np.concatenate(ignored)))

    def _units(self, terms: list[Term]) -> Array:
        units = np.zeros(self.groups.k, dtype=np.int64)
        for unit, cells in enumerate(cells_by_level(self.fit.factors, factors_of(terms)).values()):
            units[cells] = unit
        return np.asarray(units[self.codes])
