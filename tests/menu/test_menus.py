"""The menus' behaviour, from lists of answers."""

import json
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import compcov
from compcov.analyses.catalogue import ANALYSES, by_word
from compcov.menu.flowchart import Node
from compcov.study import journal_files as journal
from tests.support import FIXTURES, IRIS_E, close, run_menus, sample_rows, write

IRIS = ("sample:iris", "", "n", "")
HEADER, *BODY = sample_rows("iris")


def last(session):
    return session.outcomes[-1].result


@pytest.mark.parametrize(
    "sample", ["orthodontic", "dental_growth", "apple_trees", "one_factor", "two_factors"]
)
def test_enter_alone_walks_the_whole_program(sample):
    command = [sys.executable, "-m", "compcov", f"sample:{sample}"]
    done = subprocess.run(command, input="\n" * 30, capture_output=True, text=True, check=True)
    assert (
        done.stdout.index("Test menu")
        < done.stdout.index("Conclusions")
        < done.stdout.index("[STOP]")
    )


@pytest.mark.parametrize("code", [analysis.code for analysis in ANALYSES])
def test_every_analysis_runs_on_its_defaults(code, capsys):
    needs = by_word(code).needs
    roles = ["OCCASION sepal,petal"] * (needs.occasions or needs.repeats)
    start = ["sample:cephalograms", *IRIS[1:]] if by_word(code).needs.landmarks else IRIS
    answers = iter([*start, *roles, "SET", "", "0", code, *[""] * 9])
    sessions = []

    def reader(prompt, completing):
        return "STOP" if sessions and sessions[0].outcomes else next(answers)

    session = run_menus(reader, sessions=sessions)
    assert session.outcomes[0].analysis.code == code


def test_back_goes_one_question_at_a_time(menus):
    session = menus(*IRIS, "DSP", "1,2", "2", "back", "back", "2,3", "1", "best", "0")
    assert (last(session).data.names, last(session).model) == (
        ("versicolor", "virginica"),
        "DSP(1)",
    )
    session = menus(*IRIS, "CORR", "back", "back", "back", "back")
    assert (session.node, session.study.roles.variables) == (Node.VAR_SEL, ())


def test_a_code_works_from_any_menu_or_question(menus):
    session = menus(
        *IRIS,
        "RETRAITEMENT",
        "WELCH",
        "LECT",
        "SIMIL",
        "TESTS",
        "ESP",
        "DIM",
        "RCOMP --resamples 0",
    )
    assert [own.analysis.code for own in session.outcomes] == ["WELCH", "SIMIL", "RCOMP"]


def test_what_cannot_run_says_why(menus):
    assert "T_MULT cannot be run now: it needs rows" in menus("orthodontic", "", "t_mult").text


def test_a_wrong_file_is_asked_again(menus):
    session = menus("FILE", "nowhere.csv", write("a.csv", [HEADER, *BODY]))
    assert "no file nowhere.csv" in session.text and session.node is Node.VAR_SEL


def test_an_ambiguous_file_gets_a_question(menus):
    write(
        "a.csv", [["g", "x"], *([g, f"{i + 1},{234 + i}"] for i, g in enumerate("aaabbb"))], sep=";"
    )
    assert menus("comma", files=["a.csv"]).study.table.values("x")[0] == 1.234


def test_a_typo_is_corrected_and_a_code_made_missing(menus):
    rows = [HEADER, *(list(row) for row in BODY), [5, -999, 1, 1, "setosa"]]
    rows[41][0] = "5.O"
    session = menus("", "5", "", "n", "", "E --resamples 0", files=[write("a.csv", rows)])
    assert "line 42, column 'sepal_length'" in session.text
    assert (last(session).likelihood_ratio, last(session).data.dropped_rows) == (close(IRIS_E), 1)


def test_labels_that_differ_in_letter_case_can_be_merged(menus, program):
    write("a.csv", [HEADER, *BODY[:-1], [*BODY[-1][:4], "Virginica"]])
    assert menus("", "n", "", "", "WELCH", files=["a.csv"]).state.groups.sizes.tolist() == [50] * 3
    assert "'Virginica' is read as 'virginica'" in program("replay", "last")


def test_the_remedy_is_offered(menus):
    rows = [[*HEADER, "total"], *([*row, round(float(row[0]) + float(row[2]), 1)] for row in BODY)]
    session = menus("", "n", "", "", "E --resamples 0", "VARIABLE", files=[write("a.csv", rows)])
    assert last(session).likelihood_ratio == close(IRIS_E)


@pytest.mark.parametrize(
    ("answers", "sizes"),
    [
        (["CUT", "petal_length", "2.5, 99", "2.5,4.95"], [50, 54, 46]),
        (["QUANTILES", "sepal_length", "2"], [80, 70]),
        (["RUNS", "100"], [100, 50]),
        (["NONE"], [150]),
    ],
)
def test_partitions(menus, answers, sizes):
    assert menus(*IRIS[:3], *answers).state.groups.sizes.tolist() == sizes


