"""CHANGE and AGREE, against R 4 with car and psych, and against SciPy."""

import numpy as np
import pytest
from scipy import optimize, stats

import compcov
from tests.support import close, holds_its_level, rejection_rate

LONG = {"subject": "Patient", "occasion": "Visit"}
AGES = ("8", "10", "12", "14")


@pytest.fixture(scope="module")
def trial():
    return compcov.read("sample:trial", "Group", **LONG)


def wide(first, last, labels=None):
    columns = {f"m{j}_T0": first[:, j] for j in range(first.shape[1])}
    columns |= {f"m{j}_T1": last[:, j] for j in range(last.shape[1])}
    if labels is None:
        return compcov.read(columns, occasion="T0,T1")
    return compcov.read(columns | {"g": labels}, "g", occasion="T0,T1")


def test_the_course_of_one_measure():
    # car::Anova(lm(cbind(age8, ...) ~ sex), idata, idesign = ~t, type = 3), univariate
    found = compcov.change(compcov.read("sample:dental_growth", "sex", occasion=AGES))
    test = found.variables[0].sphericity
    assert (test.w, test.p_value) == close([0.735333448, 0.200089119], rel=1e-4)
    assert (test.greenhouse_geisser, test.huynh_feldt) == close([0.867197436, 0.976875989])
    assert (test.occasion.f, test.interaction.f) == close([35.34733, 2.36156], rel=1e-5)
    assert test.interaction.greenhouse_geisser_p_value == close(0.0877744177)
    assert test.interaction.huynh_feldt_p_value == close(0.0796678782)
    assert found.level.f == close(9.29210, rel=1e-5)


def test_each_measure_takes_whoever_has_it(trial):
    found, everyone = compcov.change(trial), trial.with_gaps.rows
    changes = everyone.values[:, 7] - everyone.values[:, 6]
    parts = [changes[(everyone.codes == g) & ~np.isnan(changes)] for g in (0, 1)]
    impa = found.variables[3]
    assert [group.n for group in impa.groups] == [28, 25] and found.variables[0].groups[0].n == 29
    assert impa.groups[1].p_value == close(stats.ttest_1samp(parts[1], 0).pvalue)
    welch = stats.ttest_ind(*parts, equal_var=False)
    assert impa.pairs[0].lower == close(welch.confidence_interval().low)
    assert [(who.name, who.missed) for who in found.absences if who.missed] == [("P17", ("T1",))]
    assert [m.name for m in found.variables if m.adjusted_p_value <= 0.05] == [
        "SNB (°)",
        "IMPA (°)",
        "Overjet (mm)",
    ]


def test_the_baseline_is_a_covariate_and_the_interaction_a_manova(trial):
    values, codes = trial.rows.values, trial.rows.codes
    first, last = values[:, ::2], values[:, 1::2]
    found = compcov.change(wide(first, last, codes))
    design = np.column_stack([np.ones(len(codes)), codes == 0, first[:, 1]])
    slopes = np.linalg.lstsq(design, last[:, 1])[0]
    assert found.variables[1].baseline_adjusted.pairs[0].difference == close(slopes[1])
    wilks = compcov.manova(compcov.Groups.from_rows(last - first, codes)).effects[0].wilks
    assert (found.interaction.value, found.interaction.df2) == close([wilks.value, wilks.df2])
    summed = [np.column_stack([part, part[:, 0] - part[:, 1]]) for part in (first, last)]
    again = compcov.change(wide(*summed, codes))
    assert (again.interaction.f, again.matrices.df) == close([found.interaction.f, 21])


def test_paired_matrices_by_direct_search():
    rng = np.random.default_rng(2)
    first = rng.standard_normal((40, 2))
    last = first @ [[1, 0.5], [-0.2, 1]] + rng.standard_normal((40, 2))
    sample = np.cov(np.hstack([first, last]).T)

    def misfit(free):
        within, across = np.array([free[:2], free[1:3]]), free[3:].reshape(2, 2)
        fitted = np.block([[within, across], [across.T, within]])
        if np.linalg.eigvalsh(fitted)[0] <= 0:
            return 1e3
        ratio = np.linalg.solve(fitted, sample)
        return 39 * (np.trace(ratio) - np.linalg.slogdet(ratio)[1] - 4)

    best = optimize.minimize(misfit, [2, 0, 2, 0.5, 0, 0, 0.5], method="SLSQP", tol=1e-12).fun
    assert compcov.change(wide(first, last)).matrices.statistic == close(best, rel=1e-5)


def test_paired_matrices_hold_their_level_with_heavy_tails():
    def p_value(rng):
        own, first, last = rng.standard_t(5, (3, 30, 3))
        found = compcov.change(wide(own + first, own + last), resamples=39, rng=rng, alpha=0.3)
        return found.matrices.recommended_p_value

    assert holds_its_level(rejection_rate(p_value, 200), 200)


def test_intraclass_correlations():
    # psych::ICC(growth[, ages], lmer = FALSE)
    (found,) = compcov.agreement(
        compcov.read("sample:dental_growth", "sex", occasion=AGES)
    ).variables
    assert list(vars(found.icc).values()) == close([0.4752527167, 0.1684071524, 0.7139818978])
    assert list(vars(found.consistency).values()) == close(
        [0.6823504867, 0.5198508326, 0.8191816362]
    )


def test_method_error():
    groups = compcov.read("sample:tracings", subject="Patient", occasion="Tracing")
    result = compcov.agreement(groups)
    for j, found in enumerate(result.variables):
        first, last = groups.rows.values[:, 2 * j : 2 * j + 2].T
        gaps = last - first
        assert found.dahlberg == close(np.sqrt((gaps**2).sum() / (2 * 19)))
        assert found.p_value == close(stats.ttest_rel(last, first).pvalue)
        assert found.upper_limit == close(gaps.mean() + 1.96 * gaps.std(ddof=1))
    assert "- IMPA: '2' reads 1.89° higher than '1'" in str(result)


def test_identical_and_constant_measures():
    first = np.column_stack([np.arange(10.0) ** 2, np.full(10, 3.3), np.arange(10.0) * 0.1])
    groups = wide(first, first + np.array([0, 0, 0.7]))
    same, constant, shifted = compcov.agreement(groups).variables
    assert (same.dahlberg, same.icc.value, same.p_value) == (0, 1, 1)
    assert np.isnan(constant.icc.value) and shifted.consistency.value == close(1)
    assert shifted.p_value == 0 and str(compcov.agreement(groups))
    assert "No measure could be tested" in str(compcov.change(groups))


@pytest.mark.parametrize("command", ["change", "agreement"])
def test_occasions_must_be_named(program, command):
    assert "--occasion" in program.refuses(command, "sample:trial")


def test_a_profile_is_one_measure(trial):
    names = ["SNA_T0", "SNA_T1", "SNB_T0", "SNB_T1"]
    mixed = compcov.Groups.from_rows(trial.rows.values[:, :4], trial.rows.codes, variables=names)
    assert "compcov.change" in compcov.profiles(mixed).cautions[0]
