"""Assigning individuals to groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from compcov import ways
from compcov.errors import CompcovError, DegenerateError
from compcov.names import listing
from compcov.notes import Note, Remedy
from compcov.stats import covariates, needs, validity
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.means.dimension import dimension
from compcov.stats.means.heterogeneity import unequal_matrices
from compcov.stats.means.new_individuals import values_of
from compcov.stats.means.rules import LINEAR_RULES, RULES, Rule
from compcov.stats.result import PER_INDIVIDUAL, Result
from compcov.stats.scale import on_scale


@dataclass(frozen=True, eq=False)
class Assigned:
    """New individuals: their names, their groups, and (n, k) posterior probabilities."""

    names: tuple[str, ...]
    groups: tuple[str, ...]
    posteriors: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Classification(Result):
    """Confusion tables are (k, k): rows are the true groups, columns the assigned ones.

    The errors and (N, k) posteriors need rows. `axes` is set for the canonical rule.
    """

    rule: str
    axes: int | None
    priors: Array
    errors: int | None
    loo_errors: int | None
    confusion: Array | None
    loo_confusion: Array | None
    new: Assigned | None
    posteriors: Array | None = field(repr=False, metadata=PER_INDIVIDUAL)
    loo_posteriors: Array | None = field(repr=False, metadata=PER_INDIVIDUAL)


def classify(
    groups: Groups,
    *,
    rule: str = "lda",
    priors: str | Sequence[float] = "equal",
    axes: int | None = None,
    new: ArrayLike | Mapping[str, ArrayLike] | None = None,
    new_names: Sequence[str] | None = None,
    alpha: float = 0.05,
) -> Classification:
    """Train a rule, estimate its error by leaving each row out, and assign `new` (n, p) rows.

    Args:
        rule: "lda", "qda", "canonical", "cpc" or "proportional".
        priors: "equal", "proportional" to the sizes, or one weight for each group.
        axes: for the canonical rule; by default the dimension by Caliński and Lejeune's test.
        new: an array with the variables in the groups' order; or a frame or a dict of columns,
            in which the variables are found by name.
    """
    ignored = covariates.ignored(groups, "Classification")
    groups = covariates.measured(groups)
    needs.one_of(rule, RULES, "rule")
    needs.means(groups)
    needs.several_groups(groups)
    cautions = ignored + _check_matrices(groups, rule, alpha)
    axes = _number_of_axes(groups, rule, axes, alpha)
    weights = _priors(groups, priors)
    trained = Rule(groups, rule, axes or 0)
    if groups.rows is None and new is None:
        raise CompcovError(
            "Only matrices are known, so there is no one to classify.",
            Remedy("Give a file of new individuals", ways.option("new")),
        )
    posteriors = None
    loo_posteriors = None
    if groups.rows is not None:
        densities = trained.log_densities(groups.rows.values)
        posteriors = _posteriors(densities, weights)
        try:
            loo_posteriors = _posteriors(trained.left_out(densities), weights)
        except DegenerateError as error:
            cautions.append(error.note.prefixed("There is no leave-one-out error.", "fit"))
    assigned = None
    if new is not None:
        values = on_scale(values_of(new, groups.variables), groups.variables, groups.scale)
        assigned = _assign(trained, weights, values, new_names)
    confusion = _confusion(groups, posteriors)
    loo_confusion = _confusion(groups, loo_posteriors)
    return Classification(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        rule=rule,
        axes=axes,
        priors=weights,
        errors=_errors(confusion),
        loo_errors=_errors(loo_confusion),
        confusion=confusion,
        loo_confusion=loo_confusion,
        new=assigned,
        posteriors=posteriors,
        loo_posteriors=loo_posteriors,
    )


def _check_matrices(groups: Groups, rule: str, alpha: float) -> list[Note]:
    """Refuse matrices that the rule cannot invert. Returns cautions."""
    if rule not in LINEAR_RULES:
        return needs.comparable_matrices(groups, axes=rule != "qda")
    cautions = needs.regular_pooled(groups)
    if unequal_matrices(groups, alpha):
        fact = "Box's test rejects equal matrices: try the cpc or the qda rule too."
        cautions.append(Note("assumption", fact))
    return cautions


def _number_of_axes(groups: Groups, rule: str, axes: int | None, alpha: float) -> int | None:
    if rule != "canonical":
        if axes is not None:
            raise CompcovError(
                "A number of axes goes with the canonical rule.",
                Remedy("Ask for that rule", ways.option("rule", "canonical")),
            )
        return None
    if axes is None:
        axes = max(1, dimension(groups, alpha=alpha).calinski_lejeune.dimension)
    most = min(groups.p, groups.k - 1)
    if not 1 <= axes <= most:
        raise CompcovError(f"There are {most} canonical axes: ask for 1 to {most}, not {axes}.")
    return axes


def _assign(rule: Rule, priors: Array, values: Array, names: Sequence[str] | None) -> Assigned:
    if names is None:
        names = validity.names(None, len(values), "")
    if len(names) != len(values):
        raise CompcovError(f"There are {len(values)} new individuals. Give one name for each.")
    posteriors = _posteriors(rule.log_densities(values), priors)
    likeliest = tuple(rule.groups.names[g] for g in posteriors.argmax(axis=1))
    return Assigned(tuple(names), likeliest, posteriors)


def _priors(groups: Groups, priors: str | Sequence[float]) -> Array:
    if isinstance(priors, str):
        needs.one_of(priors, ("equal", "proportional"), "kind of priors")
        weights = np.ones(groups.k) if priors == "equal" else groups.sizes
    else:
        weights = validity.finite(priors, "priors")
    if weights.shape != (groups.k,) or weights.min() <= 0:
        raise CompcovError(f"Give a positive prior for each group: {listing(groups.names)}.")
    return np.asarray(weights / weights.sum())


def _posteriors(densities: Array, priors: Array) -> Array:
    odds = np.exp(densities - densities.max(axis=1, keepdims=True)) * priors
    return np.asarray(odds / odds.sum(axis=1, keepdims=True))


def _confusion(groups: Groups, posteriors: Array | None) -> Array | None:
    if posteriors is None:
        return None
    cells = needs.rows(groups).codes * groups.k + posteriors.argmax(axis=1)
    return np.bincount(cells, minlength=groups.k**2).reshape(groups.k, groups.k)


def _errors(confusion: Array | None) -> int | None:
    return None if confusion is None else int(confusion.sum() - confusion.trace())
