"""COMPARE, against R 4 with car, emmeans and sandwich, and against SciPy."""

import numpy as np
import pytest
from scipy import stats

import compcov
from compcov.stats import studentized_range
from tests.support import close, sample_rows, write


@pytest.mark.parametrize(("k", "df"), [(3, 1), (3, 4.7), (5, 30), (12, 2), (30, 400)])
def test_the_studentized_range(k, df):
    quantile = studentized_range.above(0.05, k, df)
    assert stats.studentized_range.sf(quantile * 2**0.5, k, df) == close(0.05, rel=1e-5)
    assert studentized_range.tail(2.0, k, df) == close(stats.studentized_range.sf(8**0.5, k, df))


def test_each_variable_alone(iris):
    # oneway.test(sepal_width ~ species); kruskal.test(sepal_width ~ species)
    found = compcov.compare(iris, ranks=True).variables[1]
    assert (found.f, found.df2, found.p_value) == close([45.012035, 97.401587, 1.432735e-14])
    assert found.rank_p_value == pytest.approx(1.569282094e-14, rel=1e-6, abs=0)
    parts = [iris.rows.values[iris.rows.codes == g, 1] for g in range(3)]
    assert found.classical_p_value / stats.f_oneway(*parts).pvalue == close(1)
    # Games and Howell's method: Welch's t, referred to the studentized range.
    welch = stats.ttest_ind(parts[1], parts[2], equal_var=False)
    ranges, difference = stats.studentized_range(3, welch.df), parts[1].mean() - parts[2].mean()
    margin = ranges.ppf(0.95) / 2**0.5 * difference / welch.statistic
    assert found.pairs[2].p_value == close(ranges.sf(2**0.5 * abs(welch.statistic)), rel=1e-5)
    assert found.pairs[2].lower == close(difference - margin, rel=1e-5)
    assert [group.median for group in found.groups] == [3.4, 2.8, 3.0]


def test_with_a_covariate():
    # m <- lm(sepal_width ~ sepal_length + species); Anova(m, vcov. = vcovHC(m, "HC3"));
    # emmeans(m, "species", vcov. = ...), its pairs; anova(m, lm(... sepal_length * species))
    groups = compcov.read("sample:iris", "species", covariates="sepal_length")
    found = compcov.compare(groups).variables[0]
    assert (found.f, found.df2, found.slopes.f) == close([83.29354, 146, 10.20114])
    assert found.classical_p_value / stats.f.sf(94.13036, 2, 146) == close(1, rel=1e-4)
    setosa, pair = found.groups[0], found.pairs[2]
    assert (setosa.adjusted_mean, setosa.adjusted_lower) == close([3.72096629, 3.59711468])
    expected = [0.0241218394, -0.115455660, 0.911893338]
    assert (pair.difference, pair.lower, pair.p_value) == close(expected, rel=1e-5)


def test_matrices_give_what_rows_give(iris):
    rows = compcov.compare(iris).variables
    matrices = compcov.compare(compcov.read("sample:iris", "species", rows=False)).variables
    assert [found.f for found in matrices] == close([found.f for found in rows])
    assert matrices[0].pairs[0].hedges_g == close(rows[0].pairs[0].hedges_g)


def gappy(spoil):
    header, *body = sample_rows("iris")
    return write("gaps.csv", [header, *(spoil(i, row) for i, row in enumerate(body))])


def test_every_value_is_used_even_if_no_row_is_complete(program):
    file = gappy(lambda i, row: ["" if j == i % 4 else cell for j, cell in enumerate(row)])
    found = program.json("compare", file, "--group", "species")
    assert [group["n"] for group in found["data"]["groups"]] == [50, 50, 50]
    assert [group["n"] for group in found["result"]["variables"][0]["groups"]] == [37, 38, 37]
    assert "compcov compare" in program.refuses("manova", file, "--group", "species")
    with pytest.raises(compcov.CompcovError, match="keep_gaps"):
        compcov.read(file, "species")
    groups = compcov.read(file, "species", keep_gaps=True)
    assert compcov.compare(groups).variables[0].f == close(found["result"]["variables"][0]["f"])


def test_a_group_with_no_complete_row_is_still_compared():
    file = gappy(lambda i, row: ["", *row[1:]] if i < 50 else row)
    groups = compcov.read(file, "species")
    first, second, *_ = compcov.compare(groups).variables
    assert groups.k == 2 and [group.n for group in first.groups] == [0, 50, 50]
    assert (len(first.pairs), second.f) == (1, close(45.012035))


def test_a_bad_variable_spoils_its_own_row_only():
    found = compcov.compare(compcov.read(gappy(lambda i, row: [0.1, *row[1:]]), "species"))
    assert np.isnan(found.variables[0].p_value) and "constant" in found.cautions[0]
    assert found.variables[1].adjusted_p_value == close(found.variables[1].p_value)
    assert "3 of 3 variables" in str(found)


def test_age_is_left_out_unless_it_is_asked_for():
    def names(**more):
        groups = compcov.read("sample:trial", "Group", where="Visit == 'T0'", **more)
        return [variable.name for variable in compcov.compare(groups).variables]

    assert "Age" not in names() and names(variables="Age,SNA (°)") == ["Age", "SNA (°)"]


@pytest.mark.parametrize("k", [3, 12])
def test_tables_fit_and_every_difference_is_listed(k):
    rng = np.random.default_rng(k)
    labels = np.repeat([f"Class {g}" for g in range(k)], 20)
    values = rng.normal(100, 4, (20 * k, 20)).round(1) + 12 * (labels == "Class 1")[:, None]
    names = [f"Measurement {j} (mm)" for j in range(20)]
    text = str(compcov.compare(compcov.Groups.from_rows(values, labels, variables=names)))
    assert max(map(len, text.splitlines())) <= 80 and "continued" not in text
    assert all(f"- Measurement {j}: Class 1" in text for j in range(20))
