"""The multivariate linear model, fitted from the cells' sizes, means and matrices.

Rows enter a model of factors and covariates only through their cell's mean and the pooled sums
of squares. So the fit stacks one weighted row for each cell on a root of those sums of squares,
and serves matrix files and very large files alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from compcov.messages import model as messages
from compcov.names import matches
from compcov.notes import Note
from compcov.stats import covariates as covariate_roles
from compcov.stats import needs, validity
from compcov.stats.groups import Groups, grand_mean
from compcov.stats.linalg import Array, relative_eigen, square_root
from compcov.stats.model import design, least_squares
from compcov.stats.model.fit import OrdinaryFit
from compcov.stats.model.terms import Term, factors_of, find_term

RESIDUAL = "residual"
INTERCEPT = Term(())

EffectKind = Literal["factor", "interaction", "covariate", "contrast"]

# What is left of identical means after rounding is no root: alone, or as a share of the largest.
_LEAST_ROOT = 1e-20
_LEAST_ROOT_SHARE = 1e-14


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """The (p, p) sums of squares and products of an effect, H, and of its error, E."""

    name: str
    kind: EffectKind
    variables: tuple[str, ...]
    sscp: Array
    df: int
    error_name: str
    error_sscp: Array
    error_df: int
    cautions: tuple[Note, ...] = ()

    @property
    def dimensions(self) -> tuple[int, int, int]:
        """p, df and error df: with the roots, all that a criterion needs."""
        return len(self.variables), self.df, self.error_df

    def roots(self) -> tuple[Array, Array]:
        """The s = min(p, df) roots of E⁻¹H, and their (s, p) vectors with v'Ev = 1."""
        roots, vectors = relative_eigen(self.sscp, self.error_sscp)
        s = min(len(roots), self.df)
        least = max(_LEAST_ROOT, _LEAST_ROOT_SHARE * roots[0])
        roots = np.where(roots > least, roots, 0.0)
        return roots[:s], vectors[:s]


