import numpy as np
import pytest

import compcov
from compcov.analyses.guided.guide import GUIDE
from compcov.methods.guide import three_looks
from compcov.notes import FrontEnd
from compcov.render.document import Text
from tests.populations import draw


def conclusions(result):
    return " ".join(str(result).rpartition("Conclusions")[2].split())


def study(seed=0, n=30, p=4, k=2):
    rng = np.random.default_rng(seed)
    values = 50 + rng.standard_normal((n * k, p)) + rng.standard_normal((n * k, 1))
    columns = {f"v{j + 1}": column for j, column in enumerate(values.T)}
    return {"group": np.repeat(list("abcd")[:k], n), **columns}, rng


def guided(columns, **roles):
    return compcov.guide(compcov.read(columns, "group", keep_gaps=True, **roles))


def kinds(result):
    return [(check.kind, check.column) for check in result.checks]


def test_the_papers_example(orthodontic):
    found = compcov.guide(orthodontic)
    text = conclusions(found)
    assert (found.findings.means, found.findings.matrices) == ("differ", "differ")
    assert found.findings.variables == ("upper_lip", "facial_height", "ramus", "corpus")
    for words in (
        "non_basque is 1.92 lower than basque (95% CI 1.26 to 2.58)",
        "non_basque varies more than basque along one pattern, chiefly ramus",
        "The spread differs in upper_lip and ramus",
        "The model that fits best is DSP(1)",
    ):
        assert words in text
    assert not found.resamples and str(found).count("\n") <= 24 and "eigen" not in text


@pytest.mark.parametrize("model", ["E", "P", "DST", "DSP(2)", "DSP(1)", "unrelated"])
def test_it_names_the_true_model(model):
    samples = (compcov.simulate(model, sizes=[400] * 3, rng=seed) for seed in range(7))
    assert sum(compcov.guide(groups, resamples=0).model == model for groups in samples) >= 5


def test_no_difference_is_not_worded_as_proof():
    found = compcov.guide(compcov.simulate("E", exact=True, rng=1))
    text = conclusions(found)
    assert text.count("No evidence") == 2 and "cannot exclude" in text and "could still" in text
    assert found.checks == () and found.model == "E" and "directions" not in text


def test_proportional_matrices_come_with_their_factor():
    text = conclusions(compcov.guide(compcov.simulate("P", exact=True, rng=1)))
    assert "standard deviations are about 2 times in g3 and 1.4 times in g2" in text


def test_swapped_axes_are_reported_though_they_are_common():
    groups = compcov.Groups.from_matrices([np.diag([9, 3, 1]), np.diag([3, 10, 1])], [200, 200])
    found = compcov.guide(groups)
    assert found.model == "DST" and found.findings.spreads == groups.variables[:2]
    wider = f"{groups.names[1]} varies more than {groups.names[0]} in {groups.variables[1]}"
    assert f"{wider}: its SD there is {np.sqrt(10 / 3):.1f} times" in conclusions(found)


def test_heavy_tails_lead_to_resampling_that_repeats():
    groups = draw("E", "t(5)", (80, 80, 80), np.random.default_rng(0))
    found = compcov.guide(groups)
    assert found.equality.p_value < 0.05 and found.model == "E"
    assert found.hierarchy.models[0].recommended_p_value == found.equality.resampled.p_value
    assert found.hierarchy.alike_p_value == found.matrices_p_value
    assert compcov.to_dict(compcov.guide(groups)) == compcov.to_dict(found)


def test_a_slip_comes_first():
    columns, _ = study(n=8, p=10)
    columns["v3"][7] = 5.02
    found = guided(columns)
    assert kinds(found) == [("value", "v3")]
    assert conclusions(found).startswith("! Check this first. Individual 8 has v3 = 5.02")


def test_a_confounder_is_named_and_can_be_allowed_for():
    columns, rng = study(n=40)
    male = rng.random(80) < np.repeat([0.85, 0.15], 40)
    columns = {name: x if name == "group" else x + 3 * male for name, x in columns.items()}
    columns |= {"sex": np.where(male, "M", "F"), "clinic": rng.choice(["x", "y"], 80)}
    found = guided(columns)
    assert kinds(found) == [("confounder", "sex")] and found.findings.means == "differ"
    assert found.traits[0].counts.sum(axis=0).tolist() == [80 - male.sum(), male.sum()]
    allowed = guided(columns, covariates="sex")
    assert not allowed.checks and allowed.findings.means == "no evidence"
    assert "All this allows for sex" in conclusions(allowed)