def test_crossed_columns(menus):
    assert menus("two_factors", "", "n", "f1,f2").state.groups.names[:2] == ("1:1", "1:2")


def test_palms_design_needs_no_formula(menus):
    session = menus(
        "apple_trees",
        "",
        "n",
        "air",
        "MANOVA",
        "FACTORS",
        "air,soil",
        "",
        "cell",
        "",
        "",
        "n",
        "AD",
        "",
        "soil",
    )
    assert session.outcomes[0].result.effects[0].wilks.value == close(0.12966287)
    assert abs(last(session).class_means[0, 0]) == close(0.725, 5e-4)


def test_dropping_and_restoring(menus):
    start = ("dental_growth", "", "n", "", "RETRAITEMENT", "DROP", "M09,m13,27")
    assert menus(*start).state.groups.sizes.tolist() == [14, 10]
    assert menus(*start, "RETRAITEMENT", "RESTORE", "M13").state.groups.sizes.tolist() == [15, 10]
    session = menus(*IRIS, "RETRAITEMENT", "GROUPS", "all but setosa", "VAR_SEL", "drop 1", "n", "")
    assert (session.state.groups.k, session.state.groups.p) == (2, 3)
    assert menus(*IRIS, "LECT", "PREVIOUS", "", "n", "").state.groups.k == 3


def test_one_answer_takes_outliers_to_be_dropped(menus):
    write("a.csv", [HEADER, *BODY[50:], [6, 30, 5, 2, "virginica"]])
    session = menus("", "n", "", "OUTLIERS", "yes", "", files=["a.csv"])
    assert last(session).outliers[0].variable == "sepal_width" and 100 in session.study.dropped


def test_an_outlier_is_corrected_and_the_report_leaves_out_what_that_outdates(menus):
    write("a.csv", [HEADER, *BODY[50:], [6, 30, 5, 2, "virginica"]])
    start = ("", "n", "", "WELCH", "OUTLIERS", "yes", "correct", "", "", "3,0")
    menus(*start, "DIM", "", "REPORT r.md", "", files=["a.csv"])
    text = Path("r.md").read_text(encoding="utf-8")
    assert "line 102, column 'sepal_width': corrected to 3" in text
    assert f"## {by_word('DIM').title}" in text and by_word("WELCH").title not in text


def test_typed_matrices_are_mended_entry_by_entry_and_saved(menus):
    first = ("20", "1 2", "4 1", "1 2x", "3")
    second = ("30", "2 2", "5 1", KeyboardInterrupt, "2 6", "1")
    menus("KEYBOARD", "MATRICES", "x y", "a b", *first, *second, "typed")
    groups = compcov.read("typed.csv")
    assert groups.covariances.tolist() == [[[4, 1], [1, 3]], [[5, 1], [1, 6]]]


def test_typed_rows(menus):
    session = menus(
        "KEYBOARD",
        "ROWS",
        "g x",
        "a -1",
        "a 99",
        "back",
        "a 2,5",
        "b 3 4",
        "b 5",
        "",
        "b 3",
        "t.csv",
    )
    assert session.study.table.values("x").tolist() == [-1, 2.5, 3, 5]
    assert compcov.read("t.csv", "g").means.tolist() == [[0.75], [4]]


def test_the_simulator(menus):
    session = menus("SIMULATE", "DSP", "5", "2", "", "40,60", "9", "", "", "n", "")
    assert (
        session.state.groups.covariances
        == compcov.simulate("DSP(2)", p=5, sizes=[40, 60], rng=9).covariances
    ).all()
    assert (
        menus("orthodontic", "", "LECT", "SIMULATE", "LIKE", "", "1", "").study.table.names[1]
        == "overjet"
    )


def test_saving(menus):
    Path("report.md").write_text("old")
    session = menus(
        *IRIS,
        "AD --plane 2,1",
        "REPORT",
        "report.md",
        "",
        "gone/r.html",
        "",
        "EXPORT",
        "",
        "",
        "FIGURE",
        "",
        "f.svg",
        "EXPORT",
        "MATRICES",
        "",
    )
    assert Path("report.md").read_text() == "old" and "no folder gone" in session.text
    assert {"report.html", "table.xlsx", "f.svg", "matrices.csv"} <= {
        own.name for own in Path().iterdir()
    }