class LinearModel:
    """A model of m parameters, fitted to the responses less their general means.

    The keywords are those of `compcov.manova`. With `reference`, the last level of each factor is
    its reference; else its effects sum to zero.

    Attributes:
        responses, covariates: positions among the groups' variables.
        design: the design matrix, with a row for each group.
        coefficients: (m, responses).
    """

    def __init__(
        self,
        groups: Groups,
        *,
        model: str | None = None,
        error: str | None = None,
        covariates: str | Sequence[str] | None = None,
        ss_type: Literal[1, 2, 3] = 3,
        reference: bool = False,
    ) -> None:
        self.groups = groups = covariate_roles.named(groups, covariates)
        means = needs.means(groups)
        needs.one_of(ss_type, (1, 2, 3), messages.SS_TYPE)
        self.ss_type = ss_type
        covariate_columns = covariate_roles.columns(groups)
        self.covariates = [j for columns in covariate_columns.values() for j in columns]
        self.slope_columns = slice(1, 1 + len(self.covariates))
        self.responses = [groups.variables.index(name) for name in groups.measurements]
        if not self.responses:
            raise messages.no_response()
        self.variables = groups.measurements
        self.factors: design.Factors = {}
        self.terms: list[Term] = []
        if model is not None or groups.k > 1 or not self.covariates:
            self.factors, self.terms = design.terms_of(groups, model)
        self.error = find_term(error, self.terms) if error else None
        self.centre = grand_mean(groups)
        centred = means - self.centre
        self.design = design.DesignMatrix(
            groups.k,
            self.factors,
            self.terms,
            {name: centred[:, columns] for name, columns in covariate_columns.items()},
            reference=reference,
            every_cell=ss_type == 3,
        )
        self._solution = self._solve(centred)
        self.coefficients = self._solution.coefficients
        self.residual_sscp = self._solution.residual_sscp
        self.residual_df = int(groups.df.sum()) + groups.k - len(self.coefficients)

    def _solve(self, means: Array) -> least_squares.RowSolution:
        """On a few rows that have the same sums of squares and products as the data."""
        groups, weights = self.groups, np.sqrt(self.groups.sizes)[:, None]
        within = square_root(np.einsum("g,gij->ij", groups.df, groups.covariances))
        within_design = np.zeros((groups.p, self.design.matrix.shape[1]))
        within_design[:, self.slope_columns] = within[:, self.covariates]
        rows = np.vstack([self.design.matrix * weights, within_design])
        responses = np.vstack([means * weights, within])[:, self.responses]
        return self.design.solve(rows, responses)

    @property
    def effects(self) -> list[str]:
        """The names of the terms that can be tested, then of the covariates."""
        return [term.name for term in self.terms] + self.design.covariates

    def term(self, effect: str | None) -> Term | None:
        """The term that `effect` names (None for a covariate); by default the only one."""
        if effect is None:
            tested = [term for term in self.terms if term != self.error]
            if len(tested) != 1:
                raise messages.which_effect(self.effects)
            return tested[0]
        places = matches(effect, self.effects)
        if not places:
            return find_term(effect, self.terms)
        return self.terms[places[0]] if places[0] < len(self.terms) else None

    def hypothesis(self, effect: str | None = None) -> Hypothesis:
        """That an effect is zero, against its own error."""
        term = self.term(effect)
        name = term.name if term else self.effects[matches(str(effect), self.effects)[0]]
        return self.against_error(name, kind_of(term), term, *self._sscp(name))

    def _sscp(self, name: str) -> tuple[Array, int]:
        tested, after = self.design.columns[name], self.design.adjusted_for(name, self.ss_type)
        rotated = self._solution.directions(tested, after).T @ self._solution.effects
        return rotated.T @ rotated, len(tested)

    def uses_error_term(self, term: Term | None) -> bool:
        """An error term serves the effects that it contains, or all others if it contains none."""
        if self.error is None or term is None or term == self.error:
            return False
        if term == INTERCEPT:
            return True
        above = [other for other in self.terms if other.factors < self.error.factors]
        return term in above or not above

    def error_of(self, term: Term | None) -> tuple[str, Array, int]:
        """The name of a term's error, its (p, p) sums of squares and products, and their df."""
        if self.error and self.uses_error_term(term):
            return self.error.name, *self._sscp(self.error.name)
        return RESIDUAL, self.residual_sscp, self.residual_df

    def fits(self, term: Term | None) -> list[OrdinaryFit]:
        """For each response, the fit whose variance is that of the error of `term`."""
        _, sscp, df = self.error_of(term)
        return [
            OrdinaryFit(coefficients, self._solution.inverse * squares / df, df)
            for coefficients, squares in zip(self.coefficients.T, np.diag(sscp), strict=True)
        ]

    def unequal_plots(self) -> list[Note]:
        """A caution if the error term's levels differ in size, as its mean square then misleads."""
        if self.error is None:
            return []
        plots = design.cells_by_level(self.factors, factors_of([self.error]))
        sizes = [int(self.groups.sizes[cells].sum()) for cells in plots.values()]
        if min(sizes) == max(sizes):
            return []
        column = None if self.error.is_interaction else self.error.crossed[0]
        return [messages.unequal_plots(self.error.name, min(sizes), max(sizes), column)]

    def against_error(
        self, name: str, kind: EffectKind, term: Term | None, sscp: Array, df: int
    ) -> Hypothesis:
        """A hypothesis with these sums of squares and products, and with the error of `term`."""
        error_name, error_sscp, error_df = self.error_of(term)
        if error_df < (p := len(self.variables)):
            could_simplify = self.uses_error_term(term) or len(self.terms) > 1
            fact = messages.error_too_small(name, error_name, error_df, p, could_simplify)
            raise needs.too_few(fact, self.groups, error_df)
        cautions = validity.regular(error_sscp, self.variables, None)
        if self.uses_error_term(term):
            cautions += self.unequal_plots()
        return Hypothesis(
            name=name,
            kind=kind,
            variables=self.variables,
            sscp=sscp,
            df=df,
            error_name=error_name,
            error_sscp=error_sscp,
            error_df=error_df,
            cautions=tuple(cautions),
        )

    def levels(self, term: Term) -> tuple[list[str], Array, Array]:
        """A term's levels: their names, each cell's level, and the contrasts for their means."""
        return self.design.marginal_means(term)

    def variances(self, contrasts: Array) -> Array:
        """The variance of each of `contrasts @ coefficients`, as a multiple of the error's."""
        return np.asarray(((contrasts @ self._solution.root) ** 2).sum(axis=1))


def kind_of(term: Term | None) -> EffectKind:
    """What sort of effect a term is. None stands for a covariate."""
    if term is None:
        return "covariate"
    return "interaction" if term.is_interaction else "factor"
