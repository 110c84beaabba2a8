"""Tests of labels against scipy, R and published values. The studies are simulated."""

import numpy as np
import pytest
from scipy import stats
from scipy.stats.contingency import relative_risk

from compcov.stats.measures import proportions
from tests.support import close, write


def study(groups=2, n=20):
    rng = np.random.default_rng(3)
    rows = [
        [
            *(f"p{i}", "ABC"[g], round(rng.normal(g), 2), round(rng.normal(), 2)),
            *(rng.poisson(2 + g), "yes" if rng.random() < 0.3 + 0.25 * g else "no"),
            *(rng.choice(["red", "green", "blue"]), "no"),
        ]
        for g, i in np.ndindex(groups, n)
    ]
    rows[1][5] = ""
    header = ["patient", "arm", "x", "y", "pain", "failed", "kind", "lost"]
    events = np.array([{"yes": 1, "no": 0, "": np.nan}[row[5]] for row in rows])
    return write("study.csv", [header, *rows]), events.reshape(groups, n)


def compared(program, path, *flags, categories="failed,kind,lost"):
    words = "compare", path, "--group", "arm", "--categories", categories
    return program.json(*words, *flags)["result"]


def test_fisher_and_the_risk_ratio(program):
    path, events = study()
    failed, _, lost = compared(program, path)["categories"]
    yes, n = np.nansum(events, axis=1).astype(int), (events >= 0).sum(axis=1)
    assert failed["event"] == "yes" and lost["p_value"] is None and lost["problem"]
    assert failed["p_value"] == close(stats.fisher_exact([yes, n - yes]).pvalue)
    ratio = relative_risk(yes[0], n[0], yes[1], n[1])
    own = [failed["pairs"][0][f"risk_ratio{end}"] for end in ("", "_lower", "_upper")]
    assert own == close([ratio.relative_risk, *ratio.confidence_interval()])


def test_a_ratio_without_variance_has_no_interval():
    assert np.isnan(proportions.risk_ratio((5, 8), (5, 8), 0.05)[1:]).all()
    assert np.isnan(proportions.risk_ratio((3, 3), (9, 9), 0.05, discordant=0)[1:]).all()


def test_larger_tables_against_r():
    """fisher.test, in R."""
    assert proportions.fisher(np.array([[7, 2, 0, 4], [1, 5, 3, 4]])) == (close(0.03415265), True)
    p_value, exact = proportions.fisher(np.array([[7, 2, 1], [1, 5, 3], [3, 3, 6]]))
    assert not exact and p_value == close(0.05537916, within=0.006)


@pytest.mark.parametrize(
    ("events", "sizes", "limits"),
    [
        ((56, 48), (70, 80), (0.0524, 0.3339)),
        ((9, 3), (10, 10), (0.1705, 0.8090)),
        ((5, 0), (56, 29), (-0.0381, 0.1926)),
    ],
)
def test_newcombes_examples(events, sizes, limits):
    estimate = proportions.risk_difference(events, sizes, 0.05)
    assert (estimate.lower, estimate.upper) == close(limits, within=1e-4)


@pytest.mark.parametrize(
    ("table", "limits"),
    [([[36, 12], [2, 0]], (0.0569, 0.3404)), ([[20, 12], [2, 16]], (0.0562, 0.3292))],
)
def test_newcombes_paired_examples(table, limits):
    estimate = proportions.paired_risk_difference(np.array(table), 0.05)
    assert (estimate.lower, estimate.upper) == close(limits, within=1e-4)


def test_mcnemar(program):
    path, (a, b) = study()
    failed = compared(program, path, "--subject", "patient", "--paired")["categories"][0]
    assert failed["p_value"] == close(stats.binomtest(sum(a > b), sum(a > b) + sum(a < b)).pvalue)
    assert failed["pairs"][0]["difference"] == close(np.nanmean(a - b))


