"""What a reader takes for a group's size, and for a row's place."""

import numpy as np

import compcov
from compcov.data.readers.text import decoding
from tests.support import write


def test_the_smallest_n_of_a_matrix_file_is_the_size():
    rows = [["g", "_TYPE_", "_NAME_", "x", "y"]]
    for group, sizes in (("a", [30, 27]), ("b", [41, 45])):
        rows += [[group, "N", "", *sizes], [group, "COV", "x", 4, 1], [group, "COV", "y", 1, 3]]
    groups = compcov.read(write("m.csv", rows))
    assert groups.sizes.tolist() == [27, 41]
    assert "In 'a', N differs by variable: 27 is used." in groups.warnings


def test_rows_of_later_batches_keep_their_place(monkeypatch, program):
    monkeypatch.setattr(decoding, "FIRST_BLOCK", 2000)
    monkeypatch.setattr(decoding, "BLOCK", 2000)
    values = np.random.default_rng(0).normal(10, 1, (1000, 2)).round(3)
    values[899, 1] = 101.5
    write("a.csv", [["g", "x", "y"], *(["ab"[i % 2], *row] for i, row in enumerate(values))])
    assert compcov.read("a.csv", "g").rows.positions.tolist() == list(range(1000))
    found = program.json("outliers", "a.csv", "--group", "g")["result"]["outliers"][0]
    assert (found["name"], found["line"], found["value"]) == ("900", 901, 101.5)
