"""The guide's verdicts from their parts, and its tests of the groups' background."""

import numpy as np
import pytest
from scipy import stats

import compcov
from tests.support import close


def table(values):
    """Two groups, from (2, n, p) values."""
    columns = {f"v{j + 1}": column for j, column in enumerate(np.vstack(values).T)}
    return {"group": np.repeat(["a", "b"], values.shape[1])} | columns


def test_three_measures_beside_a_category_get_three_quarters_of_the_level():
    values = np.random.default_rng(0).standard_normal((2, 20, 3))
    values[0] += 0.4
    columns = table(values) | {"failed": ["yes", "no"] * 20}  # the same risk in both groups
    both = compcov.guide(compcov.read(columns, "group", categories="failed"), resamples=199, rng=1)
    alone = compcov.guide(compcov.read(table(values), "group"), resamples=199, rng=1)
    assert 0.01 < alone.means_p_value < 0.75
    assert both.means_p_value == close(alone.means_p_value * 4 / 3)


@pytest.mark.parametrize("scale", [1.3, 1.6])
def test_with_few_rows_simess_rule_joins_the_wide_test_to_the_single_spreads(scale):
    values = np.random.default_rng(0).standard_normal((2, 10, 12))
    values[0] *= scale
    result = compcov.guide(compcov.read(table(values), "group"), resamples=199, rng=1)
    # Simes's p-value is the smallest of Benjamini and Hochberg's.
    looks = [result.wide.recommended_p_value, result.spreads.p_value]
    assert result.matrices_p_value == close(stats.false_discovery_control(looks).min())
    assert result.matrices_p_value > min(looks)


def test_the_balance_of_a_background_is_pearsons_chi_square_or_an_analysis_of_variance():
    rng, counts = np.random.default_rng(0), np.array([[14, 9, 7], [6, 11, 13]])
    ages = rng.normal([[12], [12.3]], 1, (2, 30))
    columns = table(rng.standard_normal((2, 30, 2)))
    columns |= {"clinic": np.repeat(["x", "y", "z"] * 2, counts.ravel()), "age": ages.ravel()}
    result = compcov.guide(compcov.read(columns, "group", variables="v1,v2"), resamples=0)
    traits = {trait.name: trait for trait in result.traits}
    assert traits["clinic"].p_value == close(stats.chi2_contingency(counts).pvalue)
    assert traits["clinic"].uneven  # p = 0.07
    assert traits["age"].p_value == close(stats.f_oneway(*ages).pvalue)