def test_cochran(program):
    path, events = study(3)
    failed = compared(program, path, "--subject", "patient", "--paired")["categories"][0]
    complete = events[:, ~np.isnan(events).any(axis=0)]
    assert failed["p_value"] == close(stats.friedmanchisquare(*complete).pvalue)


def test_stuart_maxwell():
    """Against Fleiss and Everitt's closed form for three labels."""
    table = np.array([[9, 5, 2], [1, 7, 6], [0, 3, 8]])
    gaps, opposite = table.sum(axis=1) - table.sum(axis=0), (table + table.T)[[1, 0, 0], [2, 2, 1]]
    statistic = opposite @ gaps**2 / (opposite @ np.roll(opposite, 1))
    assert proportions.stuart_maxwell(table) == close(stats.chi2.sf(statistic, 2))


def test_teeth_are_not_independent(program):
    failures = np.array([[0, 0, 1, 2, 0, 1], [1, 3, 0, 4, 2, 5]])
    rows = [
        [f"p{g}{i}", "AB"[g], "yes" if tooth < failures[g, i] else "no", "uvw"[tooth % 3]]
        for g, i, tooth in np.ndindex(2, 6, 6)
    ]
    path = write("teeth.csv", [["patient", "arm", "failed", "kind"], *rows])
    result = compared(program, path, "--subject", "patient", categories="failed,kind")
    failed, kind = result["categories"]

    def welch(a, b, axis):
        return abs(stats.ttest_ind(a, b, axis=axis, equal_var=False).statistic)

    exact = stats.permutation_test(failures / 6, welch, alternative="greater")
    assert failed["p_value"] == close(exact.pvalue)
    assert kind["p_value"] is None and kind["problem"]


def test_paired_shares():
    gaps = np.array([1, 2, 0, -1, 3, 1, 2, -2, 1, 4]) / 10
    exact = stats.permutation_test([gaps], np.mean, permutation_type="samples").pvalue
    assert proportions.mean_share_difference(gaps, None, 0.05).p_value == close(exact, within=0.01)


@pytest.mark.parametrize(
    ("common", "rare", "event"), [("yes", "no", "yes"), (1, 0, "1"), ("intact", "broken", "broken")]
)
def test_the_event_in_a_file_of_labels_alone(program, common, rare, event):
    rows = [["AB"[i % 2], common if i % 5 else rare] for i in range(20)]
    path = write("labels.csv", [["arm", "state"], *rows])
    assert f"state: {event}" in program("compare", path, "--group", "arm", "--categories", "state")


def test_one_family(program):
    result = compared(program, study()[0], "--scores", "pain")
    tested = [x for x in result["variables"] + result["categories"] if x["p_value"] is not None]
    tested.sort(key=lambda one: one["p_value"])
    holm = np.maximum.accumulate(np.array([one["p_value"] for one in tested]) * [5, 4, 3, 2, 1])
    assert [one["adjusted_p_value"] for one in tested] == close(np.minimum(holm, 1))


def test_covariates_are_said_to_be_unused(program):
    words = "compare", study()[0], "--group", "arm", "--scores", "pain", "--categories", "failed"
    plain, adjusted = program.json(*words), program.json(*words, "--covariates", "y")
    assert "pain and failed do not allow for y" in str(adjusted["warnings"])
    assert plain["result"]["categories"][0]["pairs"] == adjusted["result"]["categories"][0]["pairs"]


def test_other_analyses_leave_categories_out(program):
    words = "means", study()[0], "--group", "arm"
    left_out = program.json(*words, "--categories", "pain,failed")["result"]
    assert left_out["pairs"] == program.json(*words, "--vars", "x,y")["result"]["pairs"]


def test_the_menus_codes_and_replay(menus, program):
    path, _ = study()
    expected = compared(program, path, "--scores", "pain", categories="failed")
    menus("", "no", "arm", "SCORES pain", "CATEGORIES failed", "COMPARE", "STOP", files=[path])
    assert program.json("replay", "last")[-1]["result"] == expected
