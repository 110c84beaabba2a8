"""Which joint test of means the guide takes where a group is small.

Welch's test trusts each group's own variance. It loses its level where a group of under six is at
most half the largest, or is one of more than four groups. The guide then takes MATS, and its
verdict does not rest on the three looks.
"""

import numpy as np
import pytest

import compcov


def guided(sizes, p):
    rng = np.random.default_rng(0)
    columns = {"group": np.repeat(list("abcde")[: len(sizes)], sizes)}
    columns |= {name: rng.normal(20, 2, sum(sizes)) for name in ["length", "width"][:p]}
    return compcov.guide(compcov.read(columns, "group"), resamples=99, rng=1)


def joint_tests(sizes, p):
    result = guided(sizes, p)
    return [name for name in ("welch", "mats") if getattr(result, name) is not None]


# With one variable, only the sizes decide. With two, a group of five is too small for a matrix.
@pytest.mark.parametrize("p", [1, 2])
@pytest.mark.parametrize("sizes", [(5, 10), (20, 4), (5, 5, 5, 5, 5), (6, 6, 5, 6, 6)], ids=str)
def test_a_small_group_that_is_outweighed_or_one_of_many_goes_to_mats(sizes, p):
    assert joint_tests(sizes, p) == ["mats"]


@pytest.mark.parametrize("sizes", [(5, 9), (5, 5, 5, 5)], ids=str)
def test_a_few_small_groups_of_like_sizes_keep_welchs_test(sizes):
    assert joint_tests(sizes, 1) == ["welch"]


@pytest.mark.parametrize("p", [1, 2])
@pytest.mark.parametrize("sizes", [(6, 20), (6, 6, 6, 6, 6)], ids=str)
def test_six_values_are_enough_for_welchs_test(sizes, p):
    assert joint_tests(sizes, p) == ["welch"]


@pytest.mark.parametrize(
    ("sizes", "drawn"),
    [((4, 4), False), ((5, 10), False), ((5,) * 5, False), ((5, 9), True), ((6, 20), True)],
    ids=str,
)
def test_the_three_looks_need_five_values_in_a_group_that_is_not_outweighed(sizes, drawn):
    result = guided(sizes, 2)
    assert (result.looks is not None) == drawn
    joint = result.looks.resampled.p_value if drawn else result.mats.recommended_p_value
    assert result.joint_p_value == joint