def test_units_and_size():
    columns, _ = study(n=60)
    columns["v2"] *= 1000
    columns["v2"][:60] += 2000
    assert kinds(guided(columns)) == [("units", "v2")]
    scaled = guided(columns, transform="standardize")
    assert not scaled.checks and scaled.comparison.variables[1].groups[0].mean > 50_000
    columns, _ = study(n=60)
    grown = {
        name: x if name == "group" else x * np.repeat([1, 2], 60) for name, x in columns.items()
    }
    assert kinds(guided(grown)) == [("size", None)]
    assert guided(grown, transform="log").findings.matrices == "no evidence"


@pytest.mark.parametrize(
    "trouble", ["few rows", "an exact sum", "a constant", "gaps", "no complete row"]
)
def test_it_never_ends_in_not_compared(trouble):
    columns, rng = study(n=8 if trouble == "few rows" else 30, p=12, k=3)
    columns["v1"] += 6 * (columns["group"] == "c")
    if trouble == "an exact sum":
        columns["sum"] = columns["v2"] - columns["v3"]
    if trouble == "a constant":
        columns["same"] = np.full(90, 2.5)
    if trouble in ("gaps", "no complete row"):
        for row in range(0, 90, 2 if trouble == "gaps" else 1):
            columns[f"v{rng.integers(1, 13)}"][row] = np.nan
    found = guided(columns).findings
    assert (found.means, found.matrices) == ("differ", "no evidence")
    assert found.variables == ("v1",) and found.pairs == (("a", "c"), ("b", "c"))


def test_it_follows_the_occasions():
    trial = compcov.guide(
        compcov.read("sample:trial", "Group", subject="Patient", occasion="Visit")
    )
    assert trial.findings.variables == ("SNB (°)", "IMPA (°)", "Overjet (mm)")
    assert trial.findings.matrices == "differ" and [t.name for t in trial.traits] == ["Sex", "Age"]
    tracings = compcov.read("sample:tracings", subject="Patient", occasion="Tracing")
    found = compcov.guide(tracings)
    assert found.occasions_are == "tracings" and "Dahlberg" in conclusions(found)
    assert compcov.guide(tracings, occasions_are="visits").change.variables[3].p_value < 0.001


def test_two_factors_are_tested_each():
    columns, _ = study(n=80)
    columns["dose"] = np.tile(["low", "high"], 80)
    columns["v2"] += 2 * (columns["dose"] == "high")
    found = compcov.guide(compcov.read(columns, ["group", "dose"]))
    assert [effect.variables for effect in found.effects] == [(), ("v2",), ()]
    assert "differ by dose" in conclusions(found)


@pytest.mark.parametrize(
    ("front_end", "name"), [(FrontEnd.COMMAND, "compcov hierarchy"), (FrontEnd.MENUS, "HIER")]
)
def test_each_step_says_how_to_run_it_alone(iris, front_end, name):
    document = GUIDE.document(compcov.guide(iris, resamples=19, rng=1)).worded(front_end)
    text = " ".join(block.text for block in document.details().blocks if isinstance(block, Text))
    assert f"{name} --resamples 19 --seed 1" in text


def test_the_methods_are_those_that_the_verdicts_rest_on(iris):
    result = compcov.guide(iris, resamples=0)
    document = GUIDE.document(result)
    paper = [block.text for block in document.paper if isinstance(block, Text)]
    written = " ".join([*paper, *document.methods])
    assert three_looks((), "").name in written
    assert result.welch.methods[0].sentence not in written  # no verdict rests on it
    for part in (result.comparison, result.equality, result.outliers):
        assert part.methods
        for method in part.methods:
            assert method.name in written
            assert set(method.references) <= set(document.references)


def test_a_pair_is_named_only_with_its_own_p_value():
    """Seven groups on a gentle slope: the means differ, and often no two of them do."""
    unnamed = 0
    for seed in range(25):
        rng = np.random.default_rng(seed)
        codes = np.repeat(np.arange(7), 7)
        groups = compcov.Groups.from_rows((0.25 * codes + rng.standard_normal(49))[:, None], codes)
        result = compcov.guide(groups, resamples=0)
        clear = any(pair.p_value <= 0.05 for pair in result.comparison.variables[0].pairs)
        if result.findings.means == "differ" and not clear:
            assert "exceeds" not in conclusions(result)
            unnamed += "no one pair stands out" in conclusions(result)
    assert unnamed
