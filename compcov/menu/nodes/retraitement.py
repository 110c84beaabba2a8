"""RETRAITEMENT: the same study on other individuals, groups, variables or data."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from compcov.analyses.common.options import real
from compcov.errors import CompcovError
from compcov.menu.menus import main_menu
from compcov.menu.session import Session
from compcov.menu.state import State
from compcov.menu.terminal.dialogue import Entry, Stop
from compcov.menu.terminal.prompts import Completing
from compcov.names import choose, find, listing
from compcov.stats.description.outliers import Outlier
from compcov.study import guessing as roles


def retraitement(session: Session) -> str:
    state = session.state
    if session.suggested:
        session.screen.heading("RETRAITEMENT")
        return _drop(session)
    no_rows = None if state.rows else "needs rows"
    entries = [
        Entry("VAR_SEL", "Drop or restore variables", aliases=("variables",)),
        Entry("PART", "Make other groups", aliases=("partition",), lacking=no_rows),
        Entry("DROP", "Drop individuals", aliases=("individuals",), lacking=no_rows),
        Entry(
            "RESTORE",
            "Restore individuals",
            lacking=None if state.dropped else "needs dropped individuals",
        ),
        Entry("CORRECT", "Retype one value", lacking=no_rows),
        Entry("GROUPS", "Drop or restore groups"),
        Entry("LECT", "Read new data", aliases=("new",)),
        Entry("TESTS", "Back to the test menu"),
        Entry("STOP", "Leave"),
    ]
    return main_menu(
        session, "RETRAITEMENT: what shall change?", entries, "STOP", partial(_change, session)
    )


def _change(session: Session, code: str) -> str:
    if code == "STOP":
        raise Stop
    actions: dict[str, Callable[[Session], str]] = {
        "DROP": _drop,
        "RESTORE": _restore,
        "CORRECT": _correct,
        "GROUPS": _groups,
    }
    return actions[code](session)


def _names(state: State) -> list[str]:
    """Each row's name as the analyses show it: its identifier, or else its number from 1."""
    assert state.rows is not None
    groups, every = state.covariance_groups, np.arange(len(state.rows))
    column = roles.identifier(state.rows, [*groups.variables, *groups.factors])
    return state.rows.column(column).texts(every) if column else [str(i + 1) for i in every]


def _positions(answer: str, names: list[str]) -> set[int]:
    at, found = {name: i for i, name in enumerate(names)}, set()
    numbered = not names[0].isdigit()  # then a number can only mean a row
    for item in [answer] if answer in at else filter(None, map(str.strip, answer.split(","))):
        span = re.fullmatch(r"([0-9]{1,9})(?:\s*-\s*([0-9]{1,9}))?", item)
        if item in at or not span:
            found.add(at[item] if item in at else find(item, names, "individual"))
        elif numbered and 1 <= int(span[1]) <= int(span[2] or span[1]) <= len(names):
            found |= set(range(int(span[1]) - 1, int(span[2] or span[1])))
        else:
            first, last = (find(end, names, "individual") for end in (span[1], span[2] or span[1]))
            found |= set(range(min(first, last), max(first, last) + 1))
    return found


def _drop(session: Session) -> str:
    state, names = session.state, _names(session.state)
    outliers, session.suggested = session.suggested, ()
    suggested = {outlier.name for outlier in outliers}
    proposed = {i for i, name in enumerate(names) if name in suggested}

    def parse(answer: str) -> set[int] | None:
        if answer.lower() in ("none", "correct"):
            return set() if answer.lower() == "none" else None
        return _positions(answer, names) or proposed

    rows = session.dialogue.ask(
        "Drop which individuals? (or type correct)",
        parse,
        shown=listing((names[i] for i in sorted(proposed)), 8) or "none",
        help="Their names as VISUD shows them, with commas between them, or a range such as 3-7. "
        "correct retypes one value instead.",
        completing=Completing(["correct", *names[:2000]]),
    )
    if rows is None:
        return _correct(session, outliers[0] if outliers else None)
    session.take("individuals", dropped=sorted(state.dropped | rows))
    return "changed"


def _correct(session: Session, outlier: Outlier | None = None) -> str:
    state, ask, names = session.state, session.dialogue.ask, _names(session.state)
    variables, data = state.covariance_groups.variables, state.rows
    assert data is not None
    row = ask(
        "Which individual?",
        lambda answer: find(answer, names, "individual"),
        default=outlier.name if outlier else names[0],
        completing=Completing(names[:2000]),
    )
    name = ask(
        "Which variable?",
        lambda answer: variables[find(answer, variables, "variable")],
        default=outlier.variable if outlier else variables[0],
        completing=Completing(variables),
    )
    old = data.column(name).texts(np.array([row]))[0] or "missing"
    session.screen.say(f"{data.place(row)} has {old}. Your file itself is not changed.")
    value = ask(
        "The right number, or missing",
        lambda text: None if text.lower() == "missing" else real(text),
        default=old,
    )
    session.take("correct", column=name, rows=[row], value=value)
    return "changed"


def _restore(session: Session) -> str:
    state, names = session.state, _names(session.state)
    session.screen.say(f"Dropped: {listing((names[i] for i in sorted(state.dropped)), 30)}.")

    def parse(answer: str) -> frozenset[int]:
        rows = (
            state.dropped if answer.lower() == "all" else state.dropped & _positions(answer, names)
        )
        if not rows:
            raise CompcovError("None of those was dropped. Name some that were, or all.")
        return rows

    rows = session.dialogue.ask("Restore which?", parse, default="all")
    session.take("individuals", dropped=sorted(state.dropped - rows))
    return "changed"


def _groups(session: Session) -> str:
    names = replace(session.state, only=None).covariance_groups.names
    session.screen.say(f"Groups: {listing(names, 30)}.")
    kept = session.dialogue.ask(
        "Keep which?",
        lambda answer: [names[g] for g in choose(answer, names, "group")],
        default="all",
        help="Names or numbers with commas between them, all, or all but some.",
        completing=Completing(names),
    )
    session.take("groups", only=None if len(kept) == len(names) else kept)
    return "changed"
