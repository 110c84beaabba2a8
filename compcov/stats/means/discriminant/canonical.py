"""Canonical discriminant analysis of any effect."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from compcov.messages import discriminant as messages
from compcov.methods import discriminant as methods
from compcov.stats import needs
from compcov.stats.distributions import chi2_above, f_above
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.means import criteria
from compcov.stats.means.assumptions import unequal_matrices
from compcov.stats.means.criteria import Criterion
from compcov.stats.model.linear_model import LinearModel
from compcov.stats.result import PER_INDIVIDUAL, Result


@dataclass(frozen=True, kw_only=True, eq=False)
class Canonical(Result):
    """The s canonical axes of an effect on p variables. "Total" means H + E.

    Attributes
    ----------
    effect : str
        The term whose levels are separated.
    variables : tuple of str
        The p responses.
    classes : tuple of str
        The levels of the effect.
    eigenvalues, proportions : ndarray
        (s,) the roots of E⁻¹H, largest first, and their shares of the sum.
    canonical_correlations, standard_errors : ndarray
        (s,) each axis's correlation with the effect, and its approximate standard error.
    adjusted_correlations : ndarray
        (s,) the same less its bias, by Lawley's formula. NaN where that fails.
    tests : tuple of Criterion
        `tests[d]` is Wilks's test of the axes after the first d.
    raw_coefficients : ndarray
        (s, p) weights of the centred variables. They give scores of error variance 1.
    total_standardized, within_standardized : ndarray
        (s, p) the same, times the variables' total or error standard deviations.
    total_structure, between_structure, within_structure : ndarray
        (s, p) correlations of the axes with the variables, in H + E, in H and in E.
    class_means : ndarray
        (s, classes) least-squares means on the axes.
    radii : ndarray
        (classes,) of the confidence regions of those means on a plane, or on the only axis.
    plane : tuple of int
        The axes, from 1, that figures show.
    scores : ndarray or None
        (N, s) the individuals on the axes, adjusted for covariates. None without rows.
    class_codes : ndarray or None
        (N,) each individual's position in `classes`. None without rows.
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
            return {methods.CANONICAL_AXES: self.raw_coefficients @ self.data.pooled}
        return {methods.CANONICAL_COEFFICIENTS: self.raw_coefficients}


def cda(
    groups: Groups,
    *,
    effect: str | None = None,
    plane: Sequence[int] | None = None,
    alpha: float = 0.05,
    model: str | None = None,
    error: str | None = None,
    covariates: str | Sequence[str] | None = None,
    ss_type: Literal[1, 2, 3] = 3,
) -> Canonical:
    """Find the combinations of the variables that best separate the levels of an effect.

    Parameters
    ----------
    groups : Groups
        The data, from `read`.
    effect : str, optional
        A term of the model, if it has several.
    plane : sequence of int, optional
        The two axes, from 1, that figures show. By default the first two.
    alpha : float, default 0.05
        The significance level.
    model : str, optional
        Terms such as "a*b + c(a*b)", over the grouping columns. By default the groups are one
        factor.
    error : str, optional
        A term to test against, in place of the residual.
    covariates : str or sequence of str, optional
        Variables that explain the others, beside the groups' own covariates.
    ss_type : {1, 2, 3}, default 3
        The type of the sums of squares, which matters for unbalanced data.

    Returns
    -------
    Canonical
        The axes' `canonical_correlations`, `tests` and `raw_coefficients`, and the `scores`.

    Notes
    -----
    With H and E the sums of squares and products of the effect and of its error, the axes solve H a
    = λ E a, and are scaled to an error variance of 1 [1]_. An axis has the canonical correlation
    √(λ / (1 + λ)). The axes after the first d are tested by Wilks's lambda, the product of their 1
    / (1 + λ), with Rao's F.

    References
    ----------
    .. [1] Palm R (2000). L'analyse de la variance multivariée et l'analyse canonique discriminante
       : principes et applications. Notes de statistique et d'informatique 2000/1, Gembloux.

    Examples
    --------
    >>> groups = compcov.read("sample:iris", "species")
    >>> round(float(compcov.cda(groups).canonical_correlations[0]), 3)
    0.985
    """
    needs.level(alpha)
    fit = LinearModel(groups, model=model, error=error, covariates=covariates, ss_type=ss_type)
    groups = fit.groups
    term = fit.term(effect)
    hypothesis = fit.hypothesis(effect)
    if term is None:
        raise messages.covariate_has_no_classes(effect)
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
        methods=(methods.CANONICAL,),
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
    """The (N, s) canonical scores of the individuals, adjusted for the covariates."""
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
        axis_norms = np.sqrt((products * raw).sum(axis=1))
        return np.asarray(products / axis_norms[:, None] / np.sqrt(np.diag(sscp)))


def _lawley(squared: Array, p: int, df: int, n: int) -> Array:
    """Canonical correlations with Lawley's correction of bias, from their `squared` values.

    They are NaN where close or small correlations make the expansion fail.
    """
    r = np.sqrt(squared)
    with np.errstate(divide="ignore", invalid="ignore"):
        pulls = squared / (squared[:, None] - squared)
        np.fill_diagonal(pulls, 0)
        bias = p + df - 2 - squared + 2 * (1 - squared) * pulls.sum(axis=1)
        adjusted = r - (1 - squared) / (2 * r * n) * bias
    previous = np.concatenate([[1], adjusted[:-1]])
    return np.where((adjusted > -1) & (adjusted <= previous), adjusted, np.nan)
