"""Mirrored specimens, coordinates without names, and very many landmarks."""

import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import compcov
from compcov.analyses.shape import drawing
from compcov.stats.rows import Shapes
from compcov.stats.scale import on_scale
from compcov.stats.shape import digitising, procrustes
from tests.stats.test_shape import numbers, read, specimens
from tests.support import close


def unnamed(points, labels, pattern="V{}"):
    columns = points.reshape(len(points), -1).T
    return {"g": labels} | {pattern.format(j + 1): column for j, column in enumerate(columns)}


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("rows", [[0], [2, 9, 40], range(30, 60), range(1, 60, 2), range(35)])
def test_reflecting_restores_the_results_whatever_share_is_mirrored(d, rows):
    points, labels = specimens(d, n=60, k=8)
    mirrored = points.copy()
    mirrored[list(rows), :, 1] *= -1
    groups = read(mirrored, labels, reflect=True)
    assert numbers(groups) == close(numbers(read(points, labels)))
    fewer = min(len(rows), 60 - len(rows))
    assert any(note.startswith(f"{fewer} mirrored specimen") for note in groups.warnings)
    (warning,) = [note for note in read(mirrored, labels).warnings if note.severity == "doubt"]
    assert len(warning.rows) == fewer and "reflect=True" in warning


@pytest.mark.parametrize(("d", "k"), [(2, 3), (2, 8), (3, 4), (3, 8)])
def test_flat_shapes_are_not_called_mirrored(d, k):
    rng = np.random.default_rng(5)
    flat = rng.normal(0, 3, (k, d))
    flat[:, -1] = 0
    assert not digitising.mirrored(
        procrustes.preshapes(flat + rng.normal(0, 0.1, (200, k, d)))
    ).any()


@pytest.mark.parametrize("name", ["shape", "manova", "guide"])
def test_mirrored_specimens_are_said_before_any_verdict(name):
    points, labels = specimens(2, n=40)
    points[[3, 7], :, 0] *= -1
    text = " ".join(str(getattr(compcov, name)(read(points, labels), resamples=19)).split())
    assert text.index("look mirrored: 4 (row 4) and 8 (row 8)") < text.index("(p ")


def test_new_specimens_are_turned_over_too():
    points, labels = specimens(2, n=40)
    groups = read(points, labels, reflect=True)
    pair = np.array([points[0], points[0] * [-1, 1]]).reshape(2, -1)
    first, second = on_scale(pair, groups.scale.reduction.variables, groups.scale)
    assert first == close(second)


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("pattern", ["V{}", "X{}"])
def test_columns_of_any_name_are_taken_in_order(d, pattern):
    points, labels = specimens(d, n=40)
    table, chosen = unnamed(points, labels, pattern), f"2-{6 * d + 1}"
    groups = compcov.read(table, "g", landmarks=d)
    assert numbers(groups) == close(numbers(read(points, labels)))
    first = ", ".join(pattern.format(j + 1) for j in range(d))
    assert f"landmark 1 is ({first})" in " ".join(groups.warnings)
    table["weight"] = np.linspace(3, 9, 40) ** 2
    fewer = compcov.read(table, "g", variables=chosen, landmarks=d, without_landmarks="2")
    assert numbers(fewer) == close(numbers(read(np.delete(points, 1, axis=1), labels)))


def test_names_that_tell_the_axes_are_never_overruled():
    points, labels = specimens(2, n=40)
    table = {"g": labels} | {
        f"{axis}{j + 1}": points[:, j, a] for a, axis in enumerate("xy") for j in range(6)
    }
    groups = compcov.read(table, "g", variables="2-6,8-12", landmarks=2)
    assert numbers(groups) == close(numbers(read(points[:, :5], labels)))
    with pytest.raises(compcov.CompcovError, match="'x2' would be the y"):
        compcov.read(table, "g", variables="2-6,9-13", landmarks=2)
    with pytest.raises(compcov.CompcovError, match="takes 2 columns, but there are 7"):
        compcov.read(unnamed(points, labels), "g", variables="2-8", landmarks=2)


def test_the_grids_of_many_landmarks_need_no_square_of_memory():
    k = 3000
    mean = np.random.default_rng(6).standard_normal((k, 2))
    shapes = Shapes(tuple(map(str, range(k))), mean)
    tracemalloc.start()
    figure = drawing.changes("", shapes, {"shear": 0.1 * mean[:, ::-1]}, "")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * k * k / 4 and "300 of them" in figure.caption


def test_the_menus_take_columns_in_order_and_reflect(menus):
    points, labels = specimens(2, n=40)
    expected = numbers(read(points, labels, without_landmarks="2"))
    points[3, :, 0] *= -1
    pd.DataFrame(unnamed(points, labels)).to_csv("skulls.csv", index=False)
    typed = "LANDMARKS 2 --without-landmarks 2"
    session = menus("skulls.csv", typed, "REFLECT", "", "", "", "STOP")
    assert "1 mirrored specimen turned over: 4 (line 5)" in session.text
    assert numbers(session.study.groups) == close(expected)


@pytest.mark.parametrize("name", ["shape", "guide"])
def test_a_report_names_mirrored_specimens_first(name):
    points, labels = specimens(2, n=40)
    points[3, :, 0] *= -1
    compcov.report([getattr(compcov, name)(read(points, labels), resamples=19)], "shapes.md")
    text = Path("shapes.md").read_text(encoding="utf-8")
    assert text.index("looks mirrored") < text.index("(p ")
