"""A narrow rejection is cautioned where a test is liberal. The data are simulated."""

import numpy as np
import pytest
from scipy import stats

import compcov
from compcov.messages.measures import TEST_OF_PAIRED_MATRICES
from compcov.messages.unequal_matrices import PAIRS_MAY_BE_SKEWED


@pytest.mark.parametrize(
    ("sizes", "margin", "cautioned"),
    [
        ((12, 77), 1.5, True),
        ((12, 77), 10, False),
        ((12, 77), 0.5, False),
        ((12, 14), 1.5, False),
        ((40, 90), 1.5, False),
    ],
)
def test_a_pair_of_a_small_and_a_large_group(sizes, margin, cautioned):
    symmetric = [stats.norm.ppf((np.arange(n) + 0.5) / n) for n in sizes]
    values = np.concatenate([symmetric[0] + 0.8, symmetric[1]])[:, None]
    groups = compcov.Groups.from_rows(values, np.repeat([0, 1], sizes))
    alpha = margin * compcov.means(groups).pairs[0].recommended_p_value
    assert (PAIRS_MAY_BE_SKEWED in compcov.means(groups, alpha=alpha).cautions) == cautioned


@pytest.mark.parametrize(("n", "cautioned"), [(11, True), (40, False)])
def test_the_matrices_of_two_occasions(n, cautioned):
    values = np.random.default_rng(3).standard_normal((4, 2 * n))
    columns = {
        "patient": np.repeat(np.arange(n), 2),
        "visit": np.tile(["T0", "T1"], n),
        **{f"V{j}": column for j, column in enumerate(values)},
    }
    groups = compcov.read(columns, subject="patient", occasion="visit")
    p_value = compcov.change(groups, resamples=0).matrices.recommended_p_value
    result = compcov.change(groups, resamples=0, alpha=1.01 * p_value)
    assert any(TEST_OF_PAIRED_MATRICES in note for note in result.cautions) == cautioned
