"""RESUME: taking up a run that was cut short."""

from compcov.analyses.running import replay
from compcov.errors import CompcovError
from compcov.menu.session import Session
from compcov.menu.sources.preview import show_data
from compcov.names import count
from compcov.render.console import showing_progress
from compcov.study import journal_files
from compcov.study.journal import ChangedError


def resume(session: Session) -> str:
    path = session.resumable
    assert path is not None
    try:
        with showing_progress("Resuming"):
            done = list(replay(path))
    except ChangedError as error:
        session.screen.caution(error.problem)
        if not session.dialogue.confirm("Resume with the file as it is now?", False):
            return "stay"
        done = list(replay(path, anyway=True))
    session.resumable = None
    if not done:
        journal_files.mark_ended(path)
        raise CompcovError("That run had not taken a step yet. Choose where the data are.")
    session.journal.close()
    session.journal = journal_files.Journal()
    session.outcomes.clear()
    session.history.clear()
    session.steps = 0
    for replayed, outcome in done:
        session.record(replayed.record, replayed.state, outcome)
    if session.journal.path:  # which now holds all its steps
        journal_files.mark_ended(path)
    said = f"Resumed {count(len(done), 'step')}."
    if codes := ", ".join(outcome.analysis.code for outcome in session.outcomes):
        said += f" REPORT will include: {codes}."
    session.screen.say(said)
    if not session.study.name:
        return "stay"
    return "RESUME" if session.study.has_groups else show_data(session)
