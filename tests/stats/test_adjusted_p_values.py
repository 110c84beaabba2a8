"""Each analysis adjusts by Holm's rule, over the right family of tests."""

import numpy as np
import pytest
from scipy import stats

import compcov
from tests.support import close

MEASURES = ("sna", "snb", "overjet", "overbite")
LABELS = np.repeat(["control", "treated"], [12, 15])


def holm(p_values):
    """The i-th smallest of m is multiplied by m - i + 1, and none falls below a smaller one's."""
    rising = sorted(p_values)
    scaled = [(len(rising) - i) * p for i, p in enumerate(rising)]
    return [min(1, max(scaled[: rising.index(p) + 1])) for p in p_values]


def tells_the_rules_apart(p_values):
    """Whether Holm's values differ from both the raw ones and Bonferroni's."""
    bonferroni = np.minimum(len(p_values) * np.array(p_values), 1)
    return holm(p_values) != close(p_values) and holm(p_values) != close(bonferroni)


def test_the_worked_rule_is_that_of_r():
    # p.adjust(c(0.01, 0.04, 0.03, 0.005, 0.6), "holm")
    assert holm([0.01, 0.04, 0.03, 0.005, 0.6]) == close([0.04, 0.09, 0.09, 0.025, 0.6])


@pytest.fixture(scope="module")
def visits():
    """Simulated (subjects, measures) values on two occasions, and their groups."""
    rng = np.random.default_rng(3)
    before = rng.normal(20, 3, (len(LABELS), len(MEASURES)))
    shifts = np.where(LABELS[:, None] == "control", [0.9, 0.1, 0.5, -0.4], [0.2, 1.0, 0.6, -0.7])
    after = before + shifts + rng.standard_normal(before.shape)
    columns = {"group": LABELS}
    for j, name in enumerate(MEASURES):
        columns |= {f"{name}_T0": before[:, j], f"{name}_T1": after[:, j]}
    return before, after, compcov.read(columns, "group", occasion="T0,T1")


@pytest.mark.parametrize("g", [0, 1])
def test_change_within_a_group_is_adjusted_over_the_measures(visits, g):
    before, after, groups = visits
    inside = groups.names[g] == LABELS
    raw = stats.ttest_rel(after[inside], before[inside]).pvalue.tolist()
    changes = [measure.groups[g] for measure in compcov.change(groups, resamples=0).variables]
    assert tells_the_rules_apart(raw)
    assert [change.p_value for change in changes] == close(raw)
    assert [change.adjusted_p_value for change in changes] == close(holm(raw))


def test_change_between_groups_is_adjusted_over_the_measures(visits):
    before, after, groups = visits
    changes, control = after - before, LABELS == "control"
    raw = stats.ttest_ind(changes[control], changes[~control], equal_var=False).pvalue.tolist()
    measures = compcov.change(groups, resamples=0).variables
    assert tells_the_rules_apart(raw)
    assert [measure.p_value for measure in measures] == close(raw)
    assert [measure.adjusted_p_value for measure in measures] == close(holm(raw))


def test_the_bias_of_tracings_is_adjusted_over_the_measures(visits):
    first, second, groups = visits
    raw = stats.ttest_rel(second, first).pvalue.tolist()
    measures = compcov.agreement(groups).variables
    assert tells_the_rules_apart(raw)
    assert [measure.p_value for measure in measures] == close(raw)
    assert [measure.adjusted_p_value for measure in measures] == close(holm(raw))


def test_permanova_is_adjusted_over_the_pairs():
    rng = np.random.default_rng(5)
    values = rng.standard_normal((40, 3)) + np.repeat([0, 0.3, 0.7, 1.1], 10)[:, None]
    columns = {"group": np.repeat(list("abcd"), 10)} | dict(zip("uvw", values.T, strict=True))
    pairs = compcov.permanova(
        compcov.read(columns, "group"), pairs=True, resamples=199, rng=1
    ).pairs
    raw = [pair.p_value for pair in pairs]
    assert len(pairs) == 6 and tells_the_rules_apart(raw)
    assert [pair.adjusted_p_value for pair in pairs] == close(holm(raw))
