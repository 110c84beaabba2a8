"""The linear model's estimates, fitted values and residuals."""

from dataclasses import dataclass, field
from typing import Unpack

import numpy as np

from compcov.errors import CompcovError
from compcov.stats import needs
from compcov.stats.distributions import t_two_sided
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.means.linear_model import LinearModel, ModelOptions
from compcov.stats.result import PER_INDIVIDUAL, Result

CODINGS = ("cells", "centred", "reference")


@dataclass(frozen=True, kw_only=True, eq=False)
class Estimates(Result):
    """Arrays are (parameters, p). A reference level has estimate 0 and NaN for the rest."""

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


def estimates(
    groups: Groups, *, coding: str = "centred", alpha: float = 0.05, **model: Unpack[ModelOptions]
) -> Estimates:
    """Estimate a linear model's parameters, with standard errors.

    Args:
        coding: "cells" (each cell's mean), "centred" (effects that sum to zero) or "reference"
            (differences from the last level, as in SAS).
        **model: see `ModelOptions`.
    """
    needs.one_of(coding, CODINGS, "coding")
    fit = LinearModel(groups, reference=coding == "reference", **model)
    if fit.residual_df < 1:
        raise CompcovError(
            "The model leaves no residual degrees of freedom, so nothing has a standard error. "
            "Take out its highest interaction."
        )
    width, slopes = fit.design.shape[1], slice(1, 1 + len(fit.covariates))
    if coding == "cells":
        means = fit.design.copy()
        means[:, slopes] = 0
        parts = [(list(groups.names), means, None)]
    else:
        intercept = np.eye(1, width)
        intercept[0, slopes] = -fit.centre[fit.covariates]
        parts = [(["intercept"], intercept, None)]
    parts.append(([groups.variables[j] for j in fit.covariates], np.eye(width)[slopes], None))
    terms = []
    for term in fit.terms if coding != "cells" else []:
        levels, _, rows = fit.levels(term)
        own = rows * np.isin(np.arange(width), fit.columns[term.name])
        terms.append(([f"{term.name} {level}" for level in levels], own, term))
    names, values, errors, dfs = [], [], [], []
    for labels, rows, source in [*parts, *terms]:
        _, sscp, df = fit.error_of(source)
        names += labels
        values.append(rows @ fit.coefficients + np.outer(rows[:, 0], fit.centre[fit.responses]))
        errors.append(np.sqrt(np.outer((fit.spread(rows) ** 2).sum(axis=1), np.diag(sscp) / df)))
        dfs += [df] * len(labels)
    value, error = np.vstack(values), np.vstack(errors)
    error[error == 0] = np.nan
    fitted = residuals = None
    if groups.rows is not None:
        rows_, offsets = groups.rows, fit.design @ fit.coefficients + fit.centre[fit.responses]
        gaps = rows_.values[:, fit.covariates] - needs.means(groups)[:, fit.covariates][rows_.codes]
        fitted = offsets[rows_.codes] + gaps @ fit.coefficients[slopes]
        residuals = rows_.values[:, fit.responses] - fitted
    assert groups.total is not None
    squares = np.diag(fit.residual_sscp)
    total = np.diag(groups.total)[fit.responses] * (groups.sizes.sum() - 1)
    return Estimates(
        data=groups,
        alpha=alpha,
        coding=coding,
        variables=fit.variables,
        parameters=tuple(names),
        estimates=value,
        standard_errors=error,
        t=value / error,
        p_values=t_two_sided(value / error, np.array(dfs)[:, None]),
        residual_df=fit.residual_df,
        root_mse=np.sqrt(squares / fit.residual_df),
        r2=1 - squares / np.where(total > 0, total, np.nan),
        fitted=fitted,
        residuals=residuals,
    )