WORDS = [
    "",
    "",
    "",
    "back",
    "?",
    "1",
    "2",
    "3",
    "0",
    "x",
    "all",
    "y",
    "1,2",
    '"',
    "-1",
    "a b",
    KeyboardInterrupt,
]
WORDS += [
    "E",
    "DSP",
    "CORR",
    "MANOVA",
    "AD",
    "CLASS",
    "PART",
    "VAR_SEL",
    "RETRAITEMENT",
    "LECT",
    "CUT",
    "NONE",
    "DROP",
    "FACTORS",
    "PREPARE",
    "WHERE",
    "f1 == 1",
    "DERIVE z = 2 * f2",
    "SUBJECT f2",
    "OCCASION f1",
    "COVARIATES f2",
    "TRANSFORM log",
    "PIVOT",
    "RECODE",
    "CORRECT",
]


@settings(max_examples=settings().max_examples // 3)
@given(
    st.sampled_from(
        [("orthodontic", ""), ("two_factors", "", "n", ""), ("KEYBOARD",), ("SIMULATE",)]
    ),
    st.lists(st.sampled_from(WORDS), max_size=25),
)
def test_any_answers_are_taken_or_asked_again(start, answers):
    left = iter([*start, *answers])

    def reader(prompt, completing):
        answer = "no" if prompt.startswith("Save") else next(left, "STOP")
        if answer is KeyboardInterrupt:
            raise answer
        return answer

    session = run_menus(reader)
    assert not session.study.has_groups or session.state.groups.k >= 1


class TestJournal:
    def test_replay_gives_the_same_numbers(self, menus, program):
        write("a.csv", [HEADER, *BODY])
        answers = (
            "",
            "n",
            "NONE",
            "back",
            "",
            "E --resamples 99",
            "CORR",
            "back",
            "CLASS --new a.csv",
            "STOP",
        )
        session = menus(*answers, files=["a.csv"])
        expected = [compcov.to_dict(own.result)["result"] for own in session.outcomes]
        assert [own["result"] for own in program.json("replay", "last")] == expected
        write("a.csv", [HEADER, *BODY[1:]])
        assert "a.csv has changed" in program.refuses("replay", "last")
        assert "149 individuals" in program("replay", "last", "--anyway")

    def test_replay_writes_nothing(self, menus, program):
        path = menus(*IRIS, "SIMIL", "REPORT r.md").journal.path
        Path("r.md").unlink()
        program("replay", path)
        assert not Path("r.md").exists()
        write("bad.jsonl", path.read_text().replace('"options": []', '"options": ["-o", "r.md"]'))
        assert "line 5" in program.refuses("replay", "bad.jsonl")

    @pytest.mark.skipif(os.name != "posix", reason="file modes")
    def test_only_its_owner_can_read_it(self, menus):
        path = menus(*IRIS).journal.path
        assert (stat.S_IMODE(path.stat().st_mode), stat.S_IMODE(path.parent.stat().st_mode)) == (
            0o600,
            0o700,
        )

    def test_off_and_delete(self, menus, program):
        menus(*IRIS, "JOURNAL", "DELETE", "yes", "WELCH")
        assert journal.journals() == []
        assert "are off" in program("journals", "--off")
        assert menus(*IRIS).journal.path is None
        program("journals", "--on")
        menus(*IRIS)
        assert "Deleted 1 journal" in program("journals", "--delete")

    def test_work_goes_on_where_it_cannot_be_written(self, menus, monkeypatch):
        monkeypatch.setenv("COMPCOV_JOURNALS", str(Path(write("file", "")) / "journals"))
        session = menus(*IRIS, "WELCH")
        assert session.text.count("journal cannot be written") == 1 and session.outcomes

    def test_a_line_cut_short_by_a_crash(self, menus):
        path = menus(*IRIS, "WELCH", "SIMIL").journal.path
        path.write_bytes(path.read_bytes()[:-30])
        assert [own.analysis.code for own in menus("").outcomes] == ["WELCH"]

    @pytest.mark.parametrize(
        "step",
        [
            {"do": "read"},
            {"do": "exec", "after": 0, "step": 1},
            {"do": "variables", "names": 3, "after": 0, "step": 1},
            {"do": "read", "files": ["-"], "after": 0, "step": 1},
            [1],
        ],
    )
    def test_a_damaged_journal(self, program, step):
        write("j.jsonl", f'{{"journal": "compcov", "format": 1}}\n{json.dumps(step)}\n')
        assert "line 2" in program.refuses("replay", "j.jsonl")

    def test_a_later_format(self, program):
        assert "Upgrade" in program.refuses(
            "replay", write("j.jsonl", '{"journal": "compcov", "format": 4}\n')
        )

    def test_a_journal_of_format_1_still_opens(self, program):
        found = program.json("replay", FIXTURES / "journal_format_1.jsonl")
        assert [own["code"] for own in found] == ["E", "DST", "E", "MANOVA", "P"]
        assert found[0]["result"]["likelihood_ratio"] == close(IRIS_E)
        assert [group["n"] for group in found[1]["data"]["groups"]] == [49, 50]
        assert found[2]["data"]["dropped_rows"] == 1
        assert found[3]["result"]["effects"][0]["wilks"]["value"] == close(0.12966287)
