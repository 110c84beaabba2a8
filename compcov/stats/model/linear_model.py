"""The multivariate linear model, fitted once by QR from the cells' sizes, means and matrices.

Rows enter a model of factors and covariates only through their cell's mean and the pooled sums
of squares. So the fit stacks one weighted row for each cell on a root of those sums of squares,
and serves matrix files and very large files alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypedDict, Unpack

import numpy as np

from compcov import limits, ways
from compcov.errors import CompcovError
from compcov.names import count, listing, matches
from compcov.notes import Note, Remedy, Way
from compcov.stats import covariates, needs, validity
from compcov.stats.groups import Groups, grand_mean
from compcov.stats.linalg import Array, relative_eigen, rescale
from compcov.stats.model import design
from compcov.stats.model.terms import Term, factors_of, find_term, parse

RESIDUAL = "residual"
INTERCEPT = Term(())
EffectKind = Literal["factor", "interaction", "covariate", "contrast"]

# What is left of identical means after rounding is no root: alone, or as a share of the largest.
_LEAST_ROOT = 1e-20
_LEAST_ROOT_SHARE = 1e-14
# A column of the design that adds less than this share of its size repeats the earlier ones.
_CONFOUNDED = 1e-9
# An earlier column with less than this share in that repetition is there by rounding only.
_LEAST_PART = 1e-8
# A variable that the model explains to the last digits has no residual at all.
_NO_RESIDUAL = 1e-13

_TYPE_2 = Way("--type 2", "--type 2 after the code", "ss_type=2")
_WITHOUT_EMPTY_CELL = Remedy(
    "Take that interaction out of the model, nest one factor in the other, or leave out a level"
)


class ModelOptions(TypedDict, total=False):
    """The options that all analyses of a linear model share.

    model: terms such as "a*b + c(a*b)", over the grouping columns. Default: the groups as one
        factor.
    error: a term to test against, in place of the residual.
    covariates: variables that explain the others, beside the groups' own covariates.
    ss_type: 1, 2 or 3 (the default), which matters for unbalanced data.
    """

    model: str | None
    error: str | None
    covariates: str | Sequence[str] | None
    ss_type: Literal[1, 2, 3]


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """H and E, (p, p), with their degrees of freedom."""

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

    Attributes:
        responses, covariates: positions among the groups' variables.
        design: (k, m). Its columns are the intercept, the covariates, then the terms.
        columns: for each covariate and term, by name, its columns in the design.
        coefficients: (m, responses).
        empty_cells: for each interaction that has one, an empty cell in words.
    """

    def __init__(
        self, groups: Groups, *, reference: bool = False, **options: Unpack[ModelOptions]
    ) -> None:
        unknown = options.keys() - ModelOptions.__annotations__.keys()
        if unknown:
            raise TypeError(f"unexpected keyword argument '{min(unknown)}'")
        groups = covariates.named(groups, options.get("covariates"))
        means = needs.means(groups)
        self.groups = groups
        self.ss_type = options.get("ss_type", 3)
        needs.one_of(self.ss_type, (1, 2, 3), "type of sums of squares")

        self.covariate_columns = covariates.columns(groups)
        self.covariates = [j for columns in self.covariate_columns.values() for j in columns]
        self.slope_columns = slice(1, 1 + len(self.covariates))
        self.responses = [groups.variables.index(name) for name in groups.measurements]
        if not self.responses:
            raise CompcovError("Every variable is a covariate. Keep at least one as a response.")
        self.variables = tuple(groups.variables[j] for j in self.responses)

        self.factors, self.terms = self._terms(options.get("model"))
        error = options.get("error")
        self.error = find_term(error, self.terms) if error else None
        self.empty_cells: dict[Term, str] = {}
        self.centre = grand_mean(groups)
        centred_means = means - self.centre
        self.design, self.columns = self._design(centred_means, reference)
        self._fit(centred_means)

    def _design(self, means: Array, reference: bool) -> tuple[Array, dict[str, Array]]:
        # Covariates come first, so that type 1 adjusts the factors for them.
        parts = {name: means[:, columns] for name, columns in self.covariate_columns.items()}
        for term in self.terms:
            parts[term.name] = design.columns(term, self.terms, self.factors, reference=reference)
            limits.DESIGN_COLUMNS.check(sum(part.shape[1] for part in parts.values()))
            if cell := design.empty_cell(term, self.terms, self.factors):
                self.empty_cells[term] = cell
                parts[term.name] = self._estimable_part(term, parts)
        columns = {}
        start = 1
        for name, part in parts.items():
            columns[name] = np.arange(start, start + part.shape[1])
            start += part.shape[1]
        intercept = np.ones((self.groups.k, 1))
        return np.hstack([intercept, *parts.values()]), columns

    def _estimable_part(self, term: Term, parts: dict[str, Array]) -> Array:
        """The columns that an interaction with an empty cell adds to its margins."""
        margins = [parts[other.name] for other in self.terms if other.factors < term.factors]
        kept = design.beyond(np.hstack([np.ones((self.groups.k, 1)), *margins]), parts[term.name])
        fact = f"The cell {self.empty_cells[term]} is empty, so {term.name} cannot be estimated"
        if not kept.size:
            raise CompcovError(f"{fact}.", _WITHOUT_EMPTY_CELL)
        if self.ss_type == 3:
            raise CompcovError(
                f"{fact} in full, as type 3 needs.",
                Remedy("Types 1 and 2 do without it", _TYPE_2),
                _WITHOUT_EMPTY_CELL,
            )
        return kept

    def _terms(self, model: str | None) -> tuple[design.Factors, list[Term]]:
        groups = self.groups
        if model is not None:
            return groups.factors, parse(model, list(groups.factors))
        if groups.k == 1 and self.covariates:
            return {}, []
        needs.several_groups(groups)
        name = ",".join(groups.factors) or "group"
        return {name: groups.names}, [Term((name,))]

    def _stacked(self, means: Array) -> Array:
        """Design and responses side by side, in few rows with the data's sums of squares."""
        groups = self.groups
        m = self.design.shape[1]
        within = _root(np.einsum("g,gij->ij", groups.df, groups.covariances))
        within_design = np.zeros((groups.p, m))
        within_design[:, self.slope_columns] = within[:, self.covariates]
        cells = np.hstack([self.design, means[:, self.responses]]) * np.sqrt(groups.sizes)[:, None]
        padding = np.zeros((max(0, m - groups.k), m + len(self.responses)))
        return np.vstack([cells, np.hstack([within_design, within[:, self.responses]]), padding])

    def _fit(self, means: Array) -> None:
        m = self.design.shape[1]
        stacked = self._stacked(means)
        magnitudes = np.abs(stacked).max(axis=0)
        triangle = np.asarray(np.linalg.qr(stacked, mode="r"))
        self._r = triangle[:m, :m]
        self._z = triangle[:m, m:]
        lost = np.abs(np.diag(self._r)) <= _CONFOUNDED * magnitudes[:m]
        if lost.any():
            raise self._confounded(int(lost.argmax()))
        self.residual_df = int(self.groups.df.sum()) + self.groups.k - m
        rest = triangle[m:, m:]
        has_residual = np.abs(rest).max(axis=0) > _NO_RESIDUAL * magnitudes[m:]
        rest = rest * has_residual
        self.residual_sscp: Array = rest.T @ rest
        self.coefficients: Array = np.linalg.solve(self._r, self._z)

    def _confounded(self, column: int) -> CompcovError:
        shares = np.linalg.solve(self._r[:column, :column], self._r[:column, column])
        shares = np.abs(shares * np.diag(self._r)[:column])
        involved = shares > _LEAST_PART * shares.max()
        term = next(name for name, columns in self.columns.items() if column in columns)
        rivals = [
            name
            for name, columns in self.columns.items()
            if name != term and involved[columns[columns < column]].any()
        ]
        if not rivals:
            return CompcovError(
                f"The term {term} is constant, so it cannot be estimated. Take it out of the model."
            )
        return CompcovError(
            f"The term {term} is confounded with {listing(rivals)}, so it cannot be estimated. "
            "Take it out of the model, or nest it, as in b(a)."
        )

    @property
    def effects(self) -> list[str]:
        """The names of the terms that can be tested, then of the covariates."""
        return [term.name for term in self.terms] + list(self.covariate_columns)

    def term(self, effect: str | None) -> Term | None:
        """The term that `effect` names (None for a covariate); by default the only one."""
        if effect is None:
            return self._only_term()
        found = matches(effect, self.effects)
        if not found:
            return find_term(effect, self.terms)
        return self.terms[found[0]] if found[0] < len(self.terms) else None

    def _only_term(self) -> Term:
        tested = [term for term in self.terms if term != self.error]
        if len(tested) != 1:
            raise CompcovError(
                f"The model's effects are {listing(self.effects)}.",
                Remedy("Say which effect of the model is meant", ways.option("effect")),
            )
        return tested[0]

    def hypothesis(self, effect: str | None = None) -> Hypothesis:
        term = self.term(effect)
        kind: EffectKind
        if term is None:
            name = self.effects[matches(str(effect), self.effects)[0]]
            kind = "covariate"
        else:
            name = term.name
            kind = "interaction" if term.is_interaction else "factor"
        sscp, df = self._sscp(name, term)
        return self.against_error(name, kind, term, sscp, df)

    def _sscp(self, name: str, term: Term | None) -> tuple[Array, int]:
        tested = self.columns[name]
        rotated = self._z[tested]
        if self.ss_type != 1:
            ignored = [tested]
            if self.ss_type == 2 and term:
                containing = [other for other in self.terms if term.factors < other.factors]
                ignored += [self.columns[other.name] for other in containing]
            # The columns before these are already triangular, and stay as they are.
            start = min(columns[0] for columns in ignored)
            others = np.setdiff1d(np.arange(start, len(self._r)), np.concatenate(ignored))
            basis, _ = np.linalg.qr(self._r[start:, np.concatenate([others, tested])])
            rotated = basis[:, len(others) :].T @ self._z[start:]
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
        if self.error and self.uses_error_term(term):
            return self.error.name, *self._sscp(self.error.name, self.error)
        return RESIDUAL, self.residual_sscp, self.residual_df

    def unequal_plots(self) -> list[Note]:
        """An error term's mean square is the right yardstick only if its levels have one size."""
        if self.error is None:
            return []
        plots = design.cells_by_level(self.factors, factors_of([self.error]))
        sizes = [int(self.groups.sizes[cells].sum()) for cells in plots.values()]
        if min(sizes) == max(sizes):
            return []
        fact = (
            f"The levels of {self.error.name} have from {min(sizes):,} to {max(sizes):,} rows, "
            "so p-values against that error can be far too small."
        )
        column = None if self.error.is_interaction else self.error.crossed[0]
        remedy = Remedy(
            "Analyse their means instead, with neither that term nor an error term",
            ways.step("subject", column),
        )
        return [Note("assumption", fact, remedy, severity="doubt", column=column)]

    def against_error(
        self, name: str, kind: EffectKind, term: Term | None, sscp: Array, df: int
    ) -> Hypothesis:
        error_name, error_sscp, error_df = self.error_of(term)
        if error_df < len(self.variables):
            fact = (
                f"The error of {name} ({error_name}) has {count(error_df, 'degree')} of freedom, "
                f"too few for {count(len(self.variables), 'variable')}: it needs as many."
            )
            if self.uses_error_term(term) or len(self.terms) > 1:
                fact += " A simpler model, or another error term, may have more."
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
        """A term's levels: their names, each cell's level, and the design rows of their means.

        These are least-squares means: other factors averaged, covariates at their mean.
        """
        for interaction, cell in self.empty_cells.items():
            if not interaction.factors <= term.factors:
                raise CompcovError(
                    f"The cell {cell} is empty, so with {interaction.name} in the model the means "
                    f"of {term.name} cannot be estimated.",
                    _WITHOUT_EMPTY_CELL,
                )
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

    def variances(self, rows: Array) -> Array:
        """The variance of each row of `rows @ coefficients`, as a multiple of the error's."""
        spread = np.linalg.solve(self._r.T, rows.T).T
        return np.asarray((spread**2).sum(axis=1))

    def variances_by_cell(self, rows: Array) -> Array:
        """(k, q, q): the covariance of (q, m) `rows @ coefficients` is the sum of these, each
        times its cell's error matrix."""
        groups = self.groups
        weights = np.linalg.solve(self._r, np.linalg.solve(self._r.T, rows.T))
        at_means, slopes = self.design @ weights, weights[self.slope_columns]
        within = groups.covariances[:, self.covariates][:, :, self.covariates]
        between = np.einsum("g,ga,gb->gab", groups.sizes, at_means, at_means)
        return np.asarray(between + slopes.T @ within @ slopes * groups.df[:, None, None])


def _root(squares: Array) -> Array:
    """R with R'R = squares, which may be singular."""
    scales = np.sqrt(np.diag(squares))
    values, vectors = np.linalg.eigh(rescale(squares, np.where(scales > 0, scales, 1)))
    return np.asarray(np.sqrt(np.maximum(values, 0))[:, None] * vectors.T * scales)
