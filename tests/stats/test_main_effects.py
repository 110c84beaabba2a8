"""A factor's levels, averaged over the other factor, against a regression with HC2 errors."""

import numpy as np
import pytest

import compcov


def test_a_main_effect_is_the_unweighted_contrast_of_the_cells():
    rng, sizes = np.random.default_rng(3), [9, 14, 11, 20]
    a, b = np.repeat(["x", "x", "y", "y"], sizes), np.repeat(["u", "v", "u", "v"], sizes)
    values = rng.normal(size=(54, 2)) * np.repeat([1, 2, 1, 3], sizes)[:, None]
    values += 4 * (a == "x")[:, None]
    groups = compcov.read({"a": a, "b": b, "m": values[:, 0], "n": values[:, 1]}, "a,b")
    first, second = np.where(a == "x", 0.5, -0.5), np.where(b == "u", 0.5, -0.5)
    design = np.column_stack([np.ones(54), first, second, first * second])
    weights = np.linalg.pinv(design)
    residuals = values - design @ weights @ values
    errors = np.sqrt(weights[1] ** 2 / (1 - np.diag(design @ weights)) @ residuals**2)
    effect = compcov.guide(groups, resamples=0).effects[0]
    pairs = [effect.pairs[name][0] for name in "mn"]
    assert [pair.value for pair in pairs] == pytest.approx(weights[1] @ values)
    assert [pair.se for pair in pairs] == pytest.approx(errors)
