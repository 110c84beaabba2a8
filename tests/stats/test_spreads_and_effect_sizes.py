"""The standard deviations of CHANGE, and Hedges's g."""

from math import pi, sqrt

import numpy as np
import pytest

import compcov
from tests.support import close

# Γ(df/2) / (√(df/2) Γ((df-1)/2)), worked from Γ(1/2) = √π. The usual approximation,
# 1 - 3/(4 df - 1), is off by 1.3% at 2 df and by 0.05% at 9.
EXACT_FACTORS = {
    (2, 2): 1 / sqrt(pi),
    (2, 3): sqrt(pi / 6),
    (3, 3): sqrt(2 / pi),
    (4, 7): 105 * sqrt(2 * pi) / 288,
}


@pytest.mark.parametrize("with_gaps", [False, True])
def test_change_describes_the_first_and_last_visits_of_those_who_have_both(with_gaps):
    rng = np.random.default_rng(0)
    labels = np.repeat(["control", "treated"], [9, 13])
    values = rng.normal(30, [[1, 2, 4], [5, 3, 0.5]], (22, 2, 3))  # subjects, measures, visits
    if with_gaps:
        values[0, 0, 0] = values[3, 0, 1] = values[12, 0, 2] = values[15, 1, 2] = np.nan
    columns = {
        f"{name}_T{t}": values[:, j, t] for j, name in enumerate(["sna", "snb"]) for t in range(3)
    }
    groups = compcov.read({"group": labels} | columns, "group", occasion="T0,T1,T2")
    measures = compcov.change(groups, resamples=0).variables
    for j, g in np.ndindex(2, 2):
        group = measures[j].groups[g]
        ends = values[labels == group.name, j][:, [0, 2]]
        ends = ends[~np.isnan(ends).any(axis=1)]
        assert group.n == len(ends)
        assert [group.before, group.after] == close(ends.mean(axis=0))
        assert [group.sd_before, group.sd_after] == close(ends.std(axis=0, ddof=1))
        assert group.sd == close(np.diff(ends).std(ddof=1))


@pytest.mark.parametrize("sizes", EXACT_FACTORS, ids=str)
def test_hedges_g_has_the_exact_factor_and_the_pairs_own_deviation(sizes):
    rng = np.random.default_rng(1)
    a, b, c = (rng.normal(g, g + 1, (n, 2)) for g, n in enumerate([*sizes, 8]))
    columns = dict(zip(["length", "width"], np.vstack([a, b, c]).T, strict=True))
    groups = compcov.read({"group": np.repeat(list("abc"), [*sizes, 8])} | columns, "group")
    pairs = [variable.pairs[0] for variable in compcov.compare(groups).variables]
    pooled = (len(a) * a.var(axis=0) + len(b) * b.var(axis=0)) / (sum(sizes) - 2)
    cohens_d = (a.mean(axis=0) - b.mean(axis=0)) / np.sqrt(pooled)
    assert [pair.groups for pair in pairs] == [("a", "b")] * 2
    assert [pair.hedges_g for pair in pairs] == close(cohens_d * EXACT_FACTORS[sizes])
