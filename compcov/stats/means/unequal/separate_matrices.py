"""Contrasts of the groups' means on all the variables, with each group's own matrix."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from compcov import progress
from compcov.compatibility import released
from compcov.errors import DegenerateError
from compcov.messages import model as messages
from compcov.methods.means import BY_VARIABLE, KRISHNAMOORTHY_YU
from compcov.stats import covariates, needs, validity
from compcov.stats.adjustment import adjust
from compcov.stats.distributions import FTest
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, diagonal
from compcov.stats.model import contrasts
from compcov.stats.model.contrasts import Estimate
from compcov.stats.model.group_means import GroupMeans
from compcov.stats.model.sample import Sample
from compcov.stats.model.welch import wald

_NO_PART = 1e-20  # a group's part in the variance of a contrast, as a share of the largest
_CONTRASTS_PER_BATCH = 500  # about a tenth of a second between reports of progress


@dataclass(frozen=True, kw_only=True, eq=False)
class JointPair:
    """Two groups, compared on all the variables together and on each.

    Attributes
    ----------
    groups : (str, str)
        Their names.
    method : str
        "Krishnamoorthy-Yu", on the two groups' own matrices. Where one of those is singular it is
        "Bonferroni", over each variable's Welch test. It is "pooled" for Hotelling's test, which
        assumes equal matrices.
    f, df1, df2 : float or None
        The F statistic and its degrees of freedom. None with "Bonferroni".
    p_value, adjusted_p_value : float
        For this pair alone, and allowing for the number of pairs.
    by_variable : Estimate
        (p,) first less second. Its confidence intervals and p-values hold together over every
        variable and pair, by Bonferroni's rule.
    """

    groups: tuple[str, str]
    method: str
    f: float | None
    df1: float | None
    df2: float | None
    p_value: float
    adjusted_p_value: float = np.nan
    by_variable: Estimate[Array]

    @released
    def differences(self) -> Array:
        """(p,) first less second."""
        return self.by_variable.value

    @released
    def lower(self) -> Array:
        """(p,) the lower ends of their simultaneous confidence intervals."""
        return self.by_variable.lower

    @released
    def upper(self) -> Array:
        """(p,) the upper ends."""
        return self.by_variable.upper


class SeparateMatrices:
    """What every Welch-type test starts from.

    Attributes:
        model: the groups' means at equal covariates.
        residual: the groups less what the covariates explain, with their matrices and df.
    """

    def __init__(self, groups: Groups) -> None:
        needs.means(groups)
        self.groups = groups
        self.model = GroupMeans(Sample.of(groups))
        if self.model.confounded:
            raise messages.covariate_confounded(list(groups.covariates))
        self.residual = covariates.allowed_for(groups)

    @cached_property
    def means(self) -> Array:
        """(k, p) the adjusted means less the first, so that a far origin costs no digits."""
        return np.asarray(self.model.means - self.model.means[0])

    def pairs(
        self, names: list[tuple[str, str]], weights: Array, alpha: float
    ) -> list[JointPair | None]:
        """For (q, k) contrasts of the means. Their intervals hold together at the level `alpha`.

        A contrast has no test if one of its groups has one row, or a variable varies in none.
        """
        residual, regular = self.residual, regular_groups(self.residual)
        variances = diagonal(residual.covariances).T
        fits = [self.model.welch_fit(column, residual.df, j) for j, column in enumerate(variances)]
        tests = len(weights) * residual.p
        pairs: list[JointPair | None] = []
        for batch in progress.batches(messages.COMPARING_PAIRS, len(weights), _CONTRASTS_PER_BATCH):
            estimates = contrasts.row_by_row(
                contrasts.on_each_response(fits, weights[batch], alpha / tests)
            )
            shares = self.model.variance_weights(weights[batch]).T
            for groups, estimate, parts in zip(names[batch], estimates, shares, strict=True):
                pairs.append(self._pair(groups, estimate, parts, regular, tests))
        return pairs

    def _pair(
        self,
        groups: tuple[str, str],
        estimate: Estimate[Array],
        parts: Array,
        regular: Array,
        tests: int,
    ) -> JointPair | None:
        involved = parts > _NO_PART * parts.max()
        df = self.residual.df[involved]
        if df.min() < 1 or np.isnan(estimate.se).any():
            return None
        test: FTest | None = None
        if regular[involved].all():
            matrices = self.residual.covariances[involved]
            test = wald(estimate.value[None], parts[involved, None, None], matrices).f_test(df)
        bonferroni = min(1.0, len(estimate.p_value) * float(estimate.p_value.min()))
        return JointPair(
            groups=groups,
            method=KRISHNAMOORTHY_YU if test else BY_VARIABLE,
            f=test.f if test else None,
            df1=test.df1 if test else None,
            df2=test.df2 if test else None,
            p_value=test.p_value if test else bonferroni,
            by_variable=contrasts.bonferroni(estimate, tests),
        )


def regular_groups(groups: Groups) -> Array:
    """(k,) whether each group's matrix can be inverted."""
    regular = groups.df >= groups.p
    for g in np.flatnonzero(regular):
        try:
            validity.regular(groups.covariances[g], groups.variables, groups.names[g])
        except DegenerateError:
            regular[g] = False
    return np.asarray(regular)


def with_adjusted_p_values(pairs: list[JointPair], method: str = "holm") -> list[JointPair]:
    """The pairs, with their p-values adjusted for the number of pairs."""
    adjusted = adjust([pair.p_value for pair in pairs], method).tolist()
    return [replace(pair, adjusted_p_value=p) for pair, p in zip(pairs, adjusted, strict=True)]
