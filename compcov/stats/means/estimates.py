"""The linear model's estimates, fitted values and residuals."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from compcov.messages import means as messages
from compcov.methods import means as methods
from compcov.stats import needs
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.model import contrasts
from compcov.stats.model.linear_model import INTERCEPT, LinearModel
from compcov.stats.model.terms import Term
from compcov.stats.result import PER_INDIVIDUAL, Result

CODINGS = ("cells", "centred", "reference")


@dataclass(frozen=True, kw_only=True, eq=False)
class Estimates(Result):
    """A linear model's parameters for each of p responses.

    Attributes
    ----------
    coding : str
        As it was asked for.
    variables, parameters : tuple of str
        The names of the columns and of the rows of `estimates`.
    estimates, standard_errors, t, p_values : ndarray
        (parameters, p), with two-sided tests that each is zero. A reference level has estimate 0
        and NaN for the rest.
    residual_df : int
        The residual degrees of freedom.
    root_mse, r2 : ndarray
        (p,) residual standard deviations, and the shares of variation that the model explains.
    fitted, residuals : ndarray or None
        (N, p) the model's values, and the observed ones less those. None without rows.
    """

    coding: str
    variables: tuple[str, ...]
    parameters: tuple[str, ...]
    estimates: Array
    standard_errors: Array
    t: Array
    p_values: Array
    residual_df: int
    root_mse: Array
    r2: Array
    fitted: Array | None = field(repr=False, metadata=PER_INDIVIDUAL)
    residuals: Array | None = field(repr=False, metadata=PER_INDIVIDUAL)


class _Parameters(NamedTuple):
    """Named combinations of the model's coefficients. `term` decides which error is theirs."""

    names: list[str]
    design_rows: Array
    term: Term | None = None


def estimates(
    groups: Groups,
    *,
    coding: Literal["cells", "centred", "reference"] = "centred",
    alpha: float = 0.05,
    model: str | None = None,
    error: str | None = None,
    covariates: str | Sequence[str] | None = None,
    ss_type: Literal[1, 2, 3] = 3,
) -> Estimates:
    """Estimate a linear model's parameters, with standard errors.

    Parameters
    ----------
    groups : Groups
        The data, from `read`.
    coding : {"cells", "centred", "reference"}, default "centred"
        Each cell's mean, effects that sum to zero, or differences from the last level as in SAS.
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
    Estimates
        The `estimates` and `standard_errors` of the `parameters`, and the `residuals`.

    Notes
    -----
    Each response y is fitted by least squares, b = (X'X)⁻¹X'y. A parameter c'b has the variance
    s² c'(X'X)⁻¹c, where s² is the mean square of its term's error, and is tested by Student's t.

    References
    ----------
    Searle SR (1971). Linear Models. Wiley.

    Examples
    --------
    >>> groups = compcov.read("sample:iris", "species")
    >>> round(float(compcov.estimates(groups, coding="cells").estimates[0, 0]), 3)
    5.006
    """
    needs.one_of(coding, CODINGS, "coding")
    fit = LinearModel(
        groups,
        reference=coding == "reference",
        model=model,
        error=error,
        covariates=covariates,
        ss_type=ss_type,
    )
    groups = fit.groups
    if fit.residual_df < 1:
        raise messages.no_residual_df()
    names, tables = [], []
    for parameters in _parameters(fit, coding):
        # The model is fitted to centred responses, so the intercept gets their means back.
        fits = [
            replace(one, coefficients=one.coefficients + np.eye(1, len(one.coefficients))[0] * mean)
            for one, mean in zip(fit.fits(parameters.term), fit.centre[fit.responses], strict=True)
        ]
        tables.append(contrasts.on_each_response(fits, parameters.design_rows, alpha))
        names += parameters.names
    estimated = np.vstack([table.value for table in tables])
    standard_errors = np.vstack([table.se for table in tables])
    fitted, residuals = _fitted_and_residuals(fit)
    assert groups.total is not None
    residual_squares = np.diag(fit.residual_sscp)
    total_squares = np.diag(groups.total)[fit.responses] * (groups.sizes.sum() - 1)
    return Estimates(
        data=groups,
        alpha=alpha,
        cautions=tuple(fit.unequal_plots()),
        methods=(methods.LEAST_SQUARES,),
        coding=coding,
        variables=fit.variables,
        parameters=tuple(names),
        estimates=estimated,
        standard_errors=standard_errors,
        t=estimated / standard_errors,
        p_values=np.vstack([table.p_value for table in tables]),
        residual_df=fit.residual_df,
        root_mse=np.sqrt(residual_squares / fit.residual_df),
        r2=1 - residual_squares / np.where(total_squares > 0, total_squares, np.nan),
        fitted=fitted,
        residuals=residuals,
    )


def _parameters(fit: LinearModel, coding: str) -> list[_Parameters]:
    width = fit.design.matrix.shape[1]
    slopes = _Parameters(
        [fit.groups.variables[j] for j in fit.covariates], np.eye(width)[fit.slope_columns]
    )
    if coding == "cells":
        cell_means = fit.design.matrix.copy()
        cell_means[:, fit.slope_columns] = 0
        return [_Parameters(list(fit.groups.names), cell_means), slopes]
    intercept = np.eye(1, width)
    intercept[0, fit.slope_columns] = -fit.centre[fit.covariates]
    parameters = [_Parameters(["intercept"], intercept, INTERCEPT), slopes]
    for term in fit.terms:
        levels, _, design_rows = fit.levels(term)
        in_term = np.isin(np.arange(width), fit.design.columns[term.name])
        names = [f"{term.name} {level}" for level in levels]
        parameters.append(_Parameters(names, design_rows * in_term, term))
    return parameters


def _fitted_and_residuals(fit: LinearModel) -> tuple[Array, Array] | tuple[None, None]:
    rows = fit.groups.rows
    if rows is None:
        return None, None
    cell_fits = fit.design.matrix @ fit.coefficients + fit.centre[fit.responses]
    cell_covariates = needs.means(fit.groups)[:, fit.covariates]
    gaps = rows.values[:, fit.covariates] - cell_covariates[rows.codes]
    fitted = cell_fits[rows.codes] + gaps @ fit.coefficients[fit.slope_columns]
    return fitted, rows.values[:, fit.responses] - fitted
