"""The questions about the study at a terminal, on simulated workbooks in made-up words."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import compcov
from tests.stats.test_shape import read as read_specimens
from tests.stats.test_shape import specimens
from tests.support import close, run_menus

N = 20  # subjects in each of two groups
GROUP = np.repeat(["mib", "tov"], N)
NAMES = np.array([f"K{number:02}" for number in range(1, 2 * N + 1)])
OUTCOMES = ["Zarn", "Plome"]
ACCEPT = "Is that right?"


def values(*shape):
    """By subject, by whatever else `shape` has, and by outcome."""
    rng = np.random.default_rng(0)
    own = rng.normal(40, 3, (shape[0], *[1] * (len(shape) - 1), 2))
    return (own + rng.standard_normal((*shape, 2))).round(2)


def workbook(measured, **columns):
    columns |= dict(zip(OUTCOMES, measured.reshape(-1, 2).T, strict=True))
    pd.DataFrame(columns).to_excel("study.xlsx", index=False)
    return measured


def once():
    return workbook(values(2 * N), Wug=NAMES, Fep=GROUP)


def follow():
    visits = np.tile(["Q1", "Q2"], 2 * N)
    return workbook(values(2 * N, 2), Wug=NAMES.repeat(2), Fep=GROUP.repeat(2), Dax=visits)


def paired():
    return workbook(values(N, 2), Wug=NAMES[:N].repeat(2), Fep=np.tile(["mib", "tov"], N))


def factors():
    return workbook(values(2 * N), Fep=GROUP, Lorp=np.tile(["ka", "zu"], N))


def raters():
    return workbook(values(N, 2), Wug=NAMES[:N].repeat(2), Sniv=np.tile(["ulm", "yit"], N))


def consult(*script):
    """Gives the session and the prompts, up to the first result.

    Each pair of `script` is the start of a prompt and its answer. Other prompts get Enter.
    """
    left, asked, sessions = list(script), [], []

    def reader(prompt, completing):
        if sessions[-1].outcomes or len(asked) > 20:
            raise EOFError
        asked.append(prompt)
        return left.pop(0)[1] if left and prompt.startswith(left[0][0]) else ""

    session = run_menus(reader, ["study.xlsx"], terminal=True, sessions=sessions)
    assert not left and session.outcomes, asked
    return session, asked


def labels(asked):
    return [prompt.partition(" [")[0] for prompt in asked]


def differences(session):
    return [abs(one.pairs[0].value) for one in session.outcomes[-1].result.estimates]


def between(measured):
    return abs(measured[:N].mean(axis=0) - measured[N:].mean(axis=0))


@pytest.mark.parametrize(
    ("make", "questions"),
    [
        (once, ["Kind", "Groups", "Allocation", "Control", "Outcome"]),
        (follow, ["Kind", "Groups", "Allocation", "Baseline", "Control", "Outcome"]),
        (raters, ["Kind"]),
    ],
)
def test_each_question_is_labelled_and_put_only_where_it_applies(make, questions):
    make()
    session, asked = consult(("Kind", make.__name__))
    assert labels(asked)[: len(questions) + 1] == [*questions, ACCEPT]
    assert session.study.roles.design.allocation == (None if make is raters else "observed")


def test_groups_measured_once():
    measured = once()
    session, asked = consult()
    assert "[ONCE]" in asked[0] and differences(session) == close(between(measured))


def test_groups_followed():
    measured = follow()
    session, _ = consult(("Kind", "FOLLOW"))
    assert differences(session) == close(between(measured[:, 1] - measured[:, 0]))
    session, _ = consult(("Kind", "FOLLOW"), ("Baseline", "none"))
    assert differences(session) == close(between(measured.mean(axis=1)))


def test_each_subject_had_both_treatments():
    measured = paired()
    estimates = consult(("Kind", "PAIRED"))[0].outcomes[-1].result.estimates
    expected = stats.ttest_rel(measured[:, 0], measured[:, 1]).pvalue
    assert [one.p_value for one in estimates] == close(expected)


def test_factors_combined():
    factors()
    result = consult(("Kind", "FACTORS"))[0].outcomes[-1].result
    assert set(result.data.factors) == {"Fep", "Lorp"} and len(result.effects) == 3


def test_raters():
    measured = raters()
    agreement = consult(("Kind", "RATERS"))[0].outcomes[-1].result.agreement
    expected = stats.ttest_rel(measured[:, 0], measured[:, 1]).pvalue
    assert [one.p_value for one in agreement.variables] == close(expected)


def test_back_returns_to_the_question_before():
    once()
    session, asked = consult(("Allocation", "RANDOM"), ("Control", "back"), ("Alloc", "SEVERITY"))
    assert labels(asked)[2:6] == ["Allocation", "Control", "Allocation", "Control"]
    assert session.study.roles.design.allocation == "severity"


def test_back_from_the_groups_returns_to_the_kind():
    follow()
    session, _ = consult(
        ("Kind", "RATERS"),
        (ACCEPT, "KIND"),
        ("Kind", "ONCE"),
        ("Groups", "back"),
        ("Kind", "FOLLOW"),
    )
    assert session.outcomes[-1].result.question.contrast == "change"


@pytest.mark.parametrize("label", ["Kind", "Groups", "Allocation", "Control", "Outcome", ACCEPT])
def test_a_code_typed_at_a_question_goes_straight_on(label):
    once()
    session, asked = consult((label, "E --resamples 0"))
    assert asked[-1].startswith(label)
    assert [outcome.analysis.code for outcome in session.outcomes] == ["E"]
    assert session.study.groups.sizes.tolist() == [N, N]


def test_a_line_of_the_read_back_can_be_changed(capsys):
    measured = once()
    session, asked = consult((ACCEPT, "OUTCOMES Plome"), (ACCEPT, "CONTROL mib"))
    assert labels(asked).count(ACCEPT) == 3
    (estimate,) = session.outcomes[-1].result.estimates
    assert (estimate.name, estimate.pairs[0].groups) == ("Plome", ("tov", "mib"))
    assert estimate.pairs[0].value == close(measured[N:, 1].mean() - measured[:N, 1].mean())
    assert "Not used: Wug and Zarn." in capsys.readouterr().out


def test_groups_at_the_read_back_puts_the_questions_again():
    follow()
    session, _ = consult(("Kind", "FOLLOW"), (ACCEPT, "GROUPS"), ("Allocation", "RANDOM"))
    assert session.outcomes[-1].result.question.contrast == "adjusted"


@pytest.mark.parametrize(
    ("make", "script"),
    [
        (once, [("Control", "mib"), ("Outcome", "Plome")]),
        (follow, [("Allocation", "RANDOM")]),
        (follow, [("Baseline", "none")]),
        (paired, []),
        (factors, []),
    ],
)
def test_the_printed_command_gives_the_same_estimates(make, script, program, capsys):
    make()
    session, _ = consult(("Kind", make.__name__), *script)
    shown = capsys.readouterr().out.splitlines()
    (command,) = (line for line in shown if line.strip().startswith("compcov guide"))
    again = program.json(*shlex.split(command)[1:])["result"]["estimates"]
    first = session.outcomes[-1].result.estimates
    assert [one["name"] for one in again] == [one.name for one in first]
    for repeated, one in zip(again, first, strict=True):
        assert repeated["p_value"] == close(one.p_value)
        assert [pair["value"] for pair in repeated["pairs"]] == close([x.value for x in one.pairs])


def guided(*script):
    session, asked = consult(*script)
    return session.outcomes[-1].result, asked


@pytest.mark.parametrize(
    ("sites", "visits"),
    [([12, 11, 21, 22], ("ulm", "yit")), (["ka", "zu", "mo", "ri"], ("Q1", "Q2"))],
)
def test_rows_are_teeth_where_the_visits_are_in_the_columns(sites, visits):
    x = values(2 * N, 4)
    columns = {"Wug": NAMES.repeat(4), "Fep": GROUP.repeat(4), "Dax": np.tile(sites, 2 * N)}
    columns[f"Zarn {visits[0]}"] = x[..., 0].ravel()
    columns[f"Zarn {visits[1]}"] = (x[..., 0] + x[..., 1] / 40).ravel()
    pd.DataFrame(columns).to_excel("study.xlsx", index=False)
    result, _ = guided(("Kind", "FOLLOW"))
    assert result.data.occasions.names == visits
    changes = x[..., 1].mean(axis=1).reshape(2, N) / 40
    assert result.means_p_value == close(stats.ttest_ind(*changes, equal_var=False).pvalue)


def test_unknown_words_in_a_column_are_the_visits_though_two_measures_look_alike():
    x = values(2 * N, 2)[..., 0].ravel()
    columns = {"Wug": NAMES.repeat(2), "Fep": GROUP.repeat(2), "Dax": ["ulm", "yit"] * 2 * N}
    columns |= {"Zarn ka": x, "Zarn zu": x + np.random.default_rng(1).normal(size=4 * N)}
    pd.DataFrame(columns).to_excel("study.xlsx", index=False)
    assert guided(("Kind", "FOLLOW"))[0].data.occasions.names == ("ulm", "yit")


def test_the_numbers_of_teeth_are_no_outcome():
    teeth = np.tile([12, 11, 21, 22], 2 * N)
    workbook(values(2 * N, 4), Patient=NAMES.repeat(4), Fep=GROUP.repeat(4), Dax=teeth)
    result, _ = guided(("Kind", "ONCE"))
    assert [one.name for one in result.estimates] == OUTCOMES


def test_times_since_the_start_have_no_baseline_and_a_later_column_is_an_outcome():
    x = values(2 * N, 3)[..., 0]
    columns = {"Wug": NAMES, "Fep": GROUP}
    columns |= {f"Zarn {time}": x[:, t] for t, time in enumerate(["6 saat", "24 saat", "3 gün"])}
    pd.DataFrame(columns | {"Lorp": np.tile(["ka", "zu"], N)}).to_excel("study.xlsx", index=False)
    result, _ = guided()
    assert result.question.contrast == "level"
    assert [one.name for one in result.once.estimates] == ["Lorp"]


def test_blocks_are_no_factor_and_their_plots_are_asked_about():
    block, first, second = np.indices((4, 2, 3)).reshape(3, -1)
    workbook(
        values(4, 6),
        Wug=np.array(["I", "II", "III", "IV"])[block],
        Fep=np.array(["mib", "tov"])[first],
        Lorp=np.array(["ka", "zu", "mo"])[second],
    )
    result, _ = guided(("Kind", "FACTORS"), ("Plots", "Fep"))
    components = [part.name for part in result.mixed.variables[0].components]
    assert components == ["Wug", "Wug:Fep", "residual"]
    assert [effect.name for effect in result.effects] == ["Fep", "Lorp", "Fep:Lorp"]


def with_an_outcome_measured_once():
    x = values(2 * N, 2)
    columns = {"Wug": NAMES, "Fep": GROUP, "Zarn T0": x[:, 0, 0], "Zarn T1": x[:, 1, 0]}
    pd.DataFrame(columns | {"Plome": x[:, 0, 1]}).to_excel("study.xlsx", index=False)
    return [("Kind", "FOLLOW")], "once"


def with_whole_plots():
    block, first, second = np.indices((4, 2, 3)).reshape(3, -1)
    levels = {"Fep": np.array(["mib", "tov"])[first], "Lorp": np.array(["ka", "zu", "mo"])[second]}
    workbook(values(4, 6), Block=block + 1, **levels)
    return [("Plots", "Fep")], "effects"


@pytest.mark.parametrize("make", [with_an_outcome_measured_once, with_whole_plots])
def test_the_command_and_the_journal_repeat_such_studies(make, program, capsys):
    script, key = make()
    result, _ = guided(*script)
    shown = capsys.readouterr().out.splitlines()
    (command,) = (line for line in shown if line.strip().startswith("compcov guide"))
    first = compcov.to_dict(result)["result"][key]
    assert first
    assert program.json(*shlex.split(command)[1:])["result"][key] == first
    assert program.json("replay", "last")[-1]["result"][key] == first


def test_enter_turns_over_a_mirrored_specimen_and_the_journal_keeps_that(program, capsys):
    points, labels = specimens(2, n=40)
    expected = compcov.shape(read_specimens(points, labels), resamples=19).effects[0].r2
    points[3, :, 0] *= -1
    for group in dict.fromkeys(labels):
        own = points[np.array(labels) == group]
        lines = (f"LM={len(x)}\n" + "".join(f"{a} {b}\n" for a, b in x) for x in own)
        Path(f"{group}.tps").write_text("".join(lines))
    asked, sessions = [], []

    def reader(prompt, completing):
        if sessions[-1].outcomes or len(asked) > 20:
            raise EOFError
        asked.append(prompt)
        return ""

    files = [f"{group}.tps" for group in dict.fromkeys(labels)]
    session = run_menus(reader, files, terminal=True, sessions=sessions)
    assert any(prompt.startswith("Turn over") for prompt in asked)
    assert session.outcomes[-1].result.shape.effects[0].r2 == close(expected)
    capsys.readouterr()
    replayed = program.json("replay", "last")[-1]["result"]
    assert replayed["shape"]["effects"][0]["r2"] == close(expected)
