import numpy as np
import pytest
from scipy.stats import shapiro

from compcov.stats.description.shapiro_wilk import shapiro_wilk


@pytest.mark.parametrize("n", [3, 4, 5, 6, 11, 12, 50, 2000])
def test_it_agrees_with_scipy(n):
    rng = np.random.default_rng(n)
    table = np.column_stack([rng.normal(size=n), rng.exponential(size=n), rng.random(n)])
    expected = [shapiro(column).pvalue for column in table.T]
    assert shapiro_wilk(table) == pytest.approx(expected, rel=1e-4, abs=1e-7)
