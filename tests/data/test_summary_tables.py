"""Tables of n, mean and SD are read as summaries, and tables of individuals are not."""

import pytest
from scipy import stats

import compcov

LAYOUTS = {
    "long": "group,measure,n,mean,sd\nA,SNA,25,82.1,3.5\nA,SNB,16,79,2\n"
    "B,SNA,36,80.2,3\nB,SNB,36,78.5,2.4",
    "errors": "Variable,Group,N,Mean,SEM\nSNA,A,25,82.1,0.7\n,B,36,80.2,0.5\n"
    "SNB,A,16,79,0.5\n,B,36,78.5,0.4",
    "under": "Table 2\n,A,,,B,,,\n,n,Mean,SD,n,Mean,SD,p\nSNA,25,82.1,3.5,36,80.2,3,0.03\n"
    "SNB,16,79,2,36,78.5,2.4,NS",
    "beside": "measure;A n;A mean;A SD;n_B;mean_B;sd_B\nSNA;25;82,1;3,5;36;80,2;3\n"
    "SNB;16;79;2;36;78,5;2,4",
    "cells": "Variable,n,A,n,B\nSNA,25,82.1 (3.5),36,80.2 ± 3\nSNB,16,79 (2),36,78.5 ± 2.4*",
    "by group": "group,SNA n,SNA mean,SNA SD,SNB n,SNB mean,SNB SD\nA,25,82.1,3.5,16,79,2\n"
    "B,36,80.2,3,36,78.5,2.4",
}


def read(tmp_path, text, **keywords):
    path = tmp_path / "table.csv"
    path.write_text(text + "\n", encoding="utf-8")
    return compcov.read(path, **keywords)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_welchs_test(tmp_path, layout):
    groups = read(tmp_path, LAYOUTS[layout])
    assert (groups.names, groups.variables) == (("A", "B"), ("SNA", "SNB"))
    expected = [
        stats.ttest_ind_from_stats(*numbers, equal_var=False).pvalue
        for numbers in [(82.1, 3.5, 25, 80.2, 3, 36), (79, 2, 16, 78.5, 2.4, 36)]
    ]
    assert [one.p_value for one in compcov.compare(groups).variables] == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "Variable,A (n=25),B (n = 36)\nSNA,82.1 (3.5),80.2 (3)",
        "Variable,A,B\nn,25,36\nSNA,82.1 (3.5),80.2 (3)",
        "group,n,SNA\nA,25,82.1 ± 3.5\nB,36,80.2 ± 3",
        ",A,B\nn,25,36\nmean,82.1,80.2\nSD,3.5,3",
    ],
)
def test_one_measure_needs_no_correlations(tmp_path, text):
    groups = read(tmp_path, text)
    assert groups.sizes.tolist() == [25, 36]
    assert groups.pooled[0, 0] == pytest.approx((24 * 3.5**2 + 35 * 9) / 59)


def test_several_measures_have_no_correlations(tmp_path):
    groups = read(tmp_path, LAYOUTS["long"] + "\nA,ANB,20,3,1")
    for analysis in (compcov.manova, compcov.equality):
        with pytest.raises(compcov.CompcovError, match="no correlations"):
            analysis(groups)
    assert groups.select(variables="SNB").sizes.tolist() == [16, 36]
    guide = compcov.guide(groups)
    assert guide.comparison.variables[0].p_value == compcov.compare(groups).variables[0].p_value
    assert "SNA" in str(guide)


def test_a_frame_and_the_override():
    frame = {"group": ["A", "B"], "n": [25, 36], "mean": [82.1, 80.2], "sd": [3.5, 3]}
    assert compcov.read(frame).sizes.tolist() == [25, 36]
    assert compcov.read(frame, "group", rows_are="individuals").sizes.tolist() == [1, 1]


@pytest.mark.parametrize("first", ["patient", "tree", "scan"])
def test_individuals_with_a_mean_and_an_sd(tmp_path, first):
    rows = [f"p{i},{'AB'[i % 2]},{20 + i},{i * i / 7:.2f},{1 + i % 3}" for i in range(8)]
    groups = read(tmp_path, "\n".join([f"{first},group,n,mean,sd", *rows]), group="group")
    assert groups.sizes.tolist() == [4, 4]


@pytest.mark.parametrize(
    ("row", "fault"),
    [("B,3.5,80,3", "whole number"), ("B,30,80,-3", "SD cannot"), ("B,,80,3", "n is missing")],
)
def test_a_faulty_row_is_named(tmp_path, row, fault):
    with pytest.raises(compcov.CompcovError, match=f"line 3.*{fault}"):
        read(tmp_path, f"group,n,mean,sd\nA,25,82,3\n{row}")
