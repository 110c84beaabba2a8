"""E, P, DST, DSP, ESP_F and ESP_S against published values and identities."""

import numpy as np
import pytest
from scipy import linalg, optimize, stats

import compcov
from benchmarks.reference import fg_statistic
from benchmarks.speed import sampled
from compcov.stats.covariance.fitting import axes as search
from compcov.stats.covariance.fitting import solver, subsets
from compcov.stats.linalg import random_rotations
from tests.populations import draw
from tests.support import IRIS_E, close, holds_its_level, rejection_rate, remade


def test_the_papers_table(orthodontic):
    # Its matrices are printed to two decimals, which is worth about 0.04.
    assert compcov.equality(orthodontic).likelihood_ratio == close(39.28, 0.05)
    scaled = compcov.proportionality(orthodontic)
    assert (scaled.statistic, scaled.df) == close([38.65, 14], 0.15)
    assert scaled.constants == close([1, 0.93], 0.005)
    common = compcov.common_components(orthodontic)
    assert (common.statistic, common.df, common.p_value) == close([18.63, 10, 0.045], 0.015)
    assert "rank common axes" in common.cautions[0]
    for q, statistic, df in ((4, 6.75, 3), (3, 19.6, 1), (2, 1.66, 2), (1, 2.25, 3)):
        result = compcov.leading_subspace(orthodontic, q)
        assert (result.statistic, result.df) == close([statistic, df], 0.02)


def test_box_against_r(iris, dental):
    # heplots::boxM
    result = compcov.equality(iris)
    assert (result.statistic, result.likelihood_ratio, result.df) == close(
        [140.9430499, IRIS_E, 20]
    )
    assert compcov.equality(dental).statistic == close(17.33533835)


def test_box_with_one_variable_is_bartletts_test(iris):
    widths = [iris.rows.values[iris.rows.codes == g, 1] for g in range(3)]
    result, bartlett = compcov.equality(iris.select(variables="2")), stats.bartlett(*widths)
    assert result.statistic == close(bartlett.statistic, rel=1e-3)
    assert result.box_f.p_value == close(bartlett.pvalue, 1e-3)


def test_the_second_branch_of_box_f_is_near_the_exact_ratio_of_variances():
    result = compcov.equality(compcov.Groups.from_matrices([[[1.0]], [[4.0]]], [8, 8]))
    assert result.box_f.p_value == close(2 * stats.f.sf(4, 7, 7), 1e-3)


def test_exactly_proportional_matrices(orthodontic):
    matrix = orthodontic.covariances[0]
    groups = compcov.Groups.from_matrices([matrix, 3 * matrix, matrix / 7], [20, 30, 40])
    result = compcov.proportionality(groups)
    assert result.constants == close([1, 3, 1 / 7])
    assert result.statistic == close(0, 1e-8)


@pytest.mark.parametrize("p", [2, 3, 7, 32])
def test_the_solver_agrees_with_fg_sweeps(p):
    groups = sampled(p, near=True)
    result = compcov.common_components(groups)
    assert result.statistic == close(fg_statistic(groups.covariances, groups.df), 1e-4)
    assert result.axes @ result.axes.T == close(np.eye(p), 1e-10)
    assert (np.diff(groups.df @ result.variances) <= 0).all()
    assert (result.axes.max(axis=1) >= -result.axes.min(axis=1) - 1e-9).all()


def test_several_starts_beat_one_far_from_the_model():
    groups = sampled(20, near=False, n=200)
    result = compcov.common_components(groups)
    starts = random_rotations(60, 20, np.random.default_rng(0))
    values = solver.minimise(groups.covariances, groups.df, starts).value * groups.df.sum()
    values -= groups.df @ np.linalg.slogdet(groups.covariances)[1]
    assert result.statistic == close(values.min(), 1e-3)
    assert values.max() > values.min() + 1
    assert any("local maxima" in caution for caution in result.cautions)


def test_a_fit_that_does_not_converge_is_no_result(iris, monkeypatch):
    monkeypatch.setattr(solver, "MAX_ITERATIONS", 1)
    with pytest.raises(compcov.CompcovError, match="did not converge"):
        compcov.common_components(iris)


def ration(monkeypatch, steps):
    """Treat any problem as a large one, with so many steps."""
    monkeypatch.setattr(search, "_MOST_UNRATIONED", 0)
    monkeypatch.setattr(search, "_RATION", 0)
    monkeypatch.setattr(search, "_FEWEST_STEPS", steps)


