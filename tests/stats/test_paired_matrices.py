"""The likelihood ratio for equal matrices on two occasions, where its fit takes many steps."""

import numpy as np
import pytest

import compcov


def statistic(values):
    columns = {f"m{j // 2}_T{j % 2}": column for j, column in enumerate(values.T)}
    return compcov.change(compcov.read(columns, occasion="T0,T1"), resamples=0).matrices.statistic


@pytest.mark.parametrize("seed", range(25))
def test_it_is_positive_and_does_not_depend_on_the_order_of_the_measures(seed):
    rng = np.random.default_rng(seed)
    axes = np.linalg.qr(rng.normal(size=(8, 8)))[0]
    values = rng.normal(size=(30, 8)) * np.geomspace(3, 0.5, 8) @ axes
    assert 0 < statistic(values) == pytest.approx(statistic(np.roll(values, 2, axis=1)), rel=1e-5)
