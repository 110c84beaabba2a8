"""Every landmark format gives the same table, and nothing ends in a traceback."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import compcov
from tests.support import close, write

RNG = np.random.default_rng(0)
POINTS = (20 * RNG.standard_normal((5, 3)) + RNG.standard_normal((12, 5, 3))).round(2)
NAMES = [f"{sex}_{i}" for sex in "fm" for i in range(6)]


def lines(points, sep=" "):
    return "".join(sep.join(map(str, point)) + "\n" for point in points)


def tps():
    records = (
        f"lm3=5\n{lines(points * 2).replace('.', ',')}CURVES=1\nPOINTS=1\n1 2 3\n"
        f"IMAGE=LM=3.jpg\nId={name}\nscale=0,5\n"
        for name, points in zip(NAMES, POINTS, strict=True)
    )
    return "".join(records).replace("\n", "\r\n")


def nts():
    return f'" skulls\n1 12L 15 1 9999 dim=3\n{" ".join(NAMES)}\n{lines(POINTS.reshape(-1, 9))}'


def morphologika():
    names = "\n".join(NAMES)
    return (
        f"[Individuals]\n12\n[landmarks]\n5\n[dimensions]\n3\n[names]\n{names}\n[groups]\nf 6 m 6\n"
        f"[rawpoints]\n' one\n{lines(POINTS.reshape(-1, 3))}[wireframe]\n1 1 2\n2 2 5\n"
    )


def fcsv(points):
    rows = lines([[i, *point] for i, point in enumerate(points * [-1, -1, 1])], ",")
    return f"# CoordinateSystem = 0\n# columns = id,x,y,z\n{rows}"


def markups(points):
    listed = [{"position": point} for point in points.tolist()]
    return json.dumps({"markups": [{"coordinateSystem": "LPS", "controlPoints": listed}]})


def slicer():
    Path("skulls").mkdir()
    for i, (name, points) in enumerate(zip(NAMES, POINTS, strict=True)):
        write(
            f"skulls/{name}.{'fcsv' if i % 2 else 'mrk.json'}", (fcsv if i % 2 else markups)(points)
        )
    return "skulls"


TEXTS = {"a.TPS": tps(), "a.nts": nts(), "a.txt": morphologika()}


@pytest.mark.parametrize("name", [*TEXTS, "folder"])
def test_every_format_gives_what_a_table_gives(name, program):
    header = ["sex", *(f"{point}_{axis}" for point in "ABCDE" for axis in "XYZ")]
    rows = [[label[0], *points.ravel()] for label, points in zip(NAMES, POINTS, strict=True)]
    table = compcov.read(write("t.csv", [header, *rows]), "sex", landmarks=3)
    expected = compcov.shape(table, resamples=0)
    file = slicer() if name == "folder" else write(name, TEXTS[name])
    grouping = "group" if name == "a.txt" else "prefix"
    found = program.json("shape", file, "--group", grouping)
    assert found["result"]["effects"][0]["f"] == close(expected.effects[0].f)
    assert found["result"]["groups"][1]["centroid_size"] == close(expected.groups[1].centroid_size)
    assert any("curve points" in note for note in found["warnings"]) == (name == "a.TPS")


def test_a_wrong_count_a_missing_landmark_and_a_missing_scale(program):
    short = tps().replace("lm3=5", "lm3=6", 1)
    assert "f_0 announces 6 landmarks, and has 5" in program.refuses("shape", write("a.tps", short))
    first = tps().splitlines()[1]
    gap = tps().replace(first, "-1 -1 -1", 1)
    assert "f_0 (1)" in program.refuses("shape", write("a.tps", gap))
    found = program.json("shape", write("a.tps", tps().replace("scale=0,5", "", 1)))
    assert found["result"]["groups"][0]["centroid_size"] is None
    assert any("no scale for f_0" in note for note in found["warnings"])


def test_the_menus_offer_to_leave_out_a_specimen_and_replay(menus, program):
    file = write("a.tps", tps().replace(tps().splitlines()[1], "NA", 1))
    session = menus("", "", "no", "", "SHAPE --seed 1", "STOP", files=[file])
    assert session.outcomes[-1].result.data.sizes.tolist() == [5, 6]
    assert "Procrustes ANOVA" in program("replay", next(Path("journals").glob("*.jsonl")))


WORDS = [
    "",
    "\n",
    " ",
    "LM=2",
    "-1",
    "1e999",
    "[names]",
    "[labels]",
    "0",
    "9" * 12,
    "'",
    "{",
    "é",
    "\0",
]
DAMAGED = TEXTS | {"a.fcsv": fcsv(POINTS[0]), "a.mrk.json": markups(POINTS[0])}


@given(
    st.sampled_from(list(DAMAGED)),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(WORDS)), max_size=3),
)
def test_a_damaged_file_is_read_or_refused(name, edits):
    text = DAMAGED[name]
    for place, length, word in edits:
        start = int(place**3 * len(text))
        text = text[:start] + word + text[start + length :]
    try:
        groups = compcov.read(write(name, text))
    except compcov.CompcovError as error:
        assert "\n" not in str(error)
    else:
        assert np.isfinite(groups.means).all()
