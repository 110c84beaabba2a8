"""Each test of means records the methods that really ran, and no others."""

import numpy as np
import pandas as pd
import pytest

import compcov


def said(result):
    return " ".join(method.sentence for method in result.methods)


def simulated(sizes, p):
    frame = pd.DataFrame(np.random.default_rng(1).normal(size=(sum(sizes), p))).add_prefix("v")
    frame["g"] = np.repeat(list("abc")[: len(sizes)], sizes)
    return compcov.read(frame, "g")


@pytest.mark.parametrize(
    ("sizes", "p", "ran", "did_not"),
    [
        ((20, 20), 3, "Krishnamoorthy", "Johansen"),
        ((20, 20, 20), 3, "Johansen", "MATS"),
        ((8, 8), 12, "MATS", "Krishnamoorthy"),
    ],
)
def test_welch_names_its_joint_test_first(sizes, p, ran, did_not):
    result = compcov.welch(simulated(sizes, p))
    assert ran in result.methods[0].name
    assert result.methods[0].references
    assert did_not not in said(result)


def test_resampled_welch_names_its_scheme_and_adds_mats():
    result = compcov.welch(simulated((20, 20), 3), resamples=99, rng=1)
    assert result.resampled.method in result.methods[0].name
    assert "MATS" in result.methods[1].name


def test_mats_admits_its_variance_floor():
    assert "variance floor" in said(compcov.welch(simulated((3, 20), 4)))
    assert "variance floor" not in said(compcov.welch(simulated((20, 20), 25)))


def test_manova_names_the_criterion_that_it_judges_by():
    groups = simulated((20, 20), 3)
    assert "Wilks" in said(compcov.manova(groups))
    assert "permutation of Pillai" in said(compcov.manova(groups, resamples=99, rng=1))


def test_pairs_name_each_test_that_some_pair_had():
    assert "Hotelling" not in said(compcov.means(simulated((20, 20, 20), 3)))
    mixed = said(compcov.means(simulated((20, 2, 1), 3)))
    assert "Hotelling" in mixed
    assert "singular" in mixed
    assert "Krishnamoorthy" not in mixed


def test_permanova_names_pairs_and_permutations_only_if_they_ran():
    groups = simulated((8, 8, 8), 3)
    assert "Holm" in said(compcov.permanova(groups, resamples=99))
    assert "Pairs" not in said(compcov.permanova(groups, resamples=99, pairs=False))
    assert "with p from" not in said(compcov.permanova(groups, resamples=0))


def test_shape_has_no_procrustes_anova_of_one_group():
    skulls = compcov.read("sample:cephalograms", "class")
    assert "Goodall" in said(compcov.shape(skulls, resamples=19))
    alone = compcov.read("sample:cephalograms", "class", only=[skulls.names[0]])
    assert "Goodall" not in said(compcov.shape(alone, resamples=19))
