"""The multivariate linear model, fitted once by QR from the cells' sizes, means and matrices.

Rows enter a model of factors and covariates only through their cell's mean and the pooled sums
of squares. So the fit stacks one weighted row for each cell on a root of those sums of squares,
and serves matrix files and very large files alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict, Unpack

import numpy as np

from compcov import limits
from compcov.errors import CompcovError, DegenerateError
from compcov.names import choose, count, listing, matches
from compcov.stats import needs, validity
from compcov.stats.groups import Groups, grand_mean
from compcov.stats.linalg import Array, relative_eigen, rescale
from compcov.stats.means import design
from compcov.stats.means.terms import Term, factors_of, find_term, parse

RESIDUAL = "residual"


class ModelOptions(TypedDict, total=False):
    """The options that all analyses of a linear model share.

    model: terms such as "a*b + c(a*b)", over the grouping columns. Default: the groups as one
        factor.
    error: a term to test against, in place of the residual.
    covariates: those of the variables that explain the others.
    ss_type: 1, 2 or 3 (the default), which matters for unbalanced data.
    """

    model: str | None
    error: str | None
    covariates: str | Sequence[str] | None
    ss_type: int


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """H and E, (p, p), with their degrees of freedom."""

    name: str
    variables: tuple[str, ...]
    sscp: Array
    df: int
    error_name: str
    error_sscp: Array
    error_df: int
    cautions: tuple[str, ...] = ()

    def roots(self) -> tuple[Array, Array]:
        """The s = min(p, df) roots of E⁻¹H, and their (s, p) vectors with v'Ev = 1."""
        roots, vectors = relative_eigen(self.sscp, self.error_sscp)
        s = min(len(roots), self.df)
        # What is left of identical means after rounding is no root.
        roots = np.where(roots > max(1e-20, 1e-14 * roots[0]), roots, 0.0)
        return roots[:s], vectors[:s]


