"""Allowing for covariates, against least squares on the rows and against simulation."""

import re

import numpy as np
import pytest
from scipy import stats

import compcov
from tests.support import FOR_PLAIN_ROWS, close, holds_its_level, rejection_rate

MEASURES = ["SNA", "SNB", "length"]


@pytest.fixture
def groups(patients):
    return compcov.read(patients, "group", variables=MEASURES, covariates="age,sex")


def design(frame, *more):
    return np.column_stack([np.ones(len(frame)), frame.age, frame.sex == "M", *more]).astype(float)


def residuals(x, frame):
    y = frame[MEASURES].to_numpy()
    return y - x @ np.linalg.lstsq(x, y)[0]


def test_residual_matrices_have_their_own_degrees_of_freedom(patients):
    patients.loc[patients.group == "I", "sex"] = "F"  # so that this group spends one only
    parts = [residuals(design(frame), frame) for _, frame in patients.groupby("group")]
    df = np.array([14 - 2, 16 - 3, 15 - 3])
    squares = np.array([part.T @ part for part in parts])
    logs = np.linalg.slogdet(squares / df[:, None, None])[1]
    expected = df.sum() * np.linalg.slogdet(squares.sum(axis=0) / df.sum())[1] - df @ logs
    groups = compcov.read(patients, "group", variables=MEASURES, covariates="age,sex")
    assert compcov.equality(groups).likelihood_ratio == close(expected)
    assert compcov.hierarchy(groups).models[0].statistic == close(expected)
    partial = compcov.equality(groups.to_correlations()).data.covariances[1]
    assert partial == close(np.corrcoef(parts[1].T))


def test_pairs_are_at_equal_covariates(patients, groups):
    x = design(patients, patients.group == "I", patients.group == "III")
    errors = residuals(x, patients)
    gap = np.linalg.lstsq(x, patients[MEASURES])[0][3]
    t2 = gap @ np.linalg.solve(errors.T @ errors / 40, gap) / np.linalg.inv(x.T @ x)[3, 3]
    pair = compcov.means(groups).pairs[0]
    assert pair.differences == close(gap)
    assert pair.p_value == close(stats.f.sf(t2 * 38 / 120, 3, 38))


def test_a_covariate_of_three_labels_is_one_effect(patients):
    groups = compcov.read(patients, "sex", variables=MEASURES, covariates="group")
    sex, group = compcov.manova(groups).effects
    factors = compcov.read(patients, ["sex", "group"], variables=MEASURES)
    expected = compcov.manova(factors, model="sex + group").effects
    assert (group.name, group.df) == ("group", 2)
    assert [sex.wilks.value, group.wilks.value] == close([x.wilks.value for x in expected])


@pytest.mark.parametrize("only", ["I,II", "II,III"])
def test_a_label_that_no_kept_group_has_is_no_obstacle(patients, only):
    patients["site"] = np.where(
        patients.group == "I", "p", np.where(patients.group == "III", "q", "r")
    )
    patients.loc[::3, "site"] = "s"
    keywords = {"variables": MEASURES, "covariates": "site"}
    patients.loc[0, "site"] = "p"
    kept = compcov.read(patients, "group", only=only, **keywords)
    alone = compcov.read(patients[patients.group.isin(only.split(","))], "group", **keywords)
    assert compcov.manova(kept).effects[0].wilks.f == close(
        compcov.manova(alone).effects[0].wilks.f
    )


def test_results_do_not_change_with_a_covariates_effect(patients, program):
    """Every analysis either allows for the covariates or says that it does not."""
    shifted = patients.copy()
    shifted[MEASURES] += np.outer(patients.age - patients.age.mean(), [5, -3, 1])
    shifted.to_csv("shifted.csv", index=False)
    for analysis in FOR_PLAIN_ROWS:
        flags = ["--group=group", "--vars=SNA,SNB,length", "--covariates=age,sex"]
        flags += ["--resamples=0"] if analysis.takes("resamples") else []
        flags += ["--seed=1"] if analysis.code == "GUIDE" else []  # or it comes from the means
        texts = [
            program(*analysis.command.split(), x, *flags) for x in ("patients.csv", "shifted.csv")
        ]
        if analysis.code in ("VISUD", "CLASS"):
            assert "does not allow for age and sex" in " ".join(texts[0].split())
        elif analysis.code in ("COMPARE", "GUIDE"):  # they show the means as measured
            found = [re.findall(r"p [=<] [0-9.]+", text) for text in texts]
            assert found[0] == found[1] != []
        elif analysis.code == "PERMANOVA":  # R2 is a share of the total, covariates included
            found = [re.search(r"\ngroup +2 +(\S+)", text)[1] for text in texts]
            assert float(found[0]) == close(float(found[1]), rel=0.01)
        elif analysis.code in ("MANOVA", "EST"):  # these show the slopes
            found = [re.findall(r"group I .*|.*the means.*", text) for text in texts]
            assert found[0][:1] == found[1][:1] != []
        else:
            assert texts[0] == texts[1], analysis.code


def test_boxs_caution_is_about_the_responses():
    rng = np.random.default_rng(1)
    values = rng.normal(size=(120, 3))
    values[:60, 2] *= 6
    groups = compcov.Groups.from_rows(values, np.repeat(["a", "b"], 60))
    assert compcov.manova(groups).cautions
    assert not compcov.manova(groups, covariates="V3").cautions


def confounded(rng, sizes, spreads):
    codes = np.repeat(range(len(sizes)), sizes)
    age = rng.normal(size=len(codes)) + codes
    site = rng.choice(list("pqr"), len(codes))
    y = rng.normal(size=(len(codes), 2)) * np.array(spreads)[codes, None] + age[:, None]
    columns = {"g": codes, "x": y[:, 0], "y": y[:, 1], "z": age, "site": site}
    return compcov.read(columns, "g", covariates="z,site")


@pytest.mark.parametrize(
    ("sizes", "spreads", "p_value"),
    [
        (
            (12, 30),
            (1, 1),
            lambda g, rng: compcov.equality(g, resamples=39, rng=rng).resampled.p_value,
        ),
        (
            (8, 8, 9),
            (1, 1, 1),
            lambda g, rng: compcov.manova(g, resamples=39, rng=rng).resampled.p_value,
        ),
        ((15, 40), (3, 1), lambda g, rng: compcov.welch(g).p_value),
        ((20, 40, 30), (3, 1, 2), lambda g, rng: compcov.welch(g).p_value),
    ],
    ids=["E", "MANOVA", "two groups", "three groups"],
)
def test_levels(sizes, spreads, p_value):
    rate = rejection_rate(lambda rng: p_value(confounded(rng, sizes, spreads), rng), 400)
    assert holds_its_level(rate, 400)
