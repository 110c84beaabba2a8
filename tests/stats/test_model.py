"""The one model of the means, its long table, and the record of what ran."""

import numpy as np
import pytest
from scipy import stats

import compcov
from compcov.stats.model import contrasts, least_squares
from compcov.stats.model.fit import OrdinaryFit
from tests.support import close, write


@pytest.fixture
def tight_against_wide():
    rng = np.random.default_rng(4)
    tight, wide = 3 + 0.2 * rng.standard_normal((4, 2)), 2 * rng.standard_normal((20, 2))
    groups = compcov.Groups.from_rows(np.vstack([tight, wide]), ["a"] * 4 + ["b"] * 20)
    return groups, stats.ttest_ind(tight, wide, equal_var=False).pvalue


def test_the_textbook_test_is_welchs(tight_against_wide):
    groups, welch = tight_against_wide
    result = compcov.compare(groups, textbook=True)
    assert [one.p_value for one in result.variables] == close(welch)
    assert "p is from Welch's" in str(result) and "floor" not in str(result)


def test_the_variance_floor_is_named_wherever_it_ran(tight_against_wide):
    groups, welch = tight_against_wide
    result = compcov.compare(groups)
    assert all(one.p_value > 2 * p for one, p in zip(result.variables, welch, strict=True))
    text = " ".join(str(result).split())
    assert "p is from a variance-floor test" in text and "p is from Welch's" not in text
    assert "variance-floor" in result.methods[0].sentence and "textbook" in text


def test_least_squares_agree_from_rows_and_from_their_squares():
    rng = np.random.default_rng(1)
    design, responses = rng.standard_normal((30, 4)), rng.standard_normal((30, 3))
    expected, squares, *_ = np.linalg.lstsq(design, responses, rcond=None)
    both = np.hstack([responses, design])
    summed, residual = least_squares.from_squares(both.T @ both, 3)
    assert least_squares.from_rows(design, responses).coefficients == close(expected)
    assert summed.coefficients == close(expected) and np.diag(residual) == close(squares)


def test_a_repeated_column_changes_no_fitted_value():
    rng = np.random.default_rng(2)
    design, responses = rng.standard_normal((20, 3)), rng.standard_normal((20, 2))
    plain = least_squares.from_rows(design, responses)
    repeated = least_squares.from_rows(np.column_stack([design, design @ [1, 2, 0]]), responses)
    assert (repeated.rank, repeated.aliased) == (3, 3)
    assert repeated.residuals == close(plain.residuals)


def test_a_contrast_is_the_regressions_t_test():
    rng = np.random.default_rng(3)
    x, y = rng.standard_normal((2, 15))
    solution = least_squares.from_rows(np.column_stack([np.ones(15), x]), y[:, None])
    variance = solution.residual_sscp[0, 0] / 13
    fit = OrdinaryFit(solution.coefficients[:, 0], variance * solution.inverse, 13)
    slope, line = np.array([[0.0, 1.0]]), stats.linregress(x, y)
    (estimate,) = contrasts.one_by_one(contrasts.estimates(fit, slope, 0.1))
    assert [estimate.value, estimate.se] == close([line.slope, line.stderr])
    assert estimate.upper == close(line.slope + stats.t.isf(0.05, 13) * line.stderr)
    assert [estimate.p_value, contrasts.wald_test(fit, slope).p_value] == close([line.pvalue] * 2)


def test_observations_keep_every_row_its_gaps_and_its_line():
    rows = [["id", "arm", "visit", "x", "y"]]
    for i in range(8):
        rows += [[f"p{i}", "ab"[i % 2], f"T{t}", i * i + t, 7 * i % 5 - t * i] for t in (1, 2)]
    rows[4][3] = ""
    roles = {"subject": "id", "occasion": "visit", "keep_gaps": True}
    observed = compcov.read(write("long.csv", rows), "arm", **roles).observations
    assert observed.measures == ("x", "y") and len(observed.values) == 16
    for i, line in enumerate(observed.lines):
        name, arm, visit, x, y = rows[line - 1]
        assert observed.individuals.names[observed.individual[i]] == name
        assert observed.groups[observed.group[i]] == arm
        assert observed.occasions[observed.occasion[i]] == visit
        np.testing.assert_equal(observed.values[i], [np.nan if x == "" else x, y])


def test_an_interval_is_one_column_to_read_and_two_to_export(iris):
    result = compcov.compare(iris, alpha=0.1)
    pair = result.variables[0].pairs[0]
    assert "90% CI" in str(result) and "90% CI" in result._repr_html_()
    assert f"{pair.lower:.2f} to {pair.upper:.2f}" in str(result)
    assert result.tables["Differences of means"].to_polars()["from"][0] == pair.lower
