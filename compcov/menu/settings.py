"""SET and JOURNAL."""

from compcov.analyses.common.options import level, whole
from compcov.menu import journal
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Entry


def settings(session: Session) -> str:
    state, ask = session.state, session.dialogue.ask
    alpha = ask(
        "Significance level",
        level,
        default=f"{state.alpha:g}",
        help="A p-value at or below it rejects.",
    )
    resamples = ask(
        "Resamples for every test, or auto",
        lambda answer: None if answer.lower() == "auto" else whole(answer),
        default="auto" if state.resamples is None else str(state.resamples),
        help="auto offers them when the groups are small or not normal. 0 never resamples.",
    )
    session.take("settings", alpha=alpha, resamples=resamples)
    return "stay"


def journals(session: Session) -> str:
    session.screen.say(journal.status())
    on = journal.enabled()
    entries = [
        Entry("KEEP", "Leave them as they are"),
        Entry("OFF", "Stop keeping journals") if on else Entry("ON", "Keep journals again"),
        Entry("DELETE", "Delete them all, this run's too"),
    ]
    code = session.dialogue.choose("Journals let a run be resumed or replayed", entries)
    if code in ("ON", "OFF"):
        journal.switch(code == "ON")
    elif code == "DELETE" and session.dialogue.confirm("Delete them for good?", False):
        journal.delete_all()
        session.journal.forget()
        session.resumable = None
    if code != "KEEP":
        session.screen.say(journal.status())
    return "stay"
