"""GAPS, against R's nlme, identities and simulation."""

import numpy as np
import pytest

import compcov
from compcov.stats.missing import em
from compcov.stats.missing.likelihood_ratios import equal_matrices, of_means
from compcov.stats.missing.models import Models
from tests.support import ROOT, close, holds_its_level, rejection_rate

NAN = np.nan


def read(values, codes, covariate=None):
    columns = {f"V{j + 1}": column for j, column in enumerate(values.T)}
    table = columns | {"group": [f"G{code}" for code in codes]}
    if covariate is None:
        return compcov.read(table, "group", variables=list(columns), keep_gaps=True)
    return compcov.read(table | {"c": covariate}, "group", variables=list(columns), covariates="c")


def iris():
    """R: y <- as.matrix(iris[c(1:20, 51:70), 1:3]); y[seq(3, 120, by = 7)] <- NA"""
    whole = np.loadtxt(ROOT / "sample_data/iris.csv", delimiter=",", skiprows=1, usecols=range(4))
    rows = whole[np.r_[:20, 50:70]]
    cells = rows[:, :3].T.flatten()
    cells[2::7] = NAN
    return cells.reshape(3, -1).T, np.repeat([0, 1], 20), rows[:, 3]


def simulated(sizes=(20, 20), p=3):
    codes = np.repeat(range(len(sizes)), sizes)
    return np.random.default_rng(1).standard_normal((len(codes), p)), codes


def test_the_tests_and_estimates_match_nlme():
    # R, with a row for each value: twice the differences of the logLik of
    # gls(f, L, corSymm(form = ~ as.integer(v) | id), varIdent(form = ~ 1 | v), method = "ML")
    # for y ~ v in each group, y ~ v * g and y ~ v
    values, codes, covariate = iris()
    found = compcov.gaps(read(values, codes), resamples=0)
    assert found.matrices.statistic == close(33.0714052)
    assert found.means.statistic == close(138.8754299)
    assert (found.matrices.df, found.means.df) == (6, 3)
    assert found.estimates[0].means == close([5.0410788, 3.4949517, 1.4669039])
    # y ~ v * a in each group against y ~ v * g * a; y ~ v * (g + a) against y ~ v * a
    found = compcov.gaps(read(values, codes, covariate), resamples=0)
    assert found.matrices.statistic == close(21.9307457)
    assert found.means.statistic == close(43.1617724)


def test_littles_statistic_is_the_sum_over_groups_and_patterns():
    values, codes, _ = iris()
    values[[0, 1, 25], :2] = NAN
    found = compcov.gaps(read(values, codes), resamples=0)
    statistic, df = 0, -6
    for g, estimate in enumerate(found.estimates):
        rows = values[codes == g]
        for seen in np.unique(~np.isnan(rows), axis=0):
            alike = rows[(np.isnan(rows) != seen).all(axis=1)]
            gap = (alike.mean(axis=0) - estimate.means)[seen]
            matrix = estimate.covariances[np.ix_(seen, seen)]
            statistic += len(alike) * gap @ np.linalg.solve(matrix, gap)
            df += seen.sum()
    assert (found.little.statistic, found.little.df) == (close(statistic), df)


def test_without_gaps_these_are_the_usual_likelihood_ratios():
    values, codes = simulated()
    found = compcov.gaps(read(values, codes), resamples=0)
    own = [np.cov(values[codes == g].T, bias=True) for g in (0, 1)]
    first, second, pooled, total = np.linalg.slogdet(
        [*own, np.mean(own, axis=0), np.cov(values.T, bias=True)]
    )[1]
    assert found.matrices.statistic == close(40 * pooled - 20 * (first + second))
    assert found.means.statistic == close(40 * (total - pooled))
    assert found.little is None
    assert "No value is missing" in str(found)


def test_units_change_nothing_and_the_test_alone_agrees():
    values, codes, _ = iris()
    found = compcov.gaps(read(values, codes), resamples=99, rng=1).matrices
    alone = equal_matrices(read(values * [1e-6, 1, 1e6] + [0, 1e4, 0], codes), 99, 1, 0.05)
    assert alone.statistic == close(found.statistic)
    assert alone.recommended_p_value == found.resampled.p_value


