"""SET and JOURNAL."""

from compcov.analyses.common.options import level, whole
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Entry
from compcov.study import journal_files, steps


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
    session.take(steps.Settings(alpha, resamples))
    return "stay"


def journals(session: Session) -> str:
    session.screen.say(journal_files.status())
    on = journal_files.enabled()
    entries = [
        Entry("KEEP", "Leave them as they are"),
        Entry("OFF", "Stop keeping journals") if on else Entry("ON", "Keep journals again"),
        Entry("DELETE", "Delete them all, this run's too"),
    ]
    if session.resumable:
        entries.append(Entry("DISMISS", "Stop offering the run that was cut short"))
    code = session.dialogue.choose("Journals let a run be resumed or replayed", entries)
    if code in ("ON", "OFF"):
        journal_files.switch(code == "ON")
    elif code == "DISMISS" and session.resumable:
        journal_files.mark_ended(session.resumable)
        session.resumable = None
    elif code == "DELETE" and session.dialogue.confirm("Delete them for good?", False):
        session.journal.close()  # Windows cannot delete a file that is open
        session.journal.give_up()
        session.resumable = None
        journal_files.delete_all()
    if code != "KEEP":
        session.screen.say(journal_files.status())
    return "stay"
