"""Journals of several runs at once, and of each format."""

import json
import shutil
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

import compcov
from compcov.analyses.running import replay
from compcov.study import journal_files
from tests.support import FIXTURES, close, run_menus, write

STEP = {"step": 1, "after": 0, "do": "settings", "alpha": 0.05, "resamples": None}
FORMAT_2 = [
    json.loads(line) for line in (FIXTURES / "journal_format_2.jsonl").read_text().splitlines()
]


def begun():
    journal = journal_files.Journal()
    journal.append(STEP)
    return journal


def test_a_live_run_is_not_offered_and_a_killed_one_always_is(menus):
    killed = begun()
    assert journal_files.unfinished() is None
    killed.release()
    begun().close()
    assert journal_files.unfinished() == killed.path
    assert "[SAMPLE]" in menus("STOP").text
    assert "Resumed 1 step" in menus("RESUME", "STOP").text
    assert journal_files.unfinished() is None


def test_a_killed_run_can_be_dismissed(menus):
    begun().release()
    menus("JOURNAL", "DISMISS", "STOP")
    assert journal_files.unfinished() is None


def test_a_deleted_journal_stays_deleted():
    answers = iter(["KEYBOARD", "ROWS", "g x", "a 1", "a 2", "", "", "delete", "n", "", "STOP"])

    def reader(prompt, completing):
        answer = next(answers)
        return "" if answer == "delete" and journal_files.delete_all() else answer

    assert run_menus(reader).steps == 3
    assert not list(journal_files.folder().iterdir())


def test_a_journal_of_format_2_still_opens(program):
    found = program.json("replay", FIXTURES / "journal_format_2.jsonl")
    assert [entry["code"] for entry in found] == ["MANOVA", "PROFILE"]
    groups = compcov.read(
        "sample:dental_growth",
        "sex",
        where="child != 'M09'",
        derive="gain = age14 / age8",
        variables="age10,gain",
        transform="log",
    )
    assert found[0]["result"]["effects"][0]["wilks"]["f"] == close(
        compcov.manova(groups).effects[0].wilks.f
    )
    assert found[0]["data"]["groups"][0] == {"name": "boy", "n": 15}
    assert found[1]["result"]["means"] == close([[2, 4], [4.5, 8]])


def test_a_journal_of_format_3_opens():
    *_, (last, outcome) = replay(FIXTURES / "journal_format_3.jsonl")
    study = last.state.study
    assert outcome.analysis.code == "MANOVA"
    assert (study.roles.design.control, study.roles.design.allocation) == ("Female", "observed")
    assert study.table.values("age8")[2] == 23.5
    assert (study.dropped, study.groups.sizes.sum()) == ({8}, 26)


def test_a_joined_file_that_changed_is_noticed(patients, menus, program):
    write(
        "sites.csv", [["ID", "site"], *([name, "pq"[i % 2]] for i, name in enumerate(patients.ID))]
    )
    menus("JOIN sites.csv --on ID", "", "n", "site", "DIM", "", files=["patients.csv"])
    assert program.json("replay", "last")[0]["data"]["groups"][0] == {"name": "p", "n": 23}
    Path("sites.csv").write_text(Path("sites.csv").read_text().replace("P00,p", "P00,q"))
    assert "sites.csv has changed" in program.refuses("replay", "last")


VALUES = st.sampled_from(
    [None, -1, 0, 10**30, 2.5, True, "", "x", "sex", [], [-5], [99], ["x"], {}]
)


@given(st.integers(1, len(FORMAT_2) - 2), st.integers(0, 9), VALUES)
def test_any_damage_to_a_step_is_taken_or_refused(line, place, value):
    entries = [dict(entry) for entry in FORMAT_2]
    keys = [*entries[line], "unknown"]
    entries[line][keys[place % len(keys)]] = value
    shutil.copy(FIXTURES / "children.csv", "children.csv")
    path = Path(write("j.jsonl", "".join(f"{json.dumps(entry)}\n" for entry in entries)))
    try:
        assert list(replay(path))
    except compcov.CompcovError as error:
        assert "j.jsonl, line" in str(error) or "has changed" in str(error)


def test_every_step_is_checked_before_any_is_taken(program):
    entries = [*FORMAT_2[:2], {"step": 9, "after": 1, "do": "where", "condition": 3}]
    entries[1] = entries[1] | {"files": ["gone.csv"], "sha256": {"gone.csv": ""}}
    write("j.jsonl", "".join(f"{json.dumps(entry)}\n" for entry in entries))
    assert "line 3 is not a valid step: 'condition' cannot be 3" in program.refuses(
        "replay", "j.jsonl"
    )
