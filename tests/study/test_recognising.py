"""Drops and corrections keep to their patients when the file is edited between two runs."""

import json
from pathlib import Path

import pytest

from compcov.errors import CompcovError
from compcov.study import journal, journal_files, steps
from compcov.study.state import State
from tests.support import write

HEADER = ["ID", "arm", "x", "y"]
ROWS = [[f"P{i:02}", "ab"[i % 2], 10.5 + i * 7 % 12, 30.25 + i * 5 % 12] for i in range(12)]
CHOICES = steps.ChooseVariables(("x", "y")), steps.MakeGroups("columns", ("arm",))
CORRECTION, DROP = steps.Correct("x", (3,), 11.75), steps.DropIndividuals((6,))
EDITS = {
    "sorted": lambda rows: sorted(rows, key=lambda row: row[2]),
    "added": lambda rows: [["P99", "a", 13.25, 33.5], *rows],
    "removed": lambda rows: rows[1:],
}


def save(rows, first=0):
    write("a.csv", [row[first:] for row in [HEADER, *rows]])


def killed_run(*taken, marked=True):
    read = steps.Read((journal.absolute("a.csv"),), {})
    read = steps.Read(read.files, {read.files[0]: journal.checksum("a.csv")})
    state, written = State(), journal_files.Journal()
    for number, step in enumerate((read, *taken), 1):
        entry = journal.to_json(journal.record_of(step, number, state))
        written.append({key: entry[key] for key in entry if marked or key != "marks"})
        state = state.after(step, number)
    written.release()
    return written.path


def analysed(study):
    return sorted(study.groups.rows.values.tolist())


def replayed(path):
    return analysed(list(journal.replay(path, anyway=True))[-1].state.study)


def expected(rows):
    return sorted([11.75 if name == "P03" else x, y] for name, _, x, y in rows if name != "P06")


@pytest.mark.parametrize("first", [0, 1], ids=["identifier", "content"])
@pytest.mark.parametrize("edit", EDITS)
def test_resuming_on_an_edited_file(menus, edit, first):
    save(ROWS, first)
    killed_run(*CHOICES, CORRECTION, DROP)
    rows = EDITS[edit](ROWS)
    save(rows, first)
    session = menus("RESUME", "yes", "STOP")
    assert analysed(session.study) == expected(rows)
    save(rows[::-1], first)  # the resumed run's own journal is as safe
    assert replayed(session.journal.path) == expected(rows)


def test_the_menus_mark_the_rows_that_they_correct(menus):
    save([*ROWS[:3], ["P03", "b", -999, 33.25], *ROWS[4:]])
    path = menus("", "yes", files=["a.csv"]).journal.path
    entries = map(json.loads, path.read_text().splitlines())
    [marks] = [entry["marks"] for entry in entries if entry.get("do") == "correct"]
    assert marks["rows"] == [{"key": ["P03"], "among": 1, "place": 0, "was": "-999"}]


@pytest.mark.parametrize(
    ("rows", "step", "reason"),
    [
        (ROWS[:6] + ROWS[7:], "step 5, which drops", "no row now has ID 'P06'"),
        ([*ROWS, ROWS[6]], "step 5, which drops", "was 1, and is now 2"),
        ([*ROWS[:3], ["P03", "b", 2.5, 3], *ROWS[4:]], "step 4, which corrects", "is now 2.5"),
    ],
)
def test_an_uncertain_step_is_refused_by_name(program, menus, rows, step, reason):
    save(ROWS)
    path = killed_run(*CHOICES, CORRECTION, DROP)
    save(rows)
    refusal = " ".join(program.refuses("replay", path, "--anyway").split())
    assert step in refusal and reason in refusal
    assert menus("RESUME", "yes", "STOP").study.table is None
    save(ROWS)
    assert replayed(path) == expected(ROWS)


def test_a_correction_that_the_file_now_has_is_accepted():
    save(ROWS)
    path = killed_run(*CHOICES, CORRECTION, DROP)
    save([["P03", "b", 11.75, ROWS[3][3]], *ROWS[:3], *ROWS[4:]])
    assert replayed(path) == expected(ROWS)


@pytest.mark.parametrize("step", [CORRECTION, DROP, steps.MakeGroups("runs", (), (6,))])
def test_row_numbers_alone_serve_only_an_unchanged_file(step):
    save(ROWS)
    path = killed_run(*CHOICES, step, marked=False)
    assert len(replayed(path)) == 12 - (step is DROP)
    save(ROWS[::-1])
    with pytest.raises(CompcovError, match=r"step 4, .* only the numbers of its rows"):
        replayed(path)


def test_serial_numbers_filled_in_anew_are_no_identifier():
    def numbered(rows):
        write("a.csv", [["No", *HEADER[1:]], *([i, *row[1:]] for i, row in enumerate(rows, 1))])

    numbered(ROWS)
    path = killed_run(*CHOICES, CORRECTION, DROP)
    numbered(ROWS[::-1])
    assert replayed(path) == expected(ROWS)


def test_one_of_two_equal_rows_is_dropped():
    save([*ROWS, ROWS[6]], first=1)
    path = killed_run(*CHOICES, DROP)
    save([ROWS[6], *ROWS[::-1]], first=1)
    assert replayed(path) == sorted(row[2:] for row in ROWS)


@pytest.mark.parametrize("pivoted", [False, True])
def test_a_long_file_that_was_sorted(pivoted):
    rows = [[*row[:2], visit, row[j]] for row in ROWS for j, visit in ((2, "x"), (3, "y"))]
    header = ["ID", "arm", "visit", "value"]
    write("a.csv", [header, *rows])
    if pivoted:
        taken = steps.Pivot("visit", "value", "ID"), *CHOICES, steps.Correct("x", (6,), 11.75)
    else:
        roles = steps.SetRoles("ID", "visit", ("x", "y")), steps.ChooseVariables(("value",))
        taken = *roles, CHOICES[1], steps.Correct("value", (6,), 11.75)
    path = killed_run(*taken, steps.DropIndividuals((12,) if pivoted else (12, 13)))
    write("a.csv", [header, *rows[::-1]])
    assert replayed(path) == expected(ROWS)


def test_damaged_marks_are_refused():
    save(ROWS)
    path = killed_run(*CHOICES, DROP)
    Path(path).write_text(path.read_text().replace('"place": 0', '"place": 7'))
    save(ROWS[::-1])
    with pytest.raises(CompcovError, match="step 4"):
        replayed(path)
