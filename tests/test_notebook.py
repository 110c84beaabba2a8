"""Results as frames and figures, and calls with the wrong kind of argument."""

import pickle
import subprocess
import sys

import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure

import compcov
from compcov.analyses import functions
from compcov.data.samples import sample_path
from tests.support import ROOT, close


def groups_for(name):
    if name == "shape":
        return compcov.read("sample:cephalograms", "class")
    occasion = "8,10,12,14" if name in ("change", "agreement", "mixed") else None
    return compcov.read("sample:dental_growth", "sex", occasion=occasion)


@pytest.mark.parametrize("name", functions.__all__)
def test_every_result_has_frames_and_a_figure(name):
    result = getattr(compcov, name)(groups_for(name))
    assert result.tables and isinstance(result.plot(), Figure)
    for table in result.tables.values():
        assert table.to_pandas().shape == table.to_polars().shape


def test_tables_hold_the_numbers_by_name(iris):
    result = compcov.compare(iris)
    frame = result.tables["each group"].to_pandas()
    assert frame["mean"].tolist() == close(iris.means.T.ravel()) and frame["n"].dtype.kind == "i"
    assert "nonsense" not in result.tables
    with pytest.raises(compcov.CompcovError, match="Differences between the groups"):
        result.plot("nonsense")


def test_a_notebook_shows_tables_and_figures_with_names_as_text():
    names = ["<script>", "b"]
    values = np.random.default_rng(0).standard_normal((20, 2))
    result = compcov.compare(compcov.Groups.from_rows(values, ["x", "y"] * 10, variables=names))
    html = result._repr_html_()
    assert "<table" in html and "<svg" in html and "<script>" not in html
    assert result.plot()._repr_png_().startswith(b"\x89PNG")


def test_a_result_shows_itself_after_unpickling_in_a_new_process(iris):
    result = compcov.compare(iris)
    code = (
        "import pickle, sys; result = pickle.load(sys.stdin.buffer); "
        "shown = str(result), list(result.tables), type(result.plot()).__name__; "
        "pickle.dump(shown, sys.stdout.buffer)"
    )
    command, stored = [sys.executable, "-c", code], pickle.dumps(result)
    shown = subprocess.run(command, input=stored, capture_output=True, check=True, cwd=ROOT).stdout
    assert pickle.loads(shown) == (str(result), list(result.tables), type(result.plot()).__name__)


def test_resampled_statistics_are_kept(dental):
    drawn = compcov.equality(dental, resamples=99, rng=1, alpha=0.3).resampled
    assert len(drawn.statistics) == drawn.resamples
    assert (drawn.statistics >= drawn.observed).mean() == close(drawn.p_value, within=0.011)


def test_a_whole_float_will_do(iris):
    assert compcov.equality(iris, resamples=1e3, rng=1.0).resampled.asked == 1000
    assert compcov.leading_subspace(iris, np.float64(2)).q == 2
    assert pickle.loads(pickle.dumps(compcov.equality)) is compcov.equality


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda g: compcov.manova(pandas.read_csv(sample_path("iris"))), r"manova\(compcov.read\("),
        (lambda g: compcov.guide("iris.csv", "species"), r"guide\(compcov.read\("),
        (lambda g: compcov.pca(g.rows.values), "Groups.from_rows"),
        (lambda g: compcov.cda(compcov.manova(g)), "result.data"),
        (lambda g: compcov.equality(g, resamples="999"), "without quotes"),
        (lambda g: compcov.equality(g, resamples=9.5), "whole number"),
        (lambda g: compcov.equality(g, alpha="5%"), "alpha=0.05"),
        (lambda g: compcov.equality(g, seed=1), "Write rng="),
        (lambda g: compcov.compare(g, group="species"), "belongs to the reading"),
        (lambda g: compcov.report(g, "a.html"), "takes results"),
        (lambda g: compcov.to_dict(g), "takes a result"),
        (lambda g: compcov.prepare("sample:iris", "a.csv", grup="species"), "no argument 'grup'"),
    ],
)
def test_a_wrong_kind_of_argument_gets_the_call_to_write(iris, call, advice):
    with pytest.raises(compcov.CompcovError, match=advice):
        call(iris)
