"""RETRAITEMENT: the same study on other individuals, groups, variables or data."""

from collections.abc import Callable
from functools import partial

from compcov.menu.codes import main_menu
from compcov.menu.preparing import individuals
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Entry, Stop
from compcov.menu.terminal.prompts import Completing
from compcov.names import listing
from compcov.study import choosing, steps


def retraitement(session: Session) -> str:
    study = session.study
    if session.suggested:
        session.screen.heading("RETRAITEMENT")
        return individuals.drop(session)
    no_rows = "needs rows" if study.table is None else None
    none_dropped = None if study.dropped else "needs dropped individuals"
    entries = [
        Entry("VAR_SEL", "Drop or restore variables", aliases=("variables",)),
        Entry("PART", "Make other groups", aliases=("partition",), lacking=no_rows),
        Entry("DROP", "Drop individuals", aliases=("individuals",), lacking=no_rows),
        Entry("RESTORE", "Restore individuals", lacking=none_dropped),
        Entry("CORRECT", "Retype one value", lacking=no_rows),
        Entry("GROUPS", "Drop or restore groups"),
        Entry("LECT", "Read new data", aliases=("new",)),
        Entry("TESTS", "Back to the test menu"),
        Entry("STOP", "Leave"),
        Entry("PREPARE", "Keep some rows, derive, take logarithms, allow for age..."),
    ]
    title = "RETRAITEMENT: what shall change?"
    return main_menu(session, title, entries, "STOP", partial(_change, session))


def _change(session: Session, code: str) -> str:
    if code == "STOP":
        raise Stop
    actions: dict[str, Callable[[Session], str]] = {
        "DROP": individuals.drop,
        "RESTORE": individuals.restore,
        "CORRECT": individuals.correct,
        "GROUPS": _groups,
    }
    return actions[code](session)


def _groups(session: Session) -> str:
    names = session.study.after(steps.KeepGroups(None)).groups.names
    session.screen.say(f"Groups: {listing(names, 30)}.")
    kept = session.dialogue.ask(
        "Keep which?",
        lambda answer: choosing.pick(answer, names, "group"),
        default="all",
        help="Names or numbers with commas between them, all, or all but some.",
        completing=Completing(names),
    )
    session.take(steps.KeepGroups(None if len(kept) == len(names) else kept))
    return "changed"