def test_counts_and_the_costliest_variable():
    values, codes = simulated()
    values[:3, :2] = values[[5, 30], 2] = NAN
    found = compcov.gaps(read(values, codes), resamples=0)
    assert [(each.missing, each.regained) for each in found.variables] == [(3, 0), (3, 0), (2, 2)]
    assert [each.complete for each in found.groups] == [16, 19]
    assert [(each.missing, each.n) for each in found.patterns[1:]] == [
        (("V1", "V2"), 3),
        (("V3",), 2),
    ]
    assert (found.cost.rows, found.cost.values, found.cost.costliest) == (5, 7, "V3")


def never_together(values):
    values[::2, 0] = values[1::2, 1] = NAN


def apart_in_one_group(values):
    never_together(values[:20])


def exact_sum(values):
    values[:, 2] = values[:, 0] - values[:, 1]


def constant(values):
    values[:, 1] = 0.1


def unseen(values):
    values[:20, 1] = NAN


@pytest.mark.parametrize(
    ("spoil", "named", "has_means"),
    [
        (never_together, "V1 with V2", False),
        (apart_in_one_group, "together in group 'G0'", True),
        (exact_sum, "V1, V2 and V3 are tied", False),
        (constant, "no variation in V2", False),
        (unseen, "no value of V2 in group 'G0'", False),
    ],
)
def test_what_cannot_be_fitted_is_named_and_gets_no_number(spoil, named, has_means):
    values, codes = simulated()
    spoil(values)
    values[3, 2] = NAN
    found = compcov.gaps(read(values, codes), resamples=19)
    assert found.matrices is None
    assert found.estimates[0].covariances is None
    assert (found.means is not None) == has_means
    assert named in " ".join(found.cautions)
    assert "Patterns of gaps" in str(found)


def test_a_fit_that_does_not_converge_gets_no_number(monkeypatch):
    monkeypatch.setattr(em, "MOST_STEPS", 2)
    found = compcov.gaps(read(*iris()[:2]))
    assert found.matrices is found.means is found.little is found.pooled is None
    assert "did not converge" in found.cautions[0]


@pytest.mark.parametrize(("sizes", "p"), [((30,), 3), ((3, 4), 10), ((1, 30), 3), ((1,), 2)])
def test_gaps_are_described_where_matrices_cannot_be_compared(sizes, p):
    values, codes = simulated(sizes, p)
    if len(values) > 1:
        values[-1, 0] = NAN
    found = compcov.gaps(read(values, codes), resamples=19)
    assert found.matrices is None
    assert found.cost.missing == np.isnan(values).sum()
    assert max(map(len, str(found).splitlines())) <= 80


def test_too_few_complete_rows_leave_a_resampled_p_value_only():
    values, codes = simulated((12, 25), 6)
    values[range(6), range(6)] = NAN
    values[:12] *= 4
    found = compcov.gaps(read(values, codes), resamples=99)
    assert found.matrices.penalized and found.matrices.steadied
    assert found.matrices.p_value is None
    assert found.matrices.recommended_p_value <= 0.05
    assert found.estimates[0].covariances is None


def test_groups_that_are_their_covariate_have_no_test_of_means():
    values, codes, _ = iris()
    found = compcov.gaps(read(values, codes, codes * 2.5), resamples=0)
    assert found.means is found.estimates[0].means is None
    assert "cannot be told apart" in " ".join(found.cautions)


def test_components_do_not_hide_the_rows_that_they_dropped():
    values, codes, _ = iris()
    table = dict(zip("abc", values.T, strict=True)) | {"group": codes}
    found = compcov.gaps(compcov.read(table, "group", reduce=2), resamples=0)
    assert "complete rows only" in found.cautions[0]
    assert "No value is missing." not in str(found)


def at_random(values, codes, rng):
    values[(values[:, 0] > 0) & (rng.random(len(values)) < 0.4), 1] = NAN
    return read(values, codes)


def test_matrices_hold_their_level_with_heavy_tails():
    def p_value(rng):
        values = rng.standard_t(4, (60, 2))
        groups = at_random(values, np.repeat([0, 1], 30), rng)
        return equal_matrices(groups, 19, rng, 0.5).recommended_p_value

    assert holds_its_level(rejection_rate(p_value, 200), 200)


def test_means_hold_their_level_with_unequal_matrices():
    def p_value(rng):
        values = rng.standard_normal((52, 2))
        values[:12] *= 3
        groups = at_random(values, np.repeat([0, 1], [12, 40]), rng)
        return of_means(Models(groups.with_gaps or groups), 19, rng, 0.5).recommended_p_value

    assert holds_its_level(rejection_rate(p_value, 200), 200)
