"""Every remedy that spells out its flags, when followed, gets past its own refusal."""

import shlex

import numpy as np
import pytest

from compcov import notes
from compcov.cli import main
from tests.support import write

# Flags that a remedy names without their value, which only the user knows.
VALUES = {"--vars": "x,y", "--group": "kind", "--subject": "who", "--where": "z > 0"}
CELLS = ["4.6*", "4,6*", "(4.6)", "<0.5", "<0,5", "<0.5*", "lost", "a, b", '5" long', "$x", "-x"]
REFUSED = [
    *((cell, "compare --group kind") for cell in [*CELLS, "4,6", "4 cm", "a; b", "long " * 20]),
    ("<0.5*", "compare --group kind --strip-marks"),
    ("<0.5*", "compare --group kind --below-limit half"),
    ("lost", "compare --group kind --missing gone"),
    ("lost", "compare --group kind --strip-marks"),
    ("0", "compare --group kind --transform log"),
    ("0", "compare --group kind --derive w=1/z"),
    ("4.6", "compare"),
    ("4.6", "change --group kind --occasion visit"),
    ("4.6", "compare --group kind --paired"),
    ("4.6", "test e --group kind --derive w=x+y"),
    ("4.6", "means --group kind --derive w=x+y"),
    ("4.6", "test e --group kind --where who<4"),
]


@pytest.mark.parametrize(("cell", "command"), REFUSED)
def test_a_remedy_gets_past_its_refusal(cell, command, capsys, monkeypatch):
    values = np.random.default_rng(3).normal(9, 1, (24, 3)).round(2).tolist()
    values[9][2] = cell
    rows = [[f"{i // 2}", "ab"[i // 2 % 2], f"T{i % 2}", *row] for i, row in enumerate(values)]
    file = write("study.tsv", [["who", "kind", "visit", "x", "y", "z"], *rows], sep="\t")
    printed, worded = [], notes.Remedy.worded

    def recorded(remedy, front_end):
        if front_end is notes.FrontEnd.COMMAND and remedy.way:
            printed.append(remedy.way.command)
        return worded(remedy, front_end)

    def run(name, words):
        return main([*name, file, *words]), capsys.readouterr().err

    monkeypatch.setattr(notes.Remedy, "worded", recorded)
    name, *flags = command.split(" --")
    name, words = name.split(), [word for flag in flags for word in f"--{flag}".split()]
    code, refusal = run(name, words)
    assert code == 2
    ways = [shlex.split(way) for way in printed if way.startswith(("--", "compcov "))]
    followed = [way for way in ways if len(way) > 1 or way[0] != "--only"]
    assert followed, refusal
    for way in followed:
        if way[0] == "compcov":
            code, message = run(way[1:], words)
        else:
            value = [VALUES[way[0]]] if len(way) == 1 and way[0] in VALUES else []
            code, message = run(name, [*words, *way, *value])
        assert code == 0 or message[:60] != refusal[:60], way
        assert "unrecognized" not in message, way
