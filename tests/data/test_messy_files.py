"""Several oddities in one file, and ordinary files that only look odd. The data are simulated."""

import numpy as np
import pytest

import compcov
from tests.support import close, write

VALUES = np.random.default_rng(1).normal(20, 2, (16, 2)).round(1)
FIRST, SECOND = VALUES[:8], VALUES[8:]


def read(rows, group=None, **options):
    return compcov.read(write("a.csv", rows), group, **options)


@pytest.mark.parametrize("words", [("MW", "SA"), ("M", "SD"), ("Ø", "SD"), ("Mean", "SD")])
@pytest.mark.parametrize("names", ["ab", "NS"])
def test_abbreviated_summaries(words, names):
    rows = [["g", "x", "y"]]
    for name, values in zip(names, (FIRST, SECOND), strict=True):
        rows += [[name, *row] for row in values]
        rows += [[words[0], *values.mean(0).round(2)], [words[1], *values.std(0).round(2)]]
    assert read(rows, "g").means == close(np.array([FIRST.mean(0), SECOND.mean(0)]))


@pytest.mark.parametrize("names", [["Max"], ["Soma"], ["MW", "SD"], ["Moy", "Max"]])
def test_people_are_not_summaries(names):
    scores = [[2, 4], [4, 2], [2, 2], [4, 4], [3, 3] if len(names) == 1 else [5, 1], [1, 5], [2, 3]]
    people = ["Al", "Bo", "Cy", "Di", *names, "Ed", "Flo"]
    rows = [[name, *row] for name, row in zip(people, scores, strict=False)]
    assert list(read([["name", "x", "y"], *rows]).sizes) == [7]


@pytest.mark.parametrize("levels", [["baja", "media", "alta"], ["N", "SE", "S", "W"]])
def test_a_level_that_agrees_by_chance_is_kept(levels):
    scores = np.random.default_rng(2).integers(2, 6, (120, 2))
    rows = [[levels[i % len(levels)], *row] for i, row in enumerate(scores)]
    assert read([["g", "x", "y"], *rows], "g").sizes.sum() == 120


@pytest.mark.parametrize("size", [5, 8])
def test_means_under_groups_side_by_side(size):
    left = [[f"A{i}", *row] for i, row in enumerate(FIRST)] + [["Moyenne", *FIRST.mean(0)]]
    right = [[f"B{i}", *row] for i, row in enumerate(SECOND[:size])]
    right += [["Moyenne" if size < 8 else "", *SECOND[:size].mean(0)], *[[""] * 3] * 3]
    body = [a + b for a, b in zip(left, right, strict=False)]
    groups = read([["Témoin", "", "", "Traité", "", ""], ["sujet", "x", "y"] * 2, *body])
    assert groups.means == close(np.array([FIRST.mean(0), SECOND[:size].mean(0)]))


def test_groups_side_by_side_need_one_unit():
    body = [[f"{a[0]} mm", a[1], f"{b[0]} cm", b[1]] for a, b in zip(FIRST, SECOND, strict=True)]
    with pytest.raises(compcov.CompcovError, match="one unit"):
        read([["A", "", "B", ""], ["x", "y"] * 2, *body])


def test_a_group_called_na_gets_a_hint():
    rows = [["g", "x", "y"], *([["EU", "NA", "AS"][i % 3], *row] for i, row in enumerate(VALUES))]
    assert any("not_missing" in str(note) for note in read(rows, "g").warnings)
    assert len(read(rows, "g", not_missing=["NA"]).names) == 3


@pytest.mark.parametrize("names", ["ab", "12"])
def test_na_is_not_filled_down(names):
    labels = {0: names[0], 5: "NA", 8: names[1]}
    rows = [["g", "x", "y"], *([labels.get(i, ""), *row] for i, row in enumerate(VALUES))]
    assert list(read(rows, "g", fill_down="g").sizes) == [5, 8]


def test_a_mean_beside_the_last_individual_of_another_group():
    left = [[f"A{i}", *row] for i, row in enumerate(FIRST[:7])] + [["Moyenne", *FIRST[:7].mean(0)]]
    body = [[*left[i], f"B{i}", *row] for i, row in enumerate(SECOND)]
    groups = read([["Témoin", "", "", "Traité", "", ""], ["sujet", "x", "y"] * 2, *body])
    assert list(groups.sizes) == [7, 8]
