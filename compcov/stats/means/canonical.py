"""Canonical discriminant analysis of any effect."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Unpack

import numpy as np

from compcov.errors import CompcovError
from compcov.stats import needs
from compcov.stats.distributions import chi2_above, f_above
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.means import criteria
from compcov.stats.means.criteria import Criterion
from compcov.stats.means.heterogeneity import unequal_matrices
from compcov.stats.means.linear_model import LinearModel, ModelOptions
from compcov.stats.result import PER_INDIVIDUAL, Result


@dataclass(frozen=True, kw_only=True, eq=False)
class Canonical(Result):
    """Coefficients and structures are (s, p), `class_means` (s, classes) and `scores` (N, s).

    Scores have mean 0 and error variance 1. "Total" means H + E. `radii` are those of the
    confidence regions of the class means on a plane, or on the only axis.
    """

    effect: str
    variables: tuple[str, ...]
    classes: tuple[str, ...]
    eigenvalues: Array
    proportions: Array
    canonical_correlations: Array
    adjusted_correlations: Array
    standard_errors: Array
    tests: tuple[Criterion, ...]
    raw_coefficients: Array
    total_standardized: Array
    within_standardized: Array
    total_structure: Array
    between_structure: Array
    within_structure: Array
    class_means: Array
    radii: Array
    plane: tuple[int, ...]
    scores: Array | None = field(repr=False, metadata=PER_INDIVIDUAL)
    class_codes: Array | None = field(repr=False, metadata=PER_INDIVIDUAL)

    def directions(self) -> dict[str, Array]:
        if self.data.scale.shapes and self.variables == self.data.variables:
            # Coefficients are no shapes: what moves with a score is its covariance with them.
            return {"canonical axes": self.raw_coefficients @ self.data.pooled}
        return {"canonical coefficients": self.raw_coefficients}


def cda(
    groups: Groups,
    *,
    effect: str | None = None,
    plane: Sequence[int] | None = None,
    alpha: float = 0.05,
    **model: Unpack[ModelOptions],
) -> Canonical:
    """The combinations of the variables that best separate the levels of an effect.

    Args:
        effect: a term of the model, if it has several.
        plane: the two axes (from 1) that figures show.
        **model: see `ModelOptions`.
    """
    needs.level(alpha)
    fit = LinearModel(groups, **model)
    groups = fit.groups
    term = fit.term(effect)
    hypothesis = fit.hypothesis(effect)
    if term is None:
        raise CompcovError(f"'{effect}' is a covariate, which has no classes. Choose a factor.")
    p, df, error_df = hypothesis.dimensions
    n = df + error_df
    roots, vectors = hypothesis.roots()
    raw = vectors * np.sqrt(error_df)
    squared = roots / (1 + roots)
    total_sscp = hypothesis.sscp + hypothesis.error_sscp
    between_structure = _structure(hypothesis.sscp, raw)
    between_structure[roots == 0] = np.nan
    classes, class_of_cell, design_rows = fit.levels(term)
    critical = chi2_above(alpha, 2) if len(roots) > 1 else f_above(alpha, 1, error_df)
    return Canonical(
        data=groups,
        alpha=alpha,
        cautions=(*hypothesis.cautions, *unequal_matrices(groups, alpha)),
        effect=hypothesis.name,
        variables=hypothesis.variables,
        classes=tuple(classes),
        eigenvalues=roots,
        proportions=roots / (roots.sum() or np.nan),
        canonical_correlations=np.sqrt(squared),
        adjusted_correlations=_lawley(squared, p, df, n),
        standard_errors=(1 - squared) / np.sqrt(n),
        tests=tuple(criteria.wilks(roots, p, df, error_df, skip=d) for d in range(len(roots))),
        raw_coefficients=raw,
        total_standardized=raw * np.sqrt(np.diag(total_sscp) / n),
        within_standardized=raw * np.sqrt(np.diag(hypothesis.error_sscp) / error_df),
        total_structure=_structure(total_sscp, raw),
        between_structure=between_structure,
        within_structure=_structure(hypothesis.error_sscp, raw),
        class_means=raw @ (design_rows @ fit.coefficients).T,
        radii=np.sqrt(critical * fit.variances(design_rows)),
        plane=needs.plane(plane, len(roots)),
        scores=_scores(fit, raw),
        class_codes=None if groups.rows is None else class_of_cell[groups.rows.codes],
    )


def _scores(fit: LinearModel, raw: Array) -> Array | None:
    """(N, s) places of the individuals on the axes, adjusted for the covariates."""
    if fit.groups.rows is None:
        return None
    centred = fit.groups.rows.values - fit.centre
    slopes = fit.coefficients[fit.slope_columns]
    adjusted = centred[:, fit.responses] - centred[:, fit.covariates] @ slopes
    return np.asarray(adjusted @ raw.T)


def _structure(sscp: Array, raw: Array) -> Array:
    """Correlations of the axes with the variables, within one source of variation."""
    products = raw @ sscp
    with np.errstate(divide="ignore", invalid="ignore"):
        spreads = np.sqrt((products * raw).sum(axis=1))
        return np.asarray(products / spreads[:, None] / np.sqrt(np.diag(sscp)))


def _lawley(squared: Array, p: int, df: int, n: int) -> Array:
    """Less biased correlations; NaN where close or small ones make the expansion fail."""
    r = np.sqrt(squared)
    with np.errstate(divide="ignore", invalid="ignore"):
        pulls = squared / (squared[:, None] - squared)
        np.fill_diagonal(pulls, 0)
        bias = p + df - 2 - squared + 2 * (1 - squared) * pulls.sum(axis=1)
        adjusted = r - (1 - squared) / (2 * r * n) * bias
    previous = np.concatenate([[1], adjusted[:-1]])
    return np.where((adjusted > -1) & (adjusted <= previous), adjusted, np.nan)
