"""COMPARE against a number and against norms, on simulated data with gaps."""

import numpy as np
import pytest
from scipy import stats

import compcov

NORMS = {"measure": ["sna", "SNB (°)"], "n": [40, None], "mean": [81.0, 80.0], "sd": [3.4, 3.0]}


@pytest.fixture
def frame():
    values = np.random.default_rng(3).normal([83, 79, 3], 3, (30, 3))
    values[[2, 5], 0] = values[7, 1] = np.nan
    return dict(zip(["SNA", "SNB", "ANB"], values.T, strict=True)) | {"sex": ["F", "M"] * 15}


def known(values):
    return values[~np.isnan(values)]


def test_against_a_number(frame):
    result = compcov.compare(compcov.read(frame), against=80)
    for variable in result.variables:
        expected = stats.ttest_1samp(known(frame[variable.name]), 80)
        (pair,) = variable.pairs
        assert variable.p_value == pytest.approx(expected.pvalue)
        assert (pair.lower + 80, pair.upper + 80) == pytest.approx(expected.confidence_interval())


def test_a_norms_n_counts(frame):
    result = compcov.compare(compcov.read(frame), against=NORMS)
    sna, snb = known(frame["SNA"]), known(frame["SNB"])
    welch = stats.ttest_ind_from_stats(sna.mean(), sna.std(ddof=1), 28, 81, 3.4, 40, False)
    expected = [welch.pvalue, stats.ttest_1samp(snb, 80).pvalue]
    assert [one.p_value for one in result.variables] == pytest.approx(expected)
    assert min(one.adjusted_p_value for one in result.variables) == pytest.approx(2 * min(expected))
    assert result.variables[0].pairs[0].in_norm_sds == pytest.approx((sna.mean() - 81) / 3.4)
    assert "no norm: ANB" in str(result)


def test_each_group_takes_its_own_norm(frame, tmp_path):
    path = tmp_path / "norms.csv"
    path.write_text("sex,measure,mean,sd\nM,SNB,81,3\nF,SNB,78,3\n")
    (variable,) = compcov.compare(compcov.read(frame, "sex"), against=path).variables
    halves = zip((frame["SNB"][::2], frame["SNB"][1::2]), (78, 81), strict=True)
    expected = [stats.ttest_1samp(known(values), norm).pvalue for values, norm in halves]
    assert [pair.p_value for pair in variable.pairs] == pytest.approx(expected)


def test_signed_ranks(frame):
    result = compcov.compare(compcov.read(frame), against=80, ranks=True)
    expected = stats.wilcoxon(known(frame["SNB"]) - 80, method="exact").pvalue
    assert result.variables[1].p_value == pytest.approx(expected)


def test_norms_of_other_measures_are_refused(frame):
    with pytest.raises(compcov.CompcovError, match="norms are of FMA"):
        compcov.compare(compcov.read(frame), against={"measure": ["FMA"], "mean": [25]})


def test_a_score_gets_the_signed_rank_test(frame):
    result = compcov.compare(compcov.read(frame, scores="SNB"), against=80)
    expected = stats.wilcoxon(known(frame["SNB"]) - 80, method="exact").pvalue
    assert result.variables[1].p_value == pytest.approx(expected)
    assert "signed-rank" in str(result)
