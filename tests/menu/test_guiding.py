"""What the menus do only at a terminal: the guide's checks, the next steps and the pauses."""

from pathlib import Path

import numpy as np
import pytest

from compcov.study.study import Study
from tests.support import run_menus, write

N = 40  # simulated individuals in each of two groups
OLD_FLOW = ("study.csv", "VAR_SEL")
TO_THE_MENU = (*OLD_FLOW, "", "", "")
GROUP = np.repeat(["a", "b"], N)


@pytest.fixture
def terminal():
    """Runs the answers, and gives the session and the questions. Each pause gets `at_pause`."""

    def run(*answers, at_pause=lambda asked: ""):
        remaining, asked, sessions = iter(answers), [], []

        def reader(prompt, completing):
            if sessions:  # the pauses come here too
                sessions[0].screen.reader = reader
                sessions[0].screen.console.size = (80, 24)
            if prompt.startswith("--"):
                return at_pause(asked)
            asked.append(prompt)
            return next(remaining, "STOP")

        return run_menus(reader, terminal=True, sessions=sessions), asked

    return run


def measures(p=3):
    return np.random.default_rng(1).normal(100, 4, (2 * N, p)).round(1)


def study(values, **more):
    columns = {"group": GROUP, **more} | {
        f"m{name}": v for name, v in zip("abcdefghijklmnopqr", values.T, strict=False)
    }
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    write("study.csv", [list(columns), *([c if c == c else "" for c in row] for row in rows)])


def test_a_slip_is_corrected_on_request_and_the_report_says_so(terminal):
    values = measures()
    values[5, 1] = 10.13
    study(values)
    session, asked = terminal(*TO_THE_MENU, "", "101.3", "", "report.md")
    assert "[keep]" in asked[6] and "[REPORT]" in asked[7]
    assert session.study.table.values("mb")[5] == 101.3
    assert [outcome.analysis.code for outcome in session.outcomes] == ["GUIDE"]
    assert "corrected to 101.3" in Path("report.md").read_text("utf-8")


def test_enter_keeps_a_suspect_value(terminal, capsys):
    values = measures()
    values[5, 1] = 10.13
    study(values)
    session, asked = terminal(*TO_THE_MENU, "", "")
    assert "[keep]" in asked[6] and "it would be 101.3" in capsys.readouterr().out
    assert session.study.table.values("mb")[5] == 10.13 and session.outcomes


def test_a_value_of_a_long_file_becomes_missing(terminal):
    values = measures()
    values[7, 0] = 163.1
    study(values, patient=np.repeat(np.arange(N), 2), visit=np.tile(["T0", "T1"], N))
    session, asked = terminal(*TO_THE_MENU, "", "missing")
    assert "[keep]" in asked[6]
    assert np.flatnonzero(np.isnan(session.study.table.values("ma"))).tolist() == [7]


@pytest.mark.parametrize("code", [10.13, -999])
def test_what_is_declined_is_not_asked_again(terminal, code):
    values = measures()
    values[5, 1] = code
    study(values)
    # VAR_SEL asks about a missing code; kept, it raises a doubt about units instead.
    answers = (*TO_THE_MENU, "", "no") if code > 0 else (*OLD_FLOW, "", "no", "", "", "", "no")
    session, asked = terminal(*answers, "GUIDE")
    assert len(session.outcomes) == 2 and len(asked) == len(answers) + 2
    assert session.study.table.values("mb")[5] == code


def test_units_are_standardized(terminal):
    study(measures() * [1, 1, 500])
    assert terminal(*TO_THE_MENU, "", "")[0].study.transformation == "standardize"


def test_spread_that_grows_with_size_gets_logarithms(terminal):
    study(measures() * np.repeat([1, 3], N)[:, None])
    assert terminal(*TO_THE_MENU, "", "yes")[0].study.transformation == "log"
    assert terminal(*TO_THE_MENU, "", "")[0].study.transformation is None


def test_a_variable_with_many_gaps_is_left_out(terminal):
    values = measures()
    values[::3, 2] = np.nan
    study(values)
    assert terminal(*TO_THE_MENU, "", "yes")[0].study.roles.variables == ("ma", "mb")


def test_confounders_share_one_question(terminal):
    rng, shift = np.random.default_rng(2), np.repeat([0, 2], N)
    age, weight = (rng.normal(12, 1, (2, 2 * N)) + shift).round(1)
    study(measures() + 4 * (age + weight)[:, None], age=age, weight=weight)
    session, asked = terminal(*OLD_FLOW, "COVARIATES none", "ma,mb,mc", "", "", "", "")
    assert "Allow for age and weight?" in asked[7]
    assert session.study.roles.covariates == ("age", "weight") and session.outcomes


def test_a_repeated_column_becomes_the_subject(terminal):
    study(measures(), patient=np.repeat(np.arange(N), 2))
    session, _ = terminal(*OLD_FLOW, "SUBJECT none", "", "", "", "", "")
    assert session.study.roles.subject == "patient" and session.outcomes


def test_a_code_typed_at_a_pause_waits_for_the_conclusions(terminal, capsys):
    study(measures(18) + np.repeat([0, 9], N)[:, None])
    typed = ["VISUM"]

    def at_pause(asked):
        return typed.pop() if typed and "[GUIDE]" in asked[-1] else ""

    terminal(*TO_THE_MENU, "", at_pause=at_pause)
    shown = capsys.readouterr().out
    assert shown.index("Variation.") < shown.index("VISUM:")


def test_matrices_come_on_request(terminal, capsys):
    study(measures())
    terminal(*TO_THE_MENU, "MANOVA --resamples 0", "DETAILS")
    answer, details = capsys.readouterr().out.split("What next?")[:2]
    assert answer.index("Wilks's lambda") < answer.index("each variable alone")
    assert "sums of squares and products" in details
    assert "sums of squares and products" not in answer


@pytest.mark.parametrize("code", ["MENU", "STOP_TEST", "STOP_A_DESC", "MORE", "FEW", "PREPARE"])
def test_a_menu_fits_the_screen(terminal, capsys, code):
    terminal("sample:orthodontic", "", code)
    lines = capsys.readouterr().out.split("To repeat this run")[0].strip().split("\n\n")[-1]
    assert " 1 " in lines and len(lines.splitlines()) <= 22


def test_the_groups_are_built_once(terminal, monkeypatch):
    study(measures())
    built, plain = [], Study._built
    monkeypatch.setattr(Study, "_built", lambda *given: built.append(1) or plain(*given))
    session, _ = terminal(
        *TO_THE_MENU, "E --resamples 0", "SET", "", "", "VAR_SEL", "", "n", "", "GUIDE"
    )
    assert len(session.outcomes) == 2 and len(built) == 1
