"""The loop that walks the flowchart."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from compcov.analyses.catalogue import by_word
from compcov.data.readers.options import ReadOptions
from compcov.errors import CompcovError
from compcov.menu.codes import anywhere
from compcov.menu.first_question import Source
from compcov.menu.flowchart import ASKING, LIST_AGAIN, SHORTCUTS, Node, following
from compcov.menu.nodes import (
    cov,
    descriptive,
    lect,
    part,
    read_back,
    retraitement,
    study,
    t_mult,
    tests,
    var_sel,
)
from compcov.menu.preparing.codes import preparing
from compcov.menu.session import Session
from compcov.menu.sources.reading import read_files
from compcov.menu.terminal.dialogue import CANCELLED, Action, Back, Dialogue, Jump, Stop
from compcov.notes import FrontEnd
from compcov.study import journal, steps

Handler = Callable[[Session], str]

_HANDLERS: dict[Node, Handler] = {
    Node.LECT: lect.lect,
    Node.KIND: study.kind,
    Node.DESIGN: study.design,
    Node.STUDY: read_back.read_back,
    Node.VAR_SEL: var_sel.var_sel,
    Node.T_MULT: t_mult.t_mult,
    Node.PART: part.part,
    Node.COV: cov.cov,
    Node.TESTS: tests.tests,
    Node.DESCRIPTIVE: descriptive.descriptive,
    Node.RETRAITEMENT: retraitement.retraitement,
}


def run_from(dialogue: Dialogue, resumable: Path | None, source: Source) -> None:
    """After the first question has been answered."""
    run(Session(dialogue, resumable), partial(lect.take_source, source=source))


def run_on_files(
    dialogue: Dialogue, resumable: Path | None, files: Sequence[str], options: ReadOptions | None
) -> None:
    """A script's answers make no sense without its file, so there a failure ends the run."""
    first = partial(read_files, paths=files, options=options)
    run(Session(dialogue, resumable), first, strict=not dialogue.screen.interactive)


def run(session: Session, first: Handler, *, strict: bool = False) -> None:
    screen = session.screen
    screen.toolbar = session.toolbar
    session.dialogue.elsewhere = partial(_elsewhere, session)
    try:
        _visit(session, first, strict=strict)
        while True:
            _visit(session, _HANDLERS[session.node])
    except (Stop, EOFError):
        # A terminal that was closed also ends the input; that run stays open to be resumed.
        if not screen.interactive or sys.stdin.isatty():
            session.journal.close()
        screen.pending.append("")
        if session.journal.path:
            screen.say("To repeat this run: compcov replay, with the journal")
            print(session.journal.path)
    finally:
        session.journal.release()


def _visit(session: Session, handler: Handler, *, strict: bool = False) -> None:
    """Run one node, and move on. Whatever goes wrong, the work so far is kept."""
    node, state, screen = session.node, session.state, session.screen
    try:
        event = _jumping(session, partial(handler, session))
    except Back:
        if not session.dialogue.rewind():
            _go_back(session)
        return
    except (KeyboardInterrupt, CompcovError, MemoryError) as error:
        if strict:
            raise
        session.dialogue.forget()
        screen.pending.clear()
        with suppress(KeyboardInterrupt):
            screen.caution(_explained(error))
        session.returning = True
        return
    session.dialogue.forget()
    session.node = following(node, event)
    listed = event == LIST_AGAIN or (screen.interactive and event in SHORTCUTS)
    session.returning = (session.node is node or node in ASKING) and not listed
    # COV asks nothing that is worth coming back to.
    if node is not Node.COV and (session.node is not node or session.state is not state):
        session.history.append((node, state))


def _jumping(session: Session, action: Action) -> str:
    while True:
        try:
            return action()
        except Jump as jump:
            session.dialogue.forget()
            action = jump.action


def _elsewhere(session: Session, answer: str) -> Action | None:
    # While data are being typed, a stray letter must not throw them away.
    if not session.study.name or (session.node is Node.LECT and session.dialogue.under_way):
        return None
    code = answer.partition(" ")[0]
    if session.node in ASKING and code.upper() in ("VAR_SEL", "LECT"):
        return code.upper
    if session.node in ASKING and (by_word(code) or code.upper() in SHORTCUTS):
        if not preparing(session, answer):
            return partial(_straight_on, session, answer)
    return anywhere(session, answer) if session.study.has_groups else preparing(session, answer)


def _straight_on(session: Session, answer: str) -> str:
    """Someone who came for one test is not held up by the questions."""
    if not session.study.has_groups:
        study.take_defaults(session)
        cov.announce(session)
    action = anywhere(session, answer)
    event = action() if action else "stay"
    return "analysed" if event == "stay" else event


def _explained(error: BaseException) -> str:
    if isinstance(error, CompcovError):
        return error.worded(FrontEnd.MENUS)
    if isinstance(error, MemoryError):
        return "There is not enough memory for that. Choose fewer variables or rows."
    return CANCELLED


def _go_back(session: Session) -> None:
    session.returning = False
    if not session.history:
        session.screen.say("This is the start. STOP leaves.")
        return
    session.node, state = session.history.pop()
    if state is not session.state:
        session.record(journal.Record(steps.GoBack(), session.steps + 1, state.number), state)