class LinearModel:
    def __init__(
        self, groups: Groups, *, reference: bool = False, **options: Unpack[ModelOptions]
    ) -> None:
        for unknown in options.keys() - ModelOptions.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument '{unknown}'")
        means = needs.means(groups)
        self.groups, self.ss_type = groups, options.get("ss_type", 3)
        needs.one_of(self.ss_type, (1, 2, 3), "type of sums of squares")
        asked = options.get("covariates")
        self.covariates = choose(asked, groups.variables, "variable") if asked else []
        self.responses = [j for j in range(groups.p) if j not in self.covariates]
        if not self.responses:
            raise CompcovError("Every variable is a covariate. Keep at least one as a response.")
        self.variables = tuple(groups.variables[j] for j in self.responses)
        self.factors, self.terms = self._terms(options.get("model"))
        error = options.get("error")
        self.error = find_term(error, self.terms) if error else None
        self.centre = grand_mean(groups)

        parts = {
            groups.variables[j]: (means - self.centre)[:, [j]] for j in self.covariates
        }  # covariates come first, so that type 1 adjusts the factors for them
        for term in self.terms:
            parts[term.name] = design.columns(term, self.terms, self.factors, reference=reference)
            limits.DESIGN_COLUMNS.check(sum(part.shape[1] for part in parts.values()))
        ends = np.cumsum([1, *(part.shape[1] for part in parts.values())])
        self.columns = {name: np.arange(*ends[i : i + 2]) for i, name in enumerate(parts)}
        self.design = np.hstack([np.ones((groups.k, 1)), *parts.values()])
        self._fit(means - self.centre)

    def _terms(self, model: str | None) -> tuple[design.Factors, list[Term]]:
        groups = self.groups
        if model is not None:
            return groups.factors, parse(model, list(groups.factors))
        if groups.k == 1 and self.covariates:
            return {}, []
        needs.several_groups(groups)
        name = ",".join(groups.factors) or "group"
        return {name: groups.names}, [Term((name,))]

    def _fit(self, means: Array) -> None:
        groups, m = self.groups, self.design.shape[1]
        within = _root(np.einsum("g,gij->ij", groups.df, groups.covariances))
        below = np.zeros((groups.p, m))
        below[:, 1 : 1 + len(self.covariates)] = within[:, self.covariates]
        stacked = np.vstack(
            [
                np.hstack([self.design, means[:, self.responses]]) * np.sqrt(groups.sizes)[:, None],
                np.hstack([below, within[:, self.responses]]),
                np.zeros((max(0, m - groups.k), m + len(self.responses))),
            ]
        )
        triangle = np.asarray(np.linalg.qr(stacked, mode="r"))
        self._r, self._z = triangle[:m, :m], triangle[:m, m:]
        lost = np.abs(np.diag(self._r)) <= 1e-9 * np.abs(stacked[:, :m]).max(axis=0)
        if lost.any():
            raise self._confounded(int(lost.argmax()))
        self.residual_df = int(groups.sizes.sum()) - m
        # A variable that the model explains to the last digit has no residual at all.
        rest = triangle[m:, m:]
        rest = rest * (np.abs(rest).max(axis=0) > 1e-13 * np.abs(stacked[:, m:]).max(axis=0))
        self.residual_sscp: Array = rest.T @ rest
        self.coefficients: Array = np.linalg.solve(self._r, self._z)

    def _confounded(self, column: int) -> CompcovError:
        shares = np.linalg.solve(self._r[:column, :column], self._r[:column, column])
        shares = np.abs(shares * np.diag(self._r)[:column])
        term = next(name for name, at in self.columns.items() if column in at)
        rivals = [
            name
            for name, at in self.columns.items()
            if name != term and (shares[at[at < column]] > 1e-8 * shares.max()).any()
        ]
        cause = f"is confounded with {listing(rivals)}" if rivals else "is constant"
        return CompcovError(
            f"The term {term} {cause}, so it cannot be estimated. Take it out of the model"
            + (", or nest it, as in b(a)." if rivals else ".")
        )

    @property
    def effects(self) -> list[str]:
        """The names of the terms that can be tested, then of the covariates."""
        covariates = [self.groups.variables[j] for j in self.covariates]
        return [term.name for term in self.terms] + covariates

    def term(self, effect: str | None) -> Term | None:
        """The term that `effect` names (None for a covariate); by default the only one."""
        if effect is not None:
            if found := matches(effect, self.effects):
                return self.terms[found[0]] if found[0] < len(self.terms) else None
            return find_term(effect, self.terms)
        tested = [term for term in self.terms if term != self.error]
        if len(tested) != 1:
            raise CompcovError(
                f"Say which effect of the model is meant (--effect): {listing(self.effects)}."
            )
        return tested[0]

    def hypothesis(self, effect: str | None = None) -> Hypothesis:
        term = self.term(effect)
        name = term.name if term else self.effects[matches(str(effect), self.effects)[0]]
        return self.against_error(name, term, *self._sscp(name, term))

    def _sscp(self, name: str, term: Term | None) -> tuple[Array, int]:
        own = self.columns[name]
        rotated = self._z[own]
        if self.ss_type != 1:
            ignored = [own]
            if self.ss_type == 2 and term:
                ignored += [self.columns[t.name] for t in self.terms if term.factors < t.factors]
            # The columns before these are already triangular, and stay as they are.
            start = min(at[0] for at in ignored)
            others = np.setdiff1d(np.arange(start, len(self._r)), np.concatenate(ignored))
            basis = np.linalg.qr(self._r[start:, np.concatenate([others, own])])[0]
            rotated = basis[:, len(others) :].T @ self._z[start:]
        return rotated.T @ rotated, len(own)

    def _uses_error_term(self, term: Term | None) -> bool:
        """An error term serves the effects that it contains, or all others if it contains none."""
        if self.error is None or term is None or term == self.error:
            return False
        above = [other for other in self.terms if other.factors < self.error.factors]
        return term in above or not above

    def error_of(self, term: Term | None) -> tuple[str, Array, int]:
        if self.error and self._uses_error_term(term):
            return self.error.name, *self._sscp(self.error.name, self.error)
        return RESIDUAL, self.residual_sscp, self.residual_df

    def against_error(self, name: str, term: Term | None, sscp: Array, df: int) -> Hypothesis:
        error_name, error_sscp, error_df = self.error_of(term)
        if error_df < len(self.variables):
            raise DegenerateError(
                f"The error of {name} ({error_name}) has {count(error_df, 'degree')} of freedom, "
                f"too few for {count(len(self.variables), 'variable')}: it needs as many. "
                "Choose fewer variables, a simpler model or another error term."
            )
        cautions = tuple(validity.regular(error_sscp, self.variables, None))
        return Hypothesis(
            name, self.variables, sscp, df, error_name, error_sscp, error_df, cautions
        )

    def levels(self, term: Term) -> tuple[list[str], Array, Array]:
        """A term's levels: their names, each cell's level, and the design rows of their means.

        These are least-squares means: other factors averaged, covariates at their mean.
        """
        names = [name for name in factors_of(self.terms) if name in term.factors]
        found = design.cells_by_level(self.factors, names)
        kept = np.zeros(self.design.shape[1])
        kept[0] = 1
        for other in self.terms:
            kept[self.columns[other.name]] = other.factors <= term.factors
        codes = np.zeros(self.groups.k, dtype=np.int64)
        for code, cells in enumerate(found.values()):
            codes[cells] = code
        rows = self.design[[cells[0] for cells in found.values()]] * kept
        return [":".join(level) for level in found], codes, rows

    def spread(self, rows: Array) -> Array:
        """K such that `rows @ coefficients` has covariance K K' times the error's."""
        return np.linalg.solve(self._r.T, rows.T).T


def _root(squares: Array) -> Array:
    """R with R'R = squares, which may be singular."""
    scales = np.sqrt(np.diag(squares))
    values, vectors = np.linalg.eigh(rescale(squares, np.where(scales > 0, scales, 1)))
    return np.asarray(np.sqrt(np.maximum(values, 0))[:, None] * vectors.T * scales)