def test_a_ration_of_steps_that_suffices_changes_nothing(iris, monkeypatch):
    free = compcov.common_components(iris)
    ration(monkeypatch, 10_000)
    rationed = compcov.common_components(iris)
    assert rationed.axes == close(free.axes, 1e-9)
    assert (rationed.starts, rationed.cautions) == (free.starts, free.cautions)


def test_a_search_that_runs_out_of_steps_says_how_far_it_came(monkeypatch):
    rows = np.random.default_rng(1).standard_normal((900, 30))  # no axis is determined
    groups = compcov.Groups.from_rows(rows, np.arange(900) % 3)
    free = compcov.common_components(groups)
    for steps, words in ((25, "nearly settled"), (400, "stopped after")):
        ration(monkeypatch, steps)
        result = compcov.common_components(groups)
        assert any(words in caution for caution in result.cautions)
        assert 0 <= result.statistic - free.statistic < np.sqrt(2 * free.df)
    ration(monkeypatch, 3)
    with pytest.raises(compcov.CompcovError, match="did not settle in 3 steps"):
        compcov.common_components(groups)


def test_variables_in_very_different_units(iris):
    # As the units spread, the axes become successive regressions, and the statistic settles.
    results = [
        compcov.common_components(remade(iris, iris.rows.values * step ** np.arange(4))).statistic
        for step in (1e3, 1e5)
    ]
    assert results[0] == close(results[1], 1e-2)


def likelihood_maximum(groups, start, blocks):
    """By a general optimiser, over the exponentials of skew matrices."""
    upper = np.triu_indices(groups.p, 1)

    def statistic(angles):
        skew = np.zeros((groups.p, groups.p))
        skew[upper] = angles
        axes = start @ linalg.expm(skew - skew.T)
        rotated = axes.T @ groups.covariances @ axes
        logs = sum(np.linalg.slogdet(rotated[:, block][:, :, block])[1] for block in blocks)
        return groups.df @ (logs - np.linalg.slogdet(groups.covariances)[1])

    zero = np.zeros(len(upper[0]))
    return statistic(zero), optimize.minimize(statistic, zero).fun


@pytest.mark.parametrize(
    ("test", "blocks", "df"),
    [
        (compcov.partial_components, [[0], [1], [2, 3, 4]], 7),
        (compcov.common_subspace, [[0, 1], [2, 3, 4]], 6),
    ],
)
def test_flurys_procedure_and_the_true_maximum(orthodontic, test, blocks, df):
    result = test(orthodontic, 2)
    expected = likelihood_maximum(orthodontic, result.axes.T, blocks)
    assert (result.statistic, result.ml.statistic) == close(expected, 1e-4)
    assert (result.df, result.components, result.ml.drifted) == (df, (1, 2), False)


def test_the_best_component_of_iris_is_the_third(iris):
    result = compcov.partial_components(iris, 1, best=True)
    assert (result.components, result.search) == ((3,), "all subsets")
    assert result.ml.statistic == close(
        likelihood_maximum(iris, result.axes.T, [[2], [0, 1, 3]])[1], 1e-4
    )
    assert result.ml.statistic < compcov.partial_components(iris, 1).ml.statistic - 25


def test_drift_is_detected_and_said():
    rng, drifts = np.random.default_rng(0), 0
    for _ in range(15):
        result = compcov.partial_components(
            draw("DSP(1)", "normal", (40, 40, 40), rng), components=[3]
        )
        nearest = np.abs(result.axes @ result.ml.axes[0]).argmax() + 1
        assert result.ml.drifted == (nearest != 3) == any("drifted" in c for c in result.cautions)
        drifts += result.ml.drifted
    assert drifts


@pytest.mark.parametrize("test", [compcov.partial_components, compcov.common_subspace])
def test_the_greedy_search_finds_what_the_full_one_does(test, monkeypatch):
    groups = compcov.simulate("DSP(2)", p=6, sizes=[300] * 3, rng=2)
    full = test(groups, 2, best=True)
    monkeypatch.setattr(subsets, "_MOST_SUBSETS", 0)
    greedy = test(groups, 2, best=True)
    assert greedy.search == "greedy with swaps"
    assert greedy.ml.statistic == close(full.ml.statistic, 1e-3)


