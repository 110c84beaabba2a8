"""One difference of means, tested and bounded without assuming equal matrices."""

from dataclasses import dataclass

import numpy as np

from compcov.errors import DegenerateError
from compcov.stats import validity
from compcov.stats.distributions import FTest, f_above, t_two_sided
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, diagonal
from compcov.stats.means.unequal.cell_means import CellMeans
from compcov.stats.means.unequal.wald import wald

# A group's part in the variance of a difference, as a share of the largest, that is rounding.
_NO_PART = 1e-20


@dataclass(frozen=True, eq=False)
class Difference:
    """Arrays are (p,): the estimates, and Welch's intervals and t tests for each variable.

    `test` is Krishnamoorthy and Yu's, or None where a group's matrix is singular. `p_value` is
    then the smallest of the variables', times their number.
    """

    differences: Array
    lower: Array
    upper: Array
    variable_p_values: Array
    test: FTest | None
    p_value: float


def regular_groups(groups: Groups) -> Array:
    """(k,) whether each group's matrix can be inverted."""
    regular = groups.df >= groups.p
    for g in np.flatnonzero(regular):
        try:
            validity.regular(groups.covariances[g], groups.variables, groups.names[g])
        except DegenerateError:
            regular[g] = False
    return np.asarray(regular)


def difference(cells: CellMeans, weights: Array, tail: float, regular: Array) -> Difference | None:
    """For (k,) `weights` on the means. Each interval misses with probability `tail`.

    `regular` (k,) says whose matrix can be inverted. The answer is None where a group has one row,
    or a variable does not vary in any of the groups compared.
    """
    parts = cells.variances(weights[None])[:, 0, 0]
    involved = parts > _NO_PART * parts.max()
    parts = parts[involved]
    matrices = cells.residual.covariances[involved]
    group_df = cells.residual.df[involved]
    by_group = parts[:, None] * diagonal(matrices)
    variances = by_group.sum(axis=0)
    if group_df.min() < 1 or not variances.all():
        return None
    estimates = weights @ cells.means
    satterthwaite_df = 1 / ((1 / group_df) @ (by_group / variances) ** 2)
    critical = np.array([f_above(tail, 1, df) for df in satterthwaite_df])
    margins = np.sqrt(critical) * np.sqrt(variances)
    p_values = t_two_sided(estimates / np.sqrt(variances), satterthwaite_df)
    test = None
    if regular[involved].all():
        test = wald(estimates[None], parts[:, None, None], matrices).f_test(group_df)
    return Difference(
        differences=estimates,
        lower=estimates - margins,
        upper=estimates + margins,
        variable_p_values=p_values,
        test=test,
        p_value=test.p_value if test else min(1.0, len(p_values) * float(p_values.min())),
    )
