"""Assigning individuals to groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from compcov.errors import CompcovError, DegenerateError
from compcov.messages import discriminant as messages
from compcov.methods import discriminant as methods
from compcov.methods.method import Method
from compcov.notes import Note
from compcov.stats import covariates, needs, validity
from compcov.stats.groups import Groups, grand_mean
from compcov.stats.linalg import Array
from compcov.stats.means.assumptions import unequal_matrices
from compcov.stats.means.discriminant.dimension import dimension
from compcov.stats.means.discriminant.new_individuals import by_pattern, own_variables, values_of
from compcov.stats.means.discriminant.rules import LINEAR_RULES, RULES, Rule, ShrinkageRule, train
from compcov.stats.means.discriminant.shrinkage import FEWEST_DF
from compcov.stats.result import PER_INDIVIDUAL, Result
from compcov.stats.scale import on_scale


@dataclass(frozen=True, eq=False)
class Assigned:
    """The groups assigned to n new individuals, in the order given.

    Attributes
    ----------
    names : tuple of str
        Their names, or their numbers from 1.
    groups : tuple of str
        The likeliest group of each, even if it is `atypical`.
    posteriors : ndarray
        (n, k) probabilities of the groups, given that it belongs to one of them.
    variables_used : ndarray
        (n,) how many of the variables each has.
    typicalities : ndarray
        (n, k) the chance that a member of a group lies as far from its mean.
    typicality : ndarray
        (n,) that of the likeliest group.
    atypical : ndarray
        (n,) whether every typicality is at most alpha: it belongs to no group.
    """

    names: tuple[str, ...]
    groups: tuple[str, ...]
    posteriors: Array
    variables_used: Array
    typicalities: Array
    typicality: Array
    atypical: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Classification(Result):
    """A rule and its errors. The errors, tables and posteriors are None without rows.

    Attributes
    ----------
    rule : str
        The rule's name as an option. The first of `methods` describes it.
    axes : int or None
        How many the canonical rule uses.
    shrinkage : float or None
        The weight, from 0 to 1, of the diagonal in the shrinkage rule's matrix.
    priors : ndarray
        (k,) probabilities of the groups.
    errors, loo_errors : int or None
        How many rows are misplaced, and how many when each is left out.
    confusion, loo_confusion : ndarray or None
        (k, k) counts, true groups by assigned ones.
    coefficients, constants : ndarray or None
        (k, p) and (k,), for a linear rule. An individual x, on the scale of `data`, goes to the
        group with the largest `coefficients @ x + constants`.
    new : Assigned or None
        The new individuals, if any were given.
    posteriors, loo_posteriors : ndarray or None
        (N, k) probabilities of the groups for each row, and the same when it is left out.
    """

    rule: str
    axes: int | None
    shrinkage: float | None
    priors: Array
    errors: int | None
    loo_errors: int | None
    confusion: Array | None
    loo_confusion: Array | None
    coefficients: Array | None = field(repr=False)
    constants: Array | None = field(repr=False)
    new: Assigned | None
    posteriors: Array | None = field(repr=False, metadata=PER_INDIVIDUAL)
    loo_posteriors: Array | None = field(repr=False, metadata=PER_INDIVIDUAL)

    def predict(
        self, new: ArrayLike | Mapping[str, ArrayLike], names: Sequence[str] | None = None
    ) -> Assigned:
        """Assign more individuals, given as `new` and `new_names` are to `classify`."""
        return _assign(self._trained, self.priors, new, names, self.alpha)

    @cached_property
    def _trained(self) -> Rule | ShrinkageRule:
        return train(self.data, self.rule, self.axes)

    def directions(self) -> dict[str, Array]:
        return {} if self.coefficients is None else {"coefficients": self.coefficients}


def classify(
    groups: Groups,
    *,
    rule: Literal["lda", "qda", "canonical", "cpc", "proportional", "shrinkage"] = "lda",
    priors: Literal["equal", "proportional"] | Sequence[float] = "equal",
    axes: int | None = None,
    new: ArrayLike | Mapping[str, ArrayLike] | None = None,
    new_names: Sequence[str] | None = None,
    alpha: float = 0.05,
) -> Classification:
    """Train a rule, estimate its error by leaving each row out, and assign new individuals.

    Parameters
    ----------
    groups : Groups
        The data, from `read`.
    rule : {"lda", "qda", "canonical", "cpc", "proportional", "shrinkage"}, default "lda"
        In turn: the pooled matrix, each group's own, the first canonical axes, common principal
        components, proportional matrices, or the pooled matrix shrunk towards its diagonal.
    priors : {"equal", "proportional"} or sequence of float, default "equal"
        Equal, proportional to the sizes, or one weight for each group.
    axes : int, optional
        For the canonical rule. By default the dimension by Caliński and Lejeune's test.
    new : array_like, frame or dict of columns, optional
        (n, p) individuals to assign. An array has the variables in the groups' order; in a frame or
        a dict they are found by name. They are the user's own, before any transform or reduction.
        An individual with NaN is assigned on the variables that it has.
    new_names : sequence of str, optional
        One for each new individual. By default their numbers from 1.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Classification
        The leave-one-out `loo_errors` and `loo_confusion`, and the groups of the `new` individuals.
        Its `predict` assigns more.

    Notes
    -----
    An individual x goes to the group with the largest posterior probability, which is proportional
    to prior × exp(-D² / 2) / √det S. Here D² = (x - m)' S⁻¹ (x - m), with m the group's mean and S
    the matrix that the rule gives it: see [2]_ for cpc and proportional. The shrinkage rule takes
    (1 - w) S + w diag S of the pooled matrix, with the weight w of [3]_.

    The leave-one-out error [1]_ estimates the means, the matrices and w again without each row. The
    priors and the number of axes stay fixed.

    References
    ----------
    .. [1] Lachenbruch PA, Mickey MR (1968). Estimation of error rates in discriminant analysis.
       Technometrics 10, 1-11.
    .. [2] Flury B (1988). Common Principal Components and Related Multivariate Models. Wiley.
    .. [3] Ledoit O, Wolf M (2004). A well-conditioned estimator for large-dimensional covariance
       matrices. Journal of Multivariate Analysis 88, 365-411.

    Examples
    --------
    >>> groups = compcov.read("sample:iris", "species")
    >>> compcov.classify(groups).loo_errors
    3
    """
    ignored = covariates.ignored(groups, messages.CLASSIFICATION)
    groups = covariates.without(groups)
    needs.one_of(rule, RULES, messages.RULE)
    means = needs.means_alone(groups)
    needs.several_groups(groups)
    cautions = ignored + _check_data(groups, rule, alpha)
    axes_by_test = rule == "canonical" and axes is None
    axes = _number_of_axes(groups, rule, axes, alpha)
    weights = _priors(groups, priors)
    trained = train(groups, rule, axes)
    if groups.rows is None and new is None:
        raise messages.no_one_to_classify()
    posteriors = None
    loo_posteriors = None
    if groups.rows is not None:
        densities = trained.log_densities(groups.rows.values)
        posteriors = _posteriors(densities, weights)
        try:
            loo_posteriors = _posteriors(trained.left_out(densities), weights)
        except DegenerateError as error:
            cautions.append(messages.no_leave_one_out_error(error.note))
    assigned = None
    if new is not None:
        assigned = _assign(trained, weights, new, new_names, alpha)
        cautions += _on_new_individuals(assigned, groups, rule, alpha)
    coefficients, constants = trained.coefficients(), None
    if coefficients is not None:
        midpoints = (means + grand_mean(groups)) / 2
        constants = np.log(weights) - (coefficients * midpoints).sum(axis=1)
    confusion = _confusion(groups, posteriors)
    loo_confusion = _confusion(groups, loo_posteriors)
    shrinkage = trained.whole.weight if isinstance(trained, ShrinkageRule) else None
    methods_used = [_method(rule, axes, shrinkage)]
    if axes_by_test:
        methods_used.append(methods.CALINSKI_LEJEUNE)
    if loo_posteriors is not None:
        methods_used.append(methods.LEAVE_ONE_OUT)
    return Classification(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        methods=tuple(methods_used),
        rule=rule,
        axes=axes,
        shrinkage=shrinkage,
        priors=weights,
        coefficients=coefficients,
        constants=constants,
        errors=_errors(confusion),
        loo_errors=_errors(loo_confusion),
        confusion=confusion,
        loo_confusion=loo_confusion,
        new=assigned,
        posteriors=posteriors,
        loo_posteriors=loo_posteriors,
    )


def _method(rule: str, axes: int | None, shrinkage: float | None) -> Method:
    if shrinkage is not None:
        return methods.shrinkage_rule(shrinkage)
    return methods.RULES[rule] if axes is None else methods.canonical_rule(axes)


def _check_data(groups: Groups, rule: str, alpha: float) -> list[Note]:
    """Refuse data that the rule cannot take, naming shrinkage where it can. Returns cautions."""
    if rule == "shrinkage":
        _check_shrinkage(groups)
        return []
    try:
        groups.check_matrices()
        return _check_matrices(groups, rule, alpha)
    except DegenerateError as error:
        if not _can_shrink(groups):
            raise
        raise messages.offering_shrinkage(error) from error


def _check_shrinkage(groups: Groups) -> None:
    rows = needs.complete_rows(groups)
    if groups.df.sum() < FEWEST_DF:
        raise messages.too_few_for_shrinkage(groups.k + FEWEST_DF, groups.k, groups.sizes.sum())
    # A mean of equal values can differ from them by rounding, so compare the values themselves.
    firsts = np.unique(rows.codes, return_index=True)[1]
    varies = (rows.values != rows.values[firsts[rows.codes]]).any(axis=0)
    validity.variances(varies, groups.variables, None)


def _can_shrink(groups: Groups) -> bool:
    try:
        _check_shrinkage(groups)
    except CompcovError:
        return False
    return True


def _check_matrices(groups: Groups, rule: str, alpha: float) -> list[Note]:
    """Refuse matrices that the rule cannot invert. Returns cautions."""
    if rule not in LINEAR_RULES:
        return needs.comparable_matrices(groups, axes=rule != "qda")
    cautions = needs.regular_pooled(groups)
    if unequal_matrices(groups, alpha):
        cautions.append(messages.linear_rule_on_unequal_matrices())
    return cautions


def _number_of_axes(groups: Groups, rule: str, axes: int | None, alpha: float) -> int | None:
    if rule != "canonical":
        if axes is not None:
            raise messages.axes_need_canonical_rule()
        return None
    if axes is None:
        axes = max(1, dimension(groups, alpha=alpha).calinski_lejeune.dimension)
    most = min(groups.p, groups.k - 1)
    if not 1 <= axes <= most:
        raise messages.impossible_axes(axes, most)
    return axes


def _assign(
    rule: Rule | ShrinkageRule,
    priors: Array,
    new: ArrayLike | Mapping[str, ArrayLike],
    names: Sequence[str] | None,
    alpha: float,
) -> Assigned:
    groups = rule.groups
    variables = own_variables(groups)
    values = on_scale(values_of(new, variables), variables, groups.scale)
    if names is None:
        names = validity.names(None, len(values), "")
    if len(names) != len(values):
        raise messages.wrong_number_of_names(len(values))
    densities, typicalities = np.empty((2, len(values), groups.k))
    for rows, known, view in by_pattern(values, groups):
        densities[rows], typicalities[rows] = rule.judge(known, view)
    posteriors = _posteriors(densities, priors)
    likeliest = posteriors.argmax(axis=1)
    return Assigned(
        names=tuple(names),
        groups=tuple(groups.names[g] for g in likeliest),
        posteriors=posteriors,
        variables_used=np.isfinite(values).sum(axis=1),
        typicalities=typicalities,
        typicality=typicalities[np.arange(len(values)), likeliest],
        atypical=typicalities.max(axis=1) <= alpha,
    )


def _on_new_individuals(new: Assigned, groups: Groups, rule: str, alpha: float) -> list[Note]:
    notes = []
    if incomplete := int((new.variables_used < len(own_variables(groups))).sum()):
        on_components = groups.scale.reduction is not None
        notes.append(messages.incomplete_individuals(incomplete, on_components=on_components))
    references = int(groups.sizes[groups.sizes > 1].sum())
    least_typicality = 1 / (references + 1)
    if rule == "shrinkage" and least_typicality > alpha:
        notes.append(messages.typicality_too_coarse(references, least_typicality))
    return notes


def _priors(groups: Groups, priors: str | Sequence[float]) -> Array:
    if isinstance(priors, str):
        needs.one_of(priors, ("equal", "proportional"), messages.KIND_OF_PRIORS)
        weights = np.ones(groups.k) if priors == "equal" else groups.sizes
    else:
        weights = validity.finite(priors, messages.PRIORS)
    if weights.shape != (groups.k,) or weights.min() <= 0:
        raise messages.impossible_priors(groups.names)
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
