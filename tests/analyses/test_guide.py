from dataclasses import replace

import numpy as np
import pytest

import compcov
from compcov import ways
from compcov.analyses.guided.guide import GUIDE
from compcov.notes import FrontEnd, Note, Remedy
from compcov.render.document import Text
from tests.populations import draw


def conclusions(result):
    return " ".join(str(result).rpartition("Conclusions")[2].split())


@pytest.mark.parametrize("sample", ["orthodontic", "orthodontic_rows"])
def test_the_papers_example(sample):
    found = compcov.guide(compcov.read(f"sample:{sample}", "group"))
    text = conclusions(found)
    for words in (
        "matrices are not equal",
        "not proportional",
        "Borderline (p = 0.045",
        "shared first axis (p = 0.52) and first plane",
        "means of non_basque and basque differ",
        "criteria disagree",
    ):
        assert words in text
    assert found.welch and not found.resamples
    assert str(found).rpartition("Conclusions")[2].count("\n") <= 20


@pytest.mark.parametrize("model", ["E", "P", "DST", "DSP(2)", "DSP(1)", "unrelated"])
def test_it_names_the_true_model(model):
    samples = (compcov.simulate(model, sizes=[400] * 3, rng=seed) for seed in range(7))
    assert sum(compcov.guide(groups, resamples=0).model == model for groups in samples) >= 5


def test_no_difference_is_not_worded_as_proof():
    text = conclusions(compcov.guide(compcov.simulate("E", exact=True, rng=1)))
    assert text.count("No evidence") == text.count("does not prove") == 2


def test_proportional_matrices_come_with_their_factor():
    assert "Against g1, variances are about 4 times in g3 and 2 times in g2" in conclusions(
        compcov.guide(compcov.simulate("P", exact=True, rng=1))
    )


def test_a_slip_comes_before_the_conclusions_that_it_drives():
    groups = compcov.simulate("P", rng=1)
    values = groups.rows.values.copy()
    values[7, 2] = 999.5
    text = conclusions(
        compcov.guide(compcov.Groups.from_rows(values, groups.rows.codes), resamples=0)
    )
    assert text.startswith("! Check this first") and "Individual 8 has V3 = 999.5" in text


def test_heavy_tails_lead_to_resampling():
    found = compcov.guide(draw("E", "t(5)", (80, 80, 80), np.random.default_rng(0)), rng=1)
    assert "Normality is rejected" in found.reason_to_resample
    assert found.equality.p_value < 0.05 and found.model == "E"
    assert "compcov.hierarchy(groups, resamples=999, rng=1)" in " ".join(str(found).split())


@pytest.mark.parametrize(
    ("front_end", "name"), [(FrontEnd.COMMAND, "compcov hierarchy"), (FrontEnd.MENUS, "HIER")]
)
def test_each_step_says_how_to_run_it_alone(iris, front_end, name):
    document = GUIDE.document(compcov.guide(iris, resamples=19, rng=1)).worded(front_end)
    text = " ".join(block.text for block in document.blocks if isinstance(block, Text))
    assert f"{name} --resamples 19 --seed 1" in text


def test_only_a_doubt_comes_first_and_it_keeps_its_remedy(orthodontic):
    doubt = Note("value", "Odd.", Remedy("Leave it out", ways.VARIABLES), severity="doubt")
    groups = replace(orthodontic, warnings=(Note("gaps", "Mild."), doubt))
    text = conclusions(compcov.guide(groups))
    assert text.startswith("! Check this first. Odd. Leave it out (variables=...). Means.")
