"""Allowing for covariates, in the analyses that are not linear models themselves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compcov.names import choose, listing, matches
from compcov.notes import Note
from compcov.stats import validity
from compcov.stats.groups import Groups, grand_mean, on_variables, residuals
from compcov.stats.linalg import Array, rescale
from compcov.stats.moments import members

# What is left of a variable, as a share of its variance, when covariates explain it exactly.
_NOTHING_LEFT = 1e-12


def named(groups: Groups, asked: str | Sequence[str] | None) -> Groups:
    """The groups, with some more of their variables as covariates."""
    if not asked:
        return groups
    names = list(dict.fromkeys([*groups.variables, *groups.covariates]))
    chosen = [names[j] for j in choose(asked, names, "variable")]
    added = {name: (name,) for name in chosen if matches(name, groups.measurements)}
    if not added:
        return groups
    return replace(groups, covariates={**groups.covariates, **added}, with_gaps=None)


def columns(groups: Groups) -> dict[str, list[int]]:
    """Each covariate's variables, less those of labels that these groups do not have."""
    found = {}
    for covariate, names in groups.covariates.items():
        places = [groups.variables.index(name) for name in names]
        if names != (covariate,) and groups.means is not None:
            shares = groups.means[:, places].mean(axis=0)
            places = [j for j, share in zip(places, shares, strict=True) if share > 1e-12]
            if shares.sum() > 1 - 1e-12:  # no one has the first label: the last takes its part
                places = places[:-1]
        if places:
            found[covariate] = places
    return found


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
    unused = listing(groups.covariates)
    fact = f"{analysis} uses the measurements as they are: it does not allow for {unused}."
    return [Note("roles", fact)]


def _slopes(matrix: Array, explaining: Array) -> tuple[Array, int]:
    """The (c, p) least-squares slopes on the `explaining` variables, and how many of them count."""
    scales = np.sqrt(np.diag(matrix)[explaining])
    scales[scales == 0] = 1
    values, vectors = np.linalg.eigh(rescale(matrix[np.ix_(explaining, explaining)], scales))
    real = values > 1e-10 * max(values.max(initial=0), 1e-300)
    root = vectors[:, real] / np.sqrt(values[real]) / scales[:, None]
    return root @ root.T @ matrix[np.ix_(explaining, ~explaining)], int(real.sum())


def allowed_for(groups: Groups) -> Groups:
    """Each group's residuals from its own regression on the covariates, about its adjusted mean.

    A group loses one degree of freedom for each covariate that varies in it. The means are those
    at the covariates' overall mean, by the slopes pooled within the groups.
    """
    groups.check_matrices()
    if not groups.covariates:
        return groups
    explaining = ~np.isin(groups.variables, groups.measurements)
    plain = measured(groups)
    fits = [_slopes(matrix, explaining) for matrix in groups.covariances]
    spent = np.array([rank for _, rank in fits])
    matrices = np.array(
        [
            _residual_matrix(matrix, explaining, slopes)
            for matrix, (slopes, _) in zip(groups.covariances, fits, strict=True)
        ]
    )
    matrices *= (groups.df / np.maximum(groups.df - spent, 1))[:, None, None]
    means, rows = plain.means, plain.rows
    if groups.means is not None and groups.df.any():
        offsets = (groups.means - grand_mean(groups))[:, explaining]
        means = plain.means - offsets @ _slopes(groups.pooled, explaining)[0]
    if rows is not None and means is not None:
        centred = residuals(groups)
        values = centred[:, ~explaining]
        for g, inside in enumerate(members(rows.codes, groups.k)):
            values[inside] += means[g] - centred[inside][:, explaining] @ fits[g][0]
        rows = replace(rows, values=values, covariates=centred[:, explaining])
    adjusted = replace(
        plain,
        covariances=matrices,
        means=means,
        rows=rows,
        with_gaps=None,
        allowed_for=tuple(groups.covariates),
        spent_df=spent,
    )
    if not groups.standardized:
        return adjusted
    for name, size, rank in zip(groups.names, groups.sizes, spent, strict=True):
        validity.enough_rows(name, size, 2 + rank, "a partial correlation")
    return adjusted.to_correlations()


def _residual_matrix(matrix: Array, explaining: Array, slopes: Array) -> Array:
    whole = matrix[np.ix_(~explaining, ~explaining)]
    left = whole - matrix[np.ix_(~explaining, explaining)] @ slopes
    remains = np.diag(left) > _NOTHING_LEFT * np.diag(whole)
    return np.asarray((left + left.T) / 2 * np.outer(remains, remains))


def bases(groups: Groups) -> list[Array]:
    """For each group, (N_g, 1 + spent) orthonormal columns: what its residuals cannot contain."""
    assert groups.rows is not None
    found = []
    for g, inside in enumerate(members(groups.rows.codes, groups.k)):
        basis = np.full((len(inside), 1), len(inside) ** -0.5)
        if groups.rows.covariates is not None and groups.spent_df is not None:
            centred = groups.rows.covariates[inside]
            lengths = np.linalg.norm(centred, axis=0)
            directions = np.linalg.svd(centred / np.where(lengths, lengths, 1), full_matrices=False)
            basis = np.hstack([basis, directions.U[:, : groups.spent_df[g]]])
        found.append(basis)
    return found
