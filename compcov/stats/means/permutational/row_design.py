"""A linear model's design with one row for each individual, for tests that need no matrices."""

from dataclasses import replace
from typing import Literal

import numpy as np

from compcov.stats import needs
from compcov.stats.groups import Groups, on_variables
from compcov.stats.linalg import Array
from compcov.stats.means.permutational.pseudo_f import Question, Source
from compcov.stats.model.design import cells_by_level
from compcov.stats.model.linear_model import LinearModel
from compcov.stats.model.terms import Term, factors_of


class RowDesign:
    """The model that `manova` would fit to complete rows, however many their variables.

    Attributes:
        fit: the model of the first measurement alone, which checks the terms and codes them.
        columns: (N, m) the intercept, the centred covariates, then the terms.
        responses: (N, measurements).
        codes: (N,) each row's group.
    """

    def __init__(
        self, groups: Groups, model: str | None, error: str | None, ss_type: Literal[1, 2, 3]
    ) -> None:
        self.groups = groups
        rows = needs.complete_rows(groups)
        needs.means_alone(groups)
        first = [*groups.measurements[:1], *groups.covariate_columns]
        narrow = on_variables(replace(groups, source=None), first)
        self.fit = fit = LinearModel(narrow, model=model, error=error, ss_type=ss_type)
        self.codes = rows.codes
        self.columns: Array = fit.design.matrix[rows.codes]
        centred = needs.rows(narrow).values - fit.centre
        self.columns[:, fit.slope_columns] = centred[:, fit.covariates]
        self.responses: Array = rows.values[:, np.isin(groups.variables, groups.measurements)]

    def questions(self) -> list[Question]:
        """One for each term, then for each covariate."""
        fit, questions = self.fit, []
        for term in fit.terms:
            effect = self._source(term.name)
            if fit.error and fit.uses_error_term(term):
                units = self._units([term, fit.error])
                questions.append(Question(effect, self._source(fit.error.name), units))
            else:
                questions.append(Question(effect))
        return questions + [Question(self._source(name)) for name in fit.design.covariates]

    def _source(self, name: str) -> Source:
        design = self.fit.design
        return Source(name, design.columns[name], design.adjusted_for(name, self.fit.ss_type))

    def _units(self, terms: list[Term]) -> Array:
        units = np.zeros(self.groups.k, dtype=np.int64)
        for unit, cells in enumerate(cells_by_level(self.fit.factors, factors_of(terms)).values()):
            units[cells] = unit
        return np.asarray(units[self.codes])