def test_schotts_moments_against_the_whole_matrix(iris):
    q, n, result = 2, iris.df, compcov.leading_subspace(iris, 2)

    def falling(matrix):
        values, vectors = np.linalg.eigh(matrix)
        return values[::-1], vectors[:, ::-1]

    psi, axes = falling(iris.pooled)
    ds, ks = [], []
    for weight, matrix in zip(n / n.sum(), iris.covariances, strict=True):
        own, rotated = falling(matrix)[0], axes.T @ matrix @ axes
        squares = np.outer(own[:q], own[q:]).ravel()
        ds.append(squares / np.subtract.outer(own[:q], own[q:]).ravel())
        turn = np.kron(falling(rotated[:q, :q])[1], falling(rotated[q:, q:])[1])
        ks.append(np.sqrt(weight * squares) * turn)
    k = np.hstack(ks)
    a = np.diag(np.concatenate(ds)) - k.T / np.subtract.outer(psi[:q], psi[q:]).ravel() @ k
    assert result.scale == close(np.trace(a @ a) / np.trace(a))
    assert result.df == round(np.trace(a) ** 2 / np.trace(a @ a))


def test_tied_eigenvalues_give_no_p_value():
    results = compcov.leading_subspace(compcov.Groups.from_matrices([np.eye(3)] * 2, [50, 50]))
    assert results.p_value is None and results.ill_defined


TESTS = {
    "E": ("E", compcov.equality),
    "P": ("P", compcov.proportionality),
    "DST": ("DST", compcov.common_components),
    "DSP": ("DSP(1)", compcov.partial_components),
    "ESP_F": ("plane", lambda groups, **more: compcov.common_subspace(groups, 2, **more)),
    "ESP_S": ("plane", lambda groups, **more: compcov.leading_subspace(groups, 2, **more)),
}


@pytest.mark.parametrize("name", TESTS)
def test_level_on_normal_data(name):
    truth, test = TESTS[name]
    rate = rejection_rate(
        lambda rng: test(draw(truth, "normal", (200, 250, 300), rng)).p_value, 400
    )
    assert holds_its_level(rate, 400)


@pytest.mark.parametrize("name", TESTS)
def test_resampling_holds_the_level_under_heavy_tails(name):
    truth, test = TESTS[name]
    rng = np.random.default_rng(1)
    results = [
        test(draw(truth, "t(5)", (30, 40, 50), rng), resamples=39, rng=rng) for _ in range(250)
    ]
    assert np.mean([(own.p_value or 1) <= 0.05 for own in results]) > 0.25
    assert holds_its_level(np.mean([own.resampled.p_value <= 0.05 for own in results]), 250)


@pytest.mark.parametrize("name", TESTS)
@pytest.mark.parametrize(("unit", "origin"), [(1e-90, 0), (1e60, 0), (1, 1e6)])
def test_unit_origin_and_rotation_change_nothing(iris, name, unit, origin):
    turn, test = random_rotations(1, 4, np.random.default_rng(3))[0], TESTS[name][1]
    moved = remade(iris, iris.rows.values @ turn * unit + origin)
    assert test(moved).statistic == close(test(iris).statistic, rel=1e-5)


def test_resampling_repeats_from_its_seed(dental):
    first = compcov.common_components(dental, resamples=99).resampled
    assert compcov.common_components(dental, resamples=99, rng=first.seed).resampled == first
    assert first.standard_error == close(
        np.sqrt(first.p_value * (1 - first.p_value) / first.resamples)
    )


def test_the_smallest_resampled_p_value(iris):
    assert compcov.equality(iris, resamples=199, rng=1).resampled.p_value == 1 / 200


def test_resampling_from_matrices_is_near_chi_square(orthodontic):
    result = compcov.common_components(orthodontic, resamples=1999, rng=1)
    assert result.resampled.p_value == close(result.p_value, 0.02)
    assert "assume normality" in result.cautions[-1]


def test_resampling_repeats_the_search(dental):
    # The best of four is smaller than a fixed one by chance alone, so the same statistic is rarer.
    groups = compcov.simulate("unrelated", sizes=[25] * 3, rng=3)
    best = compcov.partial_components(groups, best=True, resamples=499, rng=1)
    fixed = compcov.partial_components(groups, components=best.components, resamples=499, rng=1)
    assert best.statistic == close(fixed.statistic)
    assert best.resampled.p_value < fixed.resampled.p_value


def test_the_smallest_groups_can_be_resampled():
    groups = compcov.simulate("E", sizes=[5, 5], rng=1)
    assert 0 < compcov.common_components(groups, resamples=199, rng=1).resampled.p_value <= 1


@pytest.mark.parametrize(
    "options",
    [
        {"q": 0},
        {"q": 4},
        {"components": [1, 1]},
        {"components": [5]},
        {"components": [1], "best": True},
    ],
)
def test_impossible_components(iris, options):
    with pytest.raises(compcov.CompcovError):
        compcov.partial_components(iris, **options)
