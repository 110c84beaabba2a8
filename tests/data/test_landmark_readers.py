"""Landmark files are read as their own programs mean them, and keep their groups."""

import json
from pathlib import Path

import numpy as np
import pytest

from compcov import CompcovError
from compcov.data.readers.landmarks.files import read_landmarks, reader_of
from compcov.data.readers.options import ReadOptions
from tests.data.test_landmarks import NAMES, POINTS, TEXTS, lines, tps
from tests.support import close

LABELS = ["S", "N", "A", "B", "Me"]


def save(name, text, encoding="utf-8"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(text.encode(encoding))
    return name


def read(*names):
    return read_landmarks([Path(name) for name in names], ReadOptions())


def points_of(table):
    numbers = [column.numbers for column in table.columns if column.kind == "number"]
    return np.column_stack(numbers).reshape(len(table), -1, 3)


def texts_of(table, name):
    column = table.columns[table.names.index(name)]
    return [column.labels[code] for code in column.codes]


def fcsv(points, labels=LABELS, statuses="22222"):
    rows = [
        [1, *point, "0,0,0,1,1,1,0", label, '"left, upper"', "", status, 0]
        for point, label, status in zip(points, labels, statuses, strict=True)
    ]
    columns = "id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID"
    return f"# CoordinateSystem = LPS\n# columns = {columns}\n{lines(rows, ',')}"


def markups(points, labels=LABELS, unit="mm"):
    listed = [{"label": a, "position": b} for a, b in zip(labels, points.tolist(), strict=True)]
    return json.dumps({"markups": [{"coordinateUnits": unit, "controlPoints": listed}]})


@pytest.mark.parametrize(
    ("files", "groups"),
    [
        (["x/a.tps", "y/b.tps"], ["a", "b"]),
        (["s/treated/raw/lm.tps", "s/control/raw/lm.tps"], ["treated", "control"]),
        (["a/lm.tps", "a/b/lm.tps"], ["a", "a/b"]),
        (["a/f.tps", "a/m.tps", "b/f.tps"], ["a/f", "a/m", "b/f"]),
        (["a.tps", "a.txt"], ["a.tps", "a.txt"]),
    ],
)
def test_groups_are_named_by_what_tells_their_paths_apart(files, groups):
    table = read(*(save(file, tps()) for file in files))
    assert texts_of(table, "file") == np.repeat(groups, 12).tolist()


def test_folders_keep_their_dots_and_no_file_is_read_twice():
    save("dose0.1/a.tps", tps())
    save("dose0.5/a.tps", tps())
    assert texts_of(read("dose0.1", "dose0.5"), "file")[::12] == ["dose0.1", "dose0.5"]
    with pytest.raises(CompcovError, match="named twice"):
        read("dose0.1", "dose0.5/../dose0.1/a.tps")
    save("dose0.5/a.tps", "LM=2\n1 2\n")
    with pytest.raises(CompcovError, match=r"dose0\.5/a\.tps, line 1"):
        read("dose0.1", "dose0.5")


def test_specimens_of_one_name_keep_their_folders():
    table = read(*(save(f"{folder}/{i}.fcsv", fcsv(POINTS[i])) for folder in "tc" for i in (0, 1)))
    assert texts_of(table, "ID") == list("0101")
    assert texts_of(table, "folder") == list("ttcc")


def test_only_a_placed_point_is_read():
    points = points_of(read(save("a.fcsv", fcsv(POINTS[0], statuses="20132"))))[0]
    assert np.isnan(points[1:4]).all()
    assert points[[0, 4]] == close(POINTS[0, [0, 4]])
    with pytest.raises(CompcovError, match="line 4: the 15th field"):
        read(save("a.fcsv", fcsv(POINTS[0], statuses="2x222")))


@pytest.mark.parametrize(("name", "written"), [("a.fcsv", fcsv), ("a.mrk.json", markups)])
def test_points_are_matched_by_label(name, written):
    order = [2, 0, 1, 4, 3]
    others = [save(f"{i}.fcsv", fcsv(POINTS[i])) for i in (1, 2)]
    table = read(save(name, written(POINTS[0, order], ["a", "S", "N", "ME", "B"])), *others)
    assert points_of(table) == close(POINTS[:3])
    assert f"{name} are in another order" in table.notes[0]
    with pytest.raises(CompcovError, match="'A' as point 1, where others have it as point 3"):
        read(save(name, written(POINTS[0, order], ["A", "S", "N", "Menton", "B"])), *others)


@pytest.mark.parametrize(
    ("labels", "warned"),
    [(["F-1", "F-3", "F-4", "F-5", "F-6"], True), (list("edcba"), False), ([""] * 5, False)],
)
def test_points_with_other_labels_keep_their_order(labels, warned):
    usual = [f"F-{j}" for j in range(1, 6)]
    table = read(*(save(f"{i}.fcsv", fcsv(POINTS[i], usual if i else labels)) for i in range(3)))
    assert points_of(table) == close(POINTS[:3])
    assert bool(table.notes) == warned


@pytest.mark.parametrize("unit", ["um", ["um", "UCUM", "micrometer"]])
def test_units_are_converted(unit):
    small = save("a.mrk.json", markups(POINTS[0] * 1000, unit=unit))
    table = read(small, save("b.mrk.json", markups(POINTS[1])))
    assert points_of(table) == close(POINTS[:2])
    assert "um are converted to mm" in table.notes[0]
    with pytest.raises(CompcovError, match="unknown unit 'px'"):
        read(save("a.mrk.json", markups(POINTS[0], unit="px")))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.tps", "LM=0\nCURVES=1\nPOINTS=2\n1 2\n3 4\n"),
        ("a.tps", "OUTLINES=1\nPOINTS=2\n1 2\n3 4\n"),
        ("a.mrk.json", '{"markups": [{"type": "Curve", "controlPoints": [{}]}]}'),
    ],
)
def test_curves_alone_are_refused_as_semilandmarks(name, text):
    with pytest.raises(CompcovError, match="semilandmarks are not supported"):
        read(save(name, text))


@pytest.mark.parametrize("name", ["a.DTA", "a.txt"])
def test_the_landmark_editor_is_not_stata(name):
    names = [label.replace("_", " skull ") for label in NAMES]
    expected = POINTS.copy()
    expected[0, 1] = np.nan
    numbers = lines(np.nan_to_num(expected, nan=9999).reshape(-1, 3))
    text = f"'Simulated\n'skulls\n1 12L 15 1 9999 Dim=3\n\n{lines([names], chr(10))}\n{numbers}"
    table = read(save(name, text))
    assert texts_of(table, "ID") == names
    np.testing.assert_array_equal(points_of(table), expected)
    for stata in ("<stata_dta><header>", "r\x02\x01\0"):
        assert reader_of(Path(save("b.dta", stata))) is None


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("name", TEXTS)
def test_a_format_is_recognised_in_any_unicode(name, encoding):
    assert points_of(read(save("export.txt", TEXTS[name], encoding))) == close(POINTS)
