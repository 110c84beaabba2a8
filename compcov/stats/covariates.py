"""Allowing for covariates, in the analyses that are not linear models themselves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compcov.messages import groups as messages
from compcov.names import choose, matches
from compcov.notes import Note
from compcov.stats import validity
from compcov.stats.groups import Groups, on_variables, residuals
from compcov.stats.linalg import Array, whitener_at_rank
from compcov.stats.model.group_means import GroupMeans
from compcov.stats.model.sample import Sample
from compcov.stats.moments import members


def named(groups: Groups, asked: str | Sequence[str] | None) -> Groups:
    """The groups, with some more of their variables as covariates."""
    if not asked:
        return groups
    names = list(dict.fromkeys([*groups.variables, *groups.covariates]))
    chosen = [names[j] for j in choose(asked, names, "variable")]
    added = {name: (name,) for name in chosen if matches(name, groups.measurements)}
    if not added:
        return groups
    return replace(groups, covariates={**groups.covariates, **added}, source=None)


def columns(groups: Groups) -> dict[str, list[int]]:
    """Each covariate's variables, less those of labels that these groups do not have."""
    by_covariate = {}
    for covariate, names in groups.covariates.items():
        places = [groups.variables.index(name) for name in names]
        if names != (covariate,) and groups.means is not None:
            shares = groups.means[:, places].mean(axis=0)
            places = [j for j, share in zip(places, shares, strict=True) if share > 1e-12]
            if shares.sum() > 1 - 1e-12:  # no one has the first label: the last takes its part
                places = places[:-1]
        if places:
            by_covariate[covariate] = places
    return by_covariate


def measured(groups: Groups) -> Groups:
    """The measurements as they are."""
    groups.check_matrices()
    return without(groups)


def without(groups: Groups) -> Groups:
    """The measurements as they are, with or without matrices."""
    if not groups.covariates:
        return groups
    return replace(on_variables(groups, groups.measurements), covariates={})


def ignored(groups: Groups, analysis: str) -> list[Note]:
    """The caution of an analysis that works on `measured` groups."""
    if not groups.covariates:
        return []
    return [messages.covariates_unused(analysis, list(groups.covariates))]


def allowed_for(groups: Groups) -> Groups:
    """Each group's residuals from its own regression on the covariates, about its adjusted mean.

    A group loses one degree of freedom for each covariate that varies in it. The means are those
    at the covariates' overall mean, by the slopes pooled within the groups.
    """
    groups.check_matrices()
    if not groups.covariates:
        return groups
    explaining = ~np.isin(groups.variables, groups.measurements)
    plain, model = measured(groups), GroupMeans(Sample.of(groups))
    regressions, residual_squares = model.separate_regressions
    spent = regressions.rank
    means, rows = None if groups.means is None else model.means, plain.rows
    if rows is not None and means is not None:
        centred = residuals(groups)
        values = centred[:, ~explaining]
        for g, inside in enumerate(members(rows.codes, groups.k)):
            values[inside] += (
                means[g] - centred[inside][:, explaining] @ regressions.coefficients[g]
            )
        rows = replace(rows, values=values, covariates=centred[:, explaining])
    adjusted = replace(
        plain,
        covariances=residual_squares / np.maximum(groups.df - spent, 1)[:, None, None],
        means=means,
        rows=rows,
        scale=replace(groups.scale, adjusted_for=tuple(groups.covariates), regression_df=spent),
        source=None,
    )
    if not groups.standardized:
        return adjusted
    for name, size, rank in zip(groups.names, groups.sizes, spent, strict=True):
        validity.enough_rows(name, size, 2 + rank, messages.PARTIAL_CORRELATION)
    return adjusted.to_correlations()


def bases(groups: Groups) -> list[Array]:
    """For each group, (N_g, 1 + spent) orthonormal columns: what its residuals cannot contain."""
    assert groups.rows is not None
    rows, by_group = groups.rows, []
    for inside in members(rows.codes, groups.k):
        basis = np.full((len(inside), 1), len(inside) ** -0.5)
        if rows.covariates is not None:
            centred = rows.covariates[inside]
            basis = np.hstack([basis, centred @ whitener_at_rank(centred.T @ centred)])
        by_group.append(basis)
    return by_group
