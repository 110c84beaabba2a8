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
    term, h = fit.term(effect), fit.hypothesis(effect)
    if term is None:
        raise CompcovError(f"'{effect}' is a covariate, which has no classes. Choose a factor.")
    roots, vectors = h.roots()
    raw, p, n = vectors * np.sqrt(h.error_df), len(h.variables), h.df + h.error_df
    total, squared = h.sscp + h.error_sscp, roots / (1 + roots)
    classes, codes, rows = fit.levels(term)
    scores = None
    if groups.rows is not None:
        centred = groups.rows.values - fit.centre
        slopes = fit.coefficients[1 : 1 + len(fit.covariates)]
        scores = (centred[:, fit.responses] - centred[:, fit.covariates] @ slopes) @ raw.T
    critical = chi2_above(alpha, 2) if len(roots) > 1 else f_above(alpha, 1, h.error_df)
    between = _structure(h.sscp, raw)
    between[roots == 0] = np.nan
    return Canonical(
        data=groups,
        alpha=alpha,
        cautions=(*h.cautions, *unequal_matrices(groups, alpha)),
        effect=h.name,
        variables=h.variables,
        classes=tuple(classes),
        eigenvalues=roots,
        proportions=roots / (roots.sum() or np.nan),
        canonical_correlations=np.sqrt(squared),
        adjusted_correlations=_lawley(squared, p, h.df, n),
        standard_errors=(1 - squared) / np.sqrt(n),
        tests=tuple(criteria.wilks(roots, p, h.df, h.error_df, skip=d) for d in range(len(roots))),
        raw_coefficients=raw,
        total_standardized=raw * np.sqrt(np.diag(total) / n),
        within_standardized=raw * np.sqrt(np.diag(h.error_sscp) / h.error_df),
        total_structure=_structure(total, raw),
        between_structure=between,
        within_structure=_structure(h.error_sscp, raw),
        class_means=raw @ (rows @ fit.coefficients).T,
        radii=np.sqrt(critical * (fit.spread(rows) ** 2).sum(axis=1)),
        plane=needs.plane(plane, len(roots)),
        scores=scores,
        class_codes=None if groups.rows is None else codes[groups.rows.codes],
    )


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
